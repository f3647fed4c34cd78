//! Moving about below a root directory, one component at a time.
//!
//! A move costs system calls in proportion to its distance, however deep it is and however few descriptors there are.
//! Only the last levels of the path stay open. One that was closed is reached again through `..`, and is believed only
//! if it is still the same directory.

use std::collections::{HashSet, VecDeque};
use std::io;

use super::name;
use crate::sys::dir::{self, Dir, FileId, FileType};

/// How many levels stay open, if the process has a `SHARE` of spare descriptors for each.
const MAX_OPEN: u64 = 16;
const SHARE: u64 = 16;

/// As many symlinks as the system follows for one path.
const MAX_LINKS: u32 = 40;

/// Which symlinks to directories a cursor goes through.
#[derive(Clone)]
pub(super) enum Follow {
    /// It then reaches nothing outside its root by a relative path without `..`.
    None,
    All,
    /// Not these, nor any that leads through one of them.
    Except(HashSet<FileId>),
}

/// Opens directories below a root, and keeps the last path open since the next is usually near.
pub(super) struct Cursor {
    root: Dir,
    pub(super) follow: Follow,
    path: Vec<u8>,
    /// The first levels of `path`, each with the length of its prefix.
    closed: Vec<(usize, FileId)>,
    /// The rest. It is empty only at the root.
    open: VecDeque<(usize, Dir)>,
    max_open: usize,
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

pub(super) type OnMade<'a> = &'a mut dyn FnMut(&[u8]);

/// How many levels a cursor may keep open.
pub(super) fn allowance() -> usize {
    (dir::spare_descriptors() / SHARE).clamp(1, MAX_OPEN) as usize
}

impl Cursor {
    pub(super) fn new(root: Dir, follow: Follow, max_open: usize) -> Self {
        Self { root, follow, path: Vec::new(), closed: Vec::new(), open: VecDeque::new(), max_open }
    }

    /// The directory at the clean `path`.
    pub(super) fn enter(&mut self, path: &[u8]) -> Result<&Dir, Stuck> {
        self.enter_or_make(path, None)
    }

    /// Like [`Cursor::enter`], but with `on_made` it makes missing directories and passes it each one's path.
    pub(super) fn enter_or_make(&mut self, path: &[u8], mut on_made: Option<OnMade>) -> Result<&Dir, Stuck> {
        self.rise_to(name::common_ancestor(&self.path, path));
        let top = (self.path.is_empty() && path.starts_with(b"/")).then_some(&b"/"[..]);
        for part in top.into_iter().chain(name::components(&path[self.path.len()..])) {
            let parent_len = self.path.len();
            name::push(&mut self.path, part);
            let mut opened = self.open_child(part, &mut on_made);
            if opened.as_ref().is_err_and(dir::is_out_of_descriptors) && self.max_open > 1 {
                self.max_open = 1;
                opened = self.close_surplus().and_then(|()| self.open_child(part, &mut on_made));
            }
            match opened {
                Ok(dir) => self.open.push_back((self.path.len(), dir)),
                Err(error) => {
                    let path = self.path.clone();
                    self.path.truncate(parent_len);
                    return Err(Stuck { path, error });
                }
            }
            self.close_surplus().map_err(|error| Stuck { path: self.path.clone(), error })?;
        }
        Ok(self.current())
    }

    pub(super) fn root(&self) -> &Dir {
        &self.root
    }

    /// The directory that was last entered.
    pub(super) fn current(&self) -> &Dir {
        self.open.back().map_or(&self.root, |(_, dir)| dir)
    }

    /// Goes back to the root, as it must when directories have been renamed.
    pub(super) fn reset(&mut self) {
        self.path.clear();
        self.closed.clear();
        self.open.clear();
    }

    /// Goes up to the first `len` bytes of the path, or else to the root.
    fn rise_to(&mut self, len: usize) {
        while self.open.len() > 1 && self.open.back().is_some_and(|&(end, _)| end > len) {
            self.open.pop_back();
        }
        let kept = self.closed.partition_point(|&(end, _)| end <= len);
        while self.open.back().is_some_and(|&(end, _)| end > len) {
            let is_nearer_than_the_root = self.closed.len() - kept < kept;
            let parent = self.closed.pop().filter(|_| is_nearer_than_the_root).and_then(|(end, id)| {
                let dir = self.current().open_dir(b"..", false).ok()?;
                (dir.id().ok()? == id).then_some((end, dir))
            });
            match parent {
                Some(parent) => self.open[0] = parent,
                None => return self.reset(),
            }
        }
        self.path.truncate(len);
    }

    fn close_surplus(&mut self) -> io::Result<()> {
        while self.open.len() > self.max_open {
            let (end, dir) = &self.open[0];
            self.closed.push((*end, dir.id()?));
            self.open.pop_front();
        }
        Ok(())
    }

    fn open_child(&self, part: &[u8], on_made: &mut Option<OnMade>) -> io::Result<Dir> {
        let parent = self.current();
        let open = || match &self.follow {
            Follow::None => parent.open_dir(part, false),
            Follow::All => parent.open_dir(part, true),
            Follow::Except(barred) => open_through(parent, part, barred, &mut { MAX_LINKS }),
        };
        match (open(), on_made) {
            (Err(error), Some(on_made)) if error.kind() == io::ErrorKind::NotFound => match parent.make_dir(part) {
                Ok(()) => open().inspect(|_| on_made(&self.path)),
                // Another process may be extracting beside us.
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => open(),
                Err(error) => Err(error),
            },
            (opened, _) => opened,
        }
    }
}

/// Follows symlinks as the system would, but looks at each.
fn open_through(parent: &Dir, part: &[u8], barred: &HashSet<FileId>, links_left: &mut u32) -> io::Result<Dir> {
    parent.open_dir(part, false).or_else(|error| {
        let status = parent.status(part, false)?;
        if status.file_type != FileType::Symlink || barred.contains(&status.id) || *links_left == 0 {
            return Err(error);
        }
        *links_left -= 1;
        let target = parent.read_link(part)?;
        let start = parent.open_dir(if target.starts_with(b"/") { b"/" } else { b"." }, false)?;
        name::components(&target).try_fold(start, |dir, part| open_through(&dir, part, barred, links_left))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn climbing_does_not_follow_a_directory_that_was_moved_out() {
        let scratch = tempfile::tempdir().unwrap();
        let at = |path: &str| scratch.path().join(path);
        let open = |path: &str| Dir::WORKING.open_dir(dir::path_bytes(&at(path)), true).unwrap();
        std::fs::create_dir_all(at("root/a/b/c/d")).unwrap();
        let mut cursor = Cursor::new(open("root"), Follow::None, 1);
        for path in ["a/b/c/d", "a/b/c", "a", "", "a/b/c/d"] {
            let id = cursor.enter(path.as_bytes()).ok().unwrap().id().unwrap();
            assert_eq!(id, open(&format!("root/{path}")).id().unwrap(), "{path}");
        }
        std::fs::rename(at("root/a/b/c/d"), at("outside")).unwrap();
        assert_eq!(cursor.enter(b"a/b/c").ok().unwrap().id().unwrap(), open("root/a/b/c").id().unwrap());
    }
}
