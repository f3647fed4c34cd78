//! The directory that is extracted into.
//!
//! Every path is walked from its descriptor without following symlinks, and names with `..` never get here.
//! That is all that keeps extraction inside it. Each has one flag that lifts it.

use std::cell::Cell;
use std::collections::HashSet;
use std::io::{self, ErrorKind};

use super::attributes::{Faults, Policy};
use super::pending::Pending;
use super::place::{Failure, Place};
use super::{OldFiles, Permissions, ReadOptions, purge};
use crate::Error;
use crate::archive::cursor::{self, Cursor, Follow, Stuck};
use crate::archive::naming::Paths;
use crate::archive::observer::cannot;
use crate::archive::tar::{Content, Entry};
use crate::archive::{Kind, Member, Observer, Severity, name};
use crate::escape::escape_name;
use crate::sys::dir::{Dir, FileType};

pub(super) enum Trouble {
    Archive(Error),
    Member(String),
    /// The member is untouched, and may succeed once the archive has brought a directory for the path `obstacle`.
    Blocked {
        obstacle: Vec<u8>,
        message: String,
    },
}

pub(super) struct Target<'a> {
    pub(super) cursor: Cursor,
    pub(super) options: &'a ReadOptions,
    policy: Policy<'a>,
    pending: Pending,
    can_link: Cell<bool>,
}

impl<'a> Target<'a> {
    pub(super) fn new(root: Dir, options: &'a ReadOptions) -> Self {
        let follow = if options.flags.keeps_directory_symlinks { Follow::Except(HashSet::new()) } else { Follow::None };
        let cursor = Cursor::new(root, follow, cursor::allowance());
        Self { cursor, options, policy: Policy::new(options), pending: Pending::default(), can_link: Cell::new(true) }
    }

    /// Enters the directory at `path`, which is made if it is missing.
    pub(super) fn provide(&mut self, path: &[u8]) -> Result<&Dir, Stuck> {
        let mut on_made = |made: &[u8]| self.pending.insert(made, self.policy.implied_directory(), true);
        self.cursor.enter_or_make(path, Some(&mut on_made))
    }

    pub(super) fn put(&mut self, entry: &Entry, paths: &Paths, content: &mut Content<'_>) -> Result<Faults, Trouble> {
        let (member, link) = (&entry.member, &paths.link);
        if member.kind.is_device() && self.options.permissions == Permissions::Masked {
            return Err(Trouble::Member("a device is extracted only with -p".into()));
        }
        if member.kind == Kind::Directory
            && self.options.flags.keeps_directory_symlinks
            && self.is_kept_symlink(&paths.own)
        {
            return Ok(Faults::default());
        }
        let parent = name::split(&paths.own).0;
        self.provide(parent).map(drop).map_err(|stuck| self.blocked(stuck))?;
        let link_source = if member.kind == Kind::HardLink { Some(self.open_link_source(link)?) } else { None };
        let result = match self.clear_way(member, &paths.own) {
            Ok(Some(note)) => Ok(note),
            Ok(None) => self.make(entry, paths, link_source, content),
            Err(error) => Err(Failure::Create(error)),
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
        })
    }

    fn is_kept_symlink(&mut self, path: &[u8]) -> bool {
        let (parent, leaf) = name::split(path);
        let status = self.cursor.enter(parent).ok().and_then(|dir| dir.status(leaf, false).ok());
        status.is_some_and(|status| status.file_type == FileType::Symlink) && self.cursor.enter(path).is_ok()
    }

    /// Enters the parent of `path`, and returns a note if what is there is to stay.
    fn clear_way(&mut self, member: &Member, path: &[u8]) -> io::Result<Option<Faults>> {
        let ((parent, leaf), flags) = (name::split(path), &self.options.flags);
        let dir = self.cursor.enter(parent)?;
        let needs_look = flags.empties_directories || matches!(flags.old_files, OldFiles::Skip | OldFiles::KeepNewer);
        let Some(old) = needs_look.then(|| dir.find(leaf)).transpose()?.flatten() else { return Ok(None) };
        match flags.old_files {
            _ if old.is_directory() && member.kind == Kind::Directory => {}
            OldFiles::Skip => return Ok(Some(Faults::note("existing-file", "exists; skipped"))),
            OldFiles::KeepNewer if !old.is_directory() && old.modified >= member.mtime.0 => {
                return Ok(Some(Faults::note("ignore-newer", "the file that is there is newer, or as new")));
            }
            _ if old.is_directory() && flags.empties_directories => {
                purge::remove_tree(&mut self.cursor, path, flags.one_file_system)?;
            }
            _ => {}
        }
        Ok(None)
    }

    /// Makes the member in the directory that was last entered.
    fn make(
        &mut self,
        entry: &Entry,
        paths: &Paths,
        link_source: Option<Dir>,
        content: &mut Content<'_>,
    ) -> Result<Faults, Failure> {
        let (member, flags) = (&entry.member, &self.options.flags);
        let (dir, leaf) = (self.cursor.current(), name::split(&paths.own).1);
        let replace = !self.options.keep_old_files && flags.old_files != OldFiles::Skip;
        let place = Place { dir, name: leaf, replace, backup: flags.backup.as_ref(), can_link: &self.can_link };
        let attributes = self.policy.attributes(member, &entry.details);
        let faults = match (member.kind.file_type(), link_source) {
            (Some(FileType::File), _) => {
                let overwrites = flags.old_files == OldFiles::Overwrite && replace && flags.backup.is_none();
                let overwritten = overwrites.then(|| place.overwrite(member.size, content, &attributes)).flatten();
                return overwritten.unwrap_or_else(|| place.put_file(entry, content, &attributes));
            }
            (Some(FileType::Directory), _) => {
                let takes_over = replace && !flags.keeps_directories;
                let is_new = self.pending.has_made(&paths.own);
                let is_new = place.put_directory(takes_over).map_err(Failure::Create)? || is_new;
                if is_new || takes_over {
                    self.pending.insert(&paths.own, attributes, is_new);
                }
                return Ok(Faults::default());
            }
            (Some(FileType::Symlink), _) => place.put_node(|name| dir.make_symlink(name, &paths.link), &attributes)?,
            (Some(node), _) => {
                place.put_node(|name| dir.make_node(name, node, member.device, attributes.first_mode()), &attributes)?
            }
            (None, source) => place.put_hard_link(source.as_ref().unwrap_or(dir), name::split(&paths.link).1)?,
        };
        // Only symlinks that were there before may be followed, and only from where they were.
        if flags.keeps_directory_symlinks && member.kind.is_link() {
            let id = dir.status(leaf, false).map_err(|error| Failure::Archive(error.into()))?.id;
            if let Follow::Except(barred) = &mut self.cursor.follow {
                barred.insert(id);
            }
        }
        Ok(faults)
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

    /// Gives the directories their attributes: at the end, or if too many are waiting.
    pub(super) fn settle_directories(&mut self, is_the_end: bool, observer: &mut dyn Observer) -> io::Result<()> {
        if is_the_end || self.pending.is_full() {
            self.pending.settle(&mut self.cursor, observer)?;
        }
        self.policy.owners.take_failure().map_or(Ok(()), |message| observer.report(Severity::Note, b"", message))
    }
}
