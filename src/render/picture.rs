//! Finished pixels, and PNG files.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;

use super::error::RenderError;
use crate::output::PendingFile;

/// A picture in sRGB.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Picture {
    size: [u32; 2],
    /// Each holds the bytes R, G, B, A, in that order in memory.
    pixels: Vec<u32>,
}

impl Picture {
    /// The width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Four bytes a pixel, row by row from the top. The opacity is not multiplied in.
    pub fn rgba(&self) -> &[u8] {
        bytemuck::cast_slice(&self.pixels)
    }

    /// Writes a PNG file, which appears whole or not at all.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save_png(&self, path: impl AsRef<Path>) -> Result<(), RenderError> {
        let is_opaque = self.pixels.iter().all(|pixel| pixel.to_ne_bytes()[3] == 255);
        save_png(path.as_ref(), self.size, is_opaque, |emit| emit(&self.pixels))
    }

    pub(super) fn resized(&mut self, size: [u32; 2]) -> &mut [u32] {
        self.size = size;
        self.pixels.resize(size[0] as usize * size[1] as usize, 0);
        &mut self.pixels
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Picture").field("size", &self.size).finish_non_exhaustive()
    }
}

pub(super) fn unpremultiply(pixels: &mut [u32]) {
    for [red, green, blue, alpha] in bytemuck::cast_slice_mut::<u32, [u8; 4]>(pixels) {
        let opacity: u32 = (*alpha).into();
        for part in [red, green, blue].into_iter().filter(|_| (1..255).contains(&opacity)) {
            *part = ((u32::from(*part) * 255 + opacity / 2) / opacity).min(255) as u8;
        }
    }
}

pub(crate) fn png_encoder<W: Write>(
    output: W,
    [width, height]: [u32; 2],
    is_opaque: bool,
) -> png::Encoder<'static, W> {
    let mut encoder = png::Encoder::new(output, width, height);
    encoder.set_color(if is_opaque { png::ColorType::Rgb } else { png::ColorType::Rgba });
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    encoder.set_filter(png::Filter::Up);
    encoder.set_deflate_compression(png::DeflateCompression::Level(4));
    encoder
}

pub(super) type Emit<'a> = &'a mut dyn FnMut(&[u32]) -> Result<(), RenderError>;

/// Writes the rows that `produce` emits.
pub(super) fn save_png(
    path: &Path,
    [width, height]: [u32; 2],
    is_opaque: bool,
    produce: impl FnOnce(Emit<'_>) -> Result<(), RenderError>,
) -> Result<(), RenderError> {
    let failed = |cause: io::Error| RenderError::Write { path: path.into(), cause };
    let encoding_failed = |error: png::EncodingError| match error {
        png::EncodingError::IoError(cause) => failed(cause),
        other => failed(io::Error::other(other)),
    };
    let pending = PendingFile::new(path).map_err(failed)?;
    let encoder = png_encoder(pending.file(), [width, height], is_opaque);
    let mut writer = encoder.write_header().map_err(encoding_failed)?;
    let mut stream = writer.stream_writer_with_size(1 << 16).map_err(encoding_failed)?;
    let mut rgb = Vec::new();
    produce(&mut |pixels: &[u32]| {
        pixels
            .chunks(width as usize)
            .try_for_each(|row| {
                if !is_opaque {
                    return stream.write_all(bytemuck::cast_slice(row));
                }
                rgb.clear();
                rgb.extend(
                    row.iter().map(|pixel| pixel.to_ne_bytes()).map(|[r, g, b, _]| [r, g, b]),
                );
                stream.write_all(rgb.as_flattened())
            })
            .map_err(failed)
    })?;
    stream.finish().map_err(encoding_failed)?;
    writer.finish().map_err(encoding_failed)?;
    pending.finish().map_err(failed)
}
