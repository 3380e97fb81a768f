//! Subdivision as the papers state it, to check and time the fast paths against.

use super::float::Float;
use super::scheme::{Polygon, Scheme};
use crate::geometry::Conic;

/// The polygon of one level by plain recursion, one node at a time. `output` is cleared first, and
/// receives each point, or direction at infinity.
///
/// It shares no code with [`Subdivision`](super::Subdivision), which gives the same points faster.
pub fn subdivide_recursively<F: Float>(
    arc: &Conic,
    scheme: Scheme,
    depth: u32,
    polygon: Polygon,
    output: &mut Vec<[F; 2]>,
) {
    let root: [[F; 3]; 3] = arc.triple().map(|c| [c.x, c.y, c.w].map(F::narrow));
    output.clear();
    output.push(project(root[0]));
    visit(root, scheme, depth, polygon, output);
    if polygon == Polygon::Tangents {
        output.push(project(root[2]));
    }
}

fn visit<F: Float>(
    node: [[F; 3]; 3],
    scheme: Scheme,
    depth: u32,
    polygon: Polygon,
    output: &mut Vec<[F; 2]>,
) {
    let [mut start, mut apex, mut end]: [[F; 3]; 3] = node;
    if depth == 0 {
        return output.push(project(if polygon == Polygon::Vertices { end } else { apex }));
    }
    let (zero, product): (F, F) = (F::narrow(0.0), start[2] * end[2]);
    if scheme == Scheme::Affine && product > zero {
        let mean: F =
            if start[2] > zero { product.square_root() } else { zero - product.square_root() };
        apex = apex.map(|part| part / mean);
        (start, end) = (start.map(|part| part / start[2]), end.map(|part| part / end[2]));
    }
    let mean =
        |a: [F; 3], b: [F; 3]| -> [F; 3] { [0, 1, 2].map(|i| (a[i] + b[i]) * F::narrow(0.5)) };
    let (left, right): ([F; 3], [F; 3]) = (mean(start, apex), mean(apex, end));
    let middle: [F; 3] = mean(left, right);
    visit([start, left, middle], scheme, depth - 1, polygon, output);
    visit([middle, right, end], scheme, depth - 1, polygon, output);
}

fn project<F: Float>([x, y, w]: [F; 3]) -> [F; 2] {
    if w == F::narrow(0.0) { [x, y] } else { [x / w, y / w] }
}
