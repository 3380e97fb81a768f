//! The outlines of DXF's entities.

use std::f64::consts::TAU;

use glam::{DAffine2, DVec2, DVec3};

use super::colors::DxfStyle;
use super::records::Record;
use super::spline;
use crate::io::import::assembly::Assembly;
use crate::io::import::imported::ImportedDocument;
use crate::io::import::outline::{Outline, decimal_sum, degrees};
use crate::model::error::Parsed;
use crate::model::wording::shortened;

/// A turn is full if it is this near, since some programs write 2π with six digits.
const FULL_TURN_SLACK: f64 = 5e-6;

/// An entity's extrusion direction.
pub(super) fn normal(record: Record<'_>) -> Parsed<DVec3> {
    Ok(record.point_or(210, DVec3::Z)?.normalize_or(DVec3::Z))
}

/// From an entity's own coordinates at this elevation to the drawing's: the arbitrary axis algorithm.
pub(super) fn plane(record: Record<'_>, elevation: f64) -> Parsed<DAffine2> {
    let normal = normal(record)?;
    let is_near_pole = normal.truncate().abs().max_element() < 1.0 / 64.0;
    let x = if is_near_pole { DVec3::Y } else { DVec3::Z }.cross(normal).normalize();
    Ok(DAffine2::from_cols(x.truncate(), normal.cross(x).truncate(), normal.truncate() * elevation))
}

/// Fills `part` from an entity's record and those of its vertices.
pub(super) fn read(
    entity: &[Record<'_>],
    part: &mut Assembly<DxfStyle>,
    imported: &mut ImportedDocument,
) -> Parsed<()> {
    let (record, at) = (entity[0], entity[0].span().start);
    let kind = shortened(&record.kind().to_uppercase());
    let point = |code: i32| -> Parsed<DVec2> { Ok(record.point(code)?.truncate()) };
    let outlines = match kind.as_str() {
        "LINE" => vec![Outline::bezier(&[point(10)?, point(11)?])],
        "RAY" | "XLINE" => {
            let ray = Outline::weighted(&[(point(10)?, 1.0), (point(11)?, 0.0)])
                .filter(|_| point(11) != Ok(DVec2::ZERO));
            vec![ray.map(|ray| if kind == "RAY" { ray } else { ray.whole() })]
        }
        "CIRCLE" | "ARC" => {
            let radius = record.number_or(40, 0.0)?;
            if radius < 0.0 {
                imported.remark("dropped the sign of", &format!("negative radius of {kind}"), at);
            }
            part.transform = plane(record, record.point(10)?.z)?;
            let (start, end) = (record.number_or(50, 0.0)?, record.number_or(51, 360.0)?);
            let angles = (kind == "ARC").then(|| anticlockwise(start, end, 360.0, 1e-9)).flatten();
            let circle = Outline::ellipse(
                point(10)?,
                DVec2::splat(radius.abs()),
                0.0,
                angles.map(|ends| ends.map(degrees)),
            );
            vec![(radius != 0.0 && start != end).then_some(circle)]
        }
        "ELLIPSE" => vec![ellipse(record, &mut part.transform)?],
        "LWPOLYLINE" => {
            part.transform = plane(record, record.number_or(38, 0.0)?)?;
            polyline(record, record.runs(10).collect())?
        }
        "POLYLINE" if record.flags()? & (16 | 64) == 0 => {
            if record.flags()? & 8 == 0 {
                part.transform = plane(record, record.point(10)?.z)?;
            }
            // Flag 16 marks the frame of a fitted spline, which is not drawn.
            let is_drawn = |vertex: &Record<'_>| {
                vertex.is("VERTEX") && !vertex.flags().is_ok_and(|flags| flags & 16 != 0)
            };
            polyline(record, entity.iter().copied().filter(is_drawn).collect())?
        }
        "SPLINE" => match spline::read(record, imported)? {
            Some(outlines) => outlines,
            None => return Ok(()),
        },
        _ => {
            imported.skip(if kind == "POLYLINE" { "POLYLINE mesh" } else { &kind }, at);
            return Ok(());
        }
    };
    if kind != "LINE" && normal(record)?.truncate().length() > 1e-12 {
        imported.remark("projected", &format!("tilted {kind} onto the xy plane"), at);
    }
    part.outlines = outlines.into_iter().flatten().collect();
    if part.outlines.is_empty() {
        imported.skip(&format!("{kind} of zero radius, length or angle"), at);
    }
    Ok(())
}

/// The two angles, with the end less than a turn after the start, unless they span whole turns.
fn anticlockwise(start: f64, end: f64, turn: f64, slack: f64) -> Option<[f64; 2]> {
    let turns = (end - start) / turn;
    let is_full =
        start == end || turns.round() != 0.0 && (turns - turns.round()).abs() * turn <= slack;
    (!is_full).then(|| [start, decimal_sum(-turns.floor() * turn, end)])
}

fn ellipse(record: Record<'_>, transform: &mut DAffine2) -> Parsed<Option<Outline>> {
    let (center, axis, normal) = (record.point(10)?.truncate(), record.point(11)?, normal(record)?);
    let radii = DVec2::new(1.0, record.number_or(40, 1.0)?.abs()) * axis.length();
    let angles =
        anticlockwise(record.number_or(41, 0.0)?, record.number_or(42, TAU)?, TAU, FULL_TURN_SLACK);
    // Seen from below, the parameter runs clockwise.
    let angles = |side: f64| angles.map(|ends| ends.map(|angle| (angle * side).into()));
    Ok(if radii.y == 0.0 {
        None
    } else if normal.truncate() == DVec2::ZERO {
        Some(Outline::ellipse(center, radii, axis.y.atan2(axis.x), angles(normal.z)))
    } else {
        let axis = axis.normalize();
        *transform = DAffine2::from_cols(axis.truncate(), normal.cross(axis).truncate(), center);
        Some(Outline::ellipse(DVec2::ZERO, radii, 0.0, angles(1.0)))
    })
}

fn polyline(record: Record<'_>, mut vertices: Vec<Record<'_>>) -> Parsed<Vec<Option<Outline>>> {
    if record.flags()? & 1 != 0 {
        vertices.extend(vertices.first().copied());
    }
    let edge = |ends: &[Record<'_>]| -> Parsed<Option<Outline>> {
        let points = [ends[0].point(10)?.truncate(), ends[1].point(10)?.truncate()];
        Ok(Outline::bulging(points, ends[0].number_or(42, 0.0)?))
    };
    vertices.windows(2).map(edge).collect()
}
