//! Finding the files to archive, and opening them again later.

use std::fs::File;
use std::io;
use std::sync::Arc;

use super::{CreateOptions, Input, Sort};
use crate::archive::cursor::Cursor;
use crate::archive::name::{self, MAX_NAME};
use crate::archive::observer::cannot;
use crate::archive::pattern::Exclusions;
use crate::archive::{Observer, Severity};
use crate::escape::escape_name;
use crate::sys::dir::{self, Dir, FileId, FileType, Status};

/// A file that the walk found.
pub(super) struct Found {
    /// The member's name, without a directory's closing slash.
    pub(super) name: Vec<u8>,
    pub(super) status: Status,
    /// A symlink's target.
    pub(super) link: Vec<u8>,
    input: usize,
    /// The length of the end of `name` that is its path below its input.
    below: usize,
}

impl Found {
    fn below(&self) -> &[u8] {
        &self.name[self.name.len() - self.below..]
    }

    /// The name without the part that every file of its input shares.
    pub(super) fn own_path(&self) -> &[u8] {
        if self.below == 0 { &self.name } else { self.below() }
    }
}

/// Reaches files from their inputs. A directory that is swapped for a symlink meanwhile is not followed.
pub(super) struct Tree {
    roots: Arc<[Vec<u8>]>,
    follow: bool,
    open: Option<(usize, Cursor)>,
}

impl Tree {
    pub(super) fn new(inputs: &[Input], follow: bool) -> Self {
        let root = |input: &Input| trim_slashes(dir::path_bytes(&input.directory.join(&input.path))).to_vec();
        Self { roots: inputs.iter().map(root).collect(), follow, open: None }
    }

    pub(super) fn closed_copy(&self) -> Self {
        Self { roots: Arc::clone(&self.roots), follow: self.follow, open: None }
    }

    pub(super) fn open(&mut self, found: &Found) -> io::Result<File> {
        let follow = self.follow;
        let (dir, leaf) = self.locate(found.input, found.below())?;
        dir.open_file(leaf, follow)
    }

    fn locate<'a>(&'a mut self, input: usize, below: &'a [u8]) -> io::Result<(&'a Dir, &'a [u8])> {
        if below.is_empty() {
            return Ok((Dir::WORKING, &self.roots[input]));
        }
        let (parent, leaf) = name::split(below);
        Ok((self.enter(input, parent)?, leaf))
    }

    fn enter(&mut self, input: usize, below: &[u8]) -> io::Result<&Dir> {
        let cursor = match self.open.take() {
            Some((open, cursor)) if open == input => cursor,
            _ => Cursor::new(Dir::WORKING.open_dir(&self.roots[input], self.follow)?, self.follow),
        };
        Ok(self.open.insert((input, cursor)).1.enter(below)?)
    }
}

/// A directory whose entries are being visited.
struct Level {
    id: FileId,
    below: Vec<u8>,
    names: std::vec::IntoIter<Vec<u8>>,
}

pub(super) struct Walk<'a> {
    tree: &'a mut Tree,
    options: &'a CreateOptions,
    observer: &'a mut dyn Observer,
    exclusions: Exclusions,
    left_out: Vec<FileId>,
    levels: Vec<Level>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(tree: &'a mut Tree, options: &'a CreateOptions, observer: &'a mut dyn Observer) -> Self {
        let left_out = options.leave_out.iter().map(dir::file_id).collect();
        Self { tree, options, observer, exclusions: Exclusions::new(&options.exclude), left_out, levels: Vec::new() }
    }

    /// Passes `take` every file below `inputs`, each directory before its contents.
    pub(super) fn run(mut self, inputs: &[Input], mut take: impl FnMut(Found)) -> io::Result<()> {
        let mut dropped_prefixes = std::collections::HashSet::new();
        for (index, input) in inputs.iter().enumerate() {
            let given = trim_slashes(dir::path_bytes(&input.path));
            if given.is_empty() {
                self.observer.report(Severity::Error, b"''", "an empty name is not a file")?;
                continue;
            }
            let dropped = name::split_unsafe_prefix(given).0;
            if !dropped.is_empty() && dropped_prefixes.insert(dropped) {
                let note = format!("removing leading '{}' from member names", escape_name(dropped));
                self.observer.report(Severity::Note, b"", note)?;
            }
            let mut next = Some(Vec::new());
            while let Some(below) = next {
                if let Some(found) = self.visit(index, given, below)? {
                    take(found);
                }
                next = self.next_path();
            }
        }
        Ok(())
    }

    fn next_path(&mut self) -> Option<Vec<u8>> {
        loop {
            let level = self.levels.last_mut()?;
            match level.names.next() {
                Some(leaf) => return Some(joined(&level.below, &leaf)),
                None => drop(self.levels.pop()),
            }
        }
    }

    fn visit(&mut self, input: usize, given: &[u8], below: Vec<u8>) -> io::Result<Option<Found>> {
        let path = joined(given, &below);
        if self.exclusions.covers(&path) {
            return Ok(None);
        }
        let (status, link) = match self.inspect(input, &below) {
            Ok(inspected) => inspected,
            Err(error) if below.is_empty() => return self.skip(Severity::Error, &path, &cannot("stat", &error)),
            Err(error) => return report_unreadable(self.observer, &path, "stat", &error).map(|()| None),
        };
        if self.left_out.contains(&status.id) {
            // Meeting the archive in a directory is no surprise, but meeting it like this may be.
            let is_unexpected = below.is_empty() || status.has_other_names;
            return if is_unexpected { self.skip(Severity::Note, &path, "is the archive; left out") } else { Ok(None) };
        }
        if status.file_type == FileType::Socket {
            return self.skip(Severity::Note, &path, "socket ignored");
        }
        if path.len() >= MAX_NAME {
            return self.skip(Severity::Error, &path, "the name is over the limit of 16 KiB");
        }
        let name = match name::split_unsafe_prefix(&path).1 {
            b"" => b".".to_vec(),
            name => name.to_vec(),
        };
        let found = Found { name, status, link, input, below: below.len() };
        if status.file_type == FileType::Directory && self.options.recursive {
            if self.levels.iter().any(|level| level.id == status.id) {
                return self.skip(Severity::Error, &path, "the directory contains itself; not followed");
            }
            match self.tree.enter(input, &below).and_then(Dir::names) {
                Ok(mut names) => {
                    if self.options.sort != Sort::None {
                        names.sort_unstable();
                    }
                    self.levels.push(Level { id: status.id, below, names: names.into_iter() });
                }
                Err(error) => report_unreadable(self.observer, &path, "open", &error)?,
            }
        }
        Ok(Some(found))
    }

    fn inspect(&mut self, input: usize, below: &[u8]) -> io::Result<(Status, Vec<u8>)> {
        let (dir, leaf) = self.tree.locate(input, below)?;
        let status = dir.status(leaf, self.options.dereference)?;
        Ok((status, if status.file_type == FileType::Symlink { dir.read_link(leaf)? } else { Vec::new() }))
    }

    fn skip(&mut self, severity: Severity, path: &[u8], message: &str) -> io::Result<Option<Found>> {
        self.observer.report(severity, path, message).map(|()| None)
    }
}

/// Reports a file that its directory listed. As in GNU tar, one that has vanished counts as changed.
pub(super) fn report_unreadable(
    observer: &mut dyn Observer,
    name: &[u8],
    action: &str,
    error: &io::Error,
) -> io::Result<()> {
    let severity = if error.kind() == io::ErrorKind::NotFound { Severity::Differs } else { Severity::Error };
    observer.report(severity, name, cannot(action, error))
}

fn joined(parent: &[u8], rest: &[u8]) -> Vec<u8> {
    let mut path = parent.to_vec();
    if !rest.is_empty() {
        name::push(&mut path, rest);
    }
    path
}

/// With a closing slash, the system would follow a symlink.
fn trim_slashes(mut path: &[u8]) -> &[u8] {
    while let [rest @ .., b'/'] = path
        && !rest.is_empty()
    {
        path = rest;
    }
    path
}
