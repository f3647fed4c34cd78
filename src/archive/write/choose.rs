//! Which files go into an archive.

use std::collections::HashMap;
use std::io::{self, Read};

use super::CreateOptions;
use super::ignore::{IgnoreFile, Rules};
use crate::archive::naming::Naming;
use crate::archive::pattern::{Matching, Pattern, PatternSet};
use crate::archive::transform::Scope;
use crate::archive::{Time, name};
use crate::sys::dir::{Access, Dir, Status};

/// How a `CACHEDIR.TAG` must begin.
const CACHE_SIGNATURE: &[u8] = b"Signature: 8a477f597d28d172789f06886806bc55";

/// The ways to leave files out.
#[derive(Clone, Debug, Default)]
pub struct Choice {
    /// By their paths.
    pub patterns: Vec<Pattern>,
    /// By a file that marks their directory.
    pub tags: Vec<Tag>,
    /// By patterns that a directory above them holds.
    pub ignore_files: Vec<IgnoreFile>,
    /// If they were last modified before this.
    pub not_before: Option<Time>,
    /// Whether a change of status counts for that too.
    pub status_counts: bool,
    /// If they are in a directory of another file system than their input.
    pub one_file_system: bool,
    /// If the archive has them with as late a time.
    pub only_updates: bool,
}

/// A file whose presence leaves its directory's contents out.
#[derive(Clone, Debug)]
pub struct Tag {
    /// Its name.
    pub name: Vec<u8>,
    /// Whether it counts only with the signature of a cache directory.
    pub is_cache_tag: bool,
    /// What is stored all the same.
    pub keeps: TagKeeps,
}

/// What is stored of a directory that has a [`Tag`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum TagKeeps {
    DirectoryAndTag,
    Directory,
    Nothing,
}

pub(super) struct Chooser<'a> {
    choice: &'a Choice,
    naming: &'a Naming,
    patterns: PatternSet,
    archived: &'a HashMap<Vec<u8>, Time>,
    /// The rules of the directories that the walk is in, each with its depth.
    rules: Vec<(usize, Rules)>,
}

impl<'a> Chooser<'a> {
    pub(super) fn new(options: &'a CreateOptions, archived: &'a HashMap<Vec<u8>, Time>) -> Self {
        let (choice, naming) = (&options.flags.choice, &options.flags.naming);
        let patterns = options.exclude.iter().map(|text| (&text[..], Matching::EXCLUSION));
        let patterns = PatternSet::of(patterns.chain(choice.patterns.iter().map(|(text, how)| (&text[..], *how))));
        Self { choice, naming, patterns, archived, rules: Vec::new() }
    }

    /// Whether a path that lies `depth` below its input is left out. Paths must come in the order of the walk.
    pub(super) fn excludes(&mut self, path: &[u8], depth: usize) -> bool {
        while self.rules.pop_if(|(of, _)| *of >= depth).is_some() {}
        self.patterns.covers(path) || self.rules.iter().any(|(_, rules)| rules.exclude(path))
    }

    pub(super) fn is_too_old(&self, status: &Status) -> bool {
        let latest = if self.choice.status_counts { status.modified.max(status.changed) } else { status.modified };
        !status.is_directory() && self.choice.not_before.is_some_and(|time| latest < time.0)
    }

    pub(super) fn is_up_to_date(&self, name: &[u8], status: &Status) -> bool {
        if self.archived.is_empty() {
            return false;
        }
        let name = self.naming.transform.apply(name, Scope::Name).unwrap_or(name.into());
        self.archived.get(&name::clean(&name, 0)).is_some_and(|time| {
            // Most tar formats keep whole seconds only.
            let nanoseconds = if time.nanoseconds() == 0 { 0 } else { status.modified.1 };
            status.is_directory() || (status.modified.0, nanoseconds) <= time.0
        })
    }

    /// The tag that marks `dir`. As in GNU tar, the last that was named counts, and one that cannot be read does not.
    pub(super) fn tag_in(&self, dir: &Dir, access: Access) -> Option<&'a Tag> {
        let access = Access { follow: true, ..access };
        self.choice.tags.iter().rfind(|tag| {
            if !tag.is_cache_tag {
                return dir.status(&tag.name, true).is_ok();
            }
            let mut start = [0; CACHE_SIGNATURE.len()];
            dir.open_file(&tag.name, access).and_then(|mut file| file.read_exact(&mut start)).is_ok()
                && start == CACHE_SIGNATURE
        })
    }

    /// Reads the ignore files among the `entries` of a directory. An error names the one that failed.
    pub(super) fn learn_rules(
        &mut self,
        dir: &Dir,
        entries: &[(Vec<u8>, u64)],
        depth: usize,
        access: Access,
    ) -> Result<(), (&'a [u8], io::Error)> {
        for file in self.choice.ignore_files.iter().filter(|file| entries.iter().any(|(name, _)| *name == file.name)) {
            match file.read(dir, access) {
                Ok(rules) => self.rules.push((depth, rules)),
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => return Err((&file.name, error)),
            }
        }
        Ok(())
    }
}
