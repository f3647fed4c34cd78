//! Giving extracted files their owner, mode, time and labels.

use std::io::{self, ErrorKind};

use super::{Permissions, ReadOptions};
use crate::archive::metadata::acl::{self, Acl};
use crate::archive::metadata::{CONTEXT_KEY, Owners};
use crate::archive::observer::cannot;
use crate::archive::{Details, Kind, Member, Observer, Severity, Time};
use crate::escape::escape_name;
use crate::sys::dir::{self, Node, Status};
use crate::sys::users;

const SET_ID: u32 = 0o6000;
const SET_GROUP_ID: u32 = 0o2000;
const OWNER_WRITE: u32 = 0o200;
const PRIVATE: u32 = 0o600;

/// What a file that is otherwise in place lacks.
#[derive(Default)]
#[must_use]
pub(super) struct Faults(Vec<(&'static str, Severity, String)>);

impl Faults {
    pub(super) fn report(self, name: &[u8], observer: &mut dyn Observer) -> io::Result<()> {
        self.0.into_iter().try_for_each(|(topic, severity, message)| observer.report_on(topic, severity, name, message))
    }

    pub(super) fn note(topic: &'static str, message: &str) -> Self {
        Self(vec![(topic, Severity::Note, message.into())])
    }

    fn must(&mut self, action: &str, outcome: io::Result<()>) {
        self.0.extend(outcome.err().map(|error| ("", Severity::Error, cannot(action, &error))));
    }

    /// For what GNU tar too only warns of, if the file system does not do it or we may not.
    fn should(&mut self, topic: &'static str, action: &str, outcome: io::Result<()>) {
        match outcome {
            Err(error)
                if dir::is_refusal(&error)
                    || matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::InvalidInput) =>
            {
                self.0.push((topic, Severity::Note, cannot(action, &error)));
            }
            outcome => self.must(action, outcome),
        }
    }
}

/// What is to be set on one file. `None` leaves it as it is.
#[derive(Default)]
pub(super) struct Attributes {
    owner: Option<(u32, u32)>,
    mode: Option<u32>,
    /// The mode to make it with, if the system's umask and default ACLs are to decide what is left of that.
    birth_mode: Option<u32>,
    /// Whether it can be made with `mode` at once, and will then most likely need no other mode or owner.
    is_plain: bool,
    /// Whether a directory keeps the set-group-ID bit that it got from its parent.
    inherits_group: bool,
    mtime: Option<Time>,
    is_symlink: bool,
    xattrs: Vec<(Vec<u8>, Vec<u8>)>,
    /// The keys of inherited ACLs, which must go.
    unwanted_acls: &'static [&'static [u8]],
    /// By key; `None` for one that cannot be understood. They set the mode too, and so come after it.
    acls: Vec<(&'static [u8], Option<Vec<u8>>)>,
}

impl Attributes {
    /// The mode to make it with. Only a file that may be written to can be given extended attributes.
    pub(super) fn first_mode(&self) -> u32 {
        self.birth_mode
            .or(self.mode.filter(|_| self.is_plain))
            .map_or(PRIVATE, |mode| if self.xattrs.is_empty() { mode } else { mode | OWNER_WRITE })
    }

    /// About the memory that it takes.
    pub(super) fn weight(&self) -> usize {
        let xattrs = self.xattrs.iter().map(|pair| size_of_val(pair) + pair.0.len() + pair.1.len());
        size_of::<Self>() + xattrs.chain(self.acls.iter().flat_map(|(_, acl)| acl).map(Vec::len)).sum::<usize>()
    }

    /// For what was made with [`Attributes::first_mode`].
    pub(super) fn apply_to_new(&self, node: Node<'_>) -> Faults {
        // One look costs much less than two changes.
        let is_right =
            |now: Status| Some(now.mode) == self.mode && self.owner.is_none_or(|owner| owner == (now.uid, now.gid));
        if self.is_plain && node.status().is_ok_and(is_right) {
            return Self { mtime: self.mtime, ..Self::default() }.apply_to_old(node);
        }
        self.apply(node, || match self.birth_mode {
            Some(mode) if mode == self.first_mode() => Ok(None),
            Some(_) => Ok(Some(node.status()?.mode & !OWNER_WRITE)),
            None => Ok(self.mode),
        })
    }

    pub(super) fn apply_to_old(&self, node: Node<'_>) -> Faults {
        self.apply(node, || Ok(self.mode))
    }

    /// A new directory was made private, so the system's work on its mode is done here.
    pub(super) fn apply_to_directory(&self, node: Node<'_>, is_new: bool) -> Faults {
        self.apply(node, || {
            let Some(mut mode) = self.mode else { return Ok(None) };
            if let Some(birth_mode) = self.birth_mode.filter(|_| is_new)
                && let Some(inherited) = node.xattr(acl::DEFAULT_KEY)?.as_deref().and_then(Acl::from_xattr)
            {
                mode = birth_mode & inherited.mode();
            }
            let now = node.status()?.mode;
            mode |= if self.inherits_group { now & SET_GROUP_ID } else { 0 };
            Ok((mode != now).then_some(mode))
        })
    }

    /// Sets as much as it can. A change of owner clears set-id bits and capabilities, so it comes first.
    fn apply(&self, node: Node<'_>, mode: impl FnOnce() -> io::Result<Option<u32>>) -> Faults {
        let mut faults = Faults::default();
        if let Some((uid, gid)) = self.owner
            && let Err(error) = node.set_owner(uid, gid)
        {
            faults.must(&format!("change the owner to {uid}:{gid}"), Err(error));
        }
        // Under the wrong owner, set-id bits would hand out that owner's rights.
        let allowed = if faults.0.is_empty() { !0 } else { !SET_ID };
        for (key, value) in &self.xattrs {
            faults.should(
                "xattr-write",
                &format!("set the attribute {}", escape_name(key)),
                node.set_xattr(key, value),
            );
        }
        for key in self.unwanted_acls {
            faults.should("xattr-write", "remove an inherited ACL", node.remove_xattr(key));
        }
        let moded = mode().and_then(|mode| mode.map_or(Ok(()), |mode| node.set_mode(mode & allowed)));
        // Nobody asked for the exact mode, and the mount may have none.
        if self.birth_mode.is_some() {
            faults.should("", "set the mode", moded)
        } else {
            faults.must("set the mode", moded)
        }
        for (key, acl) in &self.acls {
            let unusable = || io::Error::new(ErrorKind::InvalidInput, "it is malformed, or names someone unknown");
            faults.should(
                "xattr-write",
                "set the ACL",
                acl.as_ref().ok_or_else(unusable).and_then(|acl| node.set_xattr(key, acl)),
            );
        }
        let timed = self.mtime.map_or(Ok(()), |time| node.set_times(None, Some(time.0)));
        // Some file systems have times, but not for symlinks.
        if self.is_symlink {
            faults.should("", "set the time", timed)
        } else {
            faults.must("set the time", timed)
        }
        faults
    }
}

/// Turns what members say into what the options allow.
pub(super) struct Policy<'a> {
    options: &'a ReadOptions,
    umask: u32,
    own_ids: (u32, u32),
    pub(super) owners: Owners,
}

impl<'a> Policy<'a> {
    pub(super) fn new(options: &'a ReadOptions) -> Self {
        Self { options, umask: dir::umask(), own_ids: users::own_ids(), owners: Owners::new() }
    }

    pub(super) fn attributes(&mut self, member: &Member, details: &Details) -> Attributes {
        let (options, kept) = (self.options, &self.options.flags.kept);
        let is_masked = options.permissions == Permissions::Masked;
        let mut attributes = Attributes {
            owner: options.same_owner.then(|| self.owner(member)),
            inherits_group: is_masked,
            is_symlink: member.kind == Kind::Symlink,
            mtime: (!options.flags.touches).then_some(member.mtime),
            ..Attributes::default()
        };
        let is_acl = |key: &[u8]| key == acl::ACCESS_KEY || key == acl::DEFAULT_KEY;
        attributes.xattrs.extend(details.xattrs.iter().filter(|(key, _)| kept.restores(key) && !is_acl(key)).cloned());
        let context = details.context.iter().filter(|_| kept.selinux);
        attributes.xattrs.extend(context.map(|context| (CONTEXT_KEY.to_vec(), [context, &[0][..]].concat())));
        if attributes.is_symlink {
            return attributes;
        }

        let keys: &[&[u8]] =
            if member.kind == Kind::Directory { &[acl::ACCESS_KEY, acl::DEFAULT_KEY] } else { &[acl::ACCESS_KEY] };
        attributes.unwanted_acls = if kept.acls { keys } else { &[] };
        let mut mode = member.mode;
        for (&key, text) in keys.iter().zip([&details.acl, &details.default_acl]) {
            let is_restored = kept.acls || kept.restores(key);
            let acl = match (text, details.xattrs.iter().rfind(|xattr| xattr.0 == key)) {
                _ if key == acl::DEFAULT_KEY && !is_restored => continue,
                (Some(text), _) => Acl::from_text(text, &mut self.owners, options.numeric_owner),
                (None, Some((_, bytes))) => Acl::from_xattr(bytes),
                (None, None) => continue,
            };
            // The group's bits in the archive are the ACL's mask. Without the ACL they would be the group's rights.
            if key == acl::ACCESS_KEY {
                mode = acl.as_ref().map_or(mode, |acl| acl.narrow(mode));
            }
            attributes.acls.extend(is_restored.then(|| (key, acl.and_then(|acl| acl.to_xattr()))));
        }
        attributes.birth_mode = (is_masked && !options.same_owner && !kept.acls).then_some(mode & 0o777);
        attributes.mode = Some(match options.permissions {
            Permissions::Masked => mode & 0o777 & !self.umask,
            Permissions::WithoutSetId if member.kind != Kind::Directory => mode & !SET_ID,
            Permissions::WithoutSetId | Permissions::All => mode,
        });
        // Until its owner is set it may be in any group, so the group must have no more rights than anyone.
        attributes.is_plain = !is_masked
            && !kept.any()
            && attributes.owner.is_none_or(|owner| owner == self.own_ids)
            && mode & !0o777 == 0
            && mode >> 3 & !mode & 0o7 == 0;
        attributes
    }

    /// For a directory that members need but the archive does not hold.
    pub(super) fn implied_directory(&self) -> Attributes {
        let mode = Some(0o777 & !self.umask);
        Attributes { mode, birth_mode: mode, inherits_group: true, ..Attributes::default() }
    }

    /// The ids that the member's owner and group have on this machine.
    pub(super) fn owner(&mut self, member: &Member) -> (u32, u32) {
        if self.options.numeric_owner {
            return (member.uid, member.gid);
        }
        let Owners { users, groups } = &mut self.owners;
        (users.id(&member.user).unwrap_or(member.uid), groups.id(&member.group).unwrap_or(member.gid))
    }
}
