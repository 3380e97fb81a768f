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
    let root = arc.triple().map(|c| [c.x, c.y, c.w].map(F::narrow));
    output.clear();
    output.push(project(root[0]));
    match (depth, polygon) {
        (0, Polygon::Vertices) => output.push(project(root[2])),
        (0, Polygon::Tangents) => output.push(project(root[1])),
        _ => visit(root, scheme, depth, polygon, output),
    }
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
    let [mut start, mut apex, mut end] = node;
    let (zero, product) = (F::narrow(0.0), start[2] * end[2]);
    if scheme == Scheme::Affine && product > zero {
        let mean = if start[2] > zero { product.square_root() } else { -product.square_root() };
        (start, apex, end) = (divided(start, start[2]), divided(apex, mean), divided(end, end[2]));
    }
    let (left, right) = (mean(start, apex), mean(apex, end));
    let middle = mean(left, right);
    if depth > 1 {
        visit([start, left, middle], scheme, depth - 1, polygon, output);
        visit([middle, right, end], scheme, depth - 1, polygon, output);
    } else if polygon == Polygon::Vertices {
        output.extend([project(middle), project(end)]);
    } else {
        output.extend([project(left), project(right)]);
    }
}

fn mean<F: Float>(a: [F; 3], b: [F; 3]) -> [F; 3] {
    let half = F::narrow(0.5);
    [(a[0] + b[0]) * half, (a[1] + b[1]) * half, (a[2] + b[2]) * half]
}

fn divided<F: Float>([x, y, w]: [F; 3], divisor: F) -> [F; 3] {
    let factor = F::narrow(1.0) / divisor;
    [x * factor, y * factor, w * factor]
}

fn project<F: Float>([x, y, w]: [F; 3]) -> [F; 2] {
    if w == F::narrow(0.0) { [x, y] } else { [x / w, y / w] }
}
