//! Setting a file's owner, mode and times.

use std::ffi::CString;
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;

use rustix::fs::{self, AtFlags, Gid, Timespec, Timestamps, Uid};

use super::{Dir, FileType, Status, Timestamp, checked, mode_bits};

const UNCHANGED: Timespec = Timespec { tv_sec: 0, tv_nsec: fs::UTIME_OMIT };

/// Something that has attributes.
#[derive(Clone, Copy)]
pub(crate) enum Node<'a> {
    Open(&'a File),
    /// A symlink is not followed.
    Named(&'a Dir, &'a [u8]),
}

impl Node<'_> {
    pub(crate) fn status(self) -> io::Result<Status> {
        match self {
            Self::Open(file) => Status::of(file),
            Self::Named(dir, name) => dir.status(name, false),
        }
    }

    pub(crate) fn set_owner(self, uid: u32, gid: u32) -> io::Result<()> {
        // To the system, the highest id means "as it is".
        let (uid, gid) = ((uid != !0).then(|| Uid::from_raw(uid)), (gid != !0).then(|| Gid::from_raw(gid)));
        Ok(match self {
            Self::Open(file) => fs::fchown(file, uid, gid),
            Self::Named(dir, name) => fs::chownat(dir.fd(), name, uid, gid, AtFlags::SYMLINK_NOFOLLOW),
        }?)
    }

    #[allow(unsafe_code)]
    pub(crate) fn set_mode(self, mode: u32) -> io::Result<()> {
        let (dir, name) = match self {
            Self::Open(file) => return Ok(fs::fchmod(file, mode_bits(mode))?),
            Self::Named(dir, name) => (dir, name),
        };
        let (descriptor, path) = (dir.fd().as_raw_fd(), CString::new(name)?);
        // SAFETY: the name ends in NUL, and the descriptor is open. (On Linux only the C library has this flag.)
        match checked(unsafe { libc::fchmodat(descriptor, path.as_ptr(), mode as _, libc::AT_SYMLINK_NOFOLLOW) }) {
            Err(error)
                if error.raw_os_error() == Some(libc::EOPNOTSUPP) && self.status()?.file_type != FileType::Symlink =>
            {
                Ok(fs::chmodat(dir.fd(), name, mode_bits(mode), AtFlags::empty())?)
            }
            result => result,
        }
    }

    /// A time that is `None` stays.
    pub(crate) fn set_times(self, accessed: Option<Timestamp>, modified: Option<Timestamp>) -> io::Result<()> {
        let spec = |(tv_sec, nanoseconds): Timestamp| Timespec { tv_sec, tv_nsec: nanoseconds as _ };
        let times = Timestamps {
            last_access: accessed.map_or(UNCHANGED, spec),
            last_modification: modified.map_or(UNCHANGED, spec),
        };
        Ok(match self {
            Self::Open(file) => fs::futimens(file, &times),
            Self::Named(dir, name) => fs::utimensat(dir.fd(), name, &times, AtFlags::SYMLINK_NOFOLLOW),
        }?)
    }
}
