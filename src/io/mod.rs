//! Other programs' files, in and out. `docs/formats.md` says what each can hold.

pub(crate) mod atomic;
pub(crate) mod export;
pub(crate) mod import;
#[cfg(feature = "cli")]
pub(crate) mod video;

use std::path::Path;

/// The attribute of an exported SVG that has its view's centre and height in the scene.
const VIEW_ATTRIBUTE: &str = "data-massic-view";
/// The attribute of an exported SVG's parts that are no geometry: its background, grid and markers.
const DECORATION_ATTRIBUTE: &str = "data-massic-decoration";

/// How the names of an exported DXF's layers of such parts start.
const DECORATION_LAYER: &str = "massic-";

/// A file's extension in small letters.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The shortest text that reads back as the same number.
fn exact(number: f64) -> String {
    let mut buffer = zmij::Buffer::new();
    // Adding zero drops the sign of a zero.
    let text = buffer.format(number + 0.0);
    text.strip_suffix(".0").unwrap_or(text).into()
}
