//! The bar that plays, scrubs, keys and records the animation.

use std::time::{Duration, Instant};

use egui::{DragValue, RichText, Sense, Stroke, Ui, Vec2};

use super::commands::Command;
use super::{UiState, style};

/// The length of an animation that the window starts.
const NEW_DURATION: f64 = 5.0;

#[derive(Debug, Default)]
pub(super) struct Timeline {
    /// Whether the user asked for the bar. It also shows while the scene has an animation.
    pub is_open: bool,
    /// The instant at which playing, or a live recording, was at time zero.
    pub playing_since: Option<Instant>,
    live_since: Option<Instant>,
}

impl UiState {
    pub(super) fn shows_timeline(&self) -> bool {
        self.timeline.is_open
            || self.session.scene().own_animation().is_some()
            || self.session.live.is_some()
    }

    pub(super) fn toggle_playing(&mut self) {
        let played = Duration::from_secs_f64(self.session.time());
        self.timeline.playing_since = if self.timeline.playing_since.is_some() {
            None
        } else {
            Instant::now().checked_sub(played)
        };
    }

    pub(super) fn set_key(&mut self) {
        if self.session.scene().own_animation().is_some() || self.session.set_duration(NEW_DURATION)
        {
            self.session.set_key();
        }
    }

    pub(super) fn toggle_live(&mut self) {
        if self.session.live.is_some() {
            return self.session.finish_live();
        }
        (self.session.live, self.timeline.live_since, self.timeline.playing_since) =
            (Some(Default::default()), Some(Instant::now()), None);
    }

    /// Moves playing or recording on to the present.
    pub(super) fn keep_time(&mut self, ui: &Ui) {
        let duration = self.session.scene().own_animation().map(|animation| animation.duration);
        self.timeline.playing_since.take_if(|_| duration.is_none() || self.session.grab.is_some());
        if let (Some(since), Some(duration)) = (self.timeline.playing_since, duration) {
            self.session.scrub(since.elapsed().as_secs_f64() % duration);
            ui.ctx().request_repaint();
        }
        if let Some(since) = self.timeline.live_since.filter(|_| self.session.live.is_some()) {
            self.session.sample(since.elapsed().as_secs_f64());
            ui.ctx().request_repaint_after(Duration::from_millis(40));
        }
    }

    pub(super) fn timeline(&mut self, ui: &mut Ui) {
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            [Command::ExportVideo, Command::RecordLive]
                .into_iter()
                .for_each(|command| self.button(ui, command));
            if let Some(live) = &self.session.live {
                let text = format!(
                    "Recording, {:.1} s. Pan, zoom, dive or drag, then press Record live again.",
                    live.seconds
                );
                ui.label(RichText::new(text).color(ui.visuals().error_fg_color));
                return;
            }
            self.button(ui, Command::SetKey);
            let mut duration = self
                .session
                .scene()
                .own_animation()
                .map_or(NEW_DURATION, |animation| animation.duration);
            if ui
                .add(
                    DragValue::new(&mut duration)
                        .range(0.1..=3600.0)
                        .clamp_existing_to_range(false)
                        .speed(0.05)
                        .suffix(" s"),
                )
                .on_hover_text("The length")
                .changed()
            {
                self.session.set_duration(duration);
            }
            ui.label(format!("{:5.2} of", self.session.time()));
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                self.button(ui, Command::Play);
                self.scrubber(ui, duration);
            });
        });
    }

    /// The time's track, with a mark at each key.
    fn scrubber(&mut self, ui: &mut Ui, duration: f64) {
        let (response, painter) = ui.allocate_painter(
            Vec2::new(ui.available_width().max(20.0), ui.spacing().interact_size.y),
            Sense::CLICK | Sense::DRAG,
        );
        let track = response.rect.shrink2(Vec2::new(8.0, 0.0));
        if let Some(at) = response.interact_pointer_pos()
            && (self.session.scene().own_animation().is_some()
                || self.session.set_duration(duration))
        {
            let (share, fps) = (
                f64::from(((at.x - track.left()) / track.width()).clamp(0.0, 1.0)),
                self.session.scene().fps(),
            );
            self.timeline.playing_since = None;
            self.session.scrub((share * duration * fps).round() / fps);
        }
        let place = |time: f64| {
            track.left_center() + Vec2::X * track.width() * (time / duration).min(1.0) as f32
        };
        painter.line_segment(
            [track.left_center(), track.right_center()],
            Stroke::new(4.0, ui.visuals().widgets.inactive.bg_fill),
        );
        let tracks = self.session.scene().own_tracks().iter();
        for key in tracks.flat_map(|track| &track.keys) {
            painter.circle_filled(place(key.time), 2.5, ui.visuals().weak_text_color());
        }
        let now = place(self.session.time());
        painter.line_segment(
            [now - Vec2::Y * 9.0, now + Vec2::Y * 9.0],
            Stroke::new(3.0, style::accent(ui)),
        );
    }
}
