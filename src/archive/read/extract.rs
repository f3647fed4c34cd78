//! Extraction: what waits for a directory, and what follows from one.

use std::collections::{BTreeMap, HashSet};
use std::hash::BuildHasher;

use super::ReadOptions;
use super::purge::{Dump, Fresh};
use super::spool::{Held, Spool};
use super::target::{Target, Trouble};
use crate::Result;
use crate::archive::naming::Paths;
use crate::archive::tar::{Content, Entry};
use crate::archive::{Kind, Member, Observer, Severity, name};
use crate::escape::escape_name;
use crate::sys::dir::Dir;

/// Where a member goes; `None` if nothing is left of the name, or if it is unsafe, which is reported.
pub(super) fn paths(member: &Member, options: &ReadOptions, observer: &mut dyn Observer) -> Result<Option<Paths>> {
    match options.flags.naming.paths(member, options.strip_components) {
        Ok(paths) => Ok(paths),
        Err(refusal) => Ok(observer.report(Severity::Error, &member.name, refusal).map(|()| None)?),
    }
}

/// A member that is not in place yet.
struct Blocked {
    obstacle: Vec<u8>,
    message: String,
}

pub(super) struct Extractor<'a> {
    target: Target<'a>,
    options: &'a ReadOptions,
    noted_absolute: bool,
    dump: Dump,
    fresh: Fresh,
    /// Fingerprints of the paths whose last member failed. A hard link to one would get an older file's content.
    failed: HashSet<u64>,
    /// Directories follow their contents in our archives. So a member that finds a symlink, a file or a read-only
    /// directory in its way waits here, under that path, in case the archive brings a directory for it.
    waiting: BTreeMap<Vec<u8>, Vec<(Held, String)>>,
    spool: Option<Spool>,
}

impl<'a> Extractor<'a> {
    pub(super) fn new(root: Dir, options: &'a ReadOptions) -> Self {
        let (dump, fresh, failed, waiting, spool) = Default::default();
        let noted_absolute = options.flags.naming.absolute;
        Self { target: Target::new(root, options), options, noted_absolute, dump, fresh, failed, waiting, spool }
    }

    pub(super) fn extract(
        &mut self,
        entry: &Entry,
        content: &mut Content<'_>,
        observer: &mut dyn Observer,
    ) -> Result<()> {
        let member = &entry.member;
        let Some(paths) = paths(member, self.options, observer)? else { return Ok(()) };
        if member.name.starts_with(b"/") && !std::mem::replace(&mut self.noted_absolute, true) {
            observer.report(Severity::Note, b"", "removing leading '/' from member names")?;
        }
        if self.options.flags.empties_directories {
            self.fresh.add(&paths.own, member.kind == Kind::Directory);
        }
        let blocked = match self.obstacle_of_link(member, &paths) {
            None => self.put(entry, &paths, content, observer)?,
            blocked => blocked,
        };
        match blocked {
            None if member.kind == Kind::Directory => self.release(paths.own, observer)?,
            None => {}
            Some(Blocked { obstacle, message }) => {
                match self.spool.get_or_insert_with(Spool::new).hold(entry, content, obstacle.len() + message.len())? {
                    Some(held) => self.waiting.entry(obstacle).or_default().push((held, message)),
                    None => observer.report(Severity::Error, &member.name, message)?,
                }
            }
        }
        Ok(self.target.settle_directories(false, observer)?)
    }

    fn put(
        &mut self,
        entry: &Entry,
        paths: &Paths,
        content: &mut Content<'_>,
        observer: &mut dyn Observer,
    ) -> Result<Option<Blocked>> {
        let Entry { member, details, .. } = entry;
        let fingerprint = |path: &[u8]| self.failed.hasher().hash_one(path);
        let outcome = if member.kind == Kind::HardLink && self.failed.contains(&fingerprint(&paths.link)) {
            Err(Trouble::Member(format!("cannot link to {}, which was not extracted", escape_name(&paths.link))))
        } else {
            self.target.put(entry, paths, content)
        };
        if matches!(outcome, Err(Trouble::Member(_))) && !self.options.keep_old_files {
            self.failed.insert(fingerprint(&paths.own));
        } else if !self.failed.is_empty() {
            self.failed.remove(&fingerprint(&paths.own));
        }
        match outcome {
            Ok(faults) => faults.report(&member.name, observer)?,
            Err(Trouble::Archive(error)) => return Err(error),
            Err(Trouble::Member(message)) => {
                return Ok(observer.report(Severity::Error, &member.name, message).map(|()| None)?);
            }
            Err(Trouble::Blocked { obstacle, message }) => return Ok(Some(Blocked { obstacle, message })),
        }
        if let (Some(dumpdir), Kind::Directory, true) =
            (&details.dumpdir, member.kind, self.options.flags.is_incremental)
        {
            self.dump.apply(&mut self.target, (member, &paths.own), dumpdir, observer)?;
        }
        Ok(None)
    }

    /// A hard link must wait if its target may be waiting, or it would link to the old file.
    fn obstacle_of_link(&self, member: &Member, Paths { link, .. }: &Paths) -> Option<Blocked> {
        let (obstacle, members) =
            self.waiting.get_key_value(name::split(link).0).filter(|_| member.kind == Kind::HardLink)?;
        members.last().map(|(_, message)| Blocked { obstacle: obstacle.clone(), message: message.clone() })
    }

    /// Tries again the members that waited for `directory`, and for the directories among them.
    fn release(&mut self, directory: Vec<u8>, observer: &mut dyn Observer) -> Result<()> {
        let Some(mut spool) = self.spool.take() else { return Ok(()) };
        let mut directories = vec![directory];
        while let Some(directory) = directories.pop() {
            for (held, _) in self.waiting.remove(&directory).unwrap_or_default() {
                let member = &held.entry.member;
                let Some(paths) = paths(member, self.options, observer)? else { continue };
                match spool.replay(&held, |content| self.put(&held.entry, &paths, content, observer))? {
                    None => directories.extend((member.kind == Kind::Directory).then_some(paths.own)),
                    Some(Blocked { obstacle, message }) if obstacle != directory => {
                        self.waiting.entry(obstacle).or_default().push((held, message));
                    }
                    Some(Blocked { message, .. }) => observer.report(Severity::Error, &member.name, message)?,
                }
            }
        }
        self.spool = Some(spool);
        Ok(())
    }

    /// Nothing is deleted unless the archive `is_whole`.
    pub(super) fn finish(mut self, is_whole: bool, observer: &mut dyn Observer) -> Result<()> {
        let purged = if is_whole { self.fresh.purge_the_rest(&mut self.target, observer) } else { Ok(()) };
        purged.and(self.target.settle_directories(true, observer))?;
        for (held, message) in self.waiting.into_values().flatten() {
            observer.report(Severity::Error, &held.entry.member.name, message)?;
        }
        Ok(())
    }
}
