//! Level tables.
//!
//! All nodes of a level under one standard node have the same weight, so the descendants of each
//! are P₀ + aₖ(P₁ − P₀) + bₖ(P₂ − P₀) with one table (aₖ, bₖ) for the whole level.

use glam::DVec2;

use super::float::Float;
use super::scheme::Polygon;

/// The control points of all nodes of a level, in order: vertex, apex, vertex, …, vertex.
#[derive(Debug, Default)]
pub(super) struct Level {
    pub points: Vec<DVec2>,
}

impl Level {
    /// Becomes the level that is `levels` below a standard node, and returns its weight.
    #[inline(always)]
    pub fn refine(&mut self, triangle: [DVec2; 3], mut weight: f64, levels: u32) -> f64 {
        let span: usize = 2 << levels;
        self.points.resize(span + 1, DVec2::ZERO);
        let points: &mut [DVec2] = &mut self.points;
        [points[0], points[span / 2], points[span]] = triangle;
        for level in 0..levels {
            let (quarter, pull): (usize, f64) = (span >> (level + 2), weight / (1.0 + weight));
            for first in (0..span).step_by(4 * quarter) {
                let node: &mut [DVec2] = &mut points[first..=first + 4 * quarter];
                let (start, apex, end) = (node[0], node[2 * quarter], node[4 * quarter]);
                let (left, right) = (start + (apex - start) * pull, end + (apex - end) * pull);
                (node[quarter], node[2 * quarter], node[3 * quarter]) =
                    (left, left.midpoint(right), right);
            }
            weight = ((1.0 + weight) / 2.0).sqrt();
        }
        weight
    }

    /// Each node's first vertex, or its apex.
    #[inline(always)]
    pub fn polygon(&self, polygon: Polygon) -> impl Iterator<Item = DVec2> {
        let index: usize = usize::from(polygon == Polygon::Tangents);
        self.points.as_chunks::<2>().0.iter().map(move |node| node[index])
    }
}

/// The table for one weight. Each entry is there twice, for x and for y, so that a kernel writes
/// interleaved points without shuffling.
#[derive(Debug)]
pub(super) struct LevelTable<F> {
    key: Option<(f64, u32, Polygon)>,
    level: Level,
    pub towards_apex: Vec<[F; 2]>,
    pub towards_end: Vec<[F; 2]>,
}

impl<F: Float> LevelTable<F> {
    pub fn new() -> Self {
        Self {
            key: None,
            level: Level::default(),
            towards_apex: Vec::new(),
            towards_end: Vec::new(),
        }
    }

    /// Becomes the table of the points `levels` below a node of this weight, unless it is already.
    #[inline(always)]
    pub fn prepare(&mut self, weight: f64, levels: u32, polygon: Polygon) {
        if self.key.replace((weight, levels, polygon)) == Some((weight, levels, polygon)) {
            return;
        }
        self.level.refine([DVec2::ZERO, DVec2::X, DVec2::Y], weight, levels);
        self.towards_apex.clear();
        self.towards_apex.extend(self.level.polygon(polygon).map(|entry| [F::narrow(entry.x); 2]));
        self.towards_end.clear();
        self.towards_end.extend(self.level.polygon(polygon).map(|entry| [F::narrow(entry.y); 2]));
    }
}
