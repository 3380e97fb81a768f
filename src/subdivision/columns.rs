//! The inner loop of a mesh on the CPU. `shaders/bulk.wgsl` has the same formulas.

use fearless_simd::prelude::*;
use glam::DVec4;

use super::float::Float;
use super::kernels::{LANES, store_vector};
use super::streaming;
use crate::geometry::patch::Basis;

/// Keeps a normal that is zero from becoming NaN.
pub(crate) const LEAST_SQUARED_NORMAL: f64 = 1e-36;

/// The columns' table, with each polynomial's values side by side and padded to whole vectors.
pub(super) struct Columns<F> {
    terms: [Vec<F>; 8],
    is_streaming: bool,
}

impl<F: Float> Columns<F> {
    pub fn new(table: &[Basis], is_streaming: bool) -> Self {
        let padded = || table.iter().cycle().take(table.len().next_multiple_of(LANES));
        Self {
            terms: std::array::from_fn(|term| {
                padded().map(|basis| F::narrow(basis[term])).collect()
            }),
            is_streaming,
        }
    }

    /// Writes each row's vertices from its coefficients.
    #[inline(always)]
    pub fn apply<'a, S: Simd>(
        &self,
        simd: S,
        rows: impl Iterator<Item = ([DVec4; 8], &'a mut [[F; 6]])>,
    ) {
        let (width, interleaver): (usize, Interleaver<S, F>) =
            (F::Native::<S>::LEN, Interleaver::new(simd));
        for (row, output) in rows {
            let row: [[F; 4]; 8] = row.map(|term| term.to_array().map(F::narrow));
            let (first_left, output) = (output.len() / width * width, output.as_flattened_mut());
            let (whole, rest) = output.split_at_mut(6 * first_left);
            for (index, slots) in whole.chunks_exact_mut(6 * width).enumerate() {
                let vectors = interleaver.interleave(self.vertices(simd, &row, index * width));
                if self.is_streaming {
                    store::<S, F, true>(&vectors, slots);
                } else {
                    store::<S, F, false>(&vectors, slots);
                }
            }
            if !rest.is_empty() {
                let vectors = interleaver.interleave(self.vertices(simd, &row, first_left));
                for (vector, slots) in vectors.iter().zip(rest.chunks_mut(width)) {
                    slots.copy_from_slice(&vector.as_slice()[..slots.len()]);
                }
            }
        }
        if self.is_streaming {
            streaming::finish();
        }
    }

    /// The x, y and z of one vector's worth of points, and then those of their normals.
    #[inline(always)]
    fn vertices<S: Simd>(&self, simd: S, row: &[[F; 4]; 8], first: usize) -> [F::Native<S>; 6] {
        let zero = F::Native::<S>::splat(simd, F::narrow(0.0));
        let (mut point, mut normal) = ([zero; 4], [zero; 3]);
        for (term, coefficients) in row.iter().enumerate() {
            let basis =
                F::Native::<S>::from_slice(simd, &self.terms[term][first..][..F::Native::<S>::LEN]);
            let sums: &mut [F::Native<S>] = if term < 3 { &mut point } else { &mut normal };
            for (sum, &coefficient) in sums.iter_mut().zip(coefficients) {
                *sum = basis.mul_add(F::Native::<S>::splat(simd, coefficient), *sum);
            }
        }
        let ([x, y, z], one) = (normal, zero + F::narrow(1.0));
        let squared =
            x.mul_add(x, y.mul_add(y, z.mul_add(z, zero + F::narrow(LEAST_SQUARED_NORMAL))));
        let (per_mass, per_length) = (one / point[3], one / squared.sqrt());
        [
            point[0] * per_mass,
            point[1] * per_mass,
            point[2] * per_mass,
            x * per_length,
            y * per_length,
            z * per_length,
        ]
    }
}

#[inline(always)]
fn store<S: Simd, F: Float, const IS_STREAMING: bool>(
    vectors: &[F::Native<S>; 6],
    slots: &mut [F],
) {
    for (index, &vector) in vectors.iter().enumerate() {
        let width = F::Native::<S>::LEN;
        store_vector::<S, F, IS_STREAMING>(vector, &mut slots[index * width..][..width]);
    }
}

/// Interleaves six vectors in registers, where a compiler would scatter them lane by lane.
///
/// Pairs are zipped first, which leaves three streams. A vector's length has no factor 3, so one
/// shuffle takes every element of a stream to the lane that it has in the output, and blends do the rest.
struct Interleaver<S: Simd, F: Float> {
    shuffles: [<F::Native<S> as Bytes>::Bytes; 3],
    /// Each lane's number, modulo 3.
    phases: F::Native<S>,
}

impl<S: Simd, F: Float> Interleaver<S, F> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let (width, size) = (F::Native::<S>::LEN, size_of::<F>());
        let shuffle = |stream: usize| {
            let source = |lane: usize| {
                (0..width).find(|element| (3 * element + stream) % width == lane).unwrap_or(0)
            };
            let indices = |lane: usize| -> F {
                let bytes: [u8; 8] = std::array::from_fn(|byte| (source(lane) * size + byte) as u8);
                bytemuck::pod_read_unaligned(&bytes[..size])
            };
            F::Native::<S>::from_fn(simd, indices).to_bytes()
        };
        Self {
            shuffles: [0, 1, 2].map(shuffle),
            phases: F::Native::<S>::from_fn(simd, |lane| F::narrow((lane % 3) as f64)),
        }
    }

    #[inline(always)]
    fn interleave(&self, [x, y, z, nx, ny, nz]: [F::Native<S>; 6]) -> [F::Native<S>; 6] {
        let [a, b, c] = self.weave_three([x.zip_low(nx), y.zip_low(ny), z.zip_low(nz)]);
        let [d, e, f] = self.weave_three([x.zip_high(nx), y.zip_high(ny), z.zip_high(nz)]);
        [a, b, c, d, e, f]
    }

    #[inline(always)]
    fn weave_three(&self, mut streams: [F::Native<S>; 3]) -> [F::Native<S>; 3] {
        for (stream, shuffle) in streams.iter_mut().zip(self.shuffles) {
            *stream = stream.swizzle_dyn(shuffle);
        }
        let mut woven = streams;
        for (index, vector) in woven.iter_mut().enumerate() {
            let first = index * F::Native::<S>::LEN;
            let rest = self
                .phases
                .simd_eq(F::narrow(1.0))
                .select(streams[(first + 1) % 3], streams[(first + 2) % 3]);
            *vector = self.phases.simd_eq(F::narrow(0.0)).select(streams[first % 3], rest);
        }
        woven
    }
}
