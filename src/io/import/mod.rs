//! Reading other programs' files. Each becomes the text of a scene.

mod assembly;
mod csv;
mod dxf;
mod geogebra;
mod imported;
mod outline;
mod svg;
mod tex;
mod xml;

use std::path::Path;

use encoding_rs::Encoding;

use super::extension;
use crate::scene::error::Parsed;
use crate::scene::text::{Decoded, decode, read_bytes};
use crate::{Scene, SceneError};
pub(super) use dxf::colors::indexed as indexed_color;
use imported::ImportedDocument;

pub(crate) const EXTENSIONS: [&str; 5] = ["svg", "dxf", "ggb", "csv", "tex"];

type ReadFn = fn(&str) -> Parsed<ImportedDocument>;

/// Whether the name is that of another program's file.
pub(crate) fn is_foreign(path: &Path) -> bool {
    EXTENSIONS.contains(&extension(path).as_str())
}

impl Scene {
    /// Reads the curves of an `.svg`, `.dxf`, `.ggb`, `.csv` or `.tex` file, exactly. A file with any
    /// other extension is [opened](Self::open) as a scene.
    ///
    /// The [warnings](Self::warnings) count and name whatever was skipped, and the
    /// [text](Self::text) is a scene file with the same curves.
    ///
    /// # Errors
    /// If the file cannot be read, is damaged or is past a limit.
    pub fn import(path: impl AsRef<Path>) -> Result<Self, SceneError> {
        import(path.as_ref(), None)
    }
}

/// With a `depth`, another program's curves also show their polygons.
pub(crate) fn import(path: &Path, depth: Option<u32>) -> Result<Scene, SceneError> {
    if !is_foreign(path) {
        return Scene::open(path);
    }
    convert(&path.display().to_string(), &extension(path), read_bytes(path)?, depth)
}

fn convert(
    file: &str,
    format: &str,
    bytes: Vec<u8>,
    depth: Option<u32>,
) -> Result<Scene, SceneError> {
    let unpacked = match format {
        "ggb" => geogebra::unpack(&bytes),
        "dxf" => dxf::as_text(bytes),
        _ => Ok(bytes),
    };
    let bytes: Vec<u8> = unpacked.map_err(|cause| SceneError::of_file(file, cause))?;
    let (declared, read): (Option<&'static Encoding>, ReadFn) = match format {
        "svg" => (xml::declared_encoding(&bytes), svg::read),
        "ggb" => (xml::declared_encoding(&bytes), geogebra::read),
        "dxf" => (dxf::declared_encoding(&bytes), dxf::read),
        "csv" => (None, csv::read),
        _ => (None, tex::read),
    };
    let Decoded { text, warning } = decode(file, &bytes, declared)?;
    drop(bytes);
    let imported = read(&text).map_err(|diagnostic| SceneError::at(file, &text, diagnostic))?;
    let mut scene = imported.into_scene(file, &text, depth)?;
    scene.warnings.splice(0..0, warning);
    Ok(scene)
}
