//! Writing files so that none is ever left half written.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile};

/// A file that takes its name only once it is complete. Dropping it removes it.
pub(crate) struct PendingFile {
    temporary: NamedTempFile,
    target: PathBuf,
}

impl PendingFile {
    pub fn new(path: &Path) -> io::Result<Self> {
        // Writing through a link keeps the link.
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let old = fs::metadata(&target).ok();
        if old.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        let folder = target
            .parent()
            .filter(|folder| folder.is_dir())
            .ok_or_else(|| io::Error::new(io::ErrorKind::NotFound, "its folder does not exist"))?;
        // Unlike the builder's own files, these get the permissions that the user's files get.
        let create =
            |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        let temporary =
            Builder::new().prefix(".massic-").suffix(".part").make_in(folder, create)?;
        if let Some(metadata) = old {
            temporary.as_file().set_permissions(metadata.permissions())?;
        }
        Ok(Self { temporary, target })
    }

    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    /// Where it is for now, for another program to write to.
    #[cfg(feature = "cli")]
    pub fn path(&self) -> &Path {
        self.temporary.path()
    }

    pub fn finish(self) -> io::Result<()> {
        self.file().sync_all()?;
        self.temporary.persist(&self.target).map(drop).map_err(|failure| failure.error)
    }
}

/// Makes a file of these bytes, or leaves the path as it was.
pub(crate) fn write_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let pending = PendingFile::new(path)?;
    pending.file().write_all(bytes)?;
    pending.finish()
}

/// The first of `stem.extension`, `stem-2.extension`, … that names no file.
#[cfg(feature = "cli")]
pub(crate) fn unused_name(stem: &str, extension: &str) -> PathBuf {
    let numbered = (2u32..).map(|number| format!("{stem}-{number}.{extension}"));
    let mut names =
        std::iter::once(format!("{stem}.{extension}")).chain(numbered).map(PathBuf::from);
    names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}
