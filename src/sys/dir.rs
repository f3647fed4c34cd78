//! Files reached through a directory descriptor, so that no path is resolved twice.

mod node;
mod reading;
mod status;
mod xattr;

use std::ffi::CString;
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, IntoRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use rustix::fs::{self, AtFlags, Mode, OFlags};
use rustix::io::{Errno, retry_on_intr};
use rustix::process;

pub(crate) use node::Node;
pub(crate) use reading::Access;
pub(crate) use status::{FileId, FileType, Status, Timestamp, file_id};

/// Opens a directory that we may search but not read.
#[cfg(target_os = "linux")]
const SEARCH_ONLY: OFlags = OFlags::PATH;
#[cfg(not(target_os = "linux"))]
const SEARCH_ONLY: OFlags = OFlags::RDONLY;

/// Neither waits for a FIFO that has taken a file's place, nor adopts a terminal.
const AT_ONCE: OFlags = OFlags::NONBLOCK.union(OFlags::NOCTTY);

pub(crate) fn path_bytes(path: &Path) -> &[u8] {
    path.as_os_str().as_bytes()
}

/// The path that `bytes` spell.
#[cfg(feature = "cli")]
pub fn bytes_path(bytes: &[u8]) -> &Path {
    Path::new(std::ffi::OsStr::from_bytes(bytes))
}

/// The permission bits that the process leaves off new files.
pub(crate) fn umask() -> u32 {
    // The portable way changes the mask for a moment, which other threads would see.
    let from_proc = std::fs::read_to_string("/proc/self/status").ok().and_then(|status| {
        u32::from_str_radix(status.lines().find_map(|line| line.strip_prefix("Umask:"))?.trim(), 8).ok()
    });
    from_proc.unwrap_or_else(|| {
        let mask = process::umask(mode_bits(0o077));
        process::umask(mask);
        mask.bits() as _
    })
}

/// Closes a written file. NFS and quotas report a lost write only here, and dropping a `File` would ignore that.
#[allow(unsafe_code)]
pub(crate) fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is ours alone, and is not used again whatever the outcome.
    Ok(unsafe { rustix::io::try_close(file.into_raw_fd()) }?)
}

/// About how many more files the process may open.
pub(crate) fn spare_descriptors() -> u64 {
    let Ok(lowest_free) = Dir::WORKING.open(b"/", SEARCH_ONLY, true) else { return 0 };
    super::limits::soft_limit(libc::RLIMIT_NOFILE).unwrap_or(u64::MAX).saturating_sub(lowest_free.as_raw_fd() as u64)
}

pub(crate) fn is_out_of_descriptors(error: &io::Error) -> bool {
    matches!(Errno::from_io_error(error), Some(Errno::MFILE | Errno::NFILE))
}

/// Whether a path failed because no directory is there, but nothing, a file or a symlink.
pub(crate) fn is_no_directory(error: &io::Error) -> bool {
    matches!(Errno::from_io_error(error), Some(Errno::NOENT | Errno::NOTDIR | Errno::LOOP | Errno::MLINK))
}

/// Whether the file system does not do such a thing at all, as opposed to having failed at it.
pub(crate) fn is_refusal(error: &io::Error) -> bool {
    let refusals = [Errno::PERM, Errno::NOSYS, Errno::NOTSUP, Errno::OPNOTSUPP];
    Errno::from_io_error(error).is_some_and(|code| refusals.contains(&code))
}

/// The first run of data in `file` from `offset` on, or `None` if only a hole is left. It moves the file's position.
#[allow(unused_variables)] // Where the system cannot say.
pub(crate) fn next_data(file: &File, offset: u64) -> io::Result<Option<std::ops::Range<u64>>> {
    #[cfg(any(target_os = "linux", target_os = "freebsd", target_vendor = "apple"))]
    return match fs::seek(file, fs::SeekFrom::Data(offset)) {
        Ok(start) => Ok(Some(start..fs::seek(file, fs::SeekFrom::Hole(start))?)),
        Err(Errno::NXIO) => Ok(None),
        Err(error) => Err(error.into()),
    };
    #[allow(unreachable_code)]
    Err(io::ErrorKind::Unsupported.into())
}

/// An open directory, or the working directory. Unless told to `follow`, no call follows a symlink at `name`.
#[derive(Debug)]
pub(crate) struct Dir(Option<OwnedFd>);

impl Dir {
    pub(crate) const WORKING: &Self = &Self(None);

    fn fd(&self) -> BorrowedFd<'_> {
        self.0.as_ref().map_or(fs::CWD, AsFd::as_fd)
    }

    fn open(&self, name: &[u8], flags: OFlags, follow: bool) -> io::Result<OwnedFd> {
        self.open_with_mode(name, flags | if follow { OFlags::empty() } else { OFlags::NOFOLLOW }, 0)
    }

    fn open_with_mode(&self, name: &[u8], flags: OFlags, mode: u32) -> io::Result<OwnedFd> {
        Ok(retry_on_intr(|| fs::openat(self.fd(), name, flags | OFlags::CLOEXEC, mode_bits(mode)))?)
    }

    pub(crate) fn open_dir(&self, name: &[u8], follow: bool) -> io::Result<Self> {
        Ok(Self(Some(self.open(name, SEARCH_ONLY | OFlags::DIRECTORY, follow)?)))
    }

    /// Opens a directory so that its attributes can be set.
    pub(crate) fn open_dir_as_file(&self, name: &[u8]) -> io::Result<File> {
        Ok(self.open(name, OFlags::RDONLY | OFlags::DIRECTORY, false)?.into())
    }

    /// Opens what is there for writing, and leaves its content.
    pub(crate) fn open_to_write(&self, name: &[u8]) -> io::Result<File> {
        Ok(self.open(name, OFlags::WRONLY | AT_ONCE, false)?.into())
    }

    pub(crate) fn id(&self) -> io::Result<FileId> {
        Ok(Status::from(self.0.as_ref().map_or_else(|| fs::stat("."), fs::fstat)?).id)
    }

    pub(crate) fn status(&self, name: &[u8], follow: bool) -> io::Result<Status> {
        let flags = if follow { AtFlags::empty() } else { AtFlags::SYMLINK_NOFOLLOW };
        Ok(retry_on_intr(|| fs::statat(self.fd(), name, flags))?.into())
    }

    /// `None` if there is nothing of that name.
    pub(crate) fn find(&self, name: &[u8]) -> io::Result<Option<Status>> {
        match self.status(name, false) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            status => status.map(Some),
        }
    }

    pub(crate) fn read_link(&self, name: &[u8]) -> io::Result<Vec<u8>> {
        Ok(fs::readlinkat(self.fd(), name, Vec::new())?.into_bytes())
    }

    /// A new file, with what the umask or a default ACL leaves of `mode`. Like every `make_` call, it fails if
    /// `name` exists.
    pub(crate) fn make_file(&self, name: &[u8], mode: u32) -> io::Result<File> {
        Ok(self.open_with_mode(name, OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL, mode)?.into())
    }

    /// A new file that vanishes unless [`Dir::make_name`] names it; `None` where the system has no such thing.
    pub(crate) fn make_unnamed_file(&self, _mode: u32) -> Option<File> {
        #[cfg(target_os = "linux")]
        return self.open_with_mode(b".", OFlags::RDWR | OFlags::TMPFILE, _mode).ok().map(File::from);
        #[allow(unreachable_code)]
        None
    }

    pub(crate) fn make_name(&self, name: &[u8], file: &File) -> io::Result<()> {
        Ok(fs::linkat(fs::CWD, descriptor_path(file.as_fd()), self.fd(), name, AtFlags::SYMLINK_FOLLOW)?)
    }

    /// A new directory, private to its owner.
    pub(crate) fn make_dir(&self, name: &[u8]) -> io::Result<()> {
        Ok(fs::mkdirat(self.fd(), name, mode_bits(0o700))?)
    }

    pub(crate) fn make_symlink(&self, name: &[u8], target: &[u8]) -> io::Result<()> {
        Ok(fs::symlinkat(target, self.fd(), name)?)
    }

    pub(crate) fn make_hard_link(&self, name: &[u8], target_dir: &Self, target: &[u8]) -> io::Result<()> {
        Ok(fs::linkat(target_dir.fd(), target, self.fd(), name, AtFlags::empty())?)
    }

    /// A FIFO or a device.
    #[allow(unsafe_code)]
    pub(crate) fn make_node(&self, name: &[u8], file_type: FileType, device: (u32, u32), mode: u32) -> io::Result<()> {
        let kind = match file_type {
            FileType::CharDevice => libc::S_IFCHR,
            FileType::BlockDevice => libc::S_IFBLK,
            _ => libc::S_IFIFO,
        };
        let (name, device) = (CString::new(name)?, libc::makedev(device.0 as _, device.1 as _));
        // SAFETY: the name ends in NUL, and the descriptor is open. (rustix lacks this call on macOS.)
        checked(unsafe { libc::mknodat(self.fd().as_raw_fd(), name.as_ptr(), kind | mode as libc::mode_t, device) })
    }

    /// A plain rename, which file systems take as the sign to put the content on the disk before the name.
    pub(crate) fn rename(&self, from: &[u8], to_dir: &Self, to: &[u8]) -> io::Result<()> {
        Ok(fs::renameat(self.fd(), from, to_dir.fd(), to)?)
    }

    pub(crate) fn remove_file(&self, name: &[u8]) -> io::Result<()> {
        Ok(fs::unlinkat(self.fd(), name, AtFlags::empty())?)
    }

    pub(crate) fn remove_empty_dir(&self, name: &[u8]) -> io::Result<()> {
        Ok(fs::unlinkat(self.fd(), name, AtFlags::REMOVEDIR)?)
    }
}

fn checked(result: libc::c_int) -> io::Result<()> {
    if result == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

fn mode_bits(mode: u32) -> Mode {
    Mode::from_bits_truncate(mode as _)
}

fn descriptor_path(descriptor: BorrowedFd<'_>) -> String {
    format!("/proc/self/fd/{}", descriptor.as_raw_fd())
}
