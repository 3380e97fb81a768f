//! How many bits are enough. Every choice of precision is made from what is here.
//!
//! Two things ask for bits. An object's own numbers do, since a decision such as "is this a
//! parabola?" multiplies them, and must lose nothing. A view does, since a pixel may be far smaller
//! than a coordinate.

use std::cell::Cell;
use std::ops::Range;

use crate::geometry::{Arithmetic, Big, Conic, Curve, Massic, Precision, Real};
use crate::subdivision::descent::MASS_RANGE_BITS;

/// The binary places that ordinary numbers span.
const USUAL_SPAN: usize = 64;
/// A span beyond this gets the bits to hold its numbers, but not those to hold their products.
const WIDEST_SQUARED_SPAN: usize = 12_000;
/// Spans are rounded up to multiples of this, so that like objects share a precision.
const SPAN_STEP: usize = 32;
/// A number that is only a rounding error shrinks as the precision grows, and would ask for more for ever.
const MAX_ROUNDS: usize = 6;
/// The bits that every result has beyond those that it is known to need.
const SPARE_BITS: usize = 64;
/// The trusted bits that an object must have beyond those that reach a pixel.
pub(crate) const SUBPIXEL_BITS: f64 = 24.0;
/// The ratio between one precision that a zoom asks for and the next.
const TIER_RATIO: f64 = 1.25;

/// What needs at most this many bits to reach a pixel is drawn in `f64`, which leaves its errors
/// under a thousandth of a pixel.
const FAST_BITS: f64 = 38.0;
/// Past this log₂ of a pixel's size, or minus this, products of coordinates leave `f64`'s range.
const FAST_PIXEL_BITS: f64 = 300.0;
/// Likewise for the coordinates themselves.
const FAST_RANGE: Range<f64> = 1e-90..1e90;
/// Past this many bits lost to cancelling masses, `f64` cannot judge its own error.
const MAX_CANCELLED_BITS: f64 = 30.0;
/// The bits taken as lost where masses cancel and there is no triangle to measure.
const UNKNOWN_THINNESS_BITS: f64 = 32.0;
/// The further bits, for each degree, of a curve that `f64` cannot draw in any view.
const DELICATE_BITS_PER_DEGREE: f64 = 4.0;

/// The lowest and highest binary places that some numbers have used, 2⁰ included.
#[derive(Clone, Debug, Default)]
pub(super) struct Places(Cell<(f64, f64)>);

impl Places {
    fn span(&self) -> usize {
        let (lowest, highest) = self.0.get();
        (highest - lowest).ceil() as usize
    }

    pub fn lowest(&self) -> f64 {
        self.0.get().0
    }

    pub fn include(&self, place: f64) {
        let (lowest, highest) = self.0.get();
        if place.is_finite() {
            self.0.set((lowest.min(place), highest.max(place)));
        }
    }

    pub fn include_all(&self, other: &Self) {
        let (lowest, highest) = other.0.get();
        self.include(lowest);
        self.include(highest);
    }
}

/// Runs `work` at a precision in which products of the numbers that it notes lose nothing that a
/// decision could depend on, with at least `least_bits` trusted.
///
/// The span is only known afterwards, so unusual numbers are evaluated twice.
pub(super) fn settle<T>(least_bits: usize, work: impl Fn(&Places) -> T) -> (T, Precision) {
    let (mut span, mut rounds) = (USUAL_SPAN, 0);
    loop {
        let for_products = span.min(WIDEST_SQUARED_SPAN);
        let precision = Precision {
            trusted: (SPARE_BITS + span + for_products).max(least_bits),
            guard: SPARE_BITS + for_products,
        };
        let places = Places::default();
        let outcome = precision.apply(|| work(&places));
        rounds += 1;
        if places.span() <= span || rounds == MAX_ROUNDS {
            return (outcome, precision);
        }
        span = places.span().next_multiple_of(SPAN_STEP);
    }
}

/// Somewhat more than `bits`, and one of few values, so that a zoom seldom changes the precision.
pub(crate) fn precision_tier(bits: f64) -> usize {
    let tier = (bits + SPARE_BITS as f64).max(1.0).log(TIER_RATIO).ceil();
    (TIER_RATIO.powf(tier) as usize).next_multiple_of(SPARE_BITS)
}

/// Whether `f64` has room for products of such numbers.
pub(super) fn is_in_fast_range(number: f64) -> bool {
    FAST_RANGE.contains(&number.abs())
}

/// What a view asks of the numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Resolution {
    /// log₂ of a pixel's smallest size.
    pub log_pixel: f64,
    /// log₂ of the largest coordinate in view.
    pub log_reach: f64,
}

/// How the rounding errors of some controls grow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conditioning {
    /// log₂ of the largest coordinate.
    pub log_size: f64,
    /// log₂ of the distance beyond which errors grow with the distance. That happens where masses
    /// cancel, so not for an arc inside its hull.
    pub log_thinness: f64,
    /// Whether `f64` is ruled out in every view.
    pub is_delicate: bool,
}

impl Conditioning {
    /// `rounded` is `exact` in `f64`.
    pub fn of(exact: &Curve<Big>, rounded: &Curve, is_arc: bool) -> Self {
        let exact_parts = exact.controls().iter().flat_map(Massic::parts);
        let mut parts = exact_parts.zip(rounded.controls().iter().flat_map(Massic::parts));
        if parts.any(|(exact, rounded)| !exact.is_zero() && !is_in_fast_range(*rounded)) {
            return Self { is_delicate: true, ..Self::measured(exact, is_arc) };
        }
        Self::in_f64(rounded, is_arc).unwrap_or_else(|| Self::measured(exact, is_arc))
    }

    /// Where `f64` finds the controls well behaved it is right, and much quicker.
    pub(super) fn in_f64(controls: &Curve, is_arc: bool) -> Option<Self> {
        let estimate = Self::measured(controls, is_arc);
        let cancelled_bits = estimate.log_size - estimate.log_thinness;
        (!estimate.is_delicate && cancelled_bits < MAX_CANCELLED_BITS).then_some(estimate)
    }

    fn measured<T: Real>(controls: &Curve<T>, is_arc: bool) -> Self {
        let masses = controls.controls().iter().map(|control| control.w.log_size());
        let least_mass = masses.filter(|size| size.is_finite()).reduce(f64::min).unwrap_or(0.0);
        // Outside an arc, a vector is only a direction.
        let size = |control: &Massic<T>| match control.is_vector() {
            true if !is_arc => f64::NEG_INFINITY,
            true => control.xy().log_size() - least_mass,
            false => control.xy().log_size() - control.w.log_size(),
        };
        let log_size = controls.controls().iter().map(size).fold(f64::NEG_INFINITY, f64::max);
        let thinness = if is_arc && !controls.is_hulled() {
            log_thinness(controls, log_size)
        } else {
            Some(f64::INFINITY)
        };
        Self {
            log_size,
            log_thinness: thinness.unwrap_or(log_size - UNKNOWN_THINNESS_BITS),
            is_delicate: thinness.is_none() || controls.mass_range_bits() > MASS_RANGE_BITS,
        }
    }

    /// The worse of two.
    pub fn with(self, other: Self) -> Self {
        Self {
            log_size: self.log_size.max(other.log_size),
            log_thinness: self.log_thinness.min(other.log_thinness),
            is_delicate: self.is_delicate || other.is_delicate,
        }
    }

    /// The bits that place a curve of this degree to within a pixel.
    pub fn bits_needed(&self, degree: usize, view: Resolution) -> f64 {
        let largest = self.log_size.max(view.log_reach);
        let for_delicacy =
            if self.is_delicate { DELICATE_BITS_PER_DEGREE * degree as f64 } else { 0.0 };
        largest - view.log_pixel + (largest - self.log_thinness).max(0.0) + for_delicacy
    }

    /// The size of the smallest pixel that `f64` is enough for, in a view of a bounded curve.
    pub fn smallest_fast_pixel(&self) -> f64 {
        let view = Resolution { log_pixel: 0.0, log_reach: self.log_size };
        (self.bits_needed(0, view) - FAST_BITS).exp2()
    }

    /// Whether `f64` is enough in this view.
    pub fn is_fast(&self, view: Resolution) -> bool {
        !self.is_delicate
            && view.log_pixel.abs() < FAST_PIXEL_BITS
            && self.bits_needed(0, view) <= FAST_BITS
    }
}

/// About log₂ of the smallest height of a conic's control triangle.
pub(crate) fn log_thinness<T: Real>(arc: &Curve<T>, log_size: f64) -> Option<f64> {
    let conic: Conic<T> = arc.clone().try_into().ok()?;
    let pull = |(control, side): (&Massic<T>, Massic<T>)| -> f64 {
        side.xy().log_size() + control.w.log_size().max(control.xy().log_size() - log_size)
    };
    let largest =
        arc.controls().iter().zip(conic.sides()).map(pull).fold(f64::NEG_INFINITY, f64::max);
    Some(conic.determinant().log_size() - largest).filter(|thinness| thinness.is_finite())
}
