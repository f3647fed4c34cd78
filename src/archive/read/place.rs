//! Putting one file under its name. What was there is replaced only by something whole, and never written to.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};

use super::attributes::Attributes;
use crate::Error;
use crate::archive::tar::Content;
use crate::sys::dir::{Dir, Node};

/// Why a member was not extracted, or not in full.
pub(super) enum Failure {
    /// The archive cannot be read.
    Archive(Error),
    /// Nothing was made, and none of the content was read.
    Create(io::Error),
    /// What could not be done, and why.
    Other(&'static str, io::Error),
    /// The file is in place, but lacks an attribute.
    Attributes(String),
}

/// A name in a directory.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub(super) dir: &'a Dir,
    pub(super) name: &'a [u8],
    pub(super) replace: bool,
}

impl Place<'_> {
    pub(super) fn put_file(self, size: u64, content: &mut Content<'_>, attributes: Attributes) -> Result<(), Failure> {
        // While we wait for blocks the file has no name, so that not even a kill leaves half of it behind.
        let may_wait = !content.is_at_hand().map_err(Failure::Archive)?;
        if may_wait && let Some(file) = self.dir.make_unnamed_file() {
            if !self.replace && self.dir.status(self.name, false).is_ok() {
                return Err(Failure::Create(ErrorKind::AlreadyExists.into()));
            }
            fill(&file, size, content)?;
            // Named first: the system may not let us link a file that we have given away.
            self.put(|name| self.dir.make_name(name, &file), |()| Ok(())).map_err(|failure| match failure {
                Failure::Create(error) => Failure::Other("create", error),
                failure => failure,
            })?;
            return attributes.apply(Node::Open(&file)).map_err(Failure::Attributes);
        }
        let file = self.put(|name| self.dir.make_file(name), |file| fill(file, size, content))?;
        attributes.apply(Node::Open(&file)).map_err(Failure::Attributes)
    }

    /// For what has no content. `make` creates it under the name that it is given.
    pub(super) fn put_node(
        self,
        make: impl Fn(&[u8]) -> io::Result<()>,
        attributes: Option<Attributes>,
    ) -> Result<(), Failure> {
        self.put(make, |()| Ok(()))?;
        attributes
            .map_or(Ok(()), |attributes| attributes.apply(Node::Named(self.dir, self.name)))
            .map_err(Failure::Attributes)
    }

    fn put<T>(
        self,
        make: impl Fn(&[u8]) -> io::Result<T>,
        complete: impl FnOnce(&T) -> Result<(), Failure>,
    ) -> Result<T, Failure> {
        let mut temporary = None;
        let made = match make(self.name) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists && self.replace => {
                make(temporary.insert(format!(".ucztar-{:016x}", RandomState::new().hash_one(()))).as_bytes())
            }
            made => made,
        };
        let made = made.map_err(Failure::Create)?;
        let result =
            complete(&made).and_then(|()| temporary.as_ref().map_or(Ok(()), |name| self.replace_with(name.as_bytes())));
        if result.is_err() {
            // The first failure is the one to report.
            let _ = self.dir.remove_file(temporary.as_ref().map_or(self.name, |name| name.as_bytes()));
        }
        result.map(|()| made)
    }

    fn replace_with(self, temporary: &[u8]) -> Result<(), Failure> {
        let renamed = match self.dir.rename(temporary, self.name) {
            Err(error) if error.kind() == ErrorKind::IsADirectory => {
                self.dir.remove_empty_dir(self.name).and_then(|()| self.dir.rename(temporary, self.name))
            }
            renamed => renamed,
        };
        renamed.map_err(|error| Failure::Other("replace", error))
    }
}

/// Writes the content, and leaves its holes as holes.
fn fill(mut file: &File, size: u64, content: &mut Content<'_>) -> Result<(), Failure> {
    let failed = |error| Failure::Other("write", error);
    let mut position = 0;
    while let Some((offset, bytes)) = content.next_chunk().map_err(Failure::Archive)? {
        if offset != position {
            file.seek(SeekFrom::Start(offset)).map_err(failed)?;
        }
        file.write_all(bytes).map_err(failed)?;
        position = offset + bytes.len() as u64;
    }
    if position < size { file.set_len(size).map_err(failed) } else { Ok(()) }
}
