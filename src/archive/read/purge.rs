//! Deleting what the target should no longer have. It goes through the target's cursor, and so stays inside it.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, ErrorKind};

use super::place::temporary_name;
use super::target::Target;
use crate::archive::cursor::Cursor;
use crate::archive::incremental::{dumpdir_records, letter};
use crate::archive::observer::{Event, cannot};
use crate::archive::{Member, Observer, Severity, name};
use crate::escape::escape_name;
use crate::sys::dir::{self, Access, Node};

const OWNER_ACCESS: u32 = 0o700;

/// Restoring an incremental dump.
#[derive(Default)]
pub(super) struct Dump {
    /// After a rename has failed, what seems to be stale may be the only copy of a directory.
    has_failed: bool,
}

impl Dump {
    /// Makes the renames of the directory `member`, which is at `path`, and deletes what its `dumpdir` lacks.
    pub(super) fn apply(
        &mut self,
        target: &mut Target<'_>,
        (member, path): (&Member, &[u8]),
        dumpdir: &[u8],
        observer: &mut dyn Observer,
    ) -> io::Result<()> {
        let Some(records) = dumpdir_records(dumpdir) else {
            self.has_failed = true;
            return observer.report(
                Severity::Error,
                &member.name,
                "its list of entries is malformed; nothing more is deleted",
            );
        };
        if let Err(message) = rename_all(target, &records) {
            self.has_failed = true;
            observer.report(Severity::Error, &member.name, format!("{message}; nothing more is deleted"))?;
        }
        if self.has_failed {
            return Ok(());
        }
        let (naming, strip) = (&target.options.flags.naming, target.options.strip_components);
        let extracted_as = |leaf: &[u8]| {
            let edited =
                (!naming.transform.is_empty()).then(|| naming.directory_path(name::joined(&member.name, leaf), strip));
            edited.and_then(Result::ok).flatten().map_or_else(|| leaf.to_vec(), |path| name::split(&path).1.to_vec())
        };
        let entries =
            records.iter().filter(|record| matches!(record.0, letter::STORED | letter::LEFT_OUT | letter::DIRECTORY));
        let letters: HashMap<_, _> = entries.map(|&(letter, leaf)| (extracted_as(leaf), letter)).collect();
        let belongs = |leaf: &[u8], is_directory: bool| match letters.get(leaf) {
            Some(&letter::STORED) => !is_directory,
            // What is no directory gives way when the directory's own member comes.
            letter => letter.is_some(),
        };
        purge(target, path, belongs, observer)
    }
}

fn rename_all(target: &mut Target<'_>, records: &[(u8, &[u8])]) -> Result<(), String> {
    let (naming, strip) = (&target.options.flags.naming, target.options.strip_components);
    let (mut parking, mut from) = (None, Vec::new());
    for &(letter, name) in
        records.iter().filter(|record| matches!(record.0, letter::PARKING | letter::RENAME_FROM | letter::RENAME_TO))
    {
        let path = match naming.directory_path(name.to_vec(), strip)? {
            path if letter == letter::PARKING => {
                parking = Some(name::joined(&path.unwrap_or_default(), &temporary_name()));
                continue;
            }
            _ if name.is_empty() => parking.clone(),
            path => path.filter(|path| !path.is_empty()),
        };
        let path =
            path.ok_or_else(|| format!("cannot rename '{}': it has no place in the target", escape_name(name)))?;
        if letter == letter::RENAME_FROM {
            from = path;
        } else {
            let action = format!("rename {} to {}", escape_name(&from), escape_name(&path));
            match rename(target, &from, &path) {
                // GNU tar also lists a directory that has moved along with its parent.
                Err(error) if error.kind() == ErrorKind::NotFound && target.cursor.enter(&path).is_ok() => {}
                renamed => renamed.map_err(|error| cannot(&action, &error))?,
            }
        }
    }
    Ok(())
}

fn rename(target: &mut Target<'_>, from: &[u8], to: &[u8]) -> io::Result<()> {
    let ((from_parent, from_leaf), (to_parent, to_leaf)) = (name::split(from), name::split(to));
    let source = target.cursor.enter(from_parent)?.open_dir(b".", false)?;
    if !source.status(from_leaf, false)?.is_directory() {
        return Err(ErrorKind::NotADirectory.into());
    }
    let renamed = source.rename(from_leaf, target.provide(to_parent)?, to_leaf);
    target.cursor.reset();
    renamed
}

/// What an extraction has made, for when the archive's directories are to hold nothing else. They may come after
/// their contents, so they are emptied of the rest at the end.
#[derive(Default)]
pub(super) struct Fresh {
    /// Each path, and whether it is a directory that is a member.
    paths: BTreeMap<Vec<u8>, bool>,
}

impl Fresh {
    pub(super) fn add(&mut self, mut path: &[u8], is_directory: bool) {
        // The target itself is never emptied.
        let is_emptied = is_directory && !matches!(name::split(path).1, b"." | b".." | b"/");
        self.paths.insert(path.to_vec(), is_emptied);
        while let parent @ [_, ..] = name::split(path).0
            && !self.paths.contains_key(parent)
        {
            self.paths.insert(parent.to_vec(), false);
            path = parent;
        }
    }

    pub(super) fn purge_the_rest(&self, target: &mut Target<'_>, observer: &mut dyn Observer) -> io::Result<()> {
        let is_member = |path: &[u8]| self.paths.get(path) == Some(&true);
        for path in self.paths.keys() {
            if is_member(path) || memchr::memchr_iter(b'/', path).any(|end| is_member(&path[..end])) {
                purge(target, path, |leaf, _| self.paths.contains_key(&name::joined(path, leaf)), observer)?;
            }
        }
        Ok(())
    }
}

/// Deletes the entries that do not belong, by their names and whether they are directories, if `path` is a directory.
fn purge(
    target: &mut Target<'_>,
    path: &[u8],
    belongs: impl Fn(&[u8], bool) -> bool,
    observer: &mut dyn Observer,
) -> io::Result<()> {
    let (cursor, one_file_system) = (&mut target.cursor, target.options.flags.one_file_system);
    let mut find_stale = || {
        let (parent, leaf) = name::split(path);
        let dir = cursor.enter(parent)?.open_dir(leaf, false)?;
        let mut stale = Vec::new();
        for (leaf, _) in dir.entries(Access::default())? {
            if dir.find(&leaf)?.is_some_and(|status| !belongs(&leaf, status.is_directory())) {
                stale.push(name::joined(path, &leaf));
            }
        }
        stale.sort_unstable();
        Ok(stale)
    };
    let stale = match find_stale() {
        Err(error) if dir::is_no_directory(&error) => return Ok(()),
        Err(error) => return observer.report(Severity::Error, path, cannot("list", &error)),
        Ok(stale) => stale,
    };
    for path in stale {
        if observer.event(Event::Deletion { path: &path })?
            && let Err(error) = remove_tree(cursor, &path, one_file_system)
        {
            observer.report(Severity::Error, &path, cannot("delete", &error))?;
        }
    }
    Ok(())
}

/// Removes what is at `path` and all below it, and leaves the cursor in its parent.
pub(super) fn remove_tree(cursor: &mut Cursor, path: &[u8], one_file_system: bool) -> io::Result<()> {
    // Each path, and whether it has been emptied.
    let mut stack = vec![(path.to_vec(), false)];
    while let Some((path, is_empty)) = stack.pop() {
        let (parent, leaf) = name::split(&path);
        let dir = cursor.enter(parent)?;
        match dir.find(leaf)? {
            None => {}
            Some(status) if !status.is_directory() => dir.remove_file(leaf)?,
            Some(_) if is_empty => dir.remove_empty_dir(leaf)?,
            Some(status) if one_file_system && status.id.0 != dir.id()?.0 => {
                return Err(ErrorKind::CrossesDevices.into());
            }
            Some(status) => {
                if status.mode & OWNER_ACCESS != OWNER_ACCESS {
                    Node::Named(dir, leaf).set_mode(status.mode | OWNER_ACCESS)?;
                }
                let entries = dir.open_dir(leaf, false)?.entries(Access::default())?;
                stack.push((path.clone(), true));
                stack.extend(entries.into_iter().map(|(leaf, _)| (name::joined(&path, &leaf), false)));
            }
        }
    }
    Ok(())
}
