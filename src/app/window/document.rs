//! A scene with its history and its file.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::io::atomic::write_file;
use crate::{Scene, SceneError};

/// Older steps than this cannot be undone.
const MAX_UNDO: usize = 200;

/// How the file differs from what was last read or written.
#[derive(Clone, Debug)]
pub(super) enum DiskChange {
    /// It is no valid scene just now.
    Wrong(SceneError),
    /// It is another scene, and so is the one in the window.
    Conflicting(Box<Scene>),
}

#[derive(Debug)]
pub(super) struct Document {
    pub scene: Scene,
    pub path: Option<PathBuf>,
    pub disk_change: Option<DiskChange>,
    /// The scene as the file or the gallery has it.
    saved: Scene,
    stamp: Option<(SystemTime, u64)>,
    undone: Vec<Scene>,
    earlier: Vec<Scene>,
}

fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = std::fs::metadata(path).ok().filter(|metadata| metadata.is_file())?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl Document {
    /// The file is not stamped yet, so the first check compares it with `scene`.
    pub fn new(scene: Scene, path: Option<PathBuf>) -> Self {
        Self {
            saved: scene.clone(),
            scene,
            path,
            disk_change: None,
            stamp: None,
            undone: Vec::new(),
            earlier: Vec::new(),
        }
    }

    pub fn name(&self) -> String {
        let path = self.path.as_deref().unwrap_or(Path::new(self.saved.file()));
        path.file_name().unwrap_or_default().to_string_lossy().into()
    }

    pub fn saved(&self) -> &Scene {
        &self.saved
    }

    pub fn is_unsaved(&self) -> bool {
        self.scene.text() != self.saved.text()
    }

    /// Makes `scene` the current one, as a step that can be undone.
    pub fn push(&mut self, scene: Scene) {
        self.earlier.push(std::mem::replace(&mut self.scene, scene));
        self.earlier.drain(..self.earlier.len().saturating_sub(MAX_UNDO));
        self.undone.clear();
    }

    pub fn can_undo(&self) -> bool {
        !self.earlier.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    pub fn undo(&mut self) {
        self.undone
            .extend(self.earlier.pop().map(|scene| std::mem::replace(&mut self.scene, scene)));
    }

    pub fn redo(&mut self) {
        self.earlier
            .extend(self.undone.pop().map(|scene| std::mem::replace(&mut self.scene, scene)));
    }

    /// Writes `scene`, which becomes the current one.
    pub fn save(&mut self, scene: Scene, path: &Path) -> std::io::Result<()> {
        write_file(path, scene.text().as_bytes())?;
        (self.path, self.stamp, self.disk_change) = (Some(path.into()), None, None);
        (self.saved, self.scene) = (scene.clone(), scene);
        Ok(())
    }

    /// Looks at the file, and tells whether it has changed. A new scene replaces the current one
    /// only if that has no unsaved edits.
    pub fn check_disk(&mut self) -> bool {
        let Some((path, now)) = self.path.as_deref().and_then(|path| Some((path, stamp(path)?)))
        else {
            return false;
        };
        if self.stamp.replace(now) == Some(now) {
            return false;
        }
        let change = match Scene::open(path) {
            Ok(scene) if scene.text() == self.saved.text() => None,
            Ok(scene) => Some(DiskChange::Conflicting(Box::new(scene))),
            Err(error) => Some(DiskChange::Wrong(error)),
        };
        let has_changed = std::mem::replace(&mut self.disk_change, change).is_some()
            || self.disk_change.is_some();
        if !self.is_unsaved() {
            self.settle_conflict(true);
        }
        has_changed
    }

    /// Takes the file's scene, which can be undone, or keeps the window's.
    pub fn settle_conflict(&mut self, takes_file: bool) {
        let conflict =
            self.disk_change.take_if(|change| matches!(change, DiskChange::Conflicting(_)));
        if let Some(DiskChange::Conflicting(scene)) = conflict {
            self.saved = *scene;
            if takes_file {
                self.push(self.saved.clone());
            }
        }
    }
}
