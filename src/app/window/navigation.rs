//! Panning, zooming and diving.

use glam::DVec2;

use super::picking::nearest_curve;
use super::session::Session;
use crate::MAX_DEPTH;
use crate::display::camera::Camera;
use crate::geometry::{Arithmetic, Big, Precision, Xy};
use crate::scene::view::{HEIGHT_BITS, Orbit, View};

/// A zoom holds on to a curve within this many pixels of the cursor.
const HOLD_REACH: f64 = 40.0;
/// log₂ of how far a held zoom may run ahead of the last picture, whose nodes it relies on.
const HOLD_LEAD_BITS: f64 = 14.0;

/// The levels below a followed node that stay drawn when the camera leaves it.
const LEVELS_KEPT: i64 = 8;

impl Session {
    /// The view's camera. For a fitted or followed view it is the last picture's; space has none.
    pub fn camera(&self) -> Option<Camera> {
        match &self.view {
            _ if self.scene().is_in_space() => None,
            View::Fixed { center: Some(center), height: Some(height), width: None } => {
                Some(Camera::upright(center.clone(), height.clone()))
            }
            _ => self.shown.as_ref().map(|shown| shown.camera.clone()),
        }
    }

    pub fn world_at(&self, camera: &Camera, point: DVec2) -> Xy<Big> {
        camera.world_from_view(self.options.size[1]).point(&Xy::of(point.x, point.y))
    }

    fn look_at(&mut self, center: Xy<Big>, height: Big) {
        self.view = View::Fixed { center: Some(center), height: Some(height), width: None };
    }

    /// Stops a fitted view from following the curves.
    pub fn fix_view(&mut self) {
        self.change_orbit(|_, _| {});
        if let (View::Fixed { .. }, Some(camera)) = (&self.view, self.camera()) {
            self.look_at(camera.center.clone(), camera.precision().apply(|| camera.height()));
        }
    }

    /// Fits the view to the scene, which in space is still seen from the same side.
    pub fn fit_view(&mut self) {
        self.view = match self.view {
            View::Orbit(orbit) => View::Orbit(Orbit { center: None, height: None, ..orbit }),
            _ => View::FITTED,
        };
    }

    /// Turns a followed view into a plain one of the same place and size.
    pub fn leave_follow(&mut self) {
        let (View::Follow(follow), Some(camera)) = (self.view.clone(), self.camera()) else {
            return;
        };
        let least = Big::of(1.0).ldexp(HEIGHT_BITS.start().ceil() as i32);
        self.look_at(
            camera.center.clone(),
            Precision::BASE.apply(|| camera.height()).larger(least),
        );
        // Only a followed curve's depth is endless by default.
        let group = self.scene().groups[follow.member.0].clone();
        if group.style.depth.is_none() {
            self.set(&group, "depth", (follow.depth as i64 + LEVELS_KEPT).min(MAX_DEPTH.into()));
        }
    }

    /// Moves the picture by a vector of view coordinates.
    pub fn pan(&mut self, by: DVec2) {
        self.leave_follow();
        let Some(camera) = self.camera() else { return };
        let (center, height) =
            camera.precision().apply(|| (self.world_at(&camera, -by), camera.height()));
        if center.to_glam().is_finite() {
            self.look_at(center, height);
        }
    }

    /// Magnifies by 2^`bits` about the cursor, or dives as many levels down a followed address.
    pub fn zoom(&mut self, cursor: DVec2, bits: f64) {
        if self.scene().is_in_space() {
            return self.slide_in_space(DVec2::ZERO, cursor, bits);
        }
        if let View::Follow(follow) = &mut self.view {
            (follow.depth, self.dive_target) =
                ((follow.depth + bits).clamp(0.0, follow.deepest()), None);
            return;
        }
        let Some(camera) = self.camera() else { return };
        camera.precision().apply(|| {
            let room = |limit: f64| camera.height().log_size() - limit;
            let bits = bits
                .clamp(-32.0, 32.0)
                .min(room(*HEIGHT_BITS.start() + 1e-6))
                .max(room(*HEIGHT_BITS.end() - 1.0));
            let held = self.held_point(&camera, cursor);
            if held.as_ref().is_some_and(|(_, lead)| bits > 0.0 && *lead > HOLD_LEAD_BITS) {
                return;
            }
            let anchor = held.map_or_else(|| self.world_at(&camera, cursor), |(point, _)| point);
            let factor = Big::of((-bits).exp2());
            // The height needs few digits, and the centre needs them all.
            let height = Precision::BASE.apply(|| camera.height() * &factor);
            self.look_at((&camera.center - &anchor) * &factor + anchor, height);
        });
    }

    /// The curve's point near the cursor, and log₂ of the zoom since the picture that showed it.
    fn held_point(&self, camera: &Camera, cursor: DVec2) -> Option<(Xy<Big>, f64)> {
        let shown = self.shown.as_ref().filter(|_| self.holds_curve)?;
        let lead = shown.camera.log_extent - camera.log_extent;
        let world_from_shown = shown.camera.world_from_view(shown.options.size[1]);
        let target = world_from_shown.inverse()?.point(&self.world_at(camera, cursor)).to_glam();
        let (_, point) = nearest_curve(
            &shown.visible_nodes,
            target,
            HOLD_REACH * self.options.scale * (-lead).exp2(),
        )?;
        Some((world_from_shown.point(&Xy::of(point.x, point.y)), lead))
    }
}
