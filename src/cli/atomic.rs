//! Output files that appear whole or not at all.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::temporary::Temporary;
use crate::sys::durable;
use crate::sys::files::Rights;

/// A temporary file beside its target. It is removed if it is dropped, or a signal comes, before
/// [`commit`](Self::commit).
pub struct AtomicFile {
    file: File,
    temporary: Temporary,
    target: PathBuf,
}

impl AtomicFile {
    /// Starts the file that will be `target`.
    pub fn new(target: &Path, rights: Rights) -> io::Result<Self> {
        let (file, temporary) = Temporary::within(folder_of(target), rights)?;
        Ok(Self { file, temporary, target: target.to_owned() })
    }

    /// The file, open to read and write.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Gives it its name. With `sync`, its content and its name are on the disk when this returns.
    pub fn commit(self, overwrite: bool, sync: bool) -> io::Result<()> {
        finish(self.file, sync)?;
        match self.temporary.rename(&self.target, overwrite) {
            // Some mounts rename only to a free name. The old file then goes first, as it always does with gzip.
            Err(error) if overwrite && durable::name_is_fixed(&error) && fs::remove_file(&self.target).is_ok() => {
                self.temporary.rename(&self.target, false)?;
            }
            renamed => renamed?,
        }
        if sync { durable::sync_folder(folder_of(&self.target)) } else { Ok(()) }
    }
}

/// Closes a written file, so that every error is known before anything depends on it.
pub(super) fn finish(file: File, sync: bool) -> io::Result<()> {
    if sync {
        durable::sync(&file)?;
    }
    durable::close(file)
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
