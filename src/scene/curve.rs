//! The ways that a `[[curve]]` can be given.

use super::error::Parsed;
use super::group::{ControlHandle, CurveGeometry, Key, Shape, given, given_point, given_points};
use super::numbers::Numbers;
use super::style::{self, Show, Style};
use super::tree::{Kind, Value};
use crate::geometry::{Arithmetic, Big, Conic, Curve, Equation, GeometryError, Locus, Massic, Xy};

const FORMS: [&str; 8] =
    ["control", "equation", "through", "focus", "circle", "ellipse", "pseudo_circle", "rational"];
const OTHER_KEYS: [&str; 9] = [
    "directrix",
    "eccentricity",
    "shoulder",
    "masses",
    "transform",
    "reparametrize",
    "range",
    "complement",
    "form",
];
const CONTROL_SHOW: [Show; 7] = [
    Show::Curve,
    Show::Control,
    Show::Vertices,
    Show::Tangents,
    Show::Dots,
    Show::Asymptotes,
    Show::Labels,
];
const OTHER_SHOW: [Show; 4] = [Show::Curve, Show::Given, Show::Asymptotes, Show::Labels];

/// A shape, and whether the form names the whole conic.
type Built = (Shape, bool);

pub(super) fn read(table: &Value, numbers: &Numbers) -> Parsed<(CurveGeometry, Style)> {
    table.with_keys(&[&FORMS[..], &OTHER_KEYS, &style::KEYS].concat())?;
    let (form, value): (&str, &Value) = table.exactly_one(&FORMS)?;
    if form != "focus" {
        table.without(&["directrix", "eccentricity"], &format!("`{form}`"))?;
    }
    if form != "control" {
        table.without(&["shoulder"], &format!("`{form}`"))?;
    }
    let mut reader = FormReader { numbers, given: Vec::new() };
    let (shape, is_whole) = match form {
        "control" => reader.controls(table, value)?,
        "equation" => reader.equation(value)?,
        "through" => reader.five_points(table, value)?,
        "focus" => reader.focus(table, value)?,
        "rational" => reader.rational(value)?,
        _ => {
            let built = match form {
                "circle" => reader.circle(value)?,
                "ellipse" => reader.ellipse(value)?,
                _ => reader.pseudo_circle(value)?,
            };
            reader.given.iter_mut().for_each(|given| given.keys.insert(0, Key::Name(form)));
            built
        }
    };
    let shape = match shape {
        Shape::Arc(arc) => Shape::Arc(reparametrized(arc, table, numbers)?),
        degenerate => degenerate,
    };
    let default_show: &[Show] = if form == "control" { &CONTROL_SHOW } else { &OTHER_SHOW };
    let formed = CurveGeometry {
        shapes: vec![shape],
        is_whole,
        given: reader.given,
        surroundings: Vec::new(),
    };
    Ok((formed, Style::read(table, default_show, numbers)?))
}

struct FormReader<'a> {
    numbers: &'a Numbers,
    given: Vec<ControlHandle>,
}

fn arc(
    made: Result<impl Into<Curve<Big>>, GeometryError>,
    source: &Value,
    is_whole: bool,
) -> Parsed<Built> {
    Ok((Shape::Arc(made.map_err(|error| source.diagnostic(error))?.into()), is_whole))
}

fn whole(made: Result<Locus<Big>, GeometryError>, source: &Value) -> Parsed<Built> {
    Ok((Shape::of(made.map_err(|error| source.diagnostic(error))?), true))
}

impl FormReader<'_> {
    fn point(&mut self, table: &Value, key: &'static str, label: &'static str) -> Parsed<Xy<Big>> {
        given_point(table, key, label, self.numbers, &mut self.given)
    }

    fn controls(&mut self, table: &Value, list: &Value) -> Parsed<Built> {
        let mut controls = Vec::new();
        for (index, source) in list.list("a list of 2 to 65 controls")?.iter().enumerate() {
            controls.push(self.numbers.massic(source)?);
            self.given.push(given(
                source,
                &controls[index],
                "",
                &[Key::Name("control"), Key::Index(index)],
            ));
        }
        let Some(source) = table.get("shoulder") else {
            return arc(Curve::new(controls), list, false);
        };
        let triangle = controls
            .try_into()
            .map_err(|_| source.diagnostic("`shoulder` needs three controls"))?;
        let shoulder = Massic::point(self.point(table, "shoulder", "N")?);
        arc(Conic::touching(&triangle, &shoulder), source, false)
    }

    fn equation(&self, value: &Value) -> Parsed<Built> {
        let coefficients = if let Kind::Text(_) = value.kind {
            let polynomial = self.numbers.polynomial(value, &['x', 'y'])?;
            if polynomial.degree() > 2 {
                return Err(value.diagnostic("a conic's equation has degree 2 at most"));
            }
            [[2, 0], [1, 1], [0, 2], [1, 0], [0, 1], [0, 0]]
                .map(|powers| polynomial.coefficient(powers))
        } else {
            self.numbers.numbers(value, "[A, B, C, D, E, F], or text such as \"x^2 - y^2 = 1\"")?
        };
        whole(Equation::new(coefficients).locus(), value)
    }

    fn five_points(&mut self, table: &Value, list: &Value) -> Parsed<Built> {
        let points = given_points(
            table,
            "through",
            ["A", "B", "C", "D", "E"],
            self.numbers,
            &mut self.given,
        )?;
        whole(Locus::through(&points), list)
    }

    fn focus(&mut self, table: &Value, focus: &Value) -> Parsed<Built> {
        let directrix = self.numbers.line(table.need("directrix")?)?;
        let eccentricity = table.need("eccentricity")?;
        let ratio = self.numbers.number(eccentricity)?;
        let source = if ratio > 0.0 { focus } else { eccentricity };
        arc(Conic::from_focus(self.point(table, "focus", "F")?, &directrix, ratio), source, true)
    }

    fn ellipse(&mut self, table: &Value) -> Parsed<Built> {
        let ends = ["from", "to", "large", "clockwise"];
        table.with_keys(&[&["center", "semi_axes", "angle", "angles"], &ends[..]].concat())?;
        let semi_axes = self.numbers.numbers(table.need("semi_axes")?, "two lengths [a, b]")?;
        let angle =
            table.optional("angle", |angle| self.numbers.number(angle))?.unwrap_or(Big::of(0.0));
        if table.exactly_one(&["center", "from"])?.0 == "center" {
            table.without(&ends, "`center`")?;
            let center = self.point(table, "center", "O")?;
            return self.swept(Conic::ellipse(center, semi_axes, angle), table, table);
        }
        table.without(&["angles"], "`from`")?;
        let ends = [self.point(table, "from", "A")?, self.point(table, "to", "B")?];
        let (is_large, is_clockwise) = (table.is_set("large")?, table.is_set("clockwise")?);
        arc(Conic::elliptical_arc(ends, semi_axes, &angle, is_large, is_clockwise), table, false)
    }

    /// The whole ellipse of a half, or its arc between the table's `angles`.
    fn swept(
        &self,
        half: Result<Conic<Big>, GeometryError>,
        source: &Value,
        table: &Value,
    ) -> Parsed<Built> {
        let (Some(value), Ok(half)) = (table.get("angles"), &half) else {
            return arc(half, source, true);
        };
        let [start, end] = self.numbers.numbers(value, "two angles [from, to]")?;
        let (sweep, pi) = (end.net(-start.clone()), Big::pi());
        let is_full = sweep.abs().net(-pi.ldexp(1)) >= 0.0;
        let sweep = if is_full { pi * sweep.sign() } else { sweep };
        arc(half.swept(&start, &sweep), value, is_full)
    }

    fn circle(&mut self, table: &Value) -> Parsed<Built> {
        table.with_keys(&[
            "center",
            "radius",
            "angles",
            "from",
            "to",
            "bulge",
            "clockwise",
            "through",
            "triangle",
            "large",
        ])?;
        let (form, value) = match table.get("bulge") {
            Some(bulge) => ("bulge", bulge),
            None => table.exactly_one(&["radius", "from", "through", "triangle"])?,
        };
        let unused: &[&str] = match form {
            "radius" => &["to", "clockwise", "large"],
            "bulge" => &["center", "radius", "angles", "clockwise", "through", "triangle", "large"],
            "from" => &["angles", "large"],
            "through" => &["center", "angles", "to", "clockwise", "large"],
            _ => &["center", "angles", "to", "clockwise"],
        };
        table.without(unused, &format!("`{form}`"))?;
        match form {
            "radius" => {
                let (center, radius) =
                    (self.point(table, "center", "O")?, self.numbers.number(value)?);
                self.swept(
                    Conic::ellipse(center, [radius.clone(), radius], Big::of(0.0)),
                    value,
                    table,
                )
            }
            "bulge" => {
                let ends = [self.point(table, "from", "A")?, self.point(table, "to", "B")?];
                arc(Conic::bulging(ends, self.numbers.number(value)?), table, false)
            }
            "from" => {
                let (center, start) =
                    (self.point(table, "center", "O")?, self.point(table, "from", "A")?);
                let end = self.point(table, "to", "B")?;
                // A full turn is half of one with its complement.
                let is_full = start.to(&end).is_zero();
                let end = if is_full { &center + &start.to(&center) } else { end };
                arc(
                    Conic::circular_arc(center, start, end, table.is_set("clockwise")?),
                    table,
                    is_full,
                )
            }
            _ => {
                let points =
                    given_points(table, form, ["A", "B", "C"], self.numbers, &mut self.given)?;
                if points.iter().any(Massic::is_vector) {
                    return Err(value.diagnostic("a circle has no point at infinity"));
                }
                let points = points.map(|point| point.xy());
                if form == "through" {
                    return arc(Conic::circular_arc_through(points), value, false);
                }
                self.given.iter_mut().for_each(|given| given.label = "");
                arc(Conic::circular_arc_in(points, table.is_set("large")?), value, false)
            }
        }
    }

    fn pseudo_circle(&mut self, table: &Value) -> Parsed<Built> {
        table.with_keys(&["form", "from", "to"])?;
        let form = self.numbers.numbers(table.need("form")?, "[A, B, C], for Ax² + Bxy + Cy²")?;
        let (start, end) = (self.point(table, "from", "")?, self.point(table, "to", "")?);
        arc(Conic::pseudo_half_circle(form, start, end), table, false)
    }

    fn rational(&self, table: &Value) -> Parsed<Built> {
        table.with_keys(&["x", "y", "w"])?;
        let coefficients = |value: &Value| -> Parsed<Vec<Big>> {
            if let Kind::List(items) = &value.kind {
                return items.iter().map(|item| self.numbers.number(item)).collect();
            }
            let polynomial = self.numbers.polynomial(value, &['t'])?;
            Ok((0..=polynomial.degree()).map(|power| polynomial.coefficient([power, 0])).collect())
        };
        let (x, y) = (coefficients(table.need("x")?)?, coefficients(table.need("y")?)?);
        let w = table.optional("w", coefficients)?.unwrap_or(vec![Big::of(1.0)]);
        arc(Curve::from_polynomials(&x, &y, &w), table, false)
    }
}

/// Applies the keys that choose another arc of the same curve, or other controls for it.
fn reparametrized(mut arc: Curve<Big>, table: &Value, numbers: &Numbers) -> Parsed<Curve<Big>> {
    let conic = |arc: Curve<Big>, source: &Value| -> Parsed<Conic<Big>> {
        Conic::try_from(arc)
            .map_err(|_| source.diagnostic("only a conic, with three controls, takes this key"))
    };
    if let Some(value) = table.get("range") {
        let [start, end] = numbers.numbers(value, "two parameters [from, to]")?;
        if start == end {
            return Err(value.diagnostic("the range's two ends are the same"));
        }
        arc = arc.sub_arc(start, end);
    }
    if let Some(value) = table.get("reparametrize") {
        arc = arc
            .reparametrized(numbers.numbers(value, "[a, b, c, d]")?)
            .map_err(|error| value.diagnostic(error))?;
    }
    if table.optional("complement", Value::flag)? == Some(true) {
        arc = arc.complement();
    }
    if let Some(value) = table.get("form") {
        let is_canonical = value.choice("form", &[("standard", false), ("canonical", true)])?;
        let conic = conic(arc, value)?;
        let changed = if is_canonical {
            conic
                .canonical()
                .ok_or_else(|| value.diagnostic("a degenerate conic has no canonical form"))
        } else {
            conic
                .standard()
                .ok_or_else(|| value.diagnostic("the standard form needs end masses of one sign"))
        };
        arc = changed?.into();
    }
    if let Some(value) = table.get("masses") {
        let [first, last] = numbers.numbers(value, "two masses [w0, w2]")?;
        arc = conic(arc, value)?
            .with_end_masses(first, last)
            .map_err(|error| value.diagnostic(error))?
            .into();
    }
    Ok(arc)
}
