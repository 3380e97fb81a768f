//! Pictures and videos that are being written in the background.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use egui::Context;

use super::files::Purpose;
use crate::app::device::DeviceChoice;
use crate::app::window::previews::{Task, export, export_video};
use crate::editor::Editor;

/// How often a video's progress is shown.
const PROGRESS_PERIOD: Duration = Duration::from_millis(250);

#[derive(Default)]
pub(super) struct Exports {
    /// One to start, once there is a context to tell when it is done.
    pub waiting: Option<(Purpose, PathBuf)>,
    /// Where videos are drawn.
    pub choice: DeviceChoice,
    running: Vec<Task<anyhow::Result<PathBuf>>>,
    stop: Arc<AtomicBool>,
    /// How much of the video being made is done, in percent.
    progress: Arc<AtomicUsize>,
}

impl Exports {
    /// Starts and reports exports.
    pub fn poll(&mut self, editor: &mut Editor, context: &Context) {
        if let Some((purpose, path)) = self.waiting.take() {
            let (scene, options, film) =
                (editor.viewed(editor.scene()), editor.viewport.options, editor.film());
            let (stop, progress) = (self.stop.clone(), self.progress.clone());
            let choice = self.choice.clone();
            let work = move || match purpose {
                Purpose::Video => export_video(film?, path, &choice, &stop, &progress),
                _ => Ok(export(scene, options, path)?),
            };
            self.running.push(Task::spawn(context, std::iter::once_with(work)));
        }
        if self.running.is_empty() {
            return;
        }
        if let percent @ 1.. = self.progress.load(Ordering::Relaxed) {
            editor.status.tell(format_args!("Exporting the video: {percent}%"));
        }
        context.request_repaint_after(PROGRESS_PERIOD);
        self.running.retain(|task| {
            match task.next() {
                None => return true,
                Some(Ok(path)) => editor.status.tell(format_args!("Exported {}", path.display())),
                Some(Err(error)) => editor.status.complain(format_args!("{error:#}")),
            }
            false
        });
    }

    /// Waits for the pictures, and gives up unfinished videos.
    pub fn end(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
        for export in self.running.drain(..) {
            drop(export.finish());
        }
    }
}
