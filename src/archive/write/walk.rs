//! Finding the files to archive.

use std::collections::HashSet;
use std::io;

use super::choose::{Chooser, TagKeeps};
pub(super) use super::tree::Tree;
use super::{CreateOptions, Input, Sort};
use crate::archive::incremental::{Tracker, letter};
use crate::archive::name::{self, MAX_NAME};
use crate::archive::observer::cannot;
use crate::archive::{Observer, Severity};
use crate::escape::escape_name;
use crate::sys::dir::{self, FileId, FileType, Status};

/// A file that the walk found.
pub(super) struct Found {
    /// The member's name, before any transform and without a directory's closing slash.
    pub(super) name: Vec<u8>,
    pub(super) status: Status,
    /// A symlink's target.
    pub(super) link: Vec<u8>,
    pub(super) input: usize,
    /// A directory's place in an incremental dump, if all its entries are known.
    pub(super) tracked: Option<usize>,
    /// The length of the end of `name` that is its path below its input.
    below: usize,
}

impl Found {
    pub(super) fn below(&self) -> &[u8] {
        &self.name[self.name.len() - self.below..]
    }

    /// The name without the part that every file of its input shares.
    pub(super) fn own_path(&self) -> &[u8] {
        if self.below == 0 { &self.name } else { self.below() }
    }
}

/// A directory whose entries are being visited.
struct Level {
    id: FileId,
    below: Vec<u8>,
    entries: std::vec::IntoIter<(Vec<u8>, u64)>,
    tracked: Option<usize>,
}

enum Visit {
    Take(Found),
    /// The archive or an earlier dump has it as it is.
    Unchanged,
    LeftOut,
}

pub(super) struct Walk<'a> {
    tree: &'a mut Tree,
    options: &'a CreateOptions,
    chooser: Chooser<'a>,
    tracker: Option<&'a mut Tracker>,
    observer: &'a mut dyn Observer,
    archives: Vec<FileId>,
    levels: Vec<Level>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(
        tree: &'a mut Tree,
        options: &'a CreateOptions,
        chooser: Chooser<'a>,
        tracker: Option<&'a mut Tracker>,
        observer: &'a mut dyn Observer,
    ) -> Self {
        let archives = options.leave_out.iter().map(dir::file_id).collect();
        Self { tree, options, chooser, tracker, observer, archives, levels: Vec::new() }
    }

    /// Passes `take` every file below `inputs`, each directory before its contents.
    pub(super) fn run(mut self, inputs: &[Input], mut take: impl FnMut(Found)) -> io::Result<()> {
        let mut dropped_prefixes = HashSet::new();
        for (index, input) in inputs.iter().enumerate() {
            let given = self.tree.path(index, b"");
            if given.is_empty() {
                self.observer.report_on("failed-read", Severity::Error, b"''", "an empty name is not a file")?;
                continue;
            }
            let dropped = self.options.flags.naming.split_path(&given).0;
            if !dropped.is_empty() && dropped_prefixes.insert(dropped.to_vec()) {
                let note = format!("removing leading '{}' from member names", escape_name(dropped));
                self.observer.report(Severity::Note, b"", note)?;
            }
            let mut next = Some(Vec::new());
            while let Some(below) = next {
                let parent = self.levels.last().and_then(|level| level.tracked);
                let letter = match self.visit(index, &below, input.recursive.unwrap_or(self.options.recursive))? {
                    Visit::Take(found) => {
                        let letter = if found.status.is_directory() { letter::DIRECTORY } else { letter::STORED };
                        take(found);
                        Some(letter)
                    }
                    Visit::Unchanged => Some(letter::LEFT_OUT),
                    Visit::LeftOut => None,
                };
                if let (Some(tracker), Some(parent)) = (&mut self.tracker, parent) {
                    tracker.note(parent, name::split(&below).1, letter);
                }
                next = self.next_path();
            }
        }
        Ok(())
    }

    fn next_path(&mut self) -> Option<Vec<u8>> {
        loop {
            let level = self.levels.last_mut()?;
            match level.entries.next() {
                Some((leaf, _)) => return Some(name::joined(&level.below, &leaf)),
                None => drop(self.levels.pop()),
            }
        }
    }

    fn visit(&mut self, input: usize, below: &[u8], recursive: bool) -> io::Result<Visit> {
        let path = self.tree.path(input, below);
        if self.chooser.excludes(&path, self.levels.len()) {
            return Ok(Visit::LeftOut);
        }
        let (status, link) = match self.inspect(input, below) {
            Ok(inspected) => inspected,
            Err(error) if below.is_empty() => {
                return self.skip("failed-read", Severity::Error, &path, &cannot("stat", &error));
            }
            Err(error) => return report_unreadable(self.observer, &path, "stat", &error).map(|()| Visit::LeftOut),
        };
        if self.archives.contains(&status.id) {
            // Meeting the archive in a directory is no surprise, but meeting it like this may be.
            if !below.is_empty() && status.other_names == 0 {
                return Ok(Visit::LeftOut);
            }
            return self.skip("ignore-archive", Severity::Note, &path, "is the archive; left out");
        } else if status.file_type == FileType::Socket {
            return self.skip("file-ignored", Severity::Note, &path, "socket ignored");
        } else if path.len() >= MAX_NAME {
            return self.skip("", Severity::Error, &path, "the name is over the limit of 16 KiB");
        } else if self.chooser.is_too_old(&status) {
            return self.skip("file-unchanged", Severity::Note, &path, "unchanged; left out");
        }
        let name = self.options.flags.naming.split_path(&path).1.to_vec();
        let mut found = Found { name, status, link, input, tracked: None, below: below.len() };
        let parent = self.levels.last().and_then(|level| level.tracked);
        if !status.is_directory() {
            if self.tracker.as_ref().is_some_and(|tracker| !tracker.has_changed(parent, name::split(&path).1, &status))
            {
                return Ok(Visit::Unchanged);
            }
        } else if recursive && !self.descend(&mut found, &path, parent)? {
            return Ok(Visit::LeftOut);
        }
        Ok(if self.chooser.is_up_to_date(&found.name, &status) { Visit::Unchanged } else { Visit::Take(found) })
    }

    /// Makes a directory's entries the next to visit, if they are wanted. Returns whether the directory itself is.
    fn descend(&mut self, found: &mut Found, path: &[u8], parent: Option<usize>) -> io::Result<bool> {
        let (id, access, flags) = (found.status.id, self.tree.access, &self.options.flags);
        if self.levels.iter().any(|level| level.id == id) {
            return self.skip("", Severity::Error, path, "the directory contains itself; not followed").map(|_| false);
        } else if flags.choice.one_file_system && self.levels.last().is_some_and(|level| level.id.0 != id.0) {
            return self.skip("xdev", Severity::Note, path, "on another file system; contents left out").map(|_| true);
        }
        let opened = self.tree.enter(found.input, found.below()).and_then(|dir| Ok((dir, dir.entries(access)?)));
        let (dir, mut entries) = match opened {
            Ok(opened) => opened,
            Err(error) => return report_unreadable(self.observer, path, "open", &error).map(|()| true),
        };
        let tag = self.chooser.tag_in(dir, access);
        if let Some(tag) = tag {
            entries.retain(|(name, _)| *name == tag.name && tag.keeps == TagKeeps::DirectoryAndTag);
            let note = format!("has the tag {}; contents left out", escape_name(&tag.name));
            self.observer.report_on("cachedir", Severity::Note, path, note)?;
        }
        if let Err((file, error)) = self.chooser.learn_rules(dir, &entries, self.levels.len(), access) {
            self.observer.report_on(
                "failed-read",
                Severity::Error,
                &name::joined(path, file),
                cannot("read", &error),
            )?;
        }
        match self.options.sort {
            Sort::None => {}
            Sort::Inode => entries.sort_unstable_by_key(|&(_, inode)| inode),
            _ => entries.sort_unstable(),
        }
        if let Some(tracker) = self.tracker.as_mut().filter(|_| tag.is_none()) {
            let place = tracker.enter(parent, path, &found.status, |path| flags.naming.split_path(path).1.to_vec());
            if tracker.is_new(place) {
                self.observer.report_on("new-directory", Severity::Note, path, "the directory is new")?;
            }
            found.tracked = Some(place);
        }
        let (below, entries) = (found.below().to_vec(), entries.into_iter());
        self.levels.push(Level { id, below, entries, tracked: found.tracked });
        Ok(tag.is_none_or(|tag| tag.keeps != TagKeeps::Nothing))
    }

    fn inspect(&mut self, input: usize, below: &[u8]) -> io::Result<(Status, Vec<u8>)> {
        let (dir, leaf) = self.tree.locate(input, below)?;
        let status = dir.status(leaf, self.options.dereference)?;
        Ok((status, if status.file_type == FileType::Symlink { dir.read_link(leaf)? } else { Vec::new() }))
    }

    fn skip(&mut self, topic: &'static str, severity: Severity, path: &[u8], message: &str) -> io::Result<Visit> {
        self.observer.report_on(topic, severity, path, message).map(|()| Visit::LeftOut)
    }
}

/// Reports a file that its directory listed. As in GNU tar, one that has vanished counts as changed.
pub(super) fn report_unreadable(
    observer: &mut dyn Observer,
    name: &[u8],
    action: &str,
    error: &io::Error,
) -> io::Result<()> {
    let (topic, severity) = match error.kind() {
        io::ErrorKind::NotFound => ("file-removed", Severity::Differs),
        _ => ("failed-read", Severity::Error),
    };
    observer.report_on(topic, severity, name, cannot(action, error))
}
