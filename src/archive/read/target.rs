//! The directory that is extracted into.
//!
//! Every path is walked from its descriptor without following symlinks, and names with `..` never get here.
//! That is all that keeps extraction inside it.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};

use super::attributes::{Attributes, Policy, SET_GROUP_ID};
use super::place::{Failure, Place};
use super::{Permissions, ReadOptions};
use crate::archive::cursor::{Cursor, Stuck};
use crate::archive::observer::cannot;
use crate::archive::tar::Content;
use crate::archive::{Kind, Member, Observer, Severity, name};
use crate::escape::escape_name;
use crate::sys::dir::{Dir, FileType, Node};
use crate::{Error, Result};

/// When the directories that wait for their attributes take this much memory, they get them early.
const MAX_PENDING: usize = 64 << 20;
const PENDING_OVERHEAD: usize = 128;

const OWNER_ACCESS: u32 = 0o700;

pub(super) enum Trouble {
    Archive(Error),
    Member(String),
    /// The member is untouched, and may succeed once the archive has brought a directory for the path `obstacle`.
    Blocked {
        obstacle: Vec<u8>,
        message: String,
    },
}

/// Directories stay private and writable until the end, when their contents no longer change.
#[derive(Default)]
struct Pending {
    directories: BTreeMap<Vec<u8>, Attributes>,
    memory: usize,
}

impl Pending {
    fn insert(&mut self, path: &[u8], attributes: Attributes) {
        if self.directories.insert(path.to_vec(), attributes).is_none() {
            self.memory += path.len() + PENDING_OVERHEAD;
        }
    }
}

pub(super) struct Target<'a> {
    cursor: Cursor,
    options: &'a ReadOptions,
    policy: Policy<'a>,
    pending: Pending,
}

impl<'a> Target<'a> {
    pub(super) fn new(root: Dir, options: &'a ReadOptions) -> Self {
        Self { cursor: Cursor::new(root, false), options, policy: Policy::new(options), pending: Pending::default() }
    }

    /// Makes `member` at the clean `path`. A hard link's target is at the clean path `link`.
    pub(super) fn put(
        &mut self,
        member: &Member,
        path: &[u8],
        link: &[u8],
        content: &mut Content<'_>,
    ) -> Result<(), Trouble> {
        if member.kind.is_device() && self.options.permissions == Permissions::Masked {
            return Err(Trouble::Member("a device is extracted only with -p".into()));
        }
        let link_source = if member.kind == Kind::HardLink { Some(self.open_link_source(link)?) } else { None };
        let (parent, leaf) = name::split(path);
        let implied = self.policy.implied_directory();
        let entered = self.cursor.enter_or_make(parent, Some(&mut |made| self.pending.insert(made, implied))).map(drop);
        entered.map_err(|stuck| self.blocked(stuck))?;

        let dir = self.cursor.current();
        let place = Place { dir, name: leaf, replace: !self.options.keep_old_files };
        let attributes = self.policy.attributes(member);
        let result = match (member.kind.file_type(), link_source) {
            (Some(FileType::File), _) => place.put_file(member.size, content, attributes),
            (Some(FileType::Directory), _) => make_directory(place).map_err(Failure::Create).map(|made| {
                if made || place.replace || self.pending.directories.contains_key(path) {
                    self.pending.insert(path, attributes);
                }
            }),
            (Some(FileType::Symlink), _) => {
                place.put_node(|name| dir.make_symlink(name, &member.link), Some(attributes))
            }
            (Some(node), _) => place.put_node(|name| dir.make_node(name, node, member.device), Some(attributes)),
            (None, source) => source.map_or(Ok(()), |source| make_hard_link(place, &source, name::split(link).1)),
        };
        result.map_err(|failure| match failure {
            Failure::Archive(error) => Trouble::Archive(error),
            Failure::Create(error) if error.kind() == ErrorKind::PermissionDenied => {
                Trouble::Blocked { obstacle: parent.to_vec(), message: cannot("create", &error) }
            }
            Failure::Create(error) if error.kind() == ErrorKind::AlreadyExists => {
                Trouble::Member("exists; not replaced".into())
            }
            Failure::Create(error) if member.kind == Kind::HardLink => {
                Trouble::Member(cannot(&format!("link to {}", escape_name(link)), &error))
            }
            Failure::Create(error) => Trouble::Member(cannot("create", &error)),
            Failure::Other(action, error) => Trouble::Member(cannot(action, &error)),
            Failure::Attributes(message) => Trouble::Member(message),
        })
    }

    fn open_link_source(&mut self, link: &[u8]) -> Result<Dir, Trouble> {
        let opened = self.cursor.enter(name::split(link).0).map(|dir| dir.open_dir(b".", false));
        let failed = |error| Trouble::Member(cannot(&format!("link to {}", escape_name(link)), &error));
        match opened {
            Ok(opened) => opened.map_err(failed),
            Err(stuck) if stuck.error.kind() == ErrorKind::NotFound => Err(failed(stuck.error)),
            Err(stuck) => Err(self.blocked(stuck)),
        }
    }

    fn blocked(&self, Stuck { path, error }: Stuck) -> Trouble {
        let (parent, leaf) = name::split(&path);
        let shown = escape_name(&path);
        let message = match self.cursor.current().status(leaf, false) {
            Ok(status) if status.file_type == FileType::Symlink => format!("not extracted through the symlink {shown}"),
            _ => cannot(&format!("enter {shown}"), &error),
        };
        let obstacle = if error.kind() == ErrorKind::PermissionDenied { parent.to_vec() } else { path };
        Trouble::Blocked { obstacle, message }
    }

    pub(super) fn has_too_many_pending(&self) -> bool {
        self.pending.memory > MAX_PENDING
    }

    /// Gives the directories their attributes, each before its parent can lock us out.
    pub(super) fn settle_directories(&mut self, observer: &mut dyn Observer) -> io::Result<()> {
        let mut reported = Ok(());
        for (path, mut attributes) in std::mem::take(&mut self.pending).directories.into_iter().rev() {
            let (parent, leaf) = name::split(&path);
            // A later member may have taken its place.
            let Ok(dir) = self.cursor.enter(parent) else { continue };
            let Some(status) = dir.status(leaf, false).ok().filter(|status| status.file_type == FileType::Directory)
            else {
                continue;
            };
            if self.options.permissions != Permissions::All {
                // What it has inherited from its parent stays.
                attributes.mode = attributes.mode.map(|mode| mode | status.mode & SET_GROUP_ID);
            }
            if let Err(message) = attributes.apply(Node::Named(dir, leaf)) {
                let shown = if path.is_empty() { leaf } else { &path };
                reported = reported.and_then(|()| observer.report(Severity::Error, shown, message));
            }
        }
        reported
    }
}

/// Leaves a directory that we can write to. Returns whether it is new.
fn make_directory(Place { dir, name, replace }: Place<'_>) -> io::Result<bool> {
    match dir.status(name, false) {
        Ok(status) if status.file_type == FileType::Directory => {
            if replace && status.mode & OWNER_ACCESS != OWNER_ACCESS {
                Node::Named(dir, name).set_mode(status.mode | OWNER_ACCESS)?;
            }
            return Ok(false);
        }
        Ok(_) if replace => dir.remove_file(name)?,
        _ => {}
    }
    dir.make_dir(name).map(|()| true)
}

fn make_hard_link(place: Place<'_>, source_dir: &Dir, source: &[u8]) -> Result<(), Failure> {
    let id = source_dir.status(source, false).map_err(Failure::Create)?.id;
    if place.dir.status(place.name, false).is_ok_and(|existing| existing.id == id) {
        return Ok(());
    }
    // No attributes are set: the file may also have a name outside the target.
    place.put_node(|name| place.dir.make_hard_link(name, source_dir, source), None)
}
