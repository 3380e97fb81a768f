//! GeoGebra: the conics and conic arcs of a `.ggb` archive.
//!
//! An arc's element holds only its conic, so its ends come from the command that made it.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::io::{Cursor, Read as _};

use glam::{DMat2, DVec2};
use roxmltree::Node;

use super::imported::{ImportedCurve, ImportedDocument};
use super::outline::Outline;
use super::xml::{self, child};
use crate::eval::numbers::constant;
use crate::io::text::MAX_FILE_BYTES;
use crate::model::Expr;
use crate::model::color::Color;
use crate::model::error::{Diagnostic, Parsed};
use crate::model::expression::Scope;
use crate::model::wording::{quoted, shortened};

/// A determinant this small beside its terms is rounding error.
const SINGULAR_SHARE: f64 = 1e-14;

fn value_of(expression: &str) -> Option<f64> {
    Some(constant(expression)?.1)
}

/// The archive's `geogebra.xml`.
pub(super) fn unpack(bytes: Vec<u8>) -> Parsed<Vec<u8>> {
    let damaged = |error: &dyn std::fmt::Display| {
        Diagnostic::syntax(0..0, format!("the archive is damaged or truncated: {error}"))
    };
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(&error))?;
    let entry = archive.by_name("geogebra.xml").map_err(|error| match error {
        zip::result::ZipError::FileNotFound => {
            Diagnostic::syntax(0..0, "the archive has no geogebra.xml")
        }
        other => damaged(&other),
    })?;
    let mut text = Vec::new();
    // The size that an archive states may be false.
    let is_too_large = entry.size() > MAX_FILE_BYTES
        || entry.take(MAX_FILE_BYTES + 1).read_to_end(&mut text).map_err(|error| damaged(&error))?
            as u64
            > MAX_FILE_BYTES;
    if is_too_large {
        Err(Diagnostic::limit(0..0, "the archive unpacks past the limit of 256 MiB"))
    } else {
        Ok(text)
    }
}

/// The elements and the commands, by the labels of what they make.
struct Construction<'a> {
    elements: HashMap<&'a str, Node<'a, 'a>>,
    commands: HashMap<&'a str, Node<'a, 'a>>,
}

pub(super) fn read(text: &str) -> Parsed<ImportedDocument> {
    let document = xml::parse(text)?;
    let root = document.root_element();
    let missing = || Diagnostic::syntax(root.range(), "geogebra.xml has no <construction>");
    let steps = child(root, "construction").ok_or_else(missing)?;
    let all =
        |name: &'static str| steps.children().filter(move |node| node.tag_name().name() == name);
    let construction = Construction {
        elements: all("element")
            .filter_map(|node| Some((node.attribute("label")?, node)))
            .collect(),
        commands: all("command")
            .filter_map(|node| Some((child(node, "output")?.attribute("a0")?, node)))
            .collect(),
    };
    let mut imported = ImportedDocument::default();
    imported.title = steps.attribute("title").unwrap_or("").into();
    imported.canvas.is_monochrome = true;
    if let Some([center, size]) = view(root) {
        imported.set_view(center.into(), size.into());
    }
    for element in all("element") {
        let (kind, label) = (
            element.attribute("type").unwrap_or(""),
            element.attribute("label").unwrap_or("conic"),
        );
        let outlines = match (kind, matrix(element)) {
            ("conic", Some(matrix)) => Ok(vec![equation(matrix)]),
            ("conicpart", Some(matrix)) => construction.arc(label, element, matrix),
            ("conic" | "conicpart", None) => Err("undefined conic".into()),
            _ => Err(shortened(kind)),
        };
        let color = attributes(element, "objColor", ["r", "g", "b"])
            .map(|rgb| Color { rgb: rgb.map(|part| part as u8), alpha: 1.0 });
        let is_hidden =
            child(element, "show").and_then(|show| show.attribute("object")) == Some("false");
        for outline in outlines
            .inspect_err(|what| imported.skip(what, element.range().start))
            .unwrap_or_default()
        {
            imported.add(ImportedCurve {
                is_hidden,
                ..ImportedCurve::new(label, outline, color, element.range())
            })?;
        }
    }
    Ok(imported)
}

/// Finite numbers from the attributes of a child.
fn attributes<const N: usize>(node: Node<'_, '_>, tag: &str, names: [&str; N]) -> Option<[f64; N]> {
    let node = child(node, tag)?;
    let numbers = names
        .map(|name| node.attribute(name).and_then(|text| text.parse().ok()).unwrap_or(f64::NAN));
    numbers.iter().all(|number| number.is_finite()).then_some(numbers)
}

/// The centre and the size of the graphics view.
fn view(root: Node<'_, '_>) -> Option<[DVec2; 2]> {
    let view = child(root, "euclidianView")?;
    let size: DVec2 = attributes(view, "size", ["width", "height"])?.into();
    let [x, y, scale] = attributes(view, "coordSystem", ["xZero", "yZero", "scale"])?;
    let scale =
        DVec2::new(scale, attributes(view, "coordSystem", ["yscale"]).map_or(scale, |[own]| own));
    Some([DVec2::new(size.x / 2.0 - x, y - size.y / 2.0) / scale, size / scale])
}

fn matrix(element: Node<'_, '_>) -> Option<[f64; 6]> {
    attributes(element, "matrix", ["A0", "A1", "A2", "A3", "A4", "A5"])
        .filter(|matrix| *matrix != [0.0; 6])
}

fn equation([a0, a1, a2, a3, a4, a5]: [f64; 6]) -> Outline {
    let mut coefficients = [a0, 2.0 * a3, a1, 2.0 * a4, 2.0 * a5, a2].map(Expr::from);
    // A parabola's matrix is singular only up to rounding, and a scene's kinds are exact.
    let (large, small) = if a0.abs() > a1.abs() { (0, 2) } else { (2, 0) };
    if (a0 != 0.0 || a1 != 0.0) && (a0 * a1 - a3 * a3).abs() <= SINGULAR_SHARE * (a0 * a0 + a1 * a1)
    {
        coefficients[small] = match a3 {
            0.0 => 0.0.into(),
            _ => {
                let exact = format!("({})^2/(4*{})", coefficients[1], coefficients[large]);
                // Only a coefficient that has overflowed fails to parse, and the scene refuses that one.
                Expr::parse(&exact, Scope::CONSTANTS).unwrap_or_default()
            }
        };
    }
    Outline::equation(coefficients)
}

impl Construction<'_> {
    /// By its label, or written out as `(x, y)`.
    fn point(&self, input: &str) -> Option<DVec2> {
        if let Some(&element) = self.elements.get(input) {
            let [x, y, z] = attributes(element, "coords", ["x", "y", "z"])?;
            return Some(DVec2::new(x, y) / z).filter(|point| point.is_finite());
        }
        let (x, y) = input.trim().strip_prefix('(')?.strip_suffix(')')?.split_once(',')?;
        Some(DVec2::new(value_of(x)?, value_of(y)?))
    }

    fn scalar(&self, input: &str) -> Option<f64> {
        let own = |&element| Some(attributes(element, "value", ["val"])?[0]);
        self.elements.get(input).map_or_else(|| value_of(input), own)
    }

    /// The arc and, for a sector, its two radii; or else what to call it.
    fn arc(
        &self,
        label: &str,
        element: Node<'_, '_>,
        matrix: [f64; 6],
    ) -> Result<Vec<Outline>, String> {
        let command = self.commands.get(label);
        let name = command.and_then(|command| command.attribute("name")).unwrap_or("");
        let input = |key: &str| child(*command?, "input")?.attribute(key);
        let point = |key: &str| self.point(input(key)?);
        let outlines = || -> Option<Vec<Outline>> {
            let ellipse = PrincipalAxes::of(element, matrix)?;
            let angle = |key: &str| {
                point(key).map(|point| ellipse.angle_of(point)).or_else(|| self.scalar(input(key)?))
            };
            let (arc, ends) = match name.trim_end_matches("Arc").trim_end_matches("Sector") {
                "Semicircle" => {
                    (Outline::bulging([point("a0")?, point("a1")?], -1.0)?, [DVec2::ZERO; 2])
                }
                "Circumcircle" | "Circumcircular" => {
                    let points = [point("a0")?, point("a1")?, point("a2")?];
                    (Outline::through(points), [points[0], points[2]])
                }
                "Circle" | "Circular" | "" => ellipse.arc(angle("a1")?, angle("a2")?)?,
                _ => return None,
            };
            let radii = ends
                .iter()
                .filter(|_| name.ends_with("Sector"))
                .filter_map(|&end| Outline::bezier(&[ellipse.center, end]));
            Some([arc].into_iter().chain(radii).collect())
        };
        outlines().ok_or_else(|| {
            format!("conic arc from {}, whose ends the file does not give", quoted(name))
        })
    }
}

struct PrincipalAxes {
    center: DVec2,
    /// Along the first radius.
    axis: DVec2,
    radii: DVec2,
}

impl PrincipalAxes {
    fn of(element: Node<'_, '_>, [a0, a1, a2, a3, a4, a5]: [f64; 6]) -> Option<Self> {
        let (form, linear) = (DMat2::from_cols_array(&[a0, a3, a3, a1]), DVec2::new(a4, a5));
        let center = -(form.inverse() * linear);
        let level = -(a2 + linear.dot(center));
        let is_circle = a3 == 0.0 && a0 == a1;
        let principal = DVec2::from_angle((-2.0 * a3 * level).atan2((a1 - a0) * level) / 2.0);
        // The stored eigenvector tells which end of the axis angles start from.
        let stored =
            attributes(element, "eigenvectors", ["x0", "y0"]).map_or(principal, DVec2::from);
        let axis = if is_circle { DVec2::X } else { principal * principal.dot(stored).signum() };
        let radii: DVec2 =
            [axis, axis.perp()].map(|way| (level / way.dot(form * way)).sqrt()).into();
        (radii.is_finite() && radii.min_element() > 0.0).then_some(Self { center, axis, radii })
    }

    fn angle_of(&self, point: DVec2) -> f64 {
        let offset = point - self.center;
        (DVec2::new(self.axis.dot(offset), self.axis.perp_dot(offset)) / self.radii).to_angle()
    }

    /// The anticlockwise arc, and its ends.
    fn arc(&self, start: f64, end: f64) -> Option<(Outline, [DVec2; 2])> {
        let sweep = (end - start).rem_euclid(TAU);
        let angles = (sweep > 0.0).then(|| [start, start + sweep].map(Expr::from));
        let at = |angle: f64| self.center + self.axis.rotate(DVec2::from_angle(angle) * self.radii);
        (start != end).then(|| {
            (
                Outline::ellipse(self.center, self.radii, self.axis.to_angle(), angles),
                [at(start), at(end)],
            )
        })
    }
}
