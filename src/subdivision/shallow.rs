//! Many tame conics at a small depth, where setting up each arc would cost more than its points.
//!
//! Under the affine scheme an arc is X(s) for s from 0 to 1, with X″ = 4α²(centre − X). So from its
//! start it is X′(0)·sin(2sα)/(2α) + X″(0)·(1 − cos(2sα))/(4α²). Short series give its first few
//! points, and each further one follows from two earlier ones by a multiplication and two additions.

use std::ops::RangeInclusive;

use fearless_simd::prelude::*;

use super::float::Float;
use super::kernels::LANES;
use super::runs::{MAX_END_RATIO, Run};
use super::scheme::Polygon;
use crate::geometry::halving::TAME_WEIGHTS;
use crate::geometry::{Curve, Massic};

/// Shallower, the series would need more terms. Deeper, the rounding errors would add up.
pub(super) const SHALLOW_DEPTHS: RangeInclusive<u32> = 5..=8;
const ARCS: usize = 64;
/// A step of the recurrence moves on by this many points.
const STRIDE: usize = LANES / 2;

/// The coefficients of sin(x)/x and of 2(1 − cos x)/x², in powers of x².
const SINE: [f64; 8] = alternating_series(1);
const VERSINE: [f64; 8] = alternating_series(2);
/// Those of arccos²(1 − δ)/(2δ), in powers of δ, as many as |δ| < 0.15 needs.
const SQUARED_ANGLE: [f64; 14] = {
    let (mut terms, mut n) = ([1.0; 14], 1);
    while n < terms.len() {
        terms[n] = terms[n - 1] * (n * n) as f64 / ((n + 1) * (2 * n + 1)) as f64;
        n += 1;
    }
    terms
};

const fn alternating_series(first: usize) -> [f64; 8] {
    let (mut terms, mut n) = ([1.0; 8], 1);
    while n < terms.len() {
        terms[n] = -terms[n - 1] / ((first + 2 * n - 1) * (first + 2 * n)) as f64;
        n += 1;
    }
    terms
}

/// Consecutive standard arcs, number by number, so that SIMD can set several up at once.
#[derive(Clone, Debug)]
pub(super) struct ShallowArcs {
    /// The x and y of the three massic controls, and then ω.
    parts: [[f64; ARCS]; 7],
    count: usize,
    depth: u32,
    polygon: Polygon,
}

/// What the points of each arc are made from.
struct ArcMotions<F> {
    origin: [[F; ARCS]; 2],
    /// X′(0) and X″(0)/2.
    velocity: [[F; ARCS]; 2],
    half_acceleration: [[F; ARCS]; 2],
    /// 4α².
    bend: [F; ARCS],
    /// The second difference over a stride is `push` − `pull` × the offset from the origin.
    push: [[F; ARCS]; 2],
    pull: [F; ARCS],
}

impl ShallowArcs {
    /// The arc's numbers, if the walk would make one block of it.
    #[inline(always)]
    pub fn numbers_of(arc: &Curve) -> Option<[f64; 7]> {
        let [c0, c1, c2] = arc.controls() else { return None };
        let size = |c: &Massic| c.x.abs().max(c.y.abs());
        let is_block = (c0.w == 1.0)
            & (c2.w == 1.0)
            & TAME_WEIGHTS.contains(&c1.w)
            & (size(c0).max(size(c1)) <= MAX_END_RATIO * size(c2));
        is_block.then_some([c0.x, c0.y, c1.x, c1.y, c2.x, c2.y, c1.w])
    }

    pub fn new(depth: u32, polygon: Polygon) -> Box<Self> {
        Box::new(Self { parts: [[0.0; ARCS]; 7], count: 0, depth, polygon })
    }

    pub fn is_full(&self) -> bool {
        self.count == ARCS
    }

    #[inline(always)]
    pub fn push(&mut self, numbers: [f64; 7]) {
        for (part, number) in self.parts.iter_mut().zip(numbers) {
            part[self.count % ARCS] = number;
        }
        self.count += 1;
    }

    fn points_per_arc(&self) -> usize {
        (1 << self.depth) + 1 + usize::from(self.polygon == Polygon::Tangents)
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.count * self.points_per_arc()
    }

    /// What the walk would have made of the arcs.
    #[cfg_attr(not(feature = "render"), expect(dead_code, reason = "only the GPU takes them so"))]
    pub fn runs(&self) -> impl Iterator<Item = Run<f64>> {
        (0..self.count).flat_map(|arc| {
            let [x0, y0, x1, y1, x2, y2, weight] = self.parts.each_ref().map(|part| part[arc]);
            let controls =
                [Massic::point([x0, y0]), Massic::new(x1, y1, weight), Massic::point([x2, y2])];
            let start = (self.polygon == Polygon::Tangents).then_some(Run::Single(controls[0]));
            let block = Run::Block { node: Curve::quadratic(controls), levels: self.depth };
            start.into_iter().chain([block, Run::Single(controls[2])])
        })
    }

    #[inline(always)]
    fn motions<F: Float>(&self) -> ArcMotions<F> {
        let mut own: ArcMotions<F> = {
            let zeros = [F::narrow(0.0); ARCS];
            let pair = [zeros; 2];
            ArcMotions {
                origin: pair,
                velocity: pair,
                half_acceleration: pair,
                bend: zeros,
                push: pair,
                pull: zeros,
            }
        };
        let step = 1.0 / f64::from(1 << self.depth);
        let stride = STRIDE as f64 * step;
        let lift = if self.polygon == Polygon::Tangents { 0.5 * step * step } else { 0.0 };
        let [x0, y0, x1, y1, x2, y2, weights] = &self.parts;
        for arc in 0..ARCS {
            // One halving makes the angle small: α/2 has the cosine `half`, and 1 − `half` is `gap`.
            let weight = weights[arc];
            let half = (0.5 + 0.5 * weight).sqrt();
            let gap = 0.5 * (1.0 - weight) / (1.0 + half);
            let square = 8.0 * gap * polynomial(&SQUARED_ANGLE[..2 * size_of::<F>() - 2], gap);
            let over_sine = 1.0 / (half * polynomial(&SINE, 0.25 * square));
            // An apex is the middle of its node's arc, moved from the centre by 1/cos of half a step.
            let sag = lift * polynomial(&VERSINE[..4], square * step * step);
            let gain = 1.0 / (1.0 - sag * square);
            let second = stride * stride * polynomial(&VERSINE, 4.0 * square * stride * stride);
            let per_weight = 1.0 / weight;
            for (axis, [start, apex, end]) in
                [[x0[arc], x1[arc], x2[arc]], [y0[arc], y1[arc], y2[arc]]].into_iter().enumerate()
            {
                let leg = apex * per_weight - start;
                let acceleration = 4.0
                    * gain
                    * (over_sine * over_sine * (0.5 * (end - start) - leg) + square * leg);
                own.origin[axis][arc] = F::narrow(start - 0.25 * sag * acceleration);
                own.velocity[axis][arc] = F::narrow(2.0 * gain * weight * over_sine * leg);
                own.half_acceleration[axis][arc] = F::narrow(0.5 * acceleration);
                own.push[axis][arc] = F::narrow(second * acceleration);
            }
            own.bend[arc] = F::narrow(4.0 * square);
            own.pull[arc] = F::narrow(4.0 * square * second);
        }
        own
    }

    #[inline(always)]
    pub fn fill<S: Simd, F: Float>(&self, simd: S, output: &mut [[F; 2]]) {
        let (own, has_apexes) = (self.motions::<F>(), self.polygon == Polygon::Tangents);
        let (width, step) = (F::Native::<S>::LEN, 1.0 / f64::from(1 << self.depth));
        let first = if has_apexes { 0.5 } else { 0.0 };
        let shares: [F; LANES] =
            std::array::from_fn(|lane| F::narrow(((lane / 2) as f64 + first) * step));
        let pair = |[x, y]: &[[F; ARCS]; 2], arc: usize| {
            F::Native::<S>::splat(simd, x[arc]).zip_low(F::Native::<S>::splat(simd, y[arc]))
        };
        for (arc, points) in (0..ARCS).zip(output.chunks_exact_mut(self.points_per_arc())) {
            let end =
                |first: usize| [first, first + 1].map(|part| F::narrow(self.parts[part][arc]));
            (points[0], points[points.len() - 1]) = (end(0), end(4));
            let numbers = points[usize::from(has_apexes)..][..1 << self.depth].as_flattened_mut();
            let (origin, push) = (pair(&own.origin, arc), pair(&own.push, arc));
            let motion = [pair(&own.velocity, arc), pair(&own.half_acceleration, arc)];
            let pull = F::Native::<S>::splat(simd, -own.pull[arc]);
            for lane in (0..LANES).step_by(width) {
                let share = F::Native::<S>::from_slice(simd, &shares[lane..][..width]);
                let earlier = share - F::narrow(STRIDE as f64 * step);
                let mut offset = offset_at::<S, F>(simd, motion, own.bend[arc], share);
                let mut difference =
                    offset - offset_at::<S, F>(simd, motion, own.bend[arc], earlier);
                for slots in numbers.as_chunks_mut::<LANES>().0 {
                    (origin + offset).store_slice(&mut slots[lane..][..width]);
                    difference = offset.mul_add(pull, difference + push);
                    offset += difference;
                }
            }
        }
    }
}

/// From the origin, for a share of at most a quarter.
#[inline(always)]
fn offset_at<S: Simd, F: Float>(
    simd: S,
    [velocity, half_acceleration]: [F::Native<S>; 2],
    bend: F,
    share: F::Native<S>,
) -> F::Native<S> {
    let (square, mut sum) = (share * share * bend, F::Native::<S>::splat(simd, F::narrow(0.0)));
    let rise = half_acceleration * share;
    for term in (0..size_of::<F>().min(7)).rev() {
        sum = sum.mul_add(
            square,
            rise.mul_add(F::narrow(VERSINE[term]), velocity * F::narrow(SINE[term])),
        );
    }
    sum * share
}

#[inline(always)]
fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}
