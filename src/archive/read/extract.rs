//! Extraction: which names are safe, and what waits for a directory.

use std::collections::BTreeMap;

use super::ReadOptions;
use super::spool::{Held, Spool};
use super::target::{Target, Trouble};
use crate::Result;
use crate::archive::tar::{Content, Entry};
use crate::archive::{Kind, Member, Observer, Severity, name};
use crate::sys::dir::Dir;

/// Where a member goes, and where its target is if it is a hard link: clean paths without `..`.
pub(super) struct Paths {
    pub(super) own: Vec<u8>,
    pub(super) link: Vec<u8>,
}

impl Paths {
    /// `None` if nothing is left of the name, or if it is unsafe, which is reported.
    pub(super) fn of(member: &Member, strip: usize, observer: &mut dyn Observer) -> Result<Option<Self>> {
        let link = if member.kind == Kind::HardLink { &member.link[..] } else { b"" };
        let paths = Self { own: name::clean(&member.name, strip), link: name::clean(link, strip) };
        let refusal = if name::has_dot_dot(&member.name) {
            "refused: the name contains '..'"
        } else if name::has_dot_dot(link) {
            "refused: the link's target contains '..'"
        } else if paths.own.is_empty() && strip > 0 {
            return Ok(None);
        } else if paths.own.is_empty() && member.kind != Kind::Directory {
            "refused: a member has no name"
        } else {
            return Ok(Some(paths));
        };
        observer.report(Severity::Error, &member.name, refusal)?;
        Ok(None)
    }
}

pub(super) struct Extractor<'a> {
    target: Target<'a>,
    strip: usize,
    noted_absolute: bool,
    spool: Spool,
    /// Directories follow their contents in our archives. So a member that finds a symlink, a file or a read-only
    /// directory in its way waits here, under that path, in case the archive brings a directory for it.
    waiting: BTreeMap<Vec<u8>, Vec<(Held, String)>>,
}

impl<'a> Extractor<'a> {
    pub(super) fn new(root: Dir, options: &'a ReadOptions) -> Self {
        let (target, strip) = (Target::new(root, options), options.strip_components);
        Self { target, strip, noted_absolute: false, spool: Spool::new(), waiting: BTreeMap::new() }
    }

    pub(super) fn extract(
        &mut self,
        entry: &Entry,
        content: &mut Content<'_>,
        observer: &mut dyn Observer,
    ) -> Result<()> {
        let member = &entry.member;
        let Some(paths) = Paths::of(member, self.strip, observer)? else { return Ok(()) };
        if member.name.starts_with(b"/") && !std::mem::replace(&mut self.noted_absolute, true) {
            observer.report(Severity::Note, b"", "removing leading '/' from member names")?;
        }
        let result = match self.obstacle_of_link(&paths) {
            Some(blocked) => Err(blocked),
            None => self.target.put(member, &paths.own, &paths.link, content),
        };
        match result {
            Ok(()) if member.kind == Kind::Directory => self.release(paths.own, observer)?,
            Ok(()) => {}
            Err(Trouble::Archive(error)) => return Err(error),
            Err(Trouble::Member(message)) => observer.report(Severity::Error, &member.name, message)?,
            Err(Trouble::Blocked { obstacle, message }) => {
                match self.spool.hold(entry, content, obstacle.len() + message.len())? {
                    Some(held) => self.waiting.entry(obstacle).or_default().push((held, message)),
                    None => observer.report(Severity::Error, &member.name, message)?,
                }
            }
        }
        if self.target.has_too_many_pending() {
            self.target.settle_directories(observer)?;
        }
        Ok(())
    }

    /// A hard link must wait if its target may be waiting, or it would link to the old file.
    fn obstacle_of_link(&self, Paths { link, .. }: &Paths) -> Option<Trouble> {
        let (obstacle, members) = self.waiting.get_key_value(name::split(link).0).filter(|_| !link.is_empty())?;
        members.last().map(|(_, message)| Trouble::Blocked { obstacle: obstacle.clone(), message: message.clone() })
    }

    /// Tries again the members that waited for `directory`, and for the directories among them.
    fn release(&mut self, directory: Vec<u8>, observer: &mut dyn Observer) -> Result<()> {
        let mut directories = vec![directory];
        while let Some(directory) = directories.pop() {
            for (held, _) in self.waiting.remove(&directory).unwrap_or_default() {
                let member = &held.entry.member;
                let Some(paths) = Paths::of(member, self.strip, observer)? else { continue };
                match self
                    .spool
                    .replay(&held, |content| Ok(self.target.put(member, &paths.own, &paths.link, content)))?
                {
                    Ok(()) if member.kind == Kind::Directory => directories.push(paths.own),
                    Ok(()) => {}
                    Err(Trouble::Archive(error)) => return Err(error),
                    Err(Trouble::Blocked { obstacle, message }) if obstacle != directory => {
                        self.waiting.entry(obstacle).or_default().push((held, message));
                    }
                    Err(Trouble::Member(message) | Trouble::Blocked { message, .. }) => {
                        observer.report(Severity::Error, &member.name, message)?;
                    }
                }
            }
        }
        Ok(())
    }

    pub(super) fn finish(mut self, observer: &mut dyn Observer) -> Result<()> {
        self.target.settle_directories(observer)?;
        for (held, message) in self.waiting.into_values().flatten() {
            observer.report(Severity::Error, &held.entry.member.name, message)?;
        }
        Ok(())
    }
}
