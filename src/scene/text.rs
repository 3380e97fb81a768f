//! Reading a file as text, however it was saved.

use std::fs::File;
use std::io::Read as _;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::SceneError;

pub(crate) const MAX_FILE_BYTES: u64 = 256 << 20;

/// A file's text, and a warning if its encoding had to be assumed.
pub(crate) struct Decoded {
    pub text: String,
    pub warning: Option<String>,
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, SceneError> {
    let failure =
        |cause: &dyn std::fmt::Display| SceneError::of_file(&path.display().to_string(), cause);
    let too_large = || failure(&"the file is larger than the limit of 256 MiB");
    let file = File::open(path).map_err(|error| failure(&error))?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > MAX_FILE_BYTES) {
        return Err(too_large());
    }
    // A pipe or a device tells no length.
    let mut bytes = Vec::new();
    file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(|error| failure(&error))?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else the code page that the file
/// has `declared`, or else Windows-1252.
pub(crate) fn decode(
    file: &str,
    bytes: &[u8],
    declared: Option<&'static Encoding>,
) -> Result<Decoded, SceneError> {
    let marked = Encoding::for_bom(bytes).or(match bytes {
        [1..=255, 0, _, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, 0, _, ..] => Some((UTF_16BE, 0)),
        _ => None,
    });
    let mut warning = None;
    let text = match (marked, std::str::from_utf8(bytes)) {
        (Some((encoding, mark)), _) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or_else(|| {
                SceneError::of_file(file, format!("the text is not valid {}", encoding.name()))
            })?
            .into_owned(),
        (None, Ok(text)) => text.into(),
        (None, Err(_))
            if let Some(page) = declared.filter(|page| page.output_encoding() != UTF_8) =>
        {
            page.decode_without_bom_handling(bytes).0.into_owned()
        }
        (None, Err(error)) => {
            let line = bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
            warning = Some(format!(
                "{file}:{line}: the file is not UTF-8, so it was read as Windows-1252"
            ));
            WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned()
        }
    };
    if text.contains('\0') {
        return Err(SceneError::of_file(
            file,
            "this is not a text file in UTF-8, UTF-16 or Windows-1252",
        ));
    }
    let text = if text.contains('\n') { text } else { text.replace('\r', "\n") };
    Ok(Decoded { text, warning })
}
