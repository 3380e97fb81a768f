//! Writing pictures and models, in the format that a file's name gives.

mod dxf;
mod gltf;
mod model;
mod obj;
mod paths;
mod pdf;
pub(super) mod png;
mod svg;
mod tikz;

use std::io::{self, Write};
use std::path::Path;

use ab_glyph::Font;
use glam::{DVec2, UVec2};

use super::extension;
use crate::display::DisplayList;
use crate::display::camera::Camera;
use crate::display::font::FONT;
use crate::display::vector::VectorShape;
use crate::display::z_layer::ZLayer;
use crate::io::atomic::write_with;
use crate::scene::color::Color;
use crate::scene::error::quoted;
use crate::{Options, RenderError, Renderer, Scene};
#[cfg(feature = "cli")]
pub(crate) use svg::escaped as escaped_for_xml;

pub(crate) const EXTENSIONS: [&str; 7] = ["png", "svg", "pdf", "tex", "dxf", "obj", "glb"];

type Output<'a> = &'a mut dyn Write;

/// What a vector file shows.
struct Figure<'a> {
    scene: &'a Scene,
    camera: Camera,
    /// In pixels.
    size: DVec2,
    background: Color,
    shapes: Vec<VectorShape>,
}

impl Figure<'_> {
    /// The shapes of each z-layer, and its name.
    fn layers(&self) -> impl Iterator<Item = (&str, &[VectorShape])> {
        let z_layers = self.shapes.chunk_by(|a, b| a.z_layer == b.z_layer);
        z_layers.map(|shapes| (shapes[0].z_layer.name(), shapes))
    }

    /// The name of the curve or the pencil that a shape draws, if it draws one.
    fn name_of(&self, shape: &VectorShape) -> Option<&str> {
        let group =
            self.scene.groups.get(shape.owner.0).filter(|_| shape.z_layer == ZLayer::Curves)?;
        Some(&group.name)
    }

    /// The title on one line.
    fn title_line(&self) -> String {
        self.scene.title().replace(|c: char| c.is_control() || c.is_whitespace(), " ")
    }
}

/// Whether a layer holds lines of the scene, which an importer should take.
fn is_geometry(layer: &[VectorShape]) -> bool {
    (ZLayer::Guides..=ZLayer::Curves).contains(&layer[0].z_layer)
}

/// A note on the caption's letters that the built-in font lacks.
fn missing_letters(scene: &Scene) -> Option<String> {
    let is_missing = |letter: &char| !letter.is_control() && FONT.glyph_id(*letter).0 == 0;
    let letters: String = scene.canvas.caption.chars().filter(is_missing).collect();
    (!letters.is_empty())
        .then(|| format!("the font has no {}, so the caption may show boxes", quoted(&letters)))
}

/// A number with at most this many decimals.
fn rounded(number: f64, decimals: usize) -> String {
    let text = format!("{number:.decimals$}");
    let text = text.trim_end_matches('0').trim_end_matches('.');
    if text == "-0" { "0" } else { text }.into()
}

impl Renderer {
    /// Writes a scene as `.png`, `.svg`, `.pdf`, `.tex` (TikZ) or `.dxf`, by the file's extension, or
    /// one with surfaces as `.png`, `.obj` or `.glb`. The file appears whole or not at all.
    ///
    /// Returns what the user should be told about it.
    ///
    /// # Errors
    /// If the extension is none of those, an option is outside its limits, the GPU fails, or the
    /// file cannot be written.
    pub fn save(
        &mut self,
        scene: &Scene,
        options: &Options,
        path: impl AsRef<Path>,
    ) -> Result<Vec<String>, RenderError> {
        let (path, format) = (path.as_ref(), checked_format(path.as_ref())?);
        let refuse = |cause: &'static str| Err(RenderError::Format { path: path.into(), cause });
        let failed = |cause: io::Error| RenderError::Write { path: path.into(), cause };
        let write: fn(&Figure<'_>, Output<'_>) -> io::Result<()> = match format.as_str() {
            "png" => {
                return self
                    .save_png(scene, options, path)
                    .map(|()| Vec::from_iter(missing_letters(scene)));
            }
            "obj" | "glb" => {
                crate::render::check_for(scene, options)?;
                let models = model::models(scene, options, self.gpu())?;
                if models.is_empty() {
                    return refuse("a model needs a [[patch]], and the scene shows none");
                }
                let write = if format == "obj" { obj::write } else { gltf::write };
                write_with(path, |output| write(&models, output)).map_err(failed)?;
                return Ok(Vec::new());
            }
            _ if scene.is_in_space() => {
                return refuse("a scene with a patch is written as .png, .obj or .glb");
            }
            "svg" => svg::write,
            "pdf" => pdf::write,
            "tex" => tikz::write,
            _ => dxf::write,
        };
        let DisplayList { size, background, shapes, .. } =
            self.display_list(scene, &Options { is_vector: true, ..*options })?;
        let camera = self.cache.camera(scene, options)?.0;
        let figure = Figure { scene, camera, size: UVec2::from(size).into(), background, shapes };
        write_with(path, |output| write(&figure, output)).map_err(failed)?;
        let is_in_pixels = format == "dxf" && dxf::world_frame(&figure).is_none();
        Ok(is_in_pixels
            .then(|| dxf::PIXEL_NOTE.into())
            .into_iter()
            .chain(missing_letters(scene))
            .collect())
    }
}

/// The extension, if it is one that can be written.
pub(crate) fn checked_format(path: &Path) -> Result<String, RenderError> {
    let cause =
        "the extension names the format, and must be .png, .svg, .pdf, .tex, .dxf, .obj or .glb";
    Some(extension(path))
        .filter(|format| EXTENSIONS.contains(&format.as_str()))
        .ok_or(RenderError::Format { path: path.into(), cause })
}
