//! Output files that appear whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::interrupt::{CleanUps, SignalGuard, uninterrupted};
use crate::sys::files;

/// A private temporary file beside its target. It is removed if it is dropped, or a signal comes, before
/// [`commit`](Self::commit).
pub struct AtomicFile {
    // Dropped before the guard, so that the file never exists unguarded.
    temporary: NamedTempFile,
    target: PathBuf,
    _guard: SignalGuard,
}

impl AtomicFile {
    /// Starts the file that will be `target`.
    pub fn create(target: &Path) -> io::Result<Self> {
        let mut clean_ups = CleanUps::hold();
        let temporary = tempfile::Builder::new().prefix(".ucz-").suffix(".tmp").tempfile_in(folder_of(target))?;
        let path = temporary.path().to_owned();
        let _guard = clean_ups.add(move || drop(fs::remove_file(path)));
        Ok(Self { temporary, target: target.to_owned(), _guard })
    }

    /// The file, open to read and write.
    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    /// Gives it the owner, mode and times of `source`. Call it after the last write.
    pub fn copy_attributes(&self, source: &Metadata) -> io::Result<()> {
        files::copy_attributes(self.file(), source)
    }

    /// Gives it the mode that any new file would have.
    pub fn use_default_mode(&self) -> io::Result<()> {
        files::set_mode(self.file(), files::default_mode())
    }

    /// Gives it its name. With `sync`, its content and its name are on the disk when this returns.
    pub fn commit(self, overwrite: bool, sync: bool) -> io::Result<()> {
        if sync {
            self.file().sync_all()?;
        }
        let Self { temporary, target, _guard } = self;
        uninterrupted(|| {
            let renamed = if overwrite { temporary.persist(&target) } else { temporary.persist_noclobber(&target) };
            renamed.map_err(|failure| failure.error)
        })?;
        if sync { files::sync_folder(folder_of(&target)) } else { Ok(()) }
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// `input` itself if it can seek and stands at its start; or else a nameless temporary copy of the rest of it.
pub fn seekable(mut input: File) -> io::Result<File> {
    if input.metadata()?.len() > 0 && input.stream_position().is_ok_and(|position| position == 0) {
        return Ok(input);
    }
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut input, &mut copy)?;
    copy.rewind()?;
    Ok(copy)
}
