//! DXF 2007, with exact ellipses and rational splines.

use std::f64::consts::TAU;
use std::fmt::Display;
use std::io;

use glam::DVec2;

use super::paths::{EllipseArc, convex_pieces, ends, positive_pieces};
use super::{Figure, Output, is_geometry};
use crate::display::font::CAP_HEIGHT;
use crate::display::vector::{VectorGeometry, VectorShape};
use crate::display::z_layer::ZLayer;
use crate::geometry::{Arithmetic, Curve};
use crate::io::dxf_colors::indexed_color;
use crate::io::{DECORATION_LAYER, exact};
use crate::model::color::Color;

/// In a deeper view, world coordinates in `f64` cannot place a point within a pixel.
const DEEPEST_WORLD_BITS: f64 = 32.0;
/// A larger or smaller view is written in pixels, since readers square its numbers.
const WORLD_RANGE_BITS: f64 = 300.0;
/// In bytes. DXF allows no longer value.
const LONGEST_TEXT: usize = 250;
/// In pixels. Arcs of an ellipse that meet within this are one.
const SAME_POINT: f64 = 1e-7;
/// A sweep that falls this short of a turn is a whole one.
const SAME_ANGLE: f64 = 1e-9;
pub(super) const PIXEL_NOTE: &str = "the view is too deep or too stretched for DXF's numbers, so the \
    file's coordinates are pixels from the picture's centre";

/// The handles of the two spaces and the two dictionaries; all others follow.
const MODEL_SPACE: u32 = 1;
const PAPER_SPACE: u32 = 2;
const ROOT: u32 = 3;
const GROUPS: u32 = 4;
/// Above every handle that a file can need.
const HANDLE_SEED: &str = "7FFFFFFF";

/// The picture's centre and a pixel's size in the scene, if `f64` can place a pixel there.
pub(super) fn world_frame(Figure { camera, size, .. }: &Figure<'_>) -> Option<(DVec2, f64)> {
    let is_plain = camera.is_upright()
        && camera.log_reach() - camera.log_extent < DEEPEST_WORLD_BITS
        && camera.log_extent.abs() < WORLD_RANGE_BITS;
    is_plain.then(|| (camera.center.to_glam(), camera.axes[0].x.to_f64() / size.y))
}

struct DxfWriter<'a> {
    output: Output<'a>,
    last_handle: u32,
    center: DVec2,
    pixel: f64,
}

pub(super) fn write(figure: &Figure<'_>, output: Output<'_>) -> io::Result<()> {
    let (center, pixel) = world_frame(figure).unwrap_or((DVec2::ZERO, 1.0));
    let mut writer = DxfWriter { output, last_handle: GROUPS, center, pixel };
    writer.pairs(&format!(
        "0 SECTION 2 HEADER 9 $ACADVER 1 AC1021 9 $DWGCODEPAGE 3 ANSI_1252 9 $HANDSEED 5 {HANDLE_SEED} 9 $INSUNITS 70 0"
    ))?;
    for (name, side) in [("$EXTMIN", -0.5), ("$EXTMAX", 0.5)] {
        writer.pair(9, name)?;
        writer.point(10, figure.size * side)?;
    }
    if !figure.scene.title().is_empty() {
        writer.pair(9, "$PROJECTNAME")?;
        writer.pair(1, escaped(&figure.title_line()))?;
    }
    writer.pairs("0 ENDSEC 0 SECTION 2 CLASSES 0 ENDSEC")?;
    writer.tables(figure)?;
    writer.pairs("0 SECTION 2 ENTITIES")?;
    // What only covers other things would hide them in a program that has no paper.
    let is_ink = |(_, shapes): &(&str, &[VectorShape])| {
        ![ZLayer::Halos, ZLayer::MarkerCores, ZLayer::Panels].contains(&shapes[0].z_layer)
    };
    for (layer, shapes) in figure.layers().filter(is_ink) {
        shapes.iter().try_for_each(|shape| writer.shape(&layer_name(layer, shapes), shape))?;
    }
    writer.pairs(&format!(
        "0 ENDSEC 0 SECTION 2 OBJECTS 0 DICTIONARY 5 {ROOT} 330 0 100 AcDbDictionary 3 ACAD_GROUP 350 {GROUPS} \
         0 DICTIONARY 5 {GROUPS} 330 {ROOT} 100 AcDbDictionary 0 ENDSEC 0 EOF"
    ))
}

/// Text with none of DXF's codes in it, within the length of a value.
fn escaped(text: &str) -> String {
    let text = &text[..text.floor_char_boundary(LONGEST_TEXT)];
    let text = if text.contains("%%") { text.replace('%', "%%%") } else { text.into() };
    ["U+", "u+", "M+", "m+"].iter().fold(text.replace('^', "^ "), |text, code| {
        // A character of no width keeps the backslash from starting a code.
        text.replace(&format!("\\{code}"), &format!("\\\u{200b}{code}"))
    })
}

fn layer_name(name: &str, shapes: &[VectorShape]) -> String {
    if is_geometry(shapes) { name.into() } else { format!("{DECORATION_LAYER}{name}") }
}

/// The groups of a shape's colour and opacity.
fn style(shape: &VectorShape) -> String {
    // Many programs ignore opacity, and the grid must stay faint in them.
    let color = if shape.z_layer == ZLayer::Grid { Color::hex(0xc0c0c0) } else { shape.color };
    let [red, green, blue] = color.rgb;
    let gap = |index: &u32| {
        let parts = indexed_color(*index)?.rgb.into_iter().zip(color.rgb);
        Some(parts.map(|(own, wanted)| u32::from(own.abs_diff(wanted))).sum::<u32>())
    };
    let opacity = match color.alpha {
        1.0 => String::new(),
        alpha => format!("440 {}", 0x0200_0000 + (alpha * 255.0).round() as u32),
    };
    // Colour 7 is black or white, whichever shows; the index is for programs with no true colour.
    if color.is_black_or_white() {
        return format!("62 7 {opacity}");
    }
    let index = (1..256).min_by_key(gap).unwrap_or(7);
    format!("62 {index} 420 {} {opacity}", u32::from_be_bytes([0, red, green, blue]))
}

/// The arcs of one ellipse that follow each other as one, each running anticlockwise.
fn joined(mut arcs: Vec<EllipseArc>) -> Vec<EllipseArc> {
    for arc in arcs.iter_mut().filter(|arc| arc.sweep < 0.0) {
        (arc.start, arc.sweep) = (arc.start + arc.sweep, -arc.sweep);
    }
    let follows = |first: &EllipseArc, second: &EllipseArc| {
        first.center.distance(second.center) + first.at(1.0).distance(second.at(0.0)) < SAME_POINT
    };
    let mut chains = Vec::new();
    for mut arc in arcs {
        while let Some(position) =
            chains.iter().position(|other| follows(other, &arc) || follows(&arc, other))
        {
            let other = chains.remove(position);
            arc = EllipseArc {
                sweep: other.sweep + arc.sweep,
                ..if follows(&other, &arc) { other } else { arc }
            };
        }
        chains.push(arc);
    }
    chains
}

impl DxfWriter<'_> {
    fn pair(&mut self, code: impl Display, value: impl Display) -> io::Result<()> {
        write!(self.output, "{code:>3}\r\n{value}\r\n")
    }

    /// Codes and values that have no spaces in them, all separated by spaces.
    fn pairs(&mut self, words: &str) -> io::Result<()> {
        let words: Vec<&str> = words.split_whitespace().collect();
        words.chunks_exact(2).try_for_each(|pair| self.pair(pair[0], pair[1]))
    }

    fn vector(&mut self, code: u32, vector: DVec2) -> io::Result<()> {
        self.pair(code, exact(vector.x))?;
        self.pair(code + 10, exact(vector.y))
    }

    fn point(&mut self, code: u32, point: DVec2) -> io::Result<()> {
        self.vector(code, self.center + point * self.pixel)?;
        self.pair(code + 20, 0)
    }

    fn handle(&mut self) -> String {
        self.last_handle += 1;
        format!("{:X}", self.last_handle)
    }

    /// The least that AutoCAD asks of the tables and the blocks.
    fn tables(&mut self, figure: &Figure<'_>) -> io::Result<()> {
        let [x, y, height, aspect] = [
            self.center.x,
            self.center.y,
            figure.size.y * self.pixel,
            figure.size.x / figure.size.y,
        ]
        .map(exact);
        let layers = ["0".into()]
            .into_iter()
            .chain(figure.layers().map(|(name, shapes)| layer_name(name, shapes)));
        let tables = [
            (
                "VPORT",
                "Viewport",
                vec![format!(
                    "*Active 70 0 10 0 20 0 11 1 21 1 12 {x} 22 {y} 16 0 26 0 36 1 40 {height} 41 {aspect}"
                )],
            ),
            (
                "LTYPE",
                "Linetype",
                ["ByBlock", "ByLayer", "Continuous"]
                    .map(|name| format!("{name} 70 0 3 Solid 72 65 73 0 40 0"))
                    .into(),
            ),
            (
                "LAYER",
                "Layer",
                layers.map(|name| format!("{name} 70 0 62 7 6 Continuous")).collect(),
            ),
            (
                "STYLE",
                "TextStyle",
                vec!["Standard 70 0 40 0 41 1 50 0 71 0 42 1 3 DejaVuSans.ttf".into()],
            ),
            ("VIEW", "View", Vec::new()),
            ("UCS", "UCS", Vec::new()),
            ("APPID", "RegApp", vec!["ACAD 70 0".into()]),
            ("DIMSTYLE", "DimStyle", vec!["Standard 70 0".into()]),
            ("BLOCK_RECORD", "Block", vec!["*Model_Space".into(), "*Paper_Space".into()]),
        ];
        self.pairs("0 SECTION 2 TABLES")?;
        for (name, class, entries) in tables {
            let (table, count) = (self.handle(), entries.len());
            let (code, more) =
                if name == "DIMSTYLE" { (105, "100 AcDbDimStyleTable") } else { (5, "") };
            self.pairs(&format!(
                "0 TABLE 2 {name} 5 {table} 330 0 100 AcDbSymbolTable 70 {count} {more}"
            ))?;
            for (space, entry) in (MODEL_SPACE..).zip(entries) {
                let handle = if name == "BLOCK_RECORD" { space.to_string() } else { self.handle() };
                self.pairs(&format!("0 {name} {code} {handle} 330 {table} 100 AcDbSymbolTableRecord 100 AcDb{class}TableRecord 2 {entry}"))?;
            }
            self.pairs("0 ENDTAB")?;
        }
        self.pairs("0 ENDSEC 0 SECTION 2 BLOCKS")?;
        for (space, name) in [(MODEL_SPACE, "*Model_Space"), (PAPER_SPACE, "*Paper_Space")] {
            let (start, end) = (self.handle(), self.handle());
            self.pairs(&format!(
                "0 BLOCK 5 {start} 330 {space} 100 AcDbEntity 8 0 100 AcDbBlockBegin 2 {name} 70 0 10 0 20 0 30 0 3 {name} \
                 0 ENDBLK 5 {end} 330 {space} 100 AcDbEntity 8 0 100 AcDbBlockEnd"
            ))?;
        }
        self.pairs("0 ENDSEC")
    }

    fn shape(&mut self, layer: &str, shape: &VectorShape) -> io::Result<()> {
        let style = style(shape);
        let begin = |writer: &mut Self, kind: &str, class: &str| {
            let handle = writer.handle();
            writer.pairs(&format!("0 {kind} 5 {handle} 330 {MODEL_SPACE} 100 AcDbEntity 8 {layer} {style} 100 AcDb{class}"))
        };
        let polyline = |writer: &mut Self, points: &[DVec2]| {
            if let [start, end] = *points {
                return begin(writer, "LINE", "Line")
                    .and(writer.point(10, start))
                    .and(writer.point(11, end));
            }
            begin(writer, "LWPOLYLINE", &format!("Polyline 90 {} 70 0", points.len()))?;
            points
                .iter()
                .try_for_each(|&point| writer.vector(10, writer.center + point * writer.pixel))
        };
        match &shape.geometry {
            VectorGeometry::Curves(arcs) => {
                let mut ellipses = Vec::new();
                for arc in arcs {
                    if arc.degree() == 1 {
                        polyline(self, &ends(arc))?;
                    } else if let Some(ellipse) = EllipseArc::of(arc) {
                        ellipses.push(ellipse);
                    } else {
                        positive_pieces(arc).iter().try_for_each(|piece| {
                            begin(self, "SPLINE", "Spline").and(self.spline(piece))
                        })?;
                    }
                }
                joined(ellipses)
                    .iter()
                    .try_for_each(|arc| begin(self, "ELLIPSE", "Ellipse").and(self.ellipse(arc)))
            }
            VectorGeometry::Polylines(lines) => {
                lines.iter().try_for_each(|line| polyline(self, line))
            }
            VectorGeometry::Dots(centers) => centers
                .iter()
                .try_for_each(|&center| begin(self, "POINT", "Point").and(self.point(10, center))),
            VectorGeometry::Polygons(polygons) => {
                let pieces =
                    Vec::from_iter(polygons.iter().flat_map(|corners| convex_pieces(corners)));
                let fans = pieces.iter().flat_map(|corners| {
                    corners[1..].windows(2).map(|far| [corners[0], far[0], far[1], far[1]])
                });
                for triangle in fans {
                    begin(self, "SOLID", "Trace")?;
                    (10..).zip(triangle).try_for_each(|(code, corner)| self.point(code, corner))?;
                }
                Ok(())
            }
            VectorGeometry::Markup { .. } => Ok(()),
            VectorGeometry::Text { text, origin, .. } => {
                begin(self, "TEXT", "Text")?;
                self.point(10, *origin)?;
                self.pair(40, exact(shape.width * CAP_HEIGHT * self.pixel))?;
                self.pair(1, escaped(text))?;
                self.pairs("100 AcDbText")
            }
        }
    }

    fn ellipse(&mut self, arc: &EllipseArc) -> io::Result<()> {
        let is_full = arc.sweep > TAU - SAME_ANGLE;
        let angles = if is_full {
            [0.0, TAU]
        } else {
            [arc.start, arc.start + arc.sweep].map(|angle| angle.rem_euclid(TAU))
        };
        let [ratio, start, end] = [arc.radii.y / arc.radii.x, angles[0], angles[1]].map(exact);
        self.point(10, arc.center)?;
        self.vector(11, arc.axis * arc.radii.x * self.pixel)?;
        self.pairs(&format!("31 0 210 0 220 0 230 1 40 {ratio} 41 {start} 42 {end}"))
    }

    fn spline(&mut self, arc: &Curve) -> io::Result<()> {
        let (degree, count) = (arc.degree(), arc.controls().len());
        // The flags say rational and planar.
        self.pairs(&format!(
            "210 0 220 0 230 1 70 12 71 {degree} 72 {} 73 {count} 74 0",
            2 * count
        ))?;
        (0..2 * count).try_for_each(|knot| self.pair(40, knot / count))?;
        arc.controls().iter().try_for_each(|control| self.pair(41, exact(control.w)))?;
        arc.hull().try_for_each(|point| self.point(10, point))
    }
}
