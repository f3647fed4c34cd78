//! From a file's path to a member's name, and back.

use std::borrow::Cow;
use std::io;

use super::name::{self, MAX_NAME};
use super::observer::cannot;
use super::transform::{Scope, Transform};
use super::{Kind, Member};

/// How names change on their way into or out of an archive.
#[derive(Clone, Debug, Default)]
pub struct Naming {
    /// Edits to make.
    pub transform: Transform,
    /// Whether a leading `/` and `..` stay, and so may lead outside the target.
    pub absolute: bool,
    /// A directory for all that is extracted and not in it already.
    pub top_level: Option<Vec<u8>>,
}

/// Where a member goes.
pub(super) struct Paths {
    /// A clean path.
    pub(super) own: Vec<u8>,
    /// A hard link's target as a clean path, or a symlink's as it is to be made.
    pub(super) link: Vec<u8>,
}

impl Naming {
    /// What is dropped from the front of a path that is stored, and the rest.
    pub(super) fn split_path<'a>(&self, path: &'a [u8]) -> (&'a [u8], &'a [u8]) {
        match name::split_unsafe_prefix(path) {
            _ if self.absolute => (b"", path),
            (dropped, b"") => (dropped, b"."),
            parts => parts,
        }
    }

    /// Edits the name and the link's target of a member that is being written.
    pub(super) fn edit(&self, member: &mut Member) -> Result<(), String> {
        let [edited, link] = self.transformed(member).map_err(|error| cannot("transform the name", &error))?;
        if edited.is_empty() {
            return Err("the transform leaves no name".into());
        } else if [&edited, &link].iter().any(|name| name.len() >= MAX_NAME || name.contains(&0)) {
            return Err("the transformed name is over the limit of 16 KiB, or holds a NUL".into());
        }
        let slash: &[u8] = if member.kind == Kind::Directory && !edited.ends_with(b"/") { b"/" } else { b"" };
        (member.name, member.link) = ([&edited, slash].concat(), link.into_owned());
        Ok(())
    }

    fn transformed<'a>(&self, member: &'a Member) -> io::Result<[Cow<'a, [u8]>; 2]> {
        let link = match member.kind {
            Kind::HardLink => self.transform.apply(&member.link, Scope::HardLinkTarget)?,
            Kind::Symlink => self.transform.apply(&member.link, Scope::SymlinkTarget)?,
            _ => Cow::Borrowed(&[][..]),
        };
        Ok([self.transform.apply(name::trim_slashes(&member.name), Scope::Name)?, link])
    }

    /// Where a directory of this name would go.
    pub(super) fn directory_path(&self, name: Vec<u8>, strip: usize) -> Result<Option<Vec<u8>>, String> {
        Ok(self.paths(&Member { name, kind: Kind::Directory, ..Member::default() }, strip)?.map(|paths| paths.own))
    }

    /// Where `member` goes without its first `strip` components; `None` if nothing is left of its name.
    ///
    /// This is all that keeps `..` from the target, so it judges names after they have been edited.
    pub(super) fn paths(&self, member: &Member, strip: usize) -> Result<Option<Paths>, String> {
        let [edited, link] = self.transformed(member).map_err(|error| cannot("transform the name", &error))?;
        let is_hard_link = member.kind == Kind::HardLink;
        if !self.absolute && name::has_dot_dot(&edited) {
            return Err("refused: the name contains '..'".into());
        } else if !self.absolute && is_hard_link && name::has_dot_dot(&link) {
            return Err("refused: the link's target contains '..'".into());
        }
        let own = self.clean(&edited, strip);
        if own.is_empty() && (strip > 0 || edited.is_empty() && !member.name.is_empty()) {
            return Ok(None);
        } else if own.is_empty() && member.kind != Kind::Directory {
            return Err("refused: a member has no name".into());
        }
        let link = if is_hard_link { self.under_top_level(self.clean(&link, strip)) } else { link.into_owned() };
        Ok(Some(Paths { own: self.under_top_level(own), link }))
    }

    /// The name and the link's target that [`Naming::paths`] goes by, spelt as in the archive.
    pub(super) fn shown(&self, member: &Member, strip: usize) -> Option<(Vec<u8>, Vec<u8>)> {
        let [edited, link] = self.transformed(member).ok()?;
        let placed = |name: &[u8]| {
            let rest = if strip == 0 {
                name.to_vec()
            } else {
                name::components(name).skip(strip).collect::<Vec<_>>().join(&b'/')
            };
            if self.top_level.is_some() && !rest.is_empty() {
                self.under_top_level(name::clean(&rest, 0))
            } else {
                rest
            }
        };
        let mut own = placed(&edited);
        own.extend((member.name.ends_with(b"/") && !own.is_empty() && !own.ends_with(b"/")).then_some(b'/'));
        Some((own, if member.kind == Kind::HardLink { placed(&link) } else { link.into_owned() }))
    }

    fn clean(&self, name: &[u8], strip: usize) -> Vec<u8> {
        let path = name::clean(name, strip);
        if self.absolute && strip == 0 && name.starts_with(b"/") { [b"/", &path[..]].concat() } else { path }
    }

    fn under_top_level(&self, path: Vec<u8>) -> Vec<u8> {
        let Some(given) = &self.top_level else { return path };
        let root: &[u8] = if given.starts_with(b"/") { b"/" } else { b"" };
        let top = name::joined(root, &name::clean(given, 0));
        if name::is_within(&path, &top) { path } else { name::joined(&top, &name::clean(&path, 0)) }
    }
}
