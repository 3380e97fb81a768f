//! A `[[pencil]]` and the members that it asks for.

use super::error::Parsed;
use super::group::{
    ControlHandle, CurveGeometry, Key, Quality, Shape, given, given_point, given_points,
};
use super::numbers::{Numbers, count};
use super::style::{self, Show, Style};
use super::tree::{Kind, Value};
use super::{DEFAULT_MEMBERS, MAX_CURVES};
use crate::geometry::{Arithmetic, Big, Conic, Line, Locus, Massic, Pencil, Xy};

const KEYS: [&str; 8] = [
    "kind",
    "points",
    "tangent",
    "curvature_center",
    "polar",
    "parabolas",
    "degenerate",
    "transform",
];
const SELECTORS: [&str; 4] = ["count", "through", "parameter", "curvature"];

#[derive(Clone, Copy, PartialEq)]
enum Family {
    Bitangent,
    ThreePointsTangent,
    FourPoints,
    Osculating,
    Superosculating,
}

const FAMILIES: [(&str, Family); 5] = [
    ("four-points", Family::FourPoints),
    ("bitangent", Family::Bitangent),
    ("three-points-tangent", Family::ThreePointsTangent),
    ("osculating", Family::Osculating),
    ("superosculating", Family::Superosculating),
];

pub(super) fn read(
    table: &Value,
    numbers: &Numbers,
    finish: Quality,
) -> Parsed<(CurveGeometry, Style)> {
    table.with_keys(&[&KEYS[..], &SELECTORS, &style::KEYS].concat())?;
    let mut noted = Vec::new();
    let pencil = read_conditions(table, numbers, &mut noted)?;
    // With a direction among the points, every member may be a parabola, which `f64` would blur.
    let is_draft = finish == Quality::Draft && !noted.iter().any(|given| given.value.is_vector());
    let spread = |count: u32| {
        is_draft
            .then(|| drafted(&pencil, count))
            .flatten()
            .unwrap_or_else(|| pencil.spread(count as usize))
    };
    let mut members = match table.at_most_one(&SELECTORS)? {
        None => spread(DEFAULT_MEMBERS),
        Some(("count", value)) => spread(read_count(value)?),
        Some(("parameter", value)) => vec![pencil.member(numbers.number(value)?)],
        Some(("curvature", value)) => {
            vec![
                pencil
                    .with_curvature(numbers.number(value)?)
                    .map_err(|error| value.diagnostic(error))?,
            ]
        }
        Some((key, value)) => {
            let point = numbers.massic(value)?;
            noted.push(given(value, &point, "M", &[Key::Name(key)]));
            vec![pencil.through(&point).map_err(|error| value.diagnostic(error))?]
        }
    };
    if table.optional("parabolas", Value::flag)? == Some(true) {
        members.extend(pencil.parabolas().into_iter().map(Locus::Conic));
    }
    if table.optional("degenerate", Value::flag)? == Some(true) {
        members.extend(pencil.degenerate_members());
    }
    let (center, radius) = pencil.surroundings();
    let reach = Xy::new(radius.clone(), radius * 0.8);
    let formed = CurveGeometry {
        shapes: members.into_iter().map(Shape::of).collect(),
        is_whole: true,
        given: noted,
        surroundings: vec![&center - &reach, center + reach],
    };
    Ok((formed, Style::read(table, &[Show::Curve, Show::Given, Show::Labels], numbers)?))
}

/// The spread members in `f64`, unless one of them comes out degenerate.
fn drafted(pencil: &Pencil<Big>, count: u32) -> Option<Vec<Locus<Big>>> {
    let lifted = |member: Locus| {
        Conic::try_from(member.conic()?.map(|control| control.map(|&part| Big::of(part)))).ok()
    };
    pencil
        .to_f64()
        .spread(count as usize)
        .into_iter()
        .map(|member| lifted(member).map(Locus::Conic))
        .collect()
}

pub(super) fn read_count(value: &Value) -> Parsed<u32> {
    count(value, "count", 0, MAX_CURVES)
}

fn read_conditions(
    table: &Value,
    numbers: &Numbers,
    noted: &mut Vec<ControlHandle>,
) -> Parsed<Pencil<Big>> {
    let family = table.need("kind")?.choice("kind of pencil", &FAMILIES)?;
    let unused: &[&str] = match family {
        Family::Bitangent | Family::FourPoints => &["tangent", "curvature_center", "polar"],
        Family::ThreePointsTangent => &["curvature_center", "polar"],
        Family::Osculating => &["tangent", "polar"],
        Family::Superosculating => &["tangent"],
    };
    table.without(unused, "this kind of pencil")?;
    let list = table.need("points")?;
    let made = match family {
        Family::Bitangent => {
            Pencil::bitangent(&given_points(table, "points", ["A₀", "A₁", "A₂"], numbers, noted)?)
        }
        Family::FourPoints => Pencil::four_points(&given_points(
            table,
            "points",
            ["A", "B", "C", "D"],
            numbers,
            noted,
        )?),
        Family::ThreePointsTangent => {
            let points = given_points(table, "points", ["A", "B", "C"], numbers, noted)?;
            Pencil::three_points_tangent(
                &points,
                &read_tangent(table.need("tangent")?, &points[0], numbers)?,
            )
        }
        Family::Osculating | Family::Superosculating => {
            let second = if family == Family::Osculating { "A₂" } else { "A₁" };
            let [first, other] = given_points(table, "points", ["A₀", second], numbers, noted)?;
            let start = first.position().ok_or_else(|| {
                list.diagnostic("A₀ has a centre of curvature, so it cannot be a direction")
            })?;
            let center = given_point(table, "curvature_center", "Ω", numbers, noted)?;
            match family {
                Family::Osculating => Pencil::osculating(start, &other, center),
                _ => Pencil::superosculating(
                    start,
                    &other,
                    center,
                    numbers.pair(table.need("polar")?)?,
                ),
            }
        }
    };
    made.map_err(|error| list.diagnostic(error))
}

/// A direction `[dx, dy]`, `{ line = [a, b, c] }` or `"infinity"`.
fn read_tangent(value: &Value, point: &Massic<Big>, numbers: &Numbers) -> Parsed<Line<Big>> {
    match &value.kind {
        Kind::Text(_) => value.choice("tangent", &[("infinity", ())]).map(|()| Line::at_infinity()),
        Kind::Table(_) => numbers.line(value.with_keys(&["line"])?.need("line")?),
        _ => {
            let line = Line::through(point, &Massic::vector(numbers.pair(value)?));
            if line.covector().is_zero() && point.is_vector() {
                return Err(value.diagnostic(
                    "at a direction, give the tangent as { line = [a, b, c] } or \"infinity\"",
                ));
            }
            Ok(line)
        }
    }
}
