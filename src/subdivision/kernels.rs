//! The inner loops of subdivision on the CPU.
//!
//! They work on fixed arrays of [`LANES`] numbers and are inlined into a function that is compiled
//! once for each instruction set, where the arrays become SIMD registers.

use glam::DVec2;

use super::float::Float;
use super::scheme::{Polygon, Scheme};
use super::table::{Level, LevelTable};
use crate::geometry::{Curve, Massic, Xy};

pub(super) const LANES: usize = 16;

/// Below this many levels a table costs more than it saves.
const LEAST_TABLE_LEVELS: u32 = 5;

/// Expands blocks, and keeps its tables from one block to the next.
pub(super) struct Expander<F> {
    coarse: Level,
    table: LevelTable<F>,
}

impl<F: Float> Expander<F> {
    pub fn new() -> Self {
        Self { coarse: Level::default(), table: LevelTable::new() }
    }

    /// Writes one point for each descendant of a tame node; `output`'s length gives the level.
    #[inline(always)]
    pub fn expand(
        &mut self,
        node: &Curve,
        scheme: Scheme,
        polygon: Polygon,
        output: &mut [[F; 2]],
    ) {
        let Some(weight) = scheme.table_weight(node) else {
            return expand_projective(node, polygon, output);
        };
        let levels: u32 = output.len().ilog2();
        let triangle: [DVec2; 3] =
            [0, 1, 2].map(|index| node.controls()[index].projection().into());
        if levels < LEAST_TABLE_LEVELS {
            self.coarse.refine(triangle, weight, levels);
            for (slot, point) in output.iter_mut().zip(self.coarse.polygon(polygon)) {
                *slot = point.to_array().map(F::narrow);
            }
            return;
        }
        // Two stages of about half the levels each keep both the table and the nodes few.
        let fine_levels: u32 = levels / 2 + 1;
        let fine_weight: f64 = self.coarse.refine(triangle, weight, levels - fine_levels);
        self.table.prepare(fine_weight, fine_levels, polygon);
        let nodes = self.coarse.points.windows(3).step_by(2);
        for (node, output) in nodes.zip(output.chunks_exact_mut(1 << fine_levels)) {
            apply_table(&self.table, [node[0], node[1] - node[0], node[2] - node[0]], output);
        }
    }
}

#[inline(always)]
fn apply_table<F: Float>(table: &LevelTable<F>, frame: [DVec2; 3], output: &mut [[F; 2]]) {
    let [origin, leg, chord]: [[F; LANES]; 3] =
        [repeated(frame[0]), repeated(frame[1]), repeated(frame[2])];
    let towards_apex: &[[F; LANES]] = table.towards_apex.as_flattened().as_chunks().0;
    let towards_end: &[[F; LANES]] = table.towards_end.as_flattened().as_chunks().0;
    let output: &mut [[F; LANES]] = output.as_flattened_mut().as_chunks_mut().0;
    for ((slots, a), b) in output.iter_mut().zip(towards_apex).zip(towards_end) {
        for lane in 0..LANES {
            slots[lane] = origin[lane] + (a[lane] * leg[lane] + b[lane] * chord[lane]);
        }
    }
}

#[inline(always)]
fn repeated<F: Float>(pair: DVec2) -> [F; LANES] {
    bytemuck::cast([[F::narrow(pair.x), F::narrow(pair.y)]; LANES / 2])
}

#[inline(always)]
fn expand_projective<F: Float>(node: &Curve, polygon: Polygon, output: &mut [[F; 2]]) {
    let step: f64 = 1.0 / output.len() as f64;
    let origin: Xy = node.first().projection();
    let mut local: Curve = node.map(|c| c.relative_to(&origin).map(|part| part / node.first().w));
    if let (Polygon::Tangents, &[c0, c1, c2]) = (polygon, local.controls()) {
        // The apexes β(t, t + step) lie on a quadratic too.
        let moved = |control: Massic, by: Massic| control + by * step;
        local =
            Curve::quadratic([moved(c0, c1 - c0), moved(c1, (c2 - c0) * 0.5), moved(c2, c2 - c1)]);
    }
    let offsets: [F; LANES] = std::array::from_fn(|lane| F::narrow(lane as f64 * step));
    let (origin_x, origin_y): (F, F) = (F::narrow(origin.x), F::narrow(origin.y));
    for (index, slots) in output.chunks_mut(LANES).enumerate() {
        let mut parameters: [F; LANES] = [F::narrow((index * LANES) as f64 * step); LANES];
        for lane in 0..LANES {
            parameters[lane] = parameters[lane] + offsets[lane];
        }
        let [x, y, w]: [[F; LANES]; 3] = bernstein_sum(local.controls(), &parameters);
        let mut points: [[F; 2]; LANES] = bytemuck::Zeroable::zeroed();
        for lane in 0..LANES {
            points[lane] = [origin_x + x[lane] / w[lane], origin_y + y[lane] / w[lane]];
        }
        store(&points, slots);
    }
}

/// Copies as many values as fit, with a fixed size in the usual case.
#[inline(always)]
pub(super) fn store<V: Copy>(values: &[V; LANES], slots: &mut [V]) {
    match slots.as_mut_array::<LANES>() {
        Some(full) => *full = *values,
        None => slots.copy_from_slice(&values[..slots.len()]),
    }
}

/// Σ Bᵢ(t) θᵢ by Horner's rule in the Bernstein basis, as lanes of x, y and w.
#[inline(always)]
pub(super) fn bernstein_sum<F: Float>(controls: &[Massic], t: &[F; LANES]) -> [[F; LANES]; 3] {
    let one: F = F::narrow(1.0);
    let [mut x, mut y, mut w]: [[F; LANES]; 3] = bytemuck::Zeroable::zeroed();
    let mut basis: [F; LANES] = [one; LANES];
    for (index, control) in controls.iter().enumerate() {
        let (cx, cy, cw) = (F::narrow(control.x), F::narrow(control.y), F::narrow(control.w));
        let ratio: F = F::narrow((controls.len() - 1 - index) as f64 / (index + 1) as f64);
        for lane in 0..LANES {
            let rest: F = one - t[lane];
            x[lane] = x[lane] * rest + basis[lane] * cx;
            y[lane] = y[lane] * rest + basis[lane] * cy;
            w[lane] = w[lane] * rest + basis[lane] * cw;
            basis[lane] = basis[lane] * (t[lane] * ratio);
        }
    }
    [x, y, w]
}
