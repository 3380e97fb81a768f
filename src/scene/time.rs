//! A scene at a moment of its animation.

use std::sync::Arc;

use super::animation::Animation;
use super::error::{Diagnostic, Parsed, SceneError};
use super::group::{Group, Quality};
use super::surface::Surface;
use super::track::Track;
use super::view::View;
use super::{Scene, Source};

/// The most moments that a fitted view takes into account.
const FITTED_MOMENTS: usize = 9;

/// A time, and the targets that stay as the file has them although they have tracks.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Moment {
    pub time: f64,
    pub held: Vec<String>,
}

impl Scene {
    /// The scene `seconds` into its animation. A scene that has none gets the usual one: its
    /// subdivision growing level by level.
    ///
    /// ```
    /// let scene = massic::Scene::built_in("weight-sweep")?;
    /// let halfway = scene.at(scene.duration() / 2.0)?;
    /// assert_ne!(halfway.arcs().next(), scene.arcs().next());
    /// # Ok::<(), massic::SceneError>(())
    /// ```
    ///
    /// # Errors
    /// If the time is negative or not finite, or the scene is wrong at that time.
    pub fn at(&self, seconds: f64) -> Result<Self, SceneError> {
        if !(0.0..f64::INFINITY).contains(&seconds) {
            return Err(SceneError::of_file(
                self.file(),
                "a time must be finite, and not negative",
            ));
        }
        self.with_animation().at_moment(Moment { time: seconds, held: Vec::new() })
    }

    /// The animation's length in seconds.
    pub fn duration(&self) -> f64 {
        self.animation().duration
    }

    /// The animation's frames a second.
    pub fn fps(&self) -> f64 {
        self.animation().fps
    }

    /// The file's own animation, if it has one.
    pub(crate) fn own_animation(&self) -> Option<&Animation> {
        self.source.animation.as_deref().filter(|_| self.source.tree.get("animation").is_some())
    }

    /// The tracks of the file's own animation.
    pub(crate) fn own_tracks(&self) -> &[Track] {
        self.own_animation().map_or(&[], |animation| &animation.tracks)
    }

    fn animation(&self) -> Arc<Animation> {
        self.source.animation.clone().unwrap_or_else(|| Arc::new(Animation::usual(self)))
    }

    fn with_animation(&self) -> Self {
        let source = Source { animation: Some(self.animation()), ..self.source.clone() };
        Self { source, ..self.clone() }
    }

    pub(crate) fn at_moment(&self, moment: Moment) -> Result<Self, SceneError> {
        let mut posed = self.posed_at(moment).map_err(|diagnostic| {
            SceneError::at(&self.source.file, &self.source.text, diagnostic)
        })?;
        (posed.fitted, posed.fitted_surfaces) = (self.fitted.clone(), self.fitted_surfaces.clone());
        Ok(posed)
    }

    fn posed_at(&self, moment: Moment) -> Parsed<Self> {
        let time = (moment.time * 1e4).round() / 1e4;
        Self::posed(self.source.clone(), moment, Some((self, Quality::Exact))).map_err(
            |diagnostic| Diagnostic {
                cause: format!("{} (at {time} s)", diagnostic.cause),
                ..diagnostic
            },
        )
    }

    /// Checks the scene at its keys, and gathers what a fitted view must show to keep still.
    pub(super) fn survey(&mut self) -> Parsed<()> {
        let Some(animation) = self.source.animation.clone() else { return Ok(()) };
        let mut times: Vec<f64> =
            animation.tracks.iter().flat_map(|track| &track.keys).map(|key| key.time).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let is_fitted = !matches!(self.view, View::Fixed { center: Some(_), height: Some(_), .. });
        let (mut groups, mut surfaces): (Vec<Arc<Group>>, Vec<Surface>) = Default::default();
        for &time in times.iter().rev().step_by(times.len().div_ceil(FITTED_MOMENTS).max(1)).rev() {
            let posed = self.posed_at(Moment { time, held: Vec::new() })?;
            groups.extend(posed.groups.into_iter().filter(|_| is_fitted));
            surfaces.extend(posed.surfaces);
        }
        self.fitted = (!groups.is_empty()).then(|| groups.into());
        self.fitted_surfaces = (!surfaces.is_empty()).then(|| surfaces.into());
        Ok(())
    }

    pub(crate) fn fitted_surfaces(&self) -> &[Surface] {
        self.fitted_surfaces.as_deref().unwrap_or(&self.surfaces)
    }

    /// The groups that a fitted view shows.
    pub(crate) fn fitted_groups(&self) -> &[Arc<Group>] {
        self.fitted.as_deref().unwrap_or(&self.groups)
    }
}
