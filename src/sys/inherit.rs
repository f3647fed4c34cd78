//! Giving a new file the owner, rights and times of an old one. Whatever fails, nobody gains a right.

use std::fmt;
use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

use rustix::fs::{Timespec, Timestamps};
use rustix::io::Errno;

use super::durable::{is_among, is_unsupported};
use crate::error::describe;

/// An attribute that could not be carried over.
#[derive(Debug)]
pub struct NotKept {
    what: Attribute,
    error: io::Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Attribute {
    Owner,
    Group,
    Acl,
    Mode,
    Times,
}

impl NotKept {
    fn is_refused(&self) -> bool {
        is_among(&self.error, &[Errno::PERM, Errno::ACCESS]) || is_unsupported(&self.error)
    }

    /// Whether it is only that this user may not give files away, which goes without saying.
    pub fn is_ownership(&self) -> bool {
        matches!(self.what, Attribute::Owner | Attribute::Group) && self.is_refused()
    }

    /// Whether it is only that the file system has no modes, as FAT has none.
    pub fn is_modeless(&self) -> bool {
        self.what == Attribute::Mode && self.is_refused()
    }
}

impl fmt::Display for NotKept {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match self.what {
            Attribute::Owner => "owner",
            Attribute::Group => "group",
            Attribute::Acl => "access control list, so only its owner has access",
            Attribute::Mode => "mode",
            Attribute::Times => "times",
        };
        write!(f, "cannot keep the {what}: {}", describe(&self.error))
    }
}

/// Gives `file` the access time of `source`, and its modification time unless another is named.
pub fn copy_times(file: &File, source: &Metadata, modified: Option<(i64, u32)>) -> Option<NotKept> {
    let time = |tv_sec, nanoseconds: i64| Timespec { tv_sec, tv_nsec: nanoseconds as _ };
    let (seconds, nanoseconds) = modified.unwrap_or(super::files::modified(source));
    let last_access = time(source.atime(), source.atime_nsec());
    let times = Timestamps { last_access, last_modification: time(seconds, nanoseconds.into()) };
    rustix::fs::futimens(file, &times).err().map(|error| NotKept { what: Attribute::Times, error: error.into() })
}

/// Gives `file`, which is ours and private, the owner, group, mode and access control list of `source`.
pub fn copy_rights(file: &File, source: &File, wanted: &Metadata) -> io::Result<Vec<NotKept>> {
    let (now, mut mode, mut lost) = (file.metadata()?, wanted.mode() & 0o7777, Vec::new());
    let mut kept = |what, outcome: io::Result<()>| outcome.map_err(|error| lost.push(NotKept { what, error })).is_ok();
    let set_mode = |mode| file.set_permissions(Permissions::from_mode(mode));

    let same_group = now.gid() == wanted.gid() || kept(Attribute::Group, fchown(file, None, Some(wanted.gid())));
    if !same_group {
        // People move between "group" and "others", so both get only what both had.
        let common = mode & (mode >> 3) & 0o7;
        mode = (mode & 0o5700) | (common << 3) | common;
    }
    if !kept(Attribute::Acl, extended::copy_acl(file, source, same_group)) {
        mode &= 0o7700;
    }
    // The mode is set while the file is still ours. A change of owner clears the set-ID bits, so they come last.
    let has_modes = now.mode() & 0o7777 == mode & 0o1777 || kept(Attribute::Mode, set_mode(mode & 0o1777));
    if now.uid() != wanted.uid() && !kept(Attribute::Owner, fchown(file, Some(wanted.uid()), None)) {
        mode &= !0o4000;
    }
    if has_modes && mode & 0o6000 != 0 {
        kept(Attribute::Mode, set_mode(mode));
    }
    Ok(lost)
}

pub(crate) use extended::copy_labels;

#[cfg(target_os = "linux")]
mod extended {
    use rustix::buffer::spare_capacity;
    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};

    use super::*;

    const ACL: &[u8] = b"system.posix_acl_access";
    /// The kernel's limit on a value, and on the list of names.
    const MAX_LEN: usize = 64 << 10;

    fn fetch(call: impl FnOnce(&mut Vec<u8>) -> Result<usize, Errno>) -> io::Result<Option<Vec<u8>>> {
        let mut bytes = Vec::with_capacity(MAX_LEN);
        match call(&mut bytes) {
            Ok(_) => Ok(Some(bytes)),
            Err(code) if code == Errno::NODATA || is_unsupported(&code.into()) => Ok(None),
            Err(code) => Err(code.into()),
        }
    }

    fn value(file: &File, name: &[u8]) -> io::Result<Option<Vec<u8>>> {
        fetch(|bytes| fgetxattr(file, name, spare_capacity(bytes)))
    }

    /// With a list, a mode's group bits cap its entries. So the mode alone would open the file to its whole group, or
    /// to all whom the folder's default list names.
    pub(super) fn copy_acl(file: &File, source: &File, same_group: bool) -> io::Result<()> {
        match value(source, ACL)? {
            Some(acl) if same_group => Ok(fsetxattr(file, ACL, &acl, XattrFlags::empty())?),
            Some(_) => Err(io::Error::other("the group differs")),
            None if value(file, ACL)?.is_some() => Ok(fremovexattr(file, ACL)?),
            None => Ok(()),
        }
    }

    /// Gives `file` the user's extended attributes of `source`, and its SELinux context.
    pub(crate) fn copy_labels(file: &File, source: &File) -> io::Result<()> {
        let names = fetch(|bytes| flistxattr(source, spare_capacity(bytes)))?.unwrap_or_default();
        for name in names.split(|&byte| byte == 0) {
            if (name.starts_with(b"user.") || name == b"security.selinux")
                && let Some(wanted) = value(source, name)?
                && value(file, name)?.as_ref() != Some(&wanted)
            {
                fsetxattr(file, name, &wanted, XattrFlags::empty())?;
            }
        }
        Ok(())
    }
}

#[cfg(not(target_os = "linux"))]
mod extended {
    use super::*;

    pub(super) fn copy_acl(_file: &File, _source: &File, _same_group: bool) -> io::Result<()> {
        Ok(())
    }

    pub(crate) fn copy_labels(_file: &File, _source: &File) -> io::Result<()> {
        Ok(())
    }
}
