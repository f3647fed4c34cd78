//! Files reached through a directory descriptor, so that no path is resolved twice.

use std::fs::{File, Metadata};
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use nix::errno::Errno;
use nix::fcntl::{self, AtFlags, OFlag};
use nix::libc;
use nix::sys::stat::{self, FchmodatFlags, FileStat, Mode, SFlag, UtimensatFlags};
use nix::sys::time::TimeSpec;
use nix::unistd::{self, UnlinkatFlags};

/// Opens a directory that we may search but not read.
#[cfg(target_os = "linux")]
const SEARCH_ONLY: OFlag = OFlag::O_PATH;
#[cfg(not(target_os = "linux"))]
const SEARCH_ONLY: OFlag = OFlag::O_RDONLY;

/// Device and inode number.
pub(crate) type FileId = (u64, u64);

/// Seconds since 1970, and nanoseconds after that.
pub(crate) type Timestamp = (i64, u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileType {
    File,
    Directory,
    Symlink,
    Fifo,
    CharDevice,
    BlockDevice,
    Socket,
}

/// What `stat` says, without the access time: two are equal if the file has not changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Status {
    pub(crate) file_type: FileType,
    pub(crate) id: FileId,
    pub(crate) has_other_names: bool,
    pub(crate) mode: u32,
    pub(crate) uid: u32,
    pub(crate) gid: u32,
    pub(crate) size: u64,
    pub(crate) modified: Timestamp,
    pub(crate) changed: Timestamp,
    /// Major and minor number.
    pub(crate) device: (u32, u32),
}

impl Status {
    pub(crate) fn of(file: &File) -> io::Result<Self> {
        Ok(stat::fstat(file)?.into())
    }
}

impl From<FileStat> for Status {
    #[allow(clippy::unnecessary_cast)] // The widths differ between systems.
    fn from(raw: FileStat) -> Self {
        let file_type = match raw.st_mode & libc::S_IFMT {
            libc::S_IFREG => FileType::File,
            libc::S_IFDIR => FileType::Directory,
            libc::S_IFLNK => FileType::Symlink,
            libc::S_IFIFO => FileType::Fifo,
            libc::S_IFCHR => FileType::CharDevice,
            libc::S_IFBLK => FileType::BlockDevice,
            _ => FileType::Socket,
        };
        Self {
            file_type,
            id: (raw.st_dev as u64, raw.st_ino as u64),
            has_other_names: raw.st_nlink > 1 && file_type != FileType::Directory,
            mode: raw.st_mode as u32 & 0o7777,
            uid: raw.st_uid,
            gid: raw.st_gid,
            size: raw.st_size as u64,
            modified: (raw.st_mtime as i64, raw.st_mtime_nsec as u32),
            changed: (raw.st_ctime as i64, raw.st_ctime_nsec as u32),
            device: (libc::major(raw.st_rdev) as u32, libc::minor(raw.st_rdev) as u32),
        }
    }
}

pub(crate) fn file_id(metadata: &Metadata) -> FileId {
    (metadata.dev(), metadata.ino())
}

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
        let mask = stat::umask(mode_bits(0o077));
        stat::umask(mask);
        mask.bits() as _
    })
}

/// An open directory, or the working directory. Unless told to `follow`, no call follows a symlink at `name`.
#[derive(Debug)]
pub(crate) struct Dir(Option<OwnedFd>);

impl Dir {
    pub(crate) const WORKING: &Self = &Self(None);

    fn fd(&self) -> BorrowedFd<'_> {
        self.0.as_ref().map_or(fcntl::AT_FDCWD, AsFd::as_fd)
    }

    fn open(&self, name: &[u8], flags: OFlag, follow: bool) -> io::Result<OwnedFd> {
        let flags = flags | OFlag::O_CLOEXEC | if follow { OFlag::empty() } else { OFlag::O_NOFOLLOW };
        Ok(fcntl::openat(self.fd(), name, flags, mode_bits(0o600))?)
    }

    pub(crate) fn open_dir(&self, name: &[u8], follow: bool) -> io::Result<Self> {
        Ok(Self(Some(self.open(name, SEARCH_ONLY | OFlag::O_DIRECTORY, follow)?)))
    }

    /// Opens for reading, and does not wait if `name` has become a FIFO.
    pub(crate) fn open_file(&self, name: &[u8], follow: bool) -> io::Result<File> {
        Ok(self.open(name, OFlag::O_RDONLY | OFlag::O_NONBLOCK | OFlag::O_NOCTTY, follow)?.into())
    }

    /// The names in this directory, in the system's order.
    pub(crate) fn names(&self) -> io::Result<Vec<Vec<u8>>> {
        let mut names = Vec::new();
        for entry in nix::dir::Dir::from_fd(self.open(b".", OFlag::O_RDONLY, false)?)? {
            match entry?.file_name().to_bytes() {
                b"." | b".." => {}
                name => names.push(name.to_vec()),
            }
        }
        Ok(names)
    }

    pub(crate) fn status(&self, name: &[u8], follow: bool) -> io::Result<Status> {
        let flags = if follow { AtFlags::empty() } else { AtFlags::AT_SYMLINK_NOFOLLOW };
        Ok(stat::fstatat(self.fd(), name, flags)?.into())
    }

    pub(crate) fn read_link(&self, name: &[u8]) -> io::Result<Vec<u8>> {
        Ok(fcntl::readlinkat(self.fd(), name)?.into_vec())
    }

    /// A new file, private to its owner. Like every `make_` call, it fails if `name` exists.
    pub(crate) fn make_file(&self, name: &[u8]) -> io::Result<File> {
        Ok(self.open(name, OFlag::O_WRONLY | OFlag::O_CREAT | OFlag::O_EXCL, false)?.into())
    }

    /// A new file that vanishes unless [`Dir::make_name`] names it; `None` where the system has no such thing.
    pub(crate) fn make_unnamed_file(&self) -> Option<File> {
        #[cfg(target_os = "linux")]
        if let Ok(file) = self.open(b".", OFlag::O_WRONLY | OFlag::O_TMPFILE, true).map(File::from) {
            return Path::new(&descriptor_path(&file)).exists().then_some(file);
        }
        None
    }

    pub(crate) fn make_name(&self, name: &[u8], file: &File) -> io::Result<()> {
        Ok(unistd::linkat(fcntl::AT_FDCWD, &*descriptor_path(file), self.fd(), name, AtFlags::AT_SYMLINK_FOLLOW)?)
    }

    pub(crate) fn make_dir(&self, name: &[u8]) -> io::Result<()> {
        Ok(stat::mkdirat(self.fd(), name, mode_bits(0o700))?)
    }

    pub(crate) fn make_symlink(&self, name: &[u8], target: &[u8]) -> io::Result<()> {
        Ok(unistd::symlinkat(target, self.fd(), name)?)
    }

    pub(crate) fn make_hard_link(&self, name: &[u8], target_dir: &Self, target: &[u8]) -> io::Result<()> {
        Ok(unistd::linkat(target_dir.fd(), target, self.fd(), name, AtFlags::empty())?)
    }

    /// A FIFO or a device.
    pub(crate) fn make_node(&self, name: &[u8], file_type: FileType, (major, minor): (u32, u32)) -> io::Result<()> {
        let kind = match file_type {
            FileType::CharDevice => SFlag::S_IFCHR,
            FileType::BlockDevice => SFlag::S_IFBLK,
            _ => SFlag::S_IFIFO,
        };
        Ok(stat::mknodat(self.fd(), name, kind, mode_bits(0o600), libc::makedev(major as _, minor as _))?)
    }

    pub(crate) fn rename(&self, from: &[u8], to: &[u8]) -> io::Result<()> {
        // On ext4, renaming over a file starts writing the new one to disk, which makes extraction several times
        // slower. An exchange is as atomic, and does not.
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        if self.status(to, false).is_ok_and(|old| old.file_type == FileType::File)
            && fcntl::renameat2(self.fd(), from, self.fd(), to, fcntl::RenameFlags::RENAME_EXCHANGE).is_ok()
        {
            return self.remove_file(from);
        }
        Ok(fcntl::renameat(self.fd(), from, self.fd(), to)?)
    }

    pub(crate) fn remove_file(&self, name: &[u8]) -> io::Result<()> {
        Ok(unistd::unlinkat(self.fd(), name, UnlinkatFlags::NoRemoveDir)?)
    }

    pub(crate) fn remove_empty_dir(&self, name: &[u8]) -> io::Result<()> {
        Ok(unistd::unlinkat(self.fd(), name, UnlinkatFlags::RemoveDir)?)
    }
}

/// Something whose attributes can be set. A symlink is never followed.
#[derive(Clone, Copy)]
pub(crate) enum Node<'a> {
    Open(&'a File),
    Named(&'a Dir, &'a [u8]),
}

impl Node<'_> {
    pub(crate) fn set_owner(self, uid: u32, gid: u32) -> io::Result<()> {
        let (uid, gid) = (Some(uid.into()), Some(gid.into()));
        Ok(match self {
            Self::Open(file) => unistd::fchown(file, uid, gid),
            Self::Named(dir, name) => unistd::fchownat(dir.fd(), name, uid, gid, AtFlags::AT_SYMLINK_NOFOLLOW),
        }?)
    }

    pub(crate) fn set_mode(self, mode: u32) -> io::Result<()> {
        let mode = mode_bits(mode);
        Ok(match self {
            Self::Open(file) => stat::fchmod(file, mode),
            Self::Named(dir, name) => match stat::fchmodat(dir.fd(), name, mode, FchmodatFlags::NoFollowSymlink) {
                // Some C libraries cannot honour the flag.
                Err(Errno::EOPNOTSUPP) if dir.status(name, false)?.file_type != FileType::Symlink => {
                    stat::fchmodat(dir.fd(), name, mode, FchmodatFlags::FollowSymlink)
                }
                result => result,
            },
        }?)
    }

    pub(crate) fn set_modified(self, (seconds, nanoseconds): Timestamp) -> io::Result<()> {
        let (keep, time) = (TimeSpec::UTIME_OMIT, TimeSpec::new(seconds as _, nanoseconds as _));
        Ok(match self {
            Self::Open(file) => stat::futimens(file, &keep, &time),
            Self::Named(dir, name) => stat::utimensat(dir.fd(), name, &keep, &time, UtimensatFlags::NoFollowSymlink),
        }?)
    }
}

fn mode_bits(mode: u32) -> Mode {
    Mode::from_bits_truncate(mode as _)
}

fn descriptor_path(file: &File) -> String {
    format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file))
}
