//! Floating point of any precision, with the manners of `f64`: nothing panics, and an invalid
//! operation gives an invalid number.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_float::round::mode::HalfEven;
use dashu_float::{Context, FBig, FpResult, Repr};
use dashu_int::ops::BitTest;
#[cfg(feature = "render")]
use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, Sign, Word};

use super::real::Arithmetic;

/// Up to this precision, sines come from the series in fixed point.
const QUICK_SINE_BITS: usize = 1024;
/// The bias of `f64`'s exponent, 1023, and the 52 bits of its fraction.
const F64_BIAS: isize = 1075;
/// A larger exponent, up or down, gives infinity or zero all the same.
const BEYOND_F64: i64 = 1200;

/// How [`Big`] numbers are rounded, and when a cancelling sum counts as zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Precision {
    /// The leading bits that a result can be relied on for.
    pub trusted: usize,
    /// Further bits, which absorb rounding errors.
    pub guard: usize,
}

thread_local! {
    static WORKING: Cell<Precision> = const { Cell::new(Precision::BASE) };
    /// π, and the bits that it was last asked for with.
    static PI: RefCell<Option<(usize, Big)>> = const { RefCell::new(None) };
}

impl Precision {
    pub const BASE: Self = Self { trusted: 128, guard: 64 };

    /// The thread's working precision.
    #[cfg(feature = "render")]
    pub fn working() -> Self {
        WORKING.get()
    }

    /// Runs `work` with this as the thread's working precision.
    pub fn apply<R>(self, work: impl FnOnce() -> R) -> R {
        struct Restore(Precision);
        impl Drop for Restore {
            fn drop(&mut self) {
                WORKING.set(self.0);
            }
        }
        let _restore = Restore(WORKING.replace(self));
        work()
    }

    pub fn plus(self, bits: usize) -> Self {
        Self { trusted: self.trusted + bits, ..self }
    }
}

/// A binary floating-point number. Results are rounded to the thread's [`Precision`].
#[derive(Clone, Debug)]
pub(crate) struct Big(Repr<2>);

fn context() -> Context<HalfEven> {
    Context::new(Big::bits())
}

impl Big {
    const INVALID: Self = Self(Repr::infinity());

    fn from_result(result: FpResult<FBig<HalfEven>>) -> Self {
        match result.map(|rounded| rounded.value().into_repr()) {
            Ok(repr) if repr.is_neg_zero() => Self(Repr::zero()),
            Ok(repr) => Self(repr),
            Err(_) => Self::INVALID,
        }
    }

    pub fn from_integer(value: IBig) -> Self {
        Self(Repr::new(value, 0))
    }

    /// `digits` × 10^`exponent`, rounded once.
    #[cfg(feature = "render")]
    pub fn from_decimal(digits: IBig, exponent: i64) -> Self {
        Self::from_integer(digits).times_power_of_ten(exponent)
    }

    #[cfg(feature = "render")]
    pub fn times_power_of_ten(self, exponent: i64) -> Self {
        let power = Self::from_integer(IBig::from(10).pow(exponent.unsigned_abs() as usize));
        if exponent < 0 { self / power } else { self * power }
    }

    #[cfg(feature = "render")]
    pub fn pi() -> Self {
        PI.with_borrow_mut(|known| {
            known.take_if(|(bits, _)| *bits != Self::bits());
            known
                .get_or_insert_with(|| (Self::bits(), Self::from_result(Ok(context().pi(None)))))
                .1
                .clone()
        })
    }

    /// For an everyday angle and precision, of which a drawing may have a million: a series in fixed
    /// point for a small part of the angle, which is then doubled back.
    fn quick_sin_cos(&self) -> Option<[Self; 2]> {
        const HALVINGS: usize = 16;
        if Self::bits() > QUICK_SINE_BITS || !(-32.0..6.0).contains(&self.log_size()) {
            return None;
        }
        let places = Self::bits() + 128;
        let angle = self.ldexp((places - HALVINGS) as i32).to_integer();
        let (mut sine, mut cosine, mut term) = (IBig::ZERO, IBig::ZERO, IBig::ONE << places);
        for power in 0u32.. {
            *(if power % 2 == 0 { &mut cosine } else { &mut sine }) +=
                if power % 4 < 2 { term.clone() } else { -&term };
            term = ((term * &angle) >> places) / (power + 1);
            if term.is_zero() {
                break;
            }
        }
        for _ in 0..HALVINGS {
            (sine, cosine) = (
                (&sine * &cosine) >> (places - 1),
                ((&cosine - &sine) * (&cosine + &sine)) >> places,
            );
        }
        // Multiplying rounds to the working precision.
        Some([sine, cosine].map(|fixed| Self::from_integer(fixed).ldexp(-(places as i32)) * 1.0))
    }

    #[cfg(feature = "render")]
    pub fn exp(&self) -> Self {
        Self::from_result(context().exp(&self.0, None))
    }

    #[cfg(feature = "render")]
    pub fn ln(&self) -> Self {
        if *self > 0.0 { Self::from_result(context().ln(&self.0, None)) } else { Self::INVALID }
    }

    #[cfg(feature = "render")]
    pub fn pow(&self, exponent: &Self) -> Self {
        if exponent.is_integer() {
            Self::from_result(context().powi(&self.0, exponent.to_integer()))
        } else if self.is_zero() && *exponent > 0.0 {
            self.clone()
        } else {
            (self.ln() * exponent).exp()
        }
    }

    #[cfg(feature = "render")]
    pub fn is_integer(&self) -> bool {
        self.is_valid() && self.0.exponent() >= 0
    }

    /// The nearest integer.
    pub fn to_integer(&self) -> IBig {
        let (significand, exponent) = (self.0.significand(), self.0.exponent());
        if !self.is_valid() {
            IBig::ZERO
        } else if exponent >= 0 {
            significand << exponent as usize
        } else {
            ((significand >> (exponent.unsigned_abs() - 1)) + 1u8) >> 1usize
        }
    }

    /// The number as m × 2^e with 1 ≤ |m| ≤ 2, in constant time. It must not be zero.
    fn mantissa_exponent(&self) -> (f64, i64) {
        let (sign, words) = self.0.significand().as_sign_words();
        let dropped = words.len().saturating_sub((128 / Word::BITS) as usize);
        let leading =
            words[dropped..].iter().rev().fold(0, |high, &word| high << Word::BITS | word as u128);
        // Significands are odd, so dropped words are never all zero and break a rounding tie.
        let leading = leading | u128::from(dropped > 0);
        let top = leading.ilog2() as i32;
        let mantissa = (leading as f64).ldexp(-top);
        let exponent =
            self.0.exponent() as i64 + (dropped * Word::BITS as usize) as i64 + i64::from(top);
        (if sign == Sign::Negative { -mantissa } else { mantissa }, exponent)
    }

    /// The first `count` significant digits, correctly rounded, and the power of ten of the first.
    #[cfg(feature = "render")]
    pub fn significant_digits(&self, count: usize) -> (String, i64) {
        if self.is_zero() || !self.is_valid() {
            return ("0".repeat(count), 0);
        }
        let mut power = (self.log_size() * std::f64::consts::LOG10_2 - 1e-6).floor() as i64;
        Precision::BASE.plus(4 * count).apply(|| {
            loop {
                let scaled = self.clone().times_power_of_ten(count as i64 - 1 - power);
                let digits = scaled.to_integer().unsigned_abs().to_string();
                if digits.len() <= count {
                    return (digits, power);
                }
                power += 1;
            }
        })
    }

    /// The number with `count` significant digits, in plain notation where that adds few zeros.
    #[cfg(feature = "render")]
    pub fn to_decimal(&self, count: usize) -> String {
        if self.is_zero() {
            return "0".into();
        }
        let (digits, power) = self.significant_digits(count);
        let sign = if *self < 0.0 { "-" } else { "" };
        let pointed = |at: usize| -> String {
            let point = if at < count { "." } else { "" };
            format!("{sign}{}{point}{}", &digits[..at], &digits[at..])
        };
        match power {
            -5..0 => format!("{sign}0.{}{digits}", "0".repeat((-power - 1) as usize)),
            0.. if (power as usize) < count => pointed(power as usize + 1),
            _ => format!("{}e{power}", pointed(1)),
        }
    }

    /// Like [`Self::to_decimal`], without the zeros that end a fraction.
    #[cfg(feature = "render")]
    pub fn to_short_decimal(&self, count: usize) -> String {
        let text = self.to_decimal(count);
        let (mantissa, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
        if !mantissa.contains('.') {
            return text;
        }
        format!("{}{exponent}", mantissa.trim_end_matches('0').trim_end_matches('.'))
    }

    /// A whole number e with 2^(e − 1) ≤ |self| < 2^e.
    fn bit_position(&self) -> isize {
        self.0.exponent() + self.0.significand().bit_len() as isize
    }
}

impl Arithmetic for Big {
    fn of(value: f64) -> Self {
        if !value.is_finite() {
            return Self::INVALID;
        }
        let bits = value.to_bits();
        let (biased, fraction) = ((bits >> 52 & 0x7ff) as isize, (bits & ((1 << 52) - 1)) as i64);
        let significand = if biased == 0 { fraction } else { fraction | 1 << 52 };
        if significand == 0 {
            return Self(Repr::zero());
        }
        let signed = if value < 0.0 { -significand } else { significand };
        Self(Repr::new(signed.into(), biased.max(1) - F64_BIAS))
    }

    fn to_f64(&self) -> f64 {
        if !self.is_valid() {
            return f64::NAN;
        }
        if self.is_zero() {
            return 0.0;
        }
        let (mantissa, exponent) = self.mantissa_exponent();
        mantissa.ldexp(exponent.clamp(-BEYOND_F64, BEYOND_F64) as i32)
    }

    fn sqrt(&self) -> Self {
        if *self >= 0.0 { Self::from_result(context().sqrt(&self.0)) } else { Self::INVALID }
    }

    fn sin_cos(&self) -> (Self, Self) {
        let [sine, cosine] = self.quick_sin_cos().unwrap_or_else(|| {
            <[_; 2]>::from(context().sin_cos(&self.0, None)).map(Self::from_result)
        });
        // An angle such as π is itself rounded, and its sine must still be zero.
        let clean = |value: Self| if value.is_noise_beside(self) { Self::of(0.0) } else { value };
        (clean(sine), clean(cosine))
    }

    fn angle(&self, x: &Self) -> Self {
        if self.is_zero() && x.is_zero() {
            return Self::of(0.0);
        }
        Self::from_result(context().atan2(&self.0, &x.0, None))
    }

    fn log_size(&self) -> f64 {
        if !self.is_valid() {
            return f64::NAN;
        }
        if self.is_zero() {
            return f64::NEG_INFINITY;
        }
        let (mantissa, exponent) = self.mantissa_exponent();
        mantissa.abs().log2() + exponent as f64
    }

    fn ldexp(&self, exponent: i32) -> Self {
        if self.is_zero() || !self.is_valid() {
            return self.clone();
        }
        Self(Repr::new(self.0.significand().clone(), self.0.exponent() + exponent as isize))
    }

    fn round(&self) -> Self {
        Self::from_integer(self.to_integer())
    }

    fn is_valid(&self) -> bool {
        self.0.is_finite()
    }

    fn is_noise_beside(&self, scale: &Self) -> bool {
        let trusted = WORKING.get().trusted as isize;
        self.is_zero()
            || (self.is_valid()
                && !scale.is_zero()
                && self.bit_position() < scale.bit_position() - trusted)
    }

    fn bits() -> usize {
        let precision = WORKING.get();
        precision.trusted + precision.guard
    }

    fn is_zero(&self) -> bool {
        self.0.significand().is_zero() && self.is_valid()
    }
}

macro_rules! operation {
    ($name:ident, $method:ident) => {
        impl $name<&Big> for Big {
            type Output = Big;
            fn $method(self, other: &Big) -> Big {
                Big::from_result(context().$method(&self.0, &other.0))
            }
        }
        impl $name for Big {
            type Output = Big;
            fn $method(self, other: Big) -> Big {
                self.$method(&other)
            }
        }
        impl $name<f64> for Big {
            type Output = Big;
            fn $method(self, other: f64) -> Big {
                self.$method(&Big::of(other))
            }
        }
    };
}

operation!(Add, add);
operation!(Sub, sub);
operation!(Mul, mul);
operation!(Div, div);

impl Neg for Big {
    type Output = Big;
    fn neg(self) -> Big {
        if self.is_zero() { self } else { Big(-self.0) }
    }
}

impl PartialEq for Big {
    fn eq(&self, other: &Self) -> bool {
        self.is_valid() && self.0 == other.0
    }
}

impl PartialOrd for Big {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (self.is_valid() && other.is_valid()).then(|| self.0.cmp(&other.0))
    }
}

impl PartialEq<f64> for Big {
    fn eq(&self, other: &f64) -> bool {
        *self == Big::of(*other)
    }
}

impl PartialOrd<f64> for Big {
    fn partial_cmp(&self, other: &f64) -> Option<Ordering> {
        self.partial_cmp(&Big::of(*other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_sine_and_cosine_are_the_correctly_rounded_ones() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..300 {
            Precision::BASE.plus(random.usize(..800)).apply(|| {
                let angle = Big::of((random.f64() - 0.5) * 2f64.powi(random.i32(-20..8))) / 3.0;
                let exact = <[_; 2]>::from(context().sin_cos(&angle.0, None)).map(Big::from_result);
                assert_eq!(angle.quick_sin_cos(), Some(exact));
            });
        }
    }

    #[test]
    fn arithmetic_rounds_to_what_f64_gives() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mut number = || (random.f64() - 0.5) * 10f64.powi(random.i32(-30..30));
            let (a, b) = (number(), number());
            assert_eq!((Big::of(a) + b).to_f64(), a + b);
            assert_eq!((Big::of(a) * b).to_f64(), a * b);
            assert_eq!((Big::of(a) / b).to_f64(), a / b);
            assert_eq!(Big::of(a.abs()).sqrt().to_f64(), a.abs().sqrt());
            assert_eq!(Big::of(a) < b, a < b);
            assert_eq!(Big::of(a).to_decimal(17).parse(), Ok(a));
        }
    }

    #[test]
    fn invalid_operations_give_invalid_numbers() {
        for value in [Big::of(1.0) / 0.0, Big::of(0.0) / 0.0, Big::of(-1.0).sqrt()] {
            assert!(!value.is_valid() && !(value.clone() + 1.0).is_valid());
            assert!(value.partial_cmp(&0.0).is_none());
        }
    }

    #[test]
    fn decimals_are_rounded_and_placed() {
        let digits = Precision::BASE.plus(100).apply(|| Big::pi().to_decimal(50));
        assert_eq!(digits, "3.1415926535897932384626433832795028841971693993751");
        assert_eq!(Big::of(-0.99996).to_decimal(4), "-1.000");
        assert_eq!(Big::of(1000.0).to_decimal(2), "1.0e3");
        assert_eq!(Big::of(0.00125).to_short_decimal(6), "0.00125");
        assert_eq!(Big::from_decimal(25.into(), -3001).to_short_decimal(6), "2.5e-3000");
    }
}
