//! Walking down from a root directory, one component at a time.

use std::io;

use super::name;
use crate::sys::dir::Dir;

/// How many levels stay open, so that a deep tree does not use up the process's descriptors.
const MAX_OPEN: usize = 16;

/// Opens directories below a root, and keeps the last path open since the next is usually near.
pub(super) struct Cursor {
    root: Dir,
    follow: bool,
    path: Vec<u8>,
    /// Open directories, each with the length of its prefix of `path`.
    open: Vec<(usize, Dir)>,
}

/// Why a directory could not be entered.
pub(super) struct Stuck {
    /// The path up to and including the component that failed.
    pub(super) path: Vec<u8>,
    pub(super) error: io::Error,
}

impl From<Stuck> for io::Error {
    fn from(stuck: Stuck) -> Self {
        stuck.error
    }
}

impl Cursor {
    /// Unless it may `follow` symlinks, it reaches nothing outside `root` by a path without `..`.
    pub(super) fn new(root: Dir, follow: bool) -> Self {
        Self { root, follow, path: Vec::new(), open: Vec::new() }
    }

    /// The directory at the clean `path`.
    pub(super) fn enter(&mut self, path: &[u8]) -> Result<&Dir, Stuck> {
        self.enter_or_make(path, None)
    }

    /// Like [`Cursor::enter`], but with `on_made` it makes missing directories and passes it each one's path.
    pub(super) fn enter_or_make(&mut self, path: &[u8], mut on_made: Option<OnMade>) -> Result<&Dir, Stuck> {
        while self.open.pop_if(|(len, _)| !name::is_within(path, &self.path[..*len])).is_some() {}
        self.path.truncate(self.open.last().map_or(0, |(len, _)| *len));
        for part in name::components(&path[self.path.len()..]) {
            name::push(&mut self.path, part);
            let parent = self.current();
            let opened = match (parent.open_dir(part, self.follow), &mut on_made) {
                (Err(error), Some(on_made)) if error.kind() == io::ErrorKind::NotFound => match parent.make_dir(part) {
                    // Another process may be extracting beside us.
                    Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
                    _ => parent.open_dir(part, self.follow).inspect(|_| on_made(&self.path)),
                },
                (opened, _) => opened,
            };
            let dir = opened.map_err(|error| Stuck { path: self.path.clone(), error })?;
            self.open.truncate(MAX_OPEN - 1);
            self.open.push((self.path.len(), dir));
        }
        Ok(self.current())
    }

    /// The directory that was last entered.
    pub(super) fn current(&self) -> &Dir {
        self.open.last().map_or(&self.root, |(_, dir)| dir)
    }
}

pub(super) type OnMade<'a> = &'a mut dyn FnMut(&[u8]);
