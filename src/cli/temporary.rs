//! Files that do not outlive the process.

use std::ffi::CString;
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::time::SystemTime;

use super::interrupt::{CleanUp, on_sudden_end, uninterrupted};
use super::{describe, escape_path};
use crate::sys::durable;
use crate::sys::files::{self, Rights};
use crate::sys::standard::Waiting;

/// The name of a file that is removed when this is dropped or the process is cut short, unless it was renamed.
pub(super) struct Temporary {
    path: PathBuf,
    is_ours: Arc<AtomicBool>,
    _clean_up: CleanUp,
}

impl Temporary {
    /// Makes the file `path`, which must not exist.
    pub(super) fn at(path: PathBuf, rights: Rights) -> io::Result<(File, Self)> {
        let (name, is_ours) = (CString::new(path.as_os_str().as_encoded_bytes())?, Arc::new(AtomicBool::new(false)));
        let armed = Arc::clone(&is_ours);
        let _clean_up = on_sudden_end(move || drop(armed.load(SeqCst).then(|| durable::unlink(&name))));
        let file = uninterrupted(|| files::create_new(&path, rights).inspect(|_| is_ours.store(true, SeqCst)))?;
        Ok((file, Self { path, is_ours, _clean_up }))
    }

    /// Makes a file in `folder`. The path stays relative, since the folders above the working one may be closed to us.
    pub(super) fn within(folder: &Path, rights: Rights) -> io::Result<(File, Self)> {
        const MAX_TRIES: u32 = 100;
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let attempt = || {
            let clock = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().subsec_nanos();
            let name = format!(".ucz-{:x}-{:x}{clock:08x}.tmp", std::process::id(), COUNT.fetch_add(1, SeqCst));
            Self::at(folder.join(name), rights)
        };
        let is_taken =
            |made: &io::Result<_>| matches!(made, Err(error) if error.kind() == io::ErrorKind::AlreadyExists);
        (1..MAX_TRIES).map(|_| attempt()).find(|made| !is_taken(made)).unwrap_or_else(attempt)
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// Gives the file its lasting name. A free name is taken even on a mount that cannot rename.
    pub(super) fn rename(&self, to: &Path, overwrite: bool) -> io::Result<()> {
        let renamed = uninterrupted(|| {
            if overwrite { fs::rename(&self.path, to) } else { durable::rename_new(&self.path, to) }?;
            self.is_ours.store(false, SeqCst);
            Ok(())
        });
        match renamed {
            Err(error) if durable::name_is_fixed(&error) => match Self::at(to.to_owned(), Rights::Private) {
                Ok((copy, name)) => self.copy_into(copy).map(|()| name.is_ours.store(false, SeqCst)),
                Err(_) => Err(error),
            },
            renamed => renamed,
        }
    }

    fn copy_into(&self, mut copy: File) -> io::Result<()> {
        let mut original = File::open(&self.path)?;
        let attributes = original.metadata()?;
        io::copy(&mut original, &mut copy)?;
        // What this mount refuses, it has refused the original.
        files::copy_times(&copy, &attributes, None);
        files::copy_rights(&copy, &original, &attributes)?;
        durable::sync(&copy).and_then(|()| durable::close(copy))
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        // A file that cannot be removed is litter, and no loss.
        let _ = uninterrupted(|| self.is_ours.swap(false, SeqCst).then(|| fs::remove_file(&self.path)));
    }
}

/// A nameless file in `$TMPDIR`.
pub fn spool() -> io::Result<File> {
    tempfile::tempfile().map_err(in_spool)
}

/// Says that an error is about a [`spool`], or it would be taken for the user's file's.
pub fn in_spool(error: io::Error) -> io::Error {
    let (folder, cause) = (escape_path(&std::env::temp_dir()), describe(&error));
    io::Error::new(error.kind(), format!("temporary file in {folder}: {cause}; TMPDIR names another place"))
}

/// `input` itself if it can seek and stands at its start; or else a nameless temporary copy of the rest of it.
pub fn seekable(mut input: File) -> io::Result<File> {
    if input.metadata()?.len() > 0 && input.stream_position().is_ok_and(|position| position == 0) {
        return Ok(input);
    }
    let (mut copy, mut buffer) = (spool()?, vec![0; 128 << 10]);
    while let len @ 1.. = Waiting(&input).read(&mut buffer)? {
        copy.write_all(&buffer[..len]).map_err(in_spool)?;
    }
    copy.rewind()?;
    Ok(copy)
}
