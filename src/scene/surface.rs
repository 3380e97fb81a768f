//! A `[[patch]]`, evaluated. Surfaces are in `f64`.

use std::sync::Arc;

use glam::DVec3;

use super::color::Color;
use super::error::{Parsed, quoted, suggestion};
use super::group::{Group, Key, Shape, name_of};
use super::numbers::setting;
use super::style::DEFAULT_DEPTH;
use super::tree::{Kind, Value};
use crate::geometry::{Arithmetic, Curve, GeometryError, Line, Massic, Massic3, Patch, Xy};
use crate::subdivision::{MAX_PATCH_DEPTH, Mesh, Scheme};

pub(super) const MAX_SURFACES: usize = 1000;
/// Keeps the fourth powers of lengths, and a model's `f32`, in range.
const LARGEST_NUMBER: f64 = 1e30;
const FORMS: [&str; 6] = ["net", "sphere", "ellipsoid", "torus", "cyclide", "revolve"];
const OTHER_KEYS: [&str; 9] =
    ["name", "depth", "scheme", "show", "color", "grid_color", "width", "hidden", "box"];
pub(crate) const LAYERS: [&str; 4] = ["surface", "grid", "control", "labels"];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Surface {
    /// The position among the scene's surfaces.
    pub index: usize,
    pub name: String,
    /// The key that gives it.
    pub form: &'static str,
    /// Such as "ring cyclide".
    pub kind: &'static str,
    pub patches: Vec<Patch>,
    /// The name of the curve that is revolved.
    pub profile: Option<String>,
    /// Half the side of the cube about the origin that it is cut to. A revolution's patches are cut
    /// already, and a net's is cut as it is drawn.
    pub reach: Option<f64>,
    /// A fraction shows the next level growing.
    pub depth: f64,
    pub scheme: Scheme,
    pub layers: Vec<&'static str>,
    pub is_hidden: bool,
    pub color: Option<Color>,
    pub grid_color: Option<Color>,
    pub width: f64,
}

pub(super) fn number(value: &Value) -> Parsed<f64> {
    setting(value, "the number", -LARGEST_NUMBER, LARGEST_NUMBER)
}

pub(super) fn triple(value: &Value) -> Parsed<[f64; 3]> {
    value.array("a triple [x, y, z]", number)
}

fn control(value: &Value) -> Parsed<Massic3> {
    if let Kind::List(_) = value.kind {
        return triple(value).map(Massic3::point);
    }
    match value.with_keys(&["point", "weight", "vector"])?.exactly_one(&["point", "vector"])? {
        ("point", at) => {
            Ok(Massic3::weighted(triple(at)?, value.optional("weight", number)?.unwrap_or(1.0)))
        }
        (_, along) => value
            .without(&["weight"], "a vector, whose mass is zero")
            .and(triple(along).map(Massic3::vector)),
    }
}

impl Surface {
    pub(super) fn read(table: &Value, index: usize, groups: &[Arc<Group>]) -> Parsed<Self> {
        let (form, value) =
            table.with_keys(&[&FORMS[..], &OTHER_KEYS].concat())?.exactly_one(&FORMS)?;
        let mut reach = table.optional("box", |side| {
            setting(side, "the box", 1.0 / LARGEST_NUMBER, LARGEST_NUMBER)
        })?;
        let (patches, kind) = match form {
            "net" => {
                let net = value.array("three rows of three controls", |row| {
                    row.array("a row of three controls", control)
                })?;
                let patch = Patch::new(net).map_err(|error| value.diagnostic(error))?;
                let farthest = net
                    .as_flattened()
                    .iter()
                    .flat_map(Massic3::projection)
                    .fold(0.0, |all: f64, one| all.max(one.abs()));
                reach = reach.or((!patch.is_bounded()).then_some(2.0 * farthest));
                let is_in = |vertex: &[f64; 6]| {
                    reach.is_none_or(|reach| vertex[..3].iter().all(|part| part.abs() <= reach))
                };
                if !Mesh::of_level(&patch, Scheme::Affine, 6).vertices().iter().any(is_in) {
                    return Err(table
                        .get("box")
                        .unwrap_or(value)
                        .diagnostic("the box leaves nothing of the patch"));
                }
                (vec![patch], "net")
            }
            "revolve" => (revolution(value, groups, &mut reach)?, "revolution"),
            _ => table.without(&["box"], "a closed surface").and(closed(form, value))?,
        };
        if !patches.iter().all(has_size) {
            return Err(value.diagnostic("the surface is below the limit of 1e-30 in size, or of 1e-10 times its distance from the origin"));
        }
        let layer = |name: &Value| name.choice("thing to show", &LAYERS.map(|name| (name, name)));
        let layers = table.optional("show", |list| {
            list.list("a list such as [\"surface\", \"grid\"]")?.iter().map(layer).collect()
        })?;
        let scheme = |name: &Value| {
            name.choice("scheme", &[("affine", Scheme::Affine), ("projective", Scheme::Projective)])
        };
        let depth = table.optional("depth", |depth| {
            setting(depth, "a patch's depth", 0.0, MAX_PATCH_DEPTH.into())
        })?;
        Ok(Self {
            index,
            name: name_of("patch", table, index)?,
            form,
            kind,
            patches,
            profile: value.get("curve").unwrap_or(value).text().ok().map(String::from),
            reach,
            depth: depth.unwrap_or(DEFAULT_DEPTH.into()),
            scheme: table.optional("scheme", scheme)?.unwrap_or_default(),
            layers: layers.unwrap_or_else(|| LAYERS[..if form == "net" { 4 } else { 2 }].into()),
            is_hidden: table.is_set("hidden")?,
            color: table.optional("color", Color::read)?,
            grid_color: table.optional("grid_color", Color::read)?,
            width: table
                .optional("width", |width| setting(width, "width", 0.0, 1000.0))?
                .unwrap_or(1.2),
        })
    }

    pub fn shows(&self, layer: &str) -> bool {
        !self.is_hidden && self.layers.contains(&layer)
    }

    /// The cube that the patches must still be cut to.
    pub fn cut(&self) -> Option<f64> {
        self.reach.filter(|_| self.form == "net")
    }

    /// Whether a point of its patches is part of it.
    pub fn holds(&self, point: DVec3) -> bool {
        point.is_finite() && self.cut().is_none_or(|reach| point.abs().max_element() <= reach)
    }

    /// The way from the top of the file, through this surface's table, along `keys`.
    pub fn path(&self, keys: &[Key]) -> Vec<Key> {
        [&[Key::Name("patch"), Key::Index(self.index)], keys].concat()
    }

    /// The keys of its form's table that hold numbers.
    pub fn parameters(&self) -> &'static [&'static str] {
        parameters(self.form)
    }
}

/// Whether `f64` can tell its points apart.
fn has_size(patch: &Patch) -> bool {
    let samples = Mesh::evaluated(patch, &[0.0, 0.3, 0.7, 1.0], &[0.0, 0.3, 0.7, 1.0]).vertices();
    let points =
        samples.iter().map(|vertex| DVec3::from_slice(vertex)).filter(|point| point.is_finite());
    let (low, high) =
        (points.clone().fold(DVec3::MAX, DVec3::min), points.fold(DVec3::MIN, DVec3::max));
    (high - low).max_element() >= (1e-10 * low.abs().max_element()).max(1.0 / LARGEST_NUMBER)
}

fn parameters(form: &str) -> &'static [&'static str] {
    match form {
        "sphere" => &["radius", "center"],
        "ellipsoid" => &["semi_axes", "center"],
        "torus" => &["major", "minor", "center"],
        "cyclide" => &["a", "c", "mu", "center"],
        _ => &[],
    }
}

fn closed(form: &'static str, table: &Value) -> Parsed<(Vec<Patch>, &'static str)> {
    table.with_keys(parameters(form))?;
    let get = |key: &str| number(table.need(key)?);
    let (patch, kind) = match form {
        "sphere" => (Patch::sphere(get("radius")?), form),
        "ellipsoid" => (Patch::ellipsoid(triple(table.need("semi_axes")?)?), form),
        "torus" => (Patch::torus(get("major")?, get("minor")?), form),
        _ => match (get("a")?, get("c")?, get("mu")?) {
            (a, 0.0, mu) => (Patch::cyclide(a, 0.0, mu), "torus"),
            (a, c, mu) if mu <= c => (Patch::cyclide(a, c, mu), "horn cyclide"),
            (a, c, mu) => {
                (Patch::cyclide(a, c, mu), if mu < a { "ring cyclide" } else { "spindle cyclide" })
            }
        },
    };
    let center = table.optional("center", triple)?.unwrap_or_default();
    Ok((vec![patch.map_err(|error| table.diagnostic(error))?.translated(center)], kind))
}

/// Sets `reach` if the profile runs to infinity and the scene gives no box.
fn revolution(value: &Value, groups: &[Arc<Group>], reach: &mut Option<f64>) -> Parsed<Vec<Patch>> {
    let source = if value.entries().is_empty() {
        value
    } else {
        value.with_keys(&["curve"])?.need("curve")?
    };
    let name = source.text().map_err(|_| source.expected("the name of a curve"))?;
    let members =
        || groups.iter().flat_map(|group| group.members.iter().map(move |member| (group, member)));
    let Some((group, member)) = members().find(|(_, member)| member.name == name) else {
        let known: Vec<&str> = members().take(30).map(|(_, member)| member.name.as_str()).collect();
        let hint =
            if known.is_empty() { "the scene has none".into() } else { suggestion(name, &known) };
        return Err(source.diagnostic(format!("no curve is called {}; {hint}", quoted(name))));
    };
    let profile = match &member.shape {
        Shape::Arc(arc) => arc.to_f64(),
        Shape::Degenerate(locus) if locus.lines().is_empty() => {
            return Err(source.diagnostic(format!("the curve is {locus}, which sweeps no surface")));
        }
        Shape::Degenerate(locus) => {
            let lines = locus
                .lines()
                .iter()
                .map(|line| Line::new(line.a.to_f64(), line.b.to_f64(), line.c.to_f64()));
            return revolved_lines(lines.map(|line| line.normalized()).collect(), reach)
                .map_err(|error| source.diagnostic(error));
        }
    };
    if reach.is_none()
        && (profile.bounds().is_none() || group.is_whole && profile.complement().bounds().is_none())
    {
        let size = |point: Xy| point.x.abs().max(point.y.abs());
        let bend = group.precision.apply(|| {
            let found = member.shape.conic()?.elements()?;
            let breadth = found.semi_axes.map_or(f64::INFINITY, |[_, b]| b.to_f64());
            let focus = found.foci.iter().map(|focus| size(focus.to_f64())).fold(0.0, f64::max);
            Some(focus + breadth.min(2.0 * found.semi_latus_rectum.to_f64()) * 1.5)
        });
        let ends = [profile.start(), profile.end()].into_iter().filter_map(Massic::position);
        let ends = ends.filter(|_| !group.is_whole || bend.is_none()).map(|end| 2.0 * size(end));
        *reach = Some(ends.fold(bend.unwrap_or(1.0), f64::max));
    }
    let patches = Patch::revolution(&profile, group.is_whole, reach.unwrap_or(f64::INFINITY))
        .map_err(|error| source.diagnostic(error))?;
    let is_in_range = |control: &glam::DVec4| control.abs().max_element() <= LARGEST_NUMBER;
    if patches.iter().all(|patch| patch.net.as_flattened().iter().all(is_in_range)) {
        Ok(patches)
    } else {
        Err(source.diagnostic("the profile's numbers are past the limit of 1e30 for a surface"))
    }
}

/// The cones, cylinders or planes of one line or two.
fn revolved_lines(
    mut lines: Vec<Line>,
    reach: &mut Option<f64>,
) -> Result<Vec<Patch>, GeometryError> {
    let farthest = lines.iter().map(|line| line.c.abs()).fold(0.0, f64::max);
    let reach = *reach.get_or_insert(if farthest > 0.0 {
        (2.0 * farthest).min(LARGEST_NUMBER)
    } else {
        2.0
    });
    // A line and its mirror image sweep the same surface.
    lines.dedup_by(|one, other| {
        let mirrored = DVec3::new(-one.a, one.b, one.c / reach);
        mirrored.cross(DVec3::new(other.a, other.b, other.c / reach)).length() < 1e-12
    });
    let revolved = |line: &Line| {
        let ends = [-2.0, 2.0]
            .map(|side| Massic::point(line.foot(Xy::zero()) + line.direction() * (side * reach)));
        Patch::revolution(&Curve::new(ends)?, false, reach)
    };
    Ok(lines.iter().map(revolved).collect::<Result<Vec<Vec<Patch>>, GeometryError>>()?.concat())
}
