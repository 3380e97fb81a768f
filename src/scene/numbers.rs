//! Numbers, points and lines as a scene writes them.

use super::error::{Parsed, quoted};
use super::expression::{Places, evaluate, plain_number};
use super::polynomial::Polynomial;
use super::tree::{Kind, Value};
use crate::geometry::{Arithmetic, Big, Line, Massic, Precision, Xy};

/// The binary places that ordinary numbers span.
const USUAL_SPAN: usize = 64;
/// A span beyond this gets the bits to hold its numbers, but not those to hold their products.
const WIDEST_SQUARED_SPAN: usize = 12_000;

/// Reads numbers at the working precision, and notes how many places they span.
#[derive(Debug, Default)]
pub(crate) struct Numbers {
    places: Places,
}

impl Numbers {
    /// Runs `read` at a precision in which products of the numbers that it meets lose nothing that
    /// a decision could depend on, with at least `least_bits` to spare for other needs.
    ///
    /// The span is only known after reading, so unusual numbers are read twice.
    pub fn settle<T>(
        least_bits: usize,
        read: impl Fn(&Self) -> Parsed<T>,
    ) -> Parsed<(T, Precision)> {
        let mut span = USUAL_SPAN;
        loop {
            let extra = span.min(WIDEST_SQUARED_SPAN);
            let precision =
                Precision { trusted: (64 + span + extra).max(least_bits), guard: 64 + extra };
            let numbers = Self::default();
            let outcome = precision.apply(|| read(&numbers));
            if numbers.places.span() <= span {
                return outcome.map(|value| (value, precision));
            }
            span = numbers.places.span().next_multiple_of(32);
        }
    }

    pub(super) fn polynomial(&self, value: &Value, variables: &[char]) -> Parsed<Polynomial> {
        let text = value
            .expression()
            .ok_or_else(|| value.expected("a number, or an expression in quotes"))?;
        evaluate(text, variables, &self.places).map_err(|cause| match value.kind {
            Kind::Text(_) => value.diagnostic(format!("in {}: {cause}", quoted(text))),
            _ => value.diagnostic(cause),
        })
    }

    pub fn number(&self, value: &Value) -> Parsed<Big> {
        let number = match &value.kind {
            Kind::Number(text) if let Some(number) = plain_number(text, &self.places) => number,
            _ => self.polynomial(value, &[])?.coefficient([0, 0]),
        };
        if number.to_f64().is_finite() {
            return Ok(number);
        }
        Err(value.diagnostic("the number is too large to be finite: the limit is 1.797e308"))
    }

    pub fn numbers<const N: usize>(&self, value: &Value, what: &str) -> Parsed<[Big; N]> {
        value.array(what, |item| self.number(item))
    }

    pub fn pair(&self, value: &Value) -> Parsed<Xy<Big>> {
        self.numbers(value, "a pair [x, y]").map(Xy::from)
    }

    pub fn line(&self, value: &Value) -> Parsed<Line<Big>> {
        let [a, b, c] = self.numbers(value, "a line [a, b, c], for ax + by + c = 0")?;
        Ok(Line::new(a, b, c))
    }

    /// `[x, y]`, `{ point = [x, y], weight = w }` or `{ vector = [x, y] }`.
    pub fn massic(&self, value: &Value) -> Parsed<Massic<Big>> {
        match value.kind {
            Kind::List(_) => return self.pair(value).map(Massic::point),
            Kind::Table(_) => value.with_keys(&["point", "weight", "vector"])?,
            _ => return Err(value.expected("[x, y], { point = [x, y] } or { vector = [x, y] }")),
        };
        let (key, pair) = value.exactly_one(&["point", "vector"])?;
        if key == "vector" {
            value.without(&["weight"], "a vector, whose mass is zero")?;
            return self.pair(pair).map(Massic::vector);
        }
        let weight = value.optional("weight", |weight| self.number(weight))?;
        Ok(Massic::weighted(self.pair(pair)?, weight.unwrap_or(Big::of(1.0))))
    }
}

/// A setting, such as a width, within limits.
pub(crate) fn setting(value: &Value, what: &str, least: f64, most: f64) -> Parsed<f64> {
    let number = Numbers::settle(0, |numbers| numbers.number(value))?.0.to_f64();
    if (least..=most).contains(&number) {
        return Ok(number);
    }
    let limit = grouped(if number < least { least } else { most });
    let side = if number < least { "below" } else { "past" };
    Err(value.diagnostic(format!(
        "{what} {} is {side} the limit of {limit}",
        Big::of(number).to_short_decimal(12)
    )))
}

/// The value of an expression, if it has one.
pub(crate) fn value_of(expression: &str) -> Option<f64> {
    setting(&Value::of_text(expression), "", f64::MIN, f64::MAX).ok()
}

/// A whole setting, such as a depth, within limits.
pub(crate) fn count(value: &Value, what: &str, least: u32, most: u32) -> Parsed<u32> {
    let number = setting(value, what, least.into(), most.into())?;
    if number.fract() == 0.0 {
        Ok(number as u32)
    } else {
        Err(value.diagnostic(format!("{what} must be a whole number")))
    }
}

/// A number with commas between its thousands.
pub(crate) fn grouped(number: f64) -> String {
    let mut text = number.to_string();
    let whole = text.find('.').unwrap_or(text.len());
    for at in (1..whole).rev().skip(2).step_by(3).filter(|&at| number > 0.0 || at > 1) {
        text.insert(at, ',');
    }
    text
}
