//! Putting one file under its name. What was there is replaced only by something whole.

use std::cell::Cell;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

use super::Backup;
use super::attributes::{Attributes, Faults};
use crate::Error;
use crate::archive::tar::{Content, Entry};
use crate::sys::dir::{self, Dir, FileType, Node, Status};

const OWNER_ACCESS: u32 = 0o700;

/// Why a member was not extracted.
pub(super) enum Failure {
    /// The archive cannot be read.
    Archive(Error),
    /// Nothing was made, and none of the content was read.
    Create(io::Error),
    /// What could not be done, and why.
    Other(&'static str, io::Error),
}

/// A name in a directory.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub(super) dir: &'a Dir,
    pub(super) name: &'a [u8],
    pub(super) replace: bool,
    pub(super) backup: Option<&'a Backup>,
    /// Cleared when it turns out that a file without a name cannot be given one.
    pub(super) can_link: &'a Cell<bool>,
}

impl Place<'_> {
    pub(super) fn put_file(
        self,
        entry: &Entry,
        content: &mut Content<'_>,
        attributes: &Attributes,
    ) -> Result<Faults, Failure> {
        let size = entry.member.size;
        let make = |name: &[u8]| self.dir.make_file(name, attributes.first_mode());
        let finish = |file: File| {
            let faults = attributes.apply_to_new(Node::Open(&file));
            dir::close(file).map(|()| faults).map_err(write_failed)
        };
        // While we wait for blocks the file has no name, so that not even a kill leaves half of it behind.
        let may_wait = self.can_link.get() && !content.is_at_hand().map_err(Failure::Archive)?;
        let Some(unnamed) = may_wait.then(|| self.dir.make_unnamed_file(attributes.first_mode())).flatten() else {
            return self.put(make, |file| fill(&file, size, content).and_then(|()| finish(file)));
        };
        if !self.replace && self.dir.status(self.name, false).is_ok() {
            return Err(Failure::Create(ErrorKind::AlreadyExists.into()));
        }
        fill(&unnamed, size, content)?;
        // Named first: the system may not let us link a file that we have given away.
        let made = match self.begin(|name| self.dir.make_name(name, &unnamed)) {
            Ok(((), temporary)) => return self.end(temporary, finish(unnamed)),
            Err(_) => self.begin(make),
        };
        let (file, temporary) = made.map_err(|error| Failure::Other("create", error))?;
        self.can_link.set(false);
        let copied = copy(entry, &unnamed, &file).and_then(|()| dir::close(unnamed));
        self.end(temporary, copied.map_err(write_failed).and_then(|()| finish(file)))
    }

    /// Writes into the file that is there. `None` if there is none that can be written to.
    pub(super) fn overwrite(
        self,
        size: u64,
        content: &mut Content<'_>,
        attributes: &Attributes,
    ) -> Option<Result<Faults, Failure>> {
        let old = self.dir.find(self.name).ok()?.filter(|old| old.file_type == FileType::File)?;
        let file = self.dir.open_to_write(self.name).ok()?;
        Status::of(&file).ok().filter(|now| now.id == old.id)?;
        Some(file.set_len(0).map_err(write_failed).and_then(|()| fill(&file, size, content)).and_then(|()| {
            let faults = attributes.apply_to_old(Node::Open(&file));
            dir::close(file).map(|()| faults).map_err(write_failed)
        }))
    }

    /// For what has no content. `make` creates it under the name that it is given.
    pub(super) fn put_node(
        self,
        make: impl Fn(&[u8]) -> io::Result<()>,
        attributes: &Attributes,
    ) -> Result<Faults, Failure> {
        self.put(make, Ok)?;
        Ok(attributes.apply_to_new(Node::Named(self.dir, self.name)))
    }

    /// No attributes are set: the file may also have a name outside the target.
    pub(super) fn put_hard_link(self, source_dir: &Dir, source: &[u8]) -> Result<Faults, Failure> {
        let id = source_dir.status(source, false).map_err(Failure::Create)?.id;
        if self.dir.find(self.name).map_err(Failure::Create)?.is_none_or(|existing| existing.id != id) {
            self.put(|name| self.dir.make_hard_link(name, source_dir, source), Ok)?;
        }
        Ok(Faults::default())
    }

    /// Leaves a directory, and with `unlock` one that we can write to. Returns whether it is new.
    pub(super) fn put_directory(self, unlock: bool) -> io::Result<bool> {
        match self.dir.find(self.name)? {
            Some(status) if status.is_directory() => {
                if unlock && status.mode & OWNER_ACCESS != OWNER_ACCESS {
                    Node::Named(self.dir, self.name).set_mode(status.mode | OWNER_ACCESS)?;
                }
                return Ok(false);
            }
            Some(_) if self.replace => {
                self.backup
                    .map_or_else(|| self.dir.remove_file(self.name), |backup| backup.make_in(self.dir, self.name))?;
            }
            _ => {}
        }
        match self.dir.make_dir(self.name) {
            // Another process may be extracting beside us.
            Err(_) if self.dir.status(self.name, false).is_ok_and(|status| status.is_directory()) => Ok(false),
            made => made.map(|()| true),
        }
    }

    fn put<Made, Done>(
        self,
        make: impl Fn(&[u8]) -> io::Result<Made>,
        complete: impl FnOnce(Made) -> Result<Done, Failure>,
    ) -> Result<Done, Failure> {
        let (made, temporary) = self.begin(make).map_err(Failure::Create)?;
        self.end(temporary, complete(made))
    }

    /// Makes something under our name, or if that is taken under a temporary one.
    fn begin<Made>(self, make: impl Fn(&[u8]) -> io::Result<Made>) -> io::Result<(Made, Option<Vec<u8>>)> {
        match make(self.name) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists && self.replace => {
                let temporary = temporary_name();
                Ok((make(&temporary)?, Some(temporary)))
            }
            made => Ok((made?, None)),
        }
    }

    /// Gives what was made our name if it is complete, and else removes it.
    fn end<Done>(self, temporary: Option<Vec<u8>>, outcome: Result<Done, Failure>) -> Result<Done, Failure> {
        let outcome =
            outcome.and_then(|done| temporary.as_ref().map_or(Ok(()), |name| self.replace_with(name)).map(|()| done));
        if outcome.is_err() {
            // The first failure is the one to report.
            let _ = self.dir.remove_file(temporary.as_deref().unwrap_or(self.name));
        }
        outcome
    }

    fn replace_with(self, temporary: &[u8]) -> Result<(), Failure> {
        if let Some(backup) = self.backup {
            backup.make_in(self.dir, self.name).map_err(|error| Failure::Other("make a backup", error))?;
        }
        let rename = || self.dir.rename(temporary, self.dir, self.name);
        let renamed = match rename() {
            Err(error) if error.kind() == ErrorKind::IsADirectory => {
                self.dir.remove_empty_dir(self.name).and_then(|()| rename())
            }
            renamed => renamed,
        };
        renamed.map_err(|error| Failure::Other("replace", error))
    }
}

pub(super) fn temporary_name() -> Vec<u8> {
    format!(".ucztar-{:016x}", RandomState::new().hash_one(())).into_bytes()
}

fn write_failed(error: io::Error) -> Failure {
    Failure::Other("write", error)
}

/// Writes the content, and leaves its holes as holes.
fn fill(mut file: &File, size: u64, content: &mut Content<'_>) -> Result<(), Failure> {
    let mut position = 0;
    while let Some((offset, bytes)) = content.next_chunk().map_err(Failure::Archive)? {
        if offset != position {
            file.seek(SeekFrom::Start(offset)).map_err(write_failed)?;
        }
        file.write_all(bytes).map_err(write_failed)?;
        position = offset + bytes.len() as u64;
    }
    if position < size { file.set_len(size).map_err(write_failed) } else { Ok(()) }
}

/// Copies a member's content from one file to another, without its holes.
fn copy(entry: &Entry, mut from: &File, mut to: &File) -> io::Result<()> {
    for segment in &entry.segments {
        from.seek(SeekFrom::Start(segment.offset))?;
        to.seek(SeekFrom::Start(segment.offset))?;
        if io::copy(&mut from.take(segment.len), &mut to)? < segment.len {
            return Err(ErrorKind::UnexpectedEof.into());
        }
    }
    to.set_len(entry.member.size)
}
