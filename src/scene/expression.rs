//! Expressions, evaluated as they are parsed, at the working precision.

use std::cell::Cell;
use std::f64::consts::LOG2_10;

use super::error::{quoted, suggestion};
use super::polynomial::Polynomial;
use super::tree::{MAX_NESTING, nesting_cause};
use crate::geometry::{Arithmetic, Big, MAX_DEGREE};

/// The most digits in a number, and the largest power of ten, up or down, on the way to a result.
const MAX_DIGITS: usize = 20_000;

const CONSTANTS: [&str; 5] = ["pi", "tau", "e", "phi", "deg"];
const FUNCTIONS: [&str; 16] = [
    "sqrt", "cbrt", "abs", "exp", "ln", "log10", "log2", "sin", "cos", "tan", "asin", "acos",
    "atan", "sinh", "cosh", "tanh",
];

type Outcome<T> = Result<T, String>;

/// The lowest and highest binary places that the numbers read so far have used, 2⁰ included.
#[derive(Debug, Default)]
pub(crate) struct Places(Cell<(f64, f64)>);

impl Places {
    pub fn span(&self) -> usize {
        let (lowest, highest) = self.0.get();
        (highest - lowest).ceil() as usize
    }

    fn include(&self, place: f64) {
        let (lowest, highest) = self.0.get();
        if place.is_finite() {
            self.0.set((lowest.min(place), highest.max(place)));
        }
    }
}

/// The value of `text`, as a polynomial in `variables`. With two variables, it may be an equation.
pub(super) fn evaluate(text: &str, variables: &[char], places: &Places) -> Outcome<Polynomial> {
    let mut parser = Parser { rest: text, variables, places, depth: 0 };
    let mut value: Polynomial = parser.sum()?;
    if variables.len() == 2 && parser.eat(&["="]) {
        value = value.plus(parser.sum()?.map(|coefficient| -coefficient));
    }
    match parser.peek() {
        None => Ok(value),
        Some(',') => Err("unexpected `,`: the decimal mark is a point".into()),
        Some(_) => Err(format!("unexpected {}", quoted(parser.rest))),
    }
}

/// The value of a number with no operators, such as `-1.5e3`, without the cost of the parser.
pub(super) fn plain_number(text: &str, places: &Places) -> Option<Big> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let mut parser = Parser { rest: digits, variables: &[], places, depth: 0 };
    let value = parser.literal().ok().filter(|_| parser.rest.is_empty())?;
    Some(if digits.len() < text.len() { -value } else { value })
}

struct Parser<'a> {
    rest: &'a str,
    variables: &'a [char],
    places: &'a Places,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn eat(&mut self, spellings: &[&str]) -> bool {
        self.peek();
        let rest = spellings.iter().find_map(|word| self.rest.strip_prefix(word));
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) =
            self.rest.split_at(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()));
        taken
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Outcome<Polynomial>) -> Outcome<Polynomial> {
        self.depth += 1;
        let value = if self.depth > MAX_NESTING { Err(nesting_cause()) } else { parse(self) };
        self.depth -= 1;
        value
    }

    fn sum(&mut self) -> Outcome<Polynomial> {
        let mut value: Polynomial = self.product()?;
        while matches!(self.peek(), Some('+' | '-' | '−')) {
            value = value.plus(self.product()?);
        }
        self.checked(value)
    }

    fn product(&mut self) -> Outcome<Polynomial> {
        let mut value = self.signed()?;
        loop {
            let is_juxtaposed = self.peek().is_some_and(|c| c.is_alphabetic() || "(°√".contains(c));
            value = if self.eat(&["/"]) {
                let divisor =
                    self.signed()?.as_constant().ok_or("only a number can be a divisor")?;
                if divisor.is_zero() {
                    return Err("division by zero: the result is not a finite number".into());
                }
                value.map(|coefficient| coefficient / &divisor)
            } else if is_juxtaposed || self.eat(&["*", "×", "·"]) {
                value.times(&self.signed()?)
            } else {
                return Ok(value);
            };
            value = self.checked(value)?;
        }
    }

    fn signed(&mut self) -> Outcome<Polynomial> {
        let mut is_negative = false;
        loop {
            if self.eat(&["-", "−"]) {
                is_negative = !is_negative;
            } else if !self.eat(&["+"]) {
                return Ok(self.power()?.map(|value| if is_negative { -value } else { value }));
            }
        }
    }

    fn power(&mut self) -> Outcome<Polynomial> {
        let base = self.atom()?;
        let exponent = if self.eat(&["²"]) {
            Big::of(2.0)
        } else if self.eat(&["³"]) {
            Big::of(3.0)
        } else if self.eat(&["^", "**"]) {
            self.nested(Self::signed)?.as_constant().ok_or("only a number can be an exponent")?
        } else {
            return Ok(base);
        };
        if let Some(base) = base.as_constant() {
            let size = if base.is_zero() { 0.0 } else { base.log_size() * exponent.to_f64() };
            if size.abs() > MAX_DIGITS as f64 * LOG2_10 || exponent.log_size() > 64.0 {
                return Err(range_cause());
            }
            return self.checked(Polynomial::constant(base.pow(&exponent)));
        }
        if !exponent.is_integer() || exponent < 0.0 {
            return Err("a variable's exponent must be a whole number, not negative".into());
        }
        let one = Polynomial::constant(Big::of(1.0));
        (0..exponent.to_f64() as usize).try_fold(one, |power, _| self.checked(power.times(&base)))
    }

    fn atom(&mut self) -> Outcome<Polynomial> {
        if self.eat(&["("]) {
            let value = self.nested(Self::sum)?;
            return if self.eat(&[")"]) { Ok(value) } else { Err("a `)` is missing".into()) };
        }
        if self.eat(&["√"]) {
            return self.call("sqrt");
        }
        for (symbol, name) in [("π", "pi"), ("°", "deg")] {
            if self.eat(&[symbol]) {
                return Ok(Polynomial::constant(constant(name)));
            }
        }
        match self.peek() {
            Some('0'..='9' | '.') => self.literal().map(Polynomial::constant),
            Some(letter) if letter.is_alphabetic() => self.name(),
            Some(_) => Err(format!("expected a number at {}", quoted(self.rest))),
            None => Err("the expression ends where a number should follow".into()),
        }
    }

    fn name(&mut self) -> Outcome<Polynomial> {
        let from_name = self.rest;
        let name = self.take_while(|c| c.is_alphabetic() || c.is_ascii_digit()).to_lowercase();
        let variable = |letter: char| self.variables.iter().position(|&known| known == letter);
        if CONSTANTS.contains(&name.as_str()) {
            Ok(Polynomial::constant(constant(&name)))
        } else if FUNCTIONS.contains(&name.as_str()) {
            if self.peek() != Some('(') {
                return Err(format!("`{name}` needs its argument in parentheses"));
            }
            self.call(&name)
        } else if ["nan", "inf", "infinity"].contains(&name.as_str()) {
            Err(format!(
                "{} is not a finite number",
                if name == "nan" { "NaN" } else { "infinity" }
            ))
        } else if let Some(indices) =
            name.chars().take(8).map(variable).collect::<Option<Vec<usize>>>()
        {
            // `xy²` is x·y², so only one letter is taken.
            self.rest = &from_name[from_name.ceil_char_boundary(1)..];
            Ok(Polynomial::term([1 - indices[0], indices[0]], Big::of(1.0)))
        } else {
            let known = [&CONSTANTS[..], &FUNCTIONS[..]].concat();
            Err(format!("unknown name {}; {}", quoted(&name), suggestion(&name, &known)))
        }
    }

    fn call(&mut self, name: &str) -> Outcome<Polynomial> {
        let argument =
            if self.peek() == Some('(') { self.atom()? } else { self.nested(Self::atom)? };
        let argument =
            argument.as_constant().ok_or(format!("`{name}` takes a number, not a variable"))?;
        let is_exponential = ["exp", "sinh", "cosh", "tanh"].contains(&name);
        if is_exponential && argument.abs() > MAX_DIGITS as f64 * std::f64::consts::LN_10 {
            return Err(range_cause());
        }
        let value = function(name, &argument);
        if !value.is_valid() {
            return Err(format!(
                "{name}({}) is not a finite real number",
                argument.to_short_decimal(6)
            ));
        }
        self.checked(Polynomial::constant(value))
    }

    fn literal(&mut self) -> Outcome<Big> {
        let whole = self.take_while(|c| c.is_ascii_digit());
        self.rest = self.rest.strip_prefix('.').unwrap_or(self.rest);
        let fraction = self.take_while(|c| c.is_ascii_digit());
        let mut exponent = 0;
        if let Some(signed) = self.rest.strip_prefix(['e', 'E'])
            && let unsigned = signed.strip_prefix(['+', '-', '−']).unwrap_or(signed)
            && unsigned.starts_with(|c: char| c.is_ascii_digit())
        {
            self.rest = unsigned;
            let size: i32 =
                self.take_while(|c| c.is_ascii_digit()).parse().map_err(|_| range_cause())?;
            exponent = i64::from(if signed.starts_with(['-', '−']) { -size } else { size });
        }
        if whole.len() + fraction.len() > MAX_DIGITS {
            return Err("a number has more digits than the limit of 20,000".into());
        }
        if exponent.unsigned_abs() > MAX_DIGITS as u64 {
            return Err(range_cause());
        }
        let digits = [whole, fraction].concat().parse().map_err(|_| "a number needs a digit")?;
        let last_place = exponent - fraction.len() as i64;
        let value = Big::from_decimal(digits, last_place);
        self.places.include(last_place as f64 * LOG2_10);
        self.places.include(value.log_size());
        Ok(value)
    }

    fn checked(&self, value: Polynomial) -> Outcome<Polynomial> {
        if self.variables.len() == 2 && value.degree() > 4 {
            return Err("a conic's equation has degree 2 at most".into());
        }
        if value.degree() > MAX_DEGREE {
            return Err(format!("the degree is past the limit of {MAX_DEGREE}"));
        }
        for coefficient in value.coefficients() {
            if !coefficient.is_valid() {
                return Err("the result is not a finite real number".into());
            }
            if coefficient.log_size().abs() > MAX_DIGITS as f64 * LOG2_10 {
                return Err(range_cause());
            }
            self.places.include(coefficient.log_size());
        }
        Ok(value)
    }
}

fn range_cause() -> String {
    format!("a value is past the limits of 1e-{MAX_DIGITS} and 1e{MAX_DIGITS}")
}

fn constant(name: &str) -> Big {
    match name {
        "pi" => Big::pi(),
        "tau" => Big::pi() * 2.0,
        "deg" => Big::pi() / 180.0,
        "phi" => (Big::of(5.0).sqrt() + 1.0) / 2.0,
        _ => Big::of(1.0).exp(),
    }
}

fn function(name: &str, x: &Big) -> Big {
    let other_leg = || -> Big { Big::of(1.0).net(-x.squared()).sqrt() };
    let hyperbolic = |sign: f64| -> Big {
        let growth = x.exp();
        (growth.inverse() * sign + growth) / 2.0
    };
    match name {
        "sqrt" => x.sqrt(),
        "cbrt" => x.abs().pow(&Big::of(3.0).inverse()) * x.sign(),
        "abs" => x.abs(),
        "exp" => x.exp(),
        "ln" => x.ln(),
        "log10" => x.ln() / Big::of(10.0).ln(),
        "log2" => x.ln() / Big::of(2.0).ln(),
        "sin" => x.sin_cos().0,
        "cos" => x.sin_cos().1,
        "tan" => {
            let (sine, cosine) = x.sin_cos();
            sine / cosine
        }
        "asin" => x.angle(&other_leg()),
        "acos" => other_leg().angle(x),
        "atan" => x.angle(&Big::of(1.0)),
        "sinh" => hyperbolic(-1.0),
        "cosh" => hyperbolic(1.0),
        _ => hyperbolic(-1.0) / hyperbolic(1.0),
    }
}
