//! Giving extracted files their owner, mode and time.

use super::{Permissions, ReadOptions};
use crate::archive::observer::cannot;
use crate::archive::{Kind, Member, Time};
use crate::sys::dir::{self, Node};
use crate::sys::users::Accounts;

const SET_ID: u32 = 0o6000;
pub(super) const SET_GROUP_ID: u32 = 0o2000;

/// What is to be set on one file. `None` leaves it as it is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attributes {
    owner: Option<(u32, u32)>,
    pub(super) mode: Option<u32>,
    mtime: Option<Time>,
}

impl Attributes {
    /// Sets as much as it can, and returns the first failure.
    pub(super) fn apply(self, node: Node<'_>) -> Result<(), String> {
        let owned = self.owner.map_or(Ok(()), |(uid, gid)| {
            node.set_owner(uid, gid).map_err(|error| cannot(&format!("change the owner to {uid}:{gid}"), &error))
        });
        // Under the wrong owner, set-id bits would hand out that owner's rights.
        let mode = self.mode.map(|mode| if owned.is_ok() { mode } else { mode & !SET_ID });
        let moded = mode.map_or(Ok(()), |mode| node.set_mode(mode).map_err(|error| cannot("set the mode", &error)));
        let timed =
            self.mtime.map_or(Ok(()), |time| node.set_modified(time.0).map_err(|error| cannot("set the time", &error)));
        owned.and(moded).and(timed)
    }
}

/// Turns what members say into what the options allow.
pub(super) struct Policy<'a> {
    options: &'a ReadOptions,
    umask: u32,
    users: Accounts,
    groups: Accounts,
}

impl<'a> Policy<'a> {
    pub(super) fn new(options: &'a ReadOptions) -> Self {
        Self { options, umask: dir::umask(), users: Accounts::users(), groups: Accounts::groups() }
    }

    pub(super) fn attributes(&mut self, member: &Member) -> Attributes {
        let allowed = match self.options.permissions {
            Permissions::Masked => 0o777 & !self.umask,
            Permissions::WithoutSetId => !SET_ID,
            Permissions::All => !0,
        };
        Attributes {
            owner: self.options.same_owner.then(|| self.owner(member)),
            mode: (member.kind != Kind::Symlink).then_some(member.mode & allowed),
            mtime: Some(member.mtime),
        }
    }

    /// For a directory that members need but the archive does not hold.
    pub(super) fn implied_directory(&self) -> Attributes {
        Attributes { owner: None, mode: Some(0o777 & !self.umask), mtime: None }
    }

    /// The ids that the member's owner and group have on this machine.
    pub(super) fn owner(&mut self, member: &Member) -> (u32, u32) {
        if self.options.numeric_owner {
            return (member.uid, member.gid);
        }
        (self.users.id(&member.user).unwrap_or(member.uid), self.groups.id(&member.group).unwrap_or(member.gid))
    }
}
