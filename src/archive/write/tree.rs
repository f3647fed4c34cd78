//! Reaching files from the inputs that they were found under.

use std::fs::File;
use std::io;
use std::sync::Arc;

use super::walk::Found;
use super::{CreateOptions, Input};
use crate::archive::cursor::{self, Cursor, Follow};
use crate::archive::name;
use crate::sys::dir::{self, Access, Dir};

struct Root {
    /// From the working directory.
    path: Vec<u8>,
    /// The length of its end that was given as the name.
    given: usize,
}

/// A directory that is swapped for a symlink meanwhile is not followed.
pub(super) struct Tree {
    roots: Arc<[Root]>,
    pub(super) access: Access,
    max_open: usize,
    open: Option<(usize, Cursor)>,
}

impl Tree {
    pub(super) fn new(inputs: &[Input], options: &CreateOptions) -> Self {
        // With a closing slash, the system would follow a symlink.
        let root = |input: &Input| Root {
            path: name::trim_slashes(dir::path_bytes(&input.directory.join(&input.path))).to_vec(),
            given: name::trim_slashes(dir::path_bytes(&input.path)).len(),
        };
        let access = Access { follow: options.dereference, unnoticed: options.flags.keeps_access_times };
        Self { roots: inputs.iter().map(root).collect(), access, max_open: cursor::allowance(), open: None }
    }

    pub(super) fn closed_copy(&self) -> Self {
        Self { roots: Arc::clone(&self.roots), open: None, ..*self }
    }

    /// The path as the user would write it.
    pub(super) fn path(&self, input: usize, below: &[u8]) -> Vec<u8> {
        let Root { path, given } = &self.roots[input];
        name::joined(&path[path.len().saturating_sub(*given)..], below)
    }

    /// What the start of that path has lost in the member's name.
    pub(super) fn dropped_prefix(&self, found: &Found) -> &[u8] {
        let Root { path, given } = &self.roots[found.input];
        let given = &path[path.len().saturating_sub(*given)..];
        if found.name.starts_with(given) { b"" } else { name::split_unsafe_prefix(given).0 }
    }

    /// The path from the working directory.
    pub(super) fn full_path(&self, found: &Found) -> Vec<u8> {
        name::joined(&self.roots[found.input].path, found.below())
    }

    pub(super) fn open(&mut self, found: &Found) -> io::Result<File> {
        let access = self.access;
        if !found.below().is_empty()
            && let Some(file) = self.cursor(found.input)?.root().open_file_below(found.below(), access)
        {
            return Ok(file);
        }
        let (dir, leaf) = self.locate(found.input, found.below())?;
        dir.open_file(leaf, access)
    }

    /// A directory, and the file's name from there.
    pub(super) fn locate<'a>(&'a mut self, input: usize, below: &'a [u8]) -> io::Result<(&'a Dir, &'a [u8])> {
        if below.is_empty() {
            return Ok((Dir::WORKING, &self.roots[input].path));
        }
        let (parent, leaf) = name::split(below);
        Ok((self.enter(input, parent)?, leaf))
    }

    pub(super) fn enter(&mut self, input: usize, below: &[u8]) -> io::Result<&Dir> {
        Ok(self.cursor(input)?.enter(below)?)
    }

    fn cursor(&mut self, input: usize) -> io::Result<&mut Cursor> {
        let cursor = match self.open.take().filter(|(open, _)| *open == input) {
            Some((_, cursor)) => cursor,
            None => {
                let root = Dir::WORKING.open_dir(&self.roots[input].path, self.access.follow)?;
                Cursor::new(root, if self.access.follow { Follow::All } else { Follow::None }, self.max_open)
            }
        };
        Ok(&mut self.open.insert((input, cursor)).1)
    }
}
