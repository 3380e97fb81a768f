//! Opening, saving and leaving, none of which may lose work.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use egui::Context;

use super::UiState;
use crate::Scene;
use crate::app::window::previews::{Task, export, export_video};

/// A system dialog that returns nothing sooner than this never opened.
const QUICKEST_CANCEL: Duration = Duration::from_millis(500);

/// Something that replaces or closes the document.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::app::window) enum Intent {
    New,
    Browse,
    Open(PathBuf),
    BuiltIn(&'static str),
    Recover,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Purpose {
    Open,
    Save,
    Export,
    Video,
}

impl Purpose {
    pub fn verb(self) -> &'static str {
        ["Open", "Save", "Export", "Export video"][self as usize]
    }

    pub fn extension(self) -> &'static str {
        self.extensions()[0]
    }

    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Open => &["toml", "svg", "dxf", "ggb", "csv", "tex"],
            Self::Save => &["toml"],
            Self::Export => &crate::io::export::EXTENSIONS,
            Self::Video => &["mp4", "webm", "gif", "apng"],
        }
    }
}

/// A question that waits for the user's answer.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Question {
    /// Whether to save before the waiting intent.
    Unsaved,
    /// Which file, where the system has no dialog: what for, and the path typed so far.
    File(Purpose, String),
    Overwrite(Purpose, PathBuf),
}

#[derive(Default)]
pub(super) struct Files {
    pub question: Option<Question>,
    /// What to do once the document is saved or given up.
    pub waiting: Option<Intent>,
    /// A picture or a video to export, once there is a context to tell when it is done.
    to_export: Option<(Purpose, PathBuf)>,
    exports: Vec<Task<anyhow::Result<PathBuf>>>,
    /// Set on quitting, which gives up unfinished videos.
    stop: Arc<AtomicBool>,
    /// How much of the video being made is done, in percent.
    progress: Arc<AtomicUsize>,
}

impl Files {
    pub fn is_asking(&self) -> bool {
        self.question.is_some()
    }
}

impl UiState {
    /// Does something that drops the document, after asking about any unsaved changes.
    pub fn intend(&mut self, intent: Intent) {
        if self.session.document.is_unsaved() && intent != Intent::Browse {
            (self.files.question, self.files.waiting) = (Some(Question::Unsaved), Some(intent));
        } else {
            self.carry_out(intent);
        }
    }

    pub(super) fn carry_out(&mut self, intent: Intent) {
        let mut load = |scene: Result<Scene, crate::SceneError>| match scene {
            Ok(scene) => self.session.load(scene, None),
            Err(error) => self.session.complain(error),
        };
        match intent {
            Intent::New => load(Scene::parse("untitled", "")),
            Intent::BuiltIn(name) => load(Scene::built_in(name)),
            Intent::Browse => self.choose_file(Purpose::Open),
            Intent::Open(path) => self.session.open(&path),
            Intent::Recover => {
                // The old copy goes only once this window has its own.
                if let Some(orphan) = self.orphans.pop_if(|orphan| self.session.recover(orphan))
                    && self.recovery.update(&self.session.document).is_ok()
                {
                    orphan.discard();
                }
            }
            Intent::Quit => {
                self.files.stop.store(true, Ordering::Relaxed);
                self.files.exports.drain(..).for_each(|export| drop(export.finish()));
                self.has_quit = true;
            }
        }
    }

    pub(super) fn save(&mut self) {
        self.session.check_disk();
        match self.session.document.path.clone() {
            None => self.choose_file(Purpose::Save),
            Some(path) if self.session.document.disk_change.is_some() => {
                self.files.question = Some(Question::Overwrite(Purpose::Save, path))
            }
            Some(path) => self.use_file(Purpose::Save, path),
        }
    }

    pub(super) fn choose_file(&mut self, purpose: Purpose) {
        let known = self
            .session
            .document
            .path
            .clone()
            .unwrap_or_else(|| self.session.document.name().into());
        let suggested =
            std::path::absolute(&known).unwrap_or(known).with_extension(purpose.extension());
        let dialog = rfd::FileDialog::new()
            .add_filter(purpose.extensions().join(", "), purpose.extensions())
            .set_directory(suggested.parent().unwrap_or(Path::new(".")));
        let started = Instant::now();
        let chosen = match purpose {
            Purpose::Open => dialog.pick_file(),
            _ => dialog
                .set_file_name(suggested.file_name().unwrap_or_default().to_string_lossy())
                .save_file(),
        };
        match chosen {
            // The system's dialog has asked about replacing the name as it was typed.
            Some(path) if path.extension().is_some() => self.use_file(purpose, path),
            Some(path) => self.use_typed_file(purpose, path),
            None if started.elapsed() < QUICKEST_CANCEL => {
                let start =
                    if purpose == Purpose::Open { suggested.with_file_name("") } else { suggested };
                self.files.question = Some(Question::File(purpose, start.display().to_string()));
            }
            None => self.files.waiting = None,
        }
    }

    /// Like [`Self::use_file`], for a name that may lack its extension or be taken.
    pub(super) fn use_typed_file(&mut self, purpose: Purpose, mut path: PathBuf) {
        if purpose != Purpose::Open && path.extension().is_none() {
            path.set_extension(purpose.extension());
        }
        if purpose != Purpose::Open && path.exists() {
            self.files.question = Some(Question::Overwrite(purpose, path));
        } else {
            self.use_file(purpose, path);
        }
    }

    pub(super) fn use_file(&mut self, purpose: Purpose, path: PathBuf) {
        match purpose {
            Purpose::Open => self.intend(Intent::Open(path)),
            Purpose::Export | Purpose::Video => self.files.to_export = Some((purpose, path)),
            Purpose::Save => {
                let is_saved = self.session.save(&path);
                self.files
                    .waiting
                    .take()
                    .filter(|_| is_saved)
                    .into_iter()
                    .for_each(|intent| self.carry_out(intent));
            }
        }
    }

    /// Opens a dropped file, and starts and reports exports.
    pub(super) fn poll_files(&mut self, context: &Context) {
        if let Some(path) = context
            .input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()))
        {
            self.intend(Intent::Open(path));
        }
        if let Some((purpose, path)) = self.files.to_export.take() {
            let (scene, options) =
                (self.session.viewed(self.session.scene()), self.session.options);
            let (film, stop, progress) =
                (self.session.film(), self.files.stop.clone(), self.files.progress.clone());
            let work = move || match purpose {
                Purpose::Video => export_video(film?, path, &stop, &progress),
                _ => Ok(export(scene, options, path)?),
            };
            self.files.exports.push(Task::spawn(context, std::iter::once_with(work)));
        }
        if let (percent @ 1.., false) =
            (self.files.progress.load(Ordering::Relaxed), self.files.exports.is_empty())
        {
            self.session.tell(format_args!("Exporting the video: {percent}%"));
        }
        if !self.files.exports.is_empty() {
            context.request_repaint_after(Duration::from_millis(250));
        }
        self.files.exports.retain(|task| {
            let report = |outcome: anyhow::Result<PathBuf>| match outcome {
                Ok(path) => self.session.tell(format_args!("Exported {}", path.display())),
                Err(error) => self.session.complain(format_args!("{error:#}")),
            };
            task.next().map(report).is_none()
        });
    }
}
