//! A NURBS curve as one rational Bézier curve for each span between its knots.

use glam::DVec2;

use super::records::Record;
use crate::geometry::MAX_DEGREE;
use crate::io::import::imported::ImportedDocument;
use crate::io::import::outline::Outline;
use crate::model::error::{Diagnostic, Parsed};

/// A flatter arc cannot be told from a parabola by its rounded numbers.
const FLATTEST_BULGE: f64 = 1e-4;
/// The relative error of numbers that went through a CAD program and were written with 15 digits.
const ROUNDING: f64 = 2e-14;

/// A point and its weight.
type Control = (DVec2, f64);

/// The spans, unless the spline is skipped.
pub(super) fn read(
    record: Record<'_>,
    imported: &mut ImportedDocument,
) -> Parsed<Option<Vec<Option<Outline>>>> {
    let (knots, weights) = (record.numbers(40)?, record.numbers(41)?);
    let points: Vec<DVec2> =
        record.runs(10).map(|run| Ok(run.point(10)?.truncate())).collect::<Parsed<_>>()?;
    let at = record.span().start;
    if points.is_empty() {
        imported.skip("SPLINE with fit points only, which each program joins in its own way", at);
        return Ok(None);
    }
    let (count, degree) = (points.len(), knots.len().saturating_sub(points.len() + 1));
    let flaw = if degree == 0 || degree >= count {
        Some(format!("{} knots do not go with {count} control points", knots.len()))
    } else if degree > MAX_DEGREE {
        Some(format!("degree {degree} is past the limit of {MAX_DEGREE}"))
    } else if !weights.is_empty() && weights.len() != count {
        Some(format!("{} weights do not go with {count} control points", weights.len()))
    } else if weights.contains(&0.0) {
        Some("weights must not be zero".into())
    } else {
        (!knots.is_sorted()).then(|| "knots must not decrease".into())
    };
    if let Some(flaw) = flaw {
        return Err(Diagnostic::syntax(record.span(), format!("the SPLINE's {flaw}")));
    }
    if record.number_or(71, degree as f64)? != degree as f64 {
        imported.remark("followed the knots of", "SPLINE that declares another degree", at);
    }
    let controls: Vec<Control> =
        points.into_iter().zip(weights.into_iter().chain(std::iter::repeat(1.0))).collect();
    let spans = controls.windows(degree + 1).zip(knots[1..].windows(2 * degree));
    let spans = spans.filter(|(_, knots)| knots[degree - 1] < knots[degree]);
    Ok(Some(spans.map(|(controls, knots)| outline(&bezier(controls.into(), knots))).collect()))
}

/// A span that is circular to within the rounding of the file's numbers becomes a true circle.
fn outline(controls: &[Control]) -> Option<Outline> {
    if let [(start, first), (apex, middle), (end, last)] = *controls {
        let (leg, chord) = (apex - start, end - start);
        let cosine = chord.length() / (2.0 * leg.length());
        let error =
            (end.distance(apex) / leg.length() - 1.0).abs() + (middle / first - cosine).abs();
        let bulge = (leg.angle_to(chord) / 2.0).tan();
        if first == last
            && bulge.abs() > FLATTEST_BULGE
            && error < ROUNDING * (1.0 + apex.length() / leg.length())
        {
            return Outline::bulging([start, end], bulge);
        }
    }
    Outline::weighted(controls)
}

/// Inserts the two middle knots until each is as many as the degree.
fn bezier(mut controls: Vec<Control>, knots: &[f64]) -> Vec<Control> {
    let degree = controls.len() - 1;
    let (start, end) = (knots[degree - 1], knots[degree]);
    for round in 0..degree {
        for index in 0..degree - round {
            let (low, high) = (knots[index + round], knots[index + degree]);
            controls[index] =
                mix(controls[index], controls[index + 1], (start - low) / (high - low));
        }
    }
    for round in 1..=degree {
        for index in (round..=degree).rev() {
            let share = (end - start) / (knots[degree + index - round] - start);
            controls[index] = mix(controls[index - 1], controls[index], share);
        }
    }
    controls
}

/// Leaves the file's own numbers untouched where the knots are repeated already.
fn mix(from: Control, to: Control, share: f64) -> Control {
    let weight = from.1 + (to.1 - from.1) * share;
    match share {
        0.0 => from,
        1.0 => to,
        _ => (from.0 + (to.0 - from.0) * (share * to.1 / weight), weight),
    }
}
