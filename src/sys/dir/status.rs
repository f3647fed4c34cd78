//! What `stat` says about a file.

use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;

use rustix::fs::{self, Stat};

/// The unit of `st_blocks`.
const BLOCK: u64 = 512;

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

/// Two are equal if the file has not changed, though it may have been read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Status {
    pub(crate) file_type: FileType,
    pub(crate) id: FileId,
    /// How many other hard links it has.
    pub(crate) other_names: u32,
    /// Whether it takes less room than its size needs.
    pub(crate) has_holes: bool,
    pub(crate) mode: u32,
    pub(crate) uid: u32,
    pub(crate) gid: u32,
    pub(crate) size: u64,
    pub(crate) accessed: Timestamp,
    pub(crate) modified: Timestamp,
    pub(crate) changed: Timestamp,
    /// Major and minor number.
    pub(crate) device: (u32, u32),
}

impl Status {
    pub(crate) fn of(file: &File) -> io::Result<Self> {
        Ok(fs::fstat(file)?.into())
    }

    pub(crate) fn is_directory(&self) -> bool {
        self.file_type == FileType::Directory
    }
}

impl PartialEq for Status {
    fn eq(&self, other: &Self) -> bool {
        let facts = |of: &Self| (of.file_type, of.id, of.mode, of.uid, of.gid, of.size, of.modified, of.changed);
        facts(self) == facts(other)
    }
}

impl From<Stat> for Status {
    #[allow(clippy::unnecessary_cast)] // The widths differ between systems.
    fn from(raw: Stat) -> Self {
        let file_type = match fs::FileType::from_raw_mode(raw.st_mode as _) {
            fs::FileType::RegularFile => FileType::File,
            fs::FileType::Directory => FileType::Directory,
            fs::FileType::Symlink => FileType::Symlink,
            fs::FileType::Fifo => FileType::Fifo,
            fs::FileType::CharacterDevice => FileType::CharDevice,
            fs::FileType::BlockDevice => FileType::BlockDevice,
            _ => FileType::Socket,
        };
        let other_names = if file_type == FileType::Directory { 0 } else { (raw.st_nlink as u32).saturating_sub(1) };
        Self {
            file_type,
            id: (raw.st_dev as u64, raw.st_ino as u64),
            other_names,
            has_holes: (raw.st_blocks as u64) < (raw.st_size as u64).div_ceil(BLOCK),
            mode: raw.st_mode as u32 & 0o7777,
            uid: raw.st_uid,
            gid: raw.st_gid,
            size: raw.st_size as u64,
            accessed: (raw.st_atime as i64, raw.st_atime_nsec as u32),
            modified: (raw.st_mtime as i64, raw.st_mtime_nsec as u32),
            changed: (raw.st_ctime as i64, raw.st_ctime_nsec as u32),
            device: (fs::major(raw.st_rdev as _), fs::minor(raw.st_rdev as _)),
        }
    }
}

pub(crate) fn file_id(metadata: &Metadata) -> FileId {
    (metadata.dev(), metadata.ino())
}
