//! Places each label beside its point, where it covers the least.

use glam::{DVec2, IVec2, Vec2};

use super::builder::{DisplayListBuilder, Pen};
use super::font::{self, CAP_HEIGHT};
use super::z_layer::ZLayer;

/// A fainter label cannot be seen, and should take no room.
const FAINTEST_LABEL: f32 = 0.02;
/// Outweighs any ink under a label, so a free place always wins.
const BLOCKED_COST: f64 = 1e3;
/// How much ink a label will cover to sit on the side that it prefers.
const AWAY_BONUS: f64 = 2.5;
/// From the middle of the picture to its edge. This bounds the grid for a huge picture.
const MAX_HALF_CELLS: f64 = 512.0;
/// A picture has no room for more labels than this.
const MAX_LABELS: usize = 400;
/// With more points than this in its lines, a picture has no clear places worth looking for.
const MAX_INK_GRID_POINTS: u32 = 20_000;
/// The gap between a point and its label, and the side of a cell of the survey, in pixels.
const GAP: f64 = 8.0;
const CELL: f64 = 4.0;

#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub text: String,
    pub anchor: DVec2,
    /// The side that the label prefers.
    pub away: DVec2,
    pub pen: Pen,
    /// Lower ranks choose first. Only rank 0 is drawn even where it overlaps another.
    pub rank: usize,
}

impl DisplayListBuilder {
    pub(super) fn label(&mut self, label: Label) {
        if self.clip_rect.contains(label.anchor) && label.pen.color.alpha > FAINTEST_LABEL {
            self.labels.push(label);
        }
    }

    pub(super) fn is_taken(&self, corners: [DVec2; 2]) -> bool {
        self.taken
            .iter()
            .any(|[low, high]| corners[0].cmplt(*high).all() && low.cmplt(corners[1]).all())
    }

    pub(super) fn place_labels(&mut self) {
        let mut labels = std::mem::take(&mut self.labels);
        if labels.is_empty() {
            return;
        }
        labels.sort_by_key(|label| label.rank);
        labels.truncate(MAX_LABELS);
        let ink_grid = InkGrid::of(self);
        for label in &labels {
            let em = label.pen.width * self.scale;
            let half = DVec2::new(font::width(&label.text, em), em) / 2.0;
            let candidate = |eighth: u8| -> (f64, bool, [DVec2; 2]) {
                let side = DVec2::from_angle(f64::from(eighth) * std::f64::consts::FRAC_PI_4);
                let center = label.anchor + side * GAP * self.scale + side.round() * half;
                let corners = [center - half, center + half];
                let is_cut = !corners.iter().all(|&corner| self.clip_rect.contains(corner));
                let is_blocked = is_cut || self.is_taken(corners);
                let cost = ink_grid.ink(corners)
                    + BLOCKED_COST * f64::from(u8::from(is_blocked) + u8::from(is_cut));
                (
                    cost - AWAY_BONUS * side.dot(label.away.normalize_or(DVec2::Y)),
                    is_blocked,
                    corners,
                )
            };
            let Some((_, is_blocked, [low, high])) =
                (0..8).map(candidate).min_by(|a, b| a.0.total_cmp(&b.0))
            else {
                continue;
            };
            if label.rank == 0 || !is_blocked {
                self.taken.push([low - 2.0 * self.scale, high + 2.0 * self.scale]);
                self.text(&label.pen, &label.text, low + DVec2::Y * em * (1.0 - CAP_HEIGHT) / 2.0);
            }
        }
    }
}

/// Which cells of the picture have a line or a marker in them.
struct InkGrid {
    cell: f64,
    half: DVec2,
    size: IVec2,
    inked: Vec<bool>,
}

impl InkGrid {
    fn of(builder: &DisplayListBuilder) -> Self {
        let half = builder.clip_rect.half;
        let cell = (CELL * builder.scale).max(half.max_element() / MAX_HALF_CELLS);
        let size = (2.0 * half / cell).as_ivec2() + 1;
        let mut ink_grid =
            Self { cell, half, size, inked: vec![false; size.element_product() as usize] };
        let z_layers = [
            ZLayer::Guides,
            ZLayer::Control,
            ZLayer::Triangles,
            ZLayer::Tangents,
            ZLayer::Vertices,
        ];
        let mut points = Vec::new();
        for z_layer in z_layers.into_iter().chain([ZLayer::Curves, ZLayer::Markers]) {
            let strokes = &builder.content(z_layer).strokes;
            for instance in
                strokes.list.iter().filter(|_| strokes.point_count() <= MAX_INK_GRID_POINTS)
            {
                points.resize(instance.point_count as usize, Vec2::ZERO);
                strokes.expand(instance, &mut points);
                for ends in points.windows(2) {
                    ink_grid.mark(builder.to_view(ends[0]), builder.to_view(ends[1]))
                }
            }
        }
        ink_grid
    }

    fn cell_of(&self, point: DVec2) -> IVec2 {
        ((point + self.half) / self.cell).as_ivec2().clamp(IVec2::ZERO, self.size - 1)
    }

    fn mark(&mut self, start: DVec2, end: DVec2) {
        let steps = (start.distance(end) / self.cell) as u32 + 1;
        for step in 0..=steps {
            let cell = self.cell_of(start.lerp(end, f64::from(step) / f64::from(steps)));
            self.inked[(cell.y * self.size.x + cell.x) as usize] = true;
        }
    }

    fn ink(&self, corners: [DVec2; 2]) -> f64 {
        let [low, high] = corners.map(|corner| self.cell_of(corner));
        let row = |y: i32| {
            &self.inked[(y * self.size.x + low.x) as usize..=(y * self.size.x + high.x) as usize]
        };
        (low.y..=high.y).flat_map(row).filter(|&&is_inked| is_inked).count() as f64
    }
}
