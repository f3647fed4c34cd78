//! What can be done with the files that were stored, once the archive is safe.

use std::cmp::Reverse;
use std::io;
use std::ops::Range;

use super::tree::Tree;
use super::walk::Found;
use crate::Result;
use crate::archive::incremental::Snapshot;
use crate::archive::observer::cannot;
use crate::archive::read::Expect;
use crate::archive::tar::Reader;
use crate::archive::{Archive, Kind, Observer, Severity, name};
use crate::sys::dir::Status;

/// What [`Writer::add`](super::Writer::add) has stored.
pub struct Receipt {
    /// What the next incremental dump starts from.
    pub snapshot: Option<Snapshot>,
    pub(super) tree: Tree,
    /// The files that are whole in the archive, each with the part of the tar that was written for it.
    pub(super) stored: Vec<(Found, Range<u64>)>,
}

impl Receipt {
    /// Reads `archive` through, and compares the content of the members with their files. Returns whether all agree.
    pub fn verify(&mut self, archive: Archive<'_>, observer: &mut dyn Observer) -> Result<bool> {
        let (mut reader, mut agree) = (Reader::new(archive.into_tar()), true);
        let mut files = self.stored.iter().filter(|(_, span)| !span.is_empty()).peekable();
        while let Some(entry) = reader.next_entry()? {
            let stored = files.next_if(|(_, span)| span.end == entry.span.end);
            let Some((found, _)) = stored.filter(|_| entry.member.kind == Kind::File) else { continue };
            let same = match self.tree.open(found) {
                Ok(file) => Expect::holds(file, entry.member.size, &mut reader.content(&entry))?,
                Err(error) => Err(error),
            };
            agree &= matches!(same, Ok(true));
            match same {
                Ok(true) => {}
                Ok(false) => observer.report(Severity::Differs, &found.name, "Contents differ")?,
                Err(error) => observer.report(Severity::Error, &found.name, cannot("compare", &error))?,
            }
        }
        reader.drain()?;
        if let Some((found, _)) = files.peek() {
            observer.report(Severity::Error, &found.name, "not found where it was written")?;
        }
        Ok(agree && files.peek().is_none())
    }

    /// Removes the files that have not changed since they were stored, and then the directories.
    pub fn remove_files(mut self, observer: &mut dyn Observer) -> io::Result<()> {
        let follow = self.tree.access.follow;
        let depth = |found: &Found| name::components(&name::clean(&found.name, 0)).count();
        self.stored.sort_by_cached_key(|(found, _)| found.status.is_directory().then(|| Reverse(depth(found))));
        for (found, _) in &self.stored {
            let (path, was) = (self.tree.path(found.input, found.below()), &found.status);
            let removed = self.tree.locate(found.input, found.below()).and_then(|(dir, leaf)| {
                if was.is_directory() {
                    // As in GNU tar, `-C dir .` names `dir`.
                    let leaf = leaf.strip_suffix(b"/.").unwrap_or(leaf);
                    let is_removable = !matches!(name::split(leaf).1, b"." | b".." | b"/");
                    return if is_removable { dir.remove_empty_dir(leaf).map(|()| true) } else { Ok(true) };
                }
                let now = dir.status(leaf, follow)?;
                // Losing a name changes the status of a file's others.
                let changed = if now.other_names < was.other_names { was.changed } else { now.changed };
                if (Status { changed, ..now }) == *was { dir.remove_file(leaf).map(|()| true) } else { Ok(false) }
            });
            match removed {
                Ok(true) => {}
                Ok(false) => observer.report(Severity::Differs, &path, "changed since it was stored; not removed")?,
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => observer.report(Severity::Error, &path, cannot("remove", &error))?,
            }
        }
        Ok(())
    }
}
