//! An open dictionary.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Id;
use super::layout::{Counts, MAGIC};
use super::pages::{Bytes, Pages};
use super::tables::{Outline, Tables};
use crate::{Error, Result};

const DAMAGED: &str = "it is damaged; restore it, or train it again from the same input";
const INCONSISTENT: &str = "its tables contradict each other";
/// No valid file is longer.
const MAX_LEN: u64 = 1 << 31;

/// A dictionary, used in place. Clones share it, and so can threads.
#[derive(Clone)]
pub struct Dictionary(Arc<Shared>);

struct Shared {
    id: Id,
    path: Option<PathBuf>,
    pages: Pages,
    outline: Outline,
}

impl Dictionary {
    /// Maps the file at `path`, or reads it if it cannot be mapped, as with a pipe.
    ///
    /// This reads only its first pages. The others are checked as they are used, and damage is then an error from
    /// the call that met it. While the file is open, replace it only by renaming: as with any mapped file, one that
    /// is cut short in place ends the process. [`Dictionary::from_bytes`] has no such rule.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let unreadable = |error: io::Error| match error.kind() {
            io::ErrorKind::OutOfMemory => Error::OutOfMemory,
            _ => Error::InvalidDictionary { path: Some(path.into()), reason: crate::error::describe(&error) },
        };
        let file = File::open(path).map_err(unreadable)?;
        Self::new(Bytes::map(&file).or_else(|_| read(&file)).map_err(unreadable)?, Some(path.into()))
    }

    /// Uses a dictionary file's content, such as a `Vec<u8>` or what `include_bytes!` gives, with no copy.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + UnwindSafe + RefUnwindSafe + 'static) -> Result<Self> {
        Self::new(Bytes::Held(Box::new(bytes)), None)
    }

    fn new(file: Bytes, path: Option<PathBuf>) -> Result<Self> {
        let invalid = |reason: &str| Error::InvalidDictionary { path: path.clone(), reason: reason.into() };
        let (counts, id) = Counts::read(&file).map_err(invalid)?;
        let pages = Pages::new(file, counts.body());
        let outline = Outline::read(counts, &pages);
        if pages.is_damaged() {
            return Err(invalid(DAMAGED));
        }
        let outline = outline.ok_or_else(|| invalid(INCONSISTENT))?;
        Ok(Self(Arc::new(Shared { id, path, pages, outline })))
    }

    /// The hash of its content, by which streams name it.
    pub fn id(&self) -> Id {
        self.0.id
    }

    /// The whole file, to be saved.
    pub fn as_bytes(&self) -> &[u8] {
        self.0.pages.file()
    }

    /// Checks every page now.
    pub fn verify(&self) -> Result<()> {
        self.0.pages.check_all();
        self.expect_undamaged()
    }

    pub(super) fn tables(&self, work: usize) -> Tables<'_> {
        Tables::new(&self.0.outline, &self.0.pages, work)
    }

    /// Fails if any read so far has met a bad page.
    pub(super) fn expect_undamaged(&self) -> Result<()> {
        if self.0.pages.is_damaged() { Err(self.invalid(DAMAGED)) } else { Ok(()) }
    }

    /// The error for a file that passes its checksums and does not work.
    pub(crate) fn inconsistent(&self) -> Error {
        self.invalid(INCONSISTENT)
    }

    fn invalid(&self, reason: &str) -> Error {
        Error::InvalidDictionary { path: self.0.path.clone(), reason: reason.into() }
    }
}

/// Stops after the magic if that is wrong, since a device may have no end.
fn read(file: &File) -> io::Result<Bytes> {
    let mut bytes = Vec::new();
    file.take(MAGIC.len() as u64).read_to_end(&mut bytes)?;
    if bytes == MAGIC {
        file.take(MAX_LEN).read_to_end(&mut bytes)?;
    }
    Ok(Bytes::Held(Box::new(bytes)))
}

impl fmt::Debug for Dictionary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dictionary").field("id", &self.0.id).field("path", &self.0.path).finish_non_exhaustive()
    }
}

/// Dictionaries with the same id are equal.
impl PartialEq for Dictionary {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl Eq for Dictionary {}
