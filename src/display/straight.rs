//! Edges, dashes, arrows and markers, in view coordinates of any precision.

use glam::DVec2;

use super::builder::{DisplayListBuilder, Pen};
use super::z_layer::ZLayer;
use crate::geometry::{Massic, Real, Xy};

const ARROW_LENGTH: f64 = 12.0;
const ARROW_HALF_WIDTH: f64 = 4.2;
const RING_THICKNESS: f64 = 1.7;

impl DisplayListBuilder {
    /// The edge between two massic vectors: a segment, a ray, or two rays.
    pub(super) fn edge<T: Real>(&mut self, pen: &Pen, start: &Massic<T>, end: &Massic<T>) {
        for visible in self.reach(pen).clip(start, end) {
            let ends = visible.each_ref().map(Xy::to_glam);
            let Some([dash, gap]) =
                pen.dash.map(|lengths| lengths.map(|length| length * self.scale))
            else {
                self.segment(pen, ends);
                continue;
            };
            // Dashes count from a point of the scene, so they stay put while the view pans.
            let (anchor, from, ends) = if start.is_vector() {
                (end, &visible[1], [ends[1], ends[0]])
            } else {
                (start, &visible[0], ends)
            };
            let periods = anchor.projection().distance(from) / (dash + gap);
            let phase = (periods.clone() - periods.round()).to_f64() * (dash + gap);
            self.dashes(pen, ends, phase, [dash, gap]);
        }
    }

    /// The middle of a dash is `phase` before the first end.
    fn dashes(&mut self, pen: &Pen, [start, end]: [DVec2; 2], phase: f64, [dash, gap]: [f64; 2]) {
        if self.shapes.is_none() {
            return self.dashed_segment(pen, [start, end], phase, [dash, gap]);
        }
        let (length, along) = (start.distance(end), (end - start).normalize_or_zero());
        for index in 0..=((length + phase + dash) / (dash + gap)) as u32 {
            let middle = f64::from(index) * (dash + gap) - phase;
            let (from, to) = ((middle - dash / 2.0).max(0.0), (middle + dash / 2.0).min(length));
            if from < to {
                self.segment(pen, [start + along * from, start + along * to]);
            }
        }
    }

    /// The whole line through a point, along a vector.
    pub(super) fn line<T: Real>(&mut self, pen: &Pen, point: &Massic<T>, vector: &Massic<T>) {
        self.edge(pen, point, vector);
        self.edge(pen, point, &-vector.clone());
    }

    /// An arrow between two points of mass 1.
    pub(super) fn arrow<T: Real>(&mut self, pen: &Pen, tail: &Massic<T>, tip: &Massic<T>) {
        if let Some(neck) = self.arrowhead(pen, tail, tip) {
            self.edge(pen, tail, &Massic::point(neck));
        }
    }

    /// Only the head. Returns the point inside it where the line should stop.
    pub(super) fn arrowhead<T: Real>(
        &mut self,
        pen: &Pen,
        tail: &Massic<T>,
        tip: &Massic<T>,
    ) -> Option<Xy<T>> {
        let vector = Some(tip.xy() - tail.xy()).filter(|vector| !vector.is_zero())?;
        let size = self.scale.min(vector.length().to_f64() / (2.0 * ARROW_LENGTH));
        let back = |length: f64| -> Xy<T> { tip.xy() - vector.unit() * &T::of(length * size) };
        let across = vector.unit().left() * &T::of(ARROW_HALF_WIDTH * size);
        self.triangle(
            pen,
            [&tip.xy(), &(back(ARROW_LENGTH) + &across), &(back(ARROW_LENGTH) - across)],
        );
        Some(back(0.7 * ARROW_LENGTH))
    }

    /// A ring as wide as the pen, which hides the lines inside it.
    pub(super) fn ring(&mut self, pen: &Pen, center: DVec2) {
        self.dot(pen, center);
        let core = self.palette.paper.faded(pen.color.alpha.into());
        self.dot(&Pen::new(ZLayer::MarkerCores, core, pen.width - 2.0 * RING_THICKNESS), center);
    }
}
