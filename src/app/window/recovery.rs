//! Copies of unsaved work that outlive a crash.
//!
//! Each window keeps `NAME.toml` up to date, and holds a lock on `NAME.origin`, which has the path
//! of the scene's own file. The system drops the lock when the process ends, however it ends.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::document::Document;
use crate::io::atomic::write_file;

#[derive(Debug)]
pub(super) struct Recovery {
    copy: PathBuf,
    origin: Option<File>,
    written: String,
}

/// The copy of a window that is gone.
#[derive(Debug)]
pub(super) struct Orphan {
    pub copy: PathBuf,
    pub path: Option<PathBuf>,
    /// Keeps other windows from offering it too.
    lock: File,
}

pub(super) fn folder() -> PathBuf {
    dirs::state_dir()
        .or_else(dirs::data_local_dir)
        .unwrap_or_else(std::env::temp_dir)
        .join("massic")
        .join("recovery")
}

pub(super) fn orphans(folder: &Path) -> Vec<Orphan> {
    let orphan = |copy: PathBuf| -> Option<Orphan> {
        let (mut lock, mut path) = (File::open(copy.with_extension("origin")).ok()?, String::new());
        lock.try_lock().ok()?;
        lock.read_to_string(&mut path).ok()?;
        Some(Orphan { copy, path: (!path.is_empty()).then(|| path.into()), lock })
    };
    let files = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    files
        .filter(|file| file.extension().is_some_and(|extension| extension == "toml"))
        .filter_map(orphan)
        .collect()
}

fn remove(copy: &Path) {
    fs::remove_file(copy).ok();
    fs::remove_file(copy.with_extension("origin")).ok();
}

impl Orphan {
    pub fn discard(self) {
        drop(self.lock);
        remove(&self.copy);
    }
}

impl Recovery {
    pub fn new(folder: &Path) -> Self {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        Self {
            copy: folder.join(format!("{now}-{}.toml", std::process::id())),
            origin: None,
            written: String::new(),
        }
    }

    /// Brings the copy up to date, or removes it if there is nothing unsaved.
    pub fn update(&mut self, document: &Document) -> io::Result<()> {
        if !document.is_unsaved() {
            self.clear();
        } else if self.origin.is_none() || self.written != document.scene.text() {
            let origin = match &mut self.origin {
                Some(file) => file,
                missing => {
                    self.copy.parent().map(fs::create_dir_all).transpose()?;
                    let file = File::create(self.copy.with_extension("origin"))?;
                    file.lock()?;
                    missing.insert(file)
                }
            };
            let path = document.path.as_deref().map(std::path::absolute).transpose()?;
            origin.set_len(0)?;
            origin.rewind()?;
            origin.write_all(path.as_deref().and_then(Path::to_str).unwrap_or("").as_bytes())?;
            write_file(&self.copy, document.scene.text().as_bytes())?;
            self.written = document.scene.text().into();
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        if self.origin.take().is_some() {
            remove(&self.copy);
        }
    }
}
