//! Many curves at many parameters.

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::float::Float;
use super::kernels::{LANES, bernstein_sum, store};
use super::plan::POINTS_PER_TASK;
use crate::geometry::Curve;

/// Writes the massic value [x, y, w] of each curve at each parameter, curve after curve, with SIMD
/// and the threads of the current rayon pool. The point is (x/w, y/w); where w is zero, (x, y) is
/// a direction.
///
/// ```
/// use massic::{Conic, evaluate};
///
/// let half_circle = Conic::ellipse([0.0, 0.0], [1.0, 1.0], 0.0)?;
/// let mut values = [[0.0f32; 3]; 2];
/// evaluate(&[half_circle], &[0.0, 0.5], &mut values);
/// assert_eq!(values, [[1.0, 0.0, 1.0], [0.0, 0.5, 0.5]]);
/// # Ok::<(), massic::GeometryError>(())
/// ```
///
/// # Panics
/// If `output` does not have one place for each pair of a curve and a parameter.
pub fn evaluate<F: Float>(
    curves: &[impl AsRef<Curve> + Sync],
    parameters: &[F],
    output: &mut [[F; 3]],
) {
    assert_eq!(output.len(), curves.len() * parameters.len(), "the output has the wrong length");
    let task = |(index, output): (usize, &mut [[F; 3]])| {
        dispatch!(Level::new(), _ => evaluate_from(curves, parameters, index * POINTS_PER_TASK, output));
    };
    if output.len() < 2 * POINTS_PER_TASK {
        output.chunks_mut(POINTS_PER_TASK).enumerate().for_each(task);
    } else {
        output.par_chunks_mut(POINTS_PER_TASK).enumerate().for_each(task);
    }
}

/// Fills `output` with the values from the `first` onwards.
#[inline(always)]
fn evaluate_from<F: Float>(
    curves: &[impl AsRef<Curve>],
    parameters: &[F],
    mut first: usize,
    mut output: &mut [[F; 3]],
) {
    while !output.is_empty() {
        let remaining = &parameters[first % parameters.len()..];
        let (slots, rest) = output.split_at_mut(remaining.len().min(output.len()));
        evaluate_curve(curves[first / parameters.len()].as_ref(), remaining, slots);
        first += slots.len();
        output = rest;
    }
}

#[inline(always)]
fn evaluate_curve<F: Float>(curve: &Curve, parameters: &[F], output: &mut [[F; 3]]) {
    if let &[c0, c1, c2] = curve.controls() {
        let [c0, c1, c2] = [c0, c1 * 2.0, c2].map(|c| [c.x, c.y, c.w].map(F::narrow));
        for (slot, &t) in output.iter_mut().zip(parameters) {
            let rest = F::narrow(1.0) - t;
            let (b0, b1, b2) = (rest * rest, rest * t, t * t);
            for part in 0..3 {
                slot[part] = b0 * c0[part] + b1 * c1[part] + b2 * c2[part];
            }
        }
        return;
    }
    for (slots, given) in output.chunks_mut(LANES).zip(parameters.chunks(LANES)) {
        let mut lanes: [F; LANES] = bytemuck::Zeroable::zeroed();
        lanes[..given.len()].copy_from_slice(given);
        let [x, y, w] = bernstein_sum(curve.controls(), &lanes);
        store(&std::array::from_fn(|lane| [x[lane], y[lane], w[lane]]), slots);
    }
}
