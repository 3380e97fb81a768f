//! The line of a `[[curve]]` that gives its shape.
//!
//! Arcs keep the form that their file has, so that the scene works out their controls to any
//! precision. Rounded to `f64`, the weight of a flat arc would keep few digits of its radius.

use std::fmt;
use std::rc::Rc;

use glam::DVec2;

use crate::io::exact;
use crate::scene::edit::expression_value;

#[derive(Clone, Debug)]
pub(super) struct Outline(Rc<str>);

impl fmt::Display for Outline {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// A number for a scene, which refuses one that has overflowed.
pub(super) fn number(value: f64) -> String {
    if value.is_finite() { exact(value) } else { "\"1e999\"".into() }
}

pub(super) fn degrees(angle: f64) -> String {
    format!("\"{}deg\"", exact(angle))
}

fn pair(point: DVec2) -> String {
    format!("[{}, {}]", number(point.x), number(point.y))
}

/// The sum of two numbers that were written as decimals: 0.1 + 0.2 is 0.3.
pub(super) fn decimal_sum(first: f64, second: f64) -> f64 {
    let (sum, size) = (first + second, first.abs().max(second.abs()));
    let scale = 10f64.powi(13 - size.log10().floor().clamp(-9.0, 13.0) as i32);
    let short = (sum * scale).round() / scale;
    if first != 0.0 && (short - sum).abs() <= 2.0 * f64::EPSILON * size { short } else { sum }
}

/// [`decimal_sum`] for points.
pub(super) fn moved(point: DVec2, by: DVec2) -> DVec2 {
    DVec2::new(decimal_sum(by.x, point.x), decimal_sum(by.y, point.y))
}

impl Outline {
    fn of_controls(controls: impl Iterator<Item = [String; 3]>) -> Self {
        let control = |[x, y, weight]: [String; 3]| match weight.as_str() {
            "1" => format!("[{x}, {y}]"),
            "0" => format!("{{ vector = [{x}, {y}] }}"),
            _ => format!("{{ point = [{x}, {y}], weight = {weight} }}"),
        };
        Self(format!("control = [{}]", controls.map(control).collect::<Vec<_>>().join(", ")).into())
    }

    /// A polynomial Bézier curve, unless all its points are one.
    pub fn bezier(points: &[DVec2]) -> Option<Self> {
        Self::weighted(&points.iter().map(|&point| (point, 1.0)).collect::<Vec<_>>())
    }

    /// A rational one. A weight of zero makes a vector.
    pub fn weighted(controls: &[(DVec2, f64)]) -> Option<Self> {
        let texts = controls.iter().map(|(at, weight)| [at.x, at.y, *weight].map(number));
        let has_length = controls.iter().any(|(at, weight)| *at != controls[0].0 || *weight == 0.0);
        has_length.then(|| Self::of_controls(texts))
    }

    /// From the x, y and weight of each control as they were written.
    pub fn written(controls: &[[String; 3]]) -> Self {
        let text = |cell: &String| expression_value(cell).to_string();
        Self::of_controls(controls.iter().map(|control| control.each_ref().map(text)))
    }

    /// From coefficients as a scene writes them.
    pub fn equation(coefficients: [String; 6]) -> Self {
        Self(format!("equation = [{}]", coefficients.join(", ")).into())
    }

    /// A whole ellipse, or its arc between two angles.
    pub fn ellipse(center: DVec2, radii: DVec2, tilt: f64, angles: Option<[String; 2]>) -> Self {
        let angles = angles.map_or(String::new(), |[a, b]| format!(", angles = [{a}, {b}]"));
        let (key, size) = match tilt {
            0.0 if radii.x == radii.y => ("circle", format!("radius = {}", number(radii.x))),
            0.0 => ("ellipse", format!("semi_axes = {}", pair(radii))),
            _ => ("ellipse", format!("semi_axes = {}, angle = {}", pair(radii), number(tilt))),
        };
        Self(format!("{key} = {{ center = {}, {size}{angles} }}", pair(center)).into())
    }

    /// An arc by its ends, with a `tilt` in degrees.
    pub fn between(ends: [DVec2; 2], radii: DVec2, tilt: f64, flags: [bool; 2]) -> Self {
        let ([from, to], radii) = (ends.map(pair), pair(radii));
        let tilt = (tilt != 0.0).then(|| format!(", angle = {}", degrees(tilt)));
        let flags = [", large = true", ", clockwise = true"].into_iter().zip(flags);
        let flags = flags.filter(|(_, is_set)| *is_set).map(|(text, _)| text);
        let rest: String = tilt.as_deref().into_iter().chain(flags).collect();
        Self(format!("ellipse = {{ from = {from}, to = {to}, semi_axes = {radii}{rest} }}").into())
    }

    /// A circular arc that turns by 4 atan(`bulge`), or a segment; nothing if the ends are one.
    pub fn bulging(ends: [DVec2; 2], bulge: f64) -> Option<Self> {
        let segment = Self::bezier(&ends)?;
        let ([from, to], text) = (ends.map(pair), number(bulge));
        let arc = || format!("circle = {{ from = {from}, to = {to}, bulge = {text} }}");
        Some(if bulge == 0.0 { segment } else { Self(arc().into()) })
    }

    /// The circular arc through three points.
    pub fn through(points: [DVec2; 3]) -> Self {
        Self(format!("circle = {{ through = [{}] }}", points.map(pair).join(", ")).into())
    }

    /// With its complement.
    pub fn whole(self) -> Self {
        Self(format!("{self}\nwhole = true").into())
    }
}
