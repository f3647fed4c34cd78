//! Writing a file anew as tar does: an older one must be writable, and keeps its owner, rights and labels.
//!
//! The content is made apart and renamed into place. Where that is refused, or would lose an attribute, it is copied
//! over the old content instead.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::atomic::{finish, folder_of};
use super::temporary::{Temporary, spool};
use super::{escape_path, in_place, uninterrupted};
use crate::sys::files::{self, Rights};
use crate::sys::{durable, inherit};

/// More than can ever queue for one file. It ends the wait on a mount whose inode numbers do not hold still.
const MAX_RESTARTS: usize = 10_000;

/// The new content of a file. Dropped before [`commit`](Self::commit), it leaves the old one as it was.
pub struct Rewrite {
    path: PathBuf,
    old: Option<File>,
    new: File,
    place: Place,
    /// Set if the new content is made from the old.
    basis: Option<Basis>,
}

enum Place {
    Beside(Temporary),
    Spool,
    /// There is nowhere else to write, so the old content is gone already.
    Itself,
}

struct Basis {
    /// The old file as it was found.
    found: Option<Metadata>,
    is_locked: bool,
}

/// How a [`Rewrite`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Commit {
    /// The file has its new content.
    Done,
    /// Another process changed the file during an update. Nothing was written; start again.
    Overtaken,
}

impl Rewrite {
    /// Starts content that takes no notice of the old. A symlink at `path` is followed, and the file need not exist.
    pub fn replace(path: &Path) -> io::Result<Self> {
        let path = files::follow_links(path)?;
        let open = |read| if_found(File::options().read(read).write(true).open(&path));
        let old = open(true).or_else(|_| open(false))?;
        Self::start(path, old, None)
    }

    /// Starts content that is made from the [`old`](Self::old). Of two updates at once, neither loses the other's work.
    pub fn update(path: &Path) -> io::Result<Self> {
        let path = files::follow_links(path)?;
        for _ in 0..MAX_RESTARTS {
            let old = if_found(File::options().read(true).write(true).open(&path))?;
            let is_locked = old.as_ref().is_some_and(|old| old.lock().is_ok());
            let basis = Basis { found: old.as_ref().map(File::metadata).transpose()?, is_locked };
            // If we had to wait for the lock, the file has been replaced.
            if basis.holds(&path)? {
                return Self::start(path, old, Some(basis));
            }
        }
        Err(io::Error::other("it keeps changing"))
    }

    fn start(path: PathBuf, old: Option<File>, basis: Option<Basis>) -> io::Result<Self> {
        let rights = if old.is_some() { Rights::Private } else { Rights::Usual };
        let (new, place) = match (Temporary::within(folder_of(&path), rights), &old) {
            (Ok((new, temporary)), _) => (new, Place::Beside(temporary)),
            (Err(error), Some(old)) if durable::name_is_fixed(&error) => match spool() {
                Err(_) if basis.is_none() => (old.try_clone()?, old.set_len(0).map(|()| Place::Itself)?),
                spool => (spool?, Place::Spool),
            },
            (Err(error), _) => return Err(error),
        };
        Ok(Self { path, old, new, place, basis })
    }

    /// The file that was there.
    pub fn old(&self) -> Option<&File> {
        self.old.as_ref()
    }

    /// Where to write the new content.
    pub fn file(&self) -> &File {
        &self.new
    }

    /// Puts the new content in place. It is on the disk when this returns if `sync` is set, or if a crash could
    /// otherwise cost the old content too.
    pub fn commit(self, sync: bool) -> io::Result<Commit> {
        let Self { path, old, new, place, basis } = self;
        let sync = sync || old.is_some();
        let (renamable, spooled) = match &place {
            Place::Itself => return finish(new, sync).map(|()| Commit::Done),
            Place::Beside(temporary) if old.as_ref().map_or(Ok(true), |old| can_stand_for(&new, old))? => {
                (finish(new, sync).map(|()| Some(temporary))?, None)
            }
            _ => (None, Some(new)),
        };

        let _lock = basis.as_ref().filter(|basis| !basis.is_locked).map(|basis| basis.lock(&path)).transpose()?;
        if !basis.as_ref().map_or(Ok(true), |basis| basis.holds(&path))? {
            return Ok(Commit::Overtaken);
        }
        let content = match renamable.map(|name| (name.rename(&path, old.is_some() || basis.is_none()), name)) {
            None => spooled,
            Some((Err(error), name)) if old.is_some() && durable::name_is_fixed(&error) => {
                Some(File::open(name.path())?)
            }
            Some((Err(error), _)) if basis.is_some() && error.kind() == ErrorKind::AlreadyExists => {
                return Ok(Commit::Overtaken);
            }
            Some((renamed, _)) => renamed.map(|()| None)?,
        };
        match old.zip(content) {
            Some((old, content)) => uninterrupted(|| in_place::overwrite(&old, &content))?,
            None if sync => durable::sync_folder(folder_of(&path))?,
            None => {}
        }
        Ok(Commit::Done)
    }
}

/// Gives `new` the attributes of `old`, and says whether it has them all.
fn can_stand_for(new: &File, old: &File) -> io::Result<bool> {
    Ok(inherit::copy_labels(new, old).is_ok() && inherit::copy_rights(new, old, &old.metadata()?)?.is_empty())
}

impl Basis {
    /// Whether `path` is still as it was found.
    fn holds(&self, path: &Path) -> io::Result<bool> {
        Ok(match (&self.found, if_found(fs::metadata(path))?) {
            (Some(found), Some(now)) => files::same_file(found, &now) && !files::changed(found, &now),
            (found, now) => found.is_none() && now.is_none(),
        })
    }

    /// Where the system has no lock to give, a file stands for one. It lasts only from the last look at `path` to
    /// the rename, so that a crash seldom leaves it behind.
    fn lock(&self, path: &Path) -> io::Result<Temporary> {
        const PAUSE: Duration = Duration::from_millis(20);
        const MAX_PAUSES: usize = 500;
        let name = crc32fast::hash(path.file_name().unwrap_or_default().as_encoded_bytes());
        let mut lock = folder_of(path).join(format!(".ucz-{name:08x}.lock"));
        let mut elsewhere = (self.found.as_ref().map(files::identity))
            .map(|(device, inode)| std::env::temp_dir().join(format!(".ucz-{device:x}-{inode:x}.lock")));
        for _ in 0..MAX_PAUSES {
            match Temporary::at(lock.clone(), Rights::Private) {
                Ok((_, held)) => return Ok(held),
                Err(error) if error.kind() == ErrorKind::AlreadyExists => std::thread::sleep(PAUSE),
                Err(error) => lock = elsewhere.take().filter(|_| durable::name_is_fixed(&error)).ok_or(error)?,
            }
        }
        Err(io::Error::other(format!("locked by another process; if there is none, remove {}", escape_path(&lock))))
    }
}

fn if_found<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    outcome.map(Some).or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(None) } else { Err(error) })
}
