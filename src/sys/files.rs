//! Opening files, and telling them apart.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use rustix::fs::{Dir, FileType};
use rustix::io::Errno;

pub use super::durable::{close, name_is_fixed, sync};
pub use super::inherit::{NotKept, copy_rights, copy_times};
use super::standard::Standard;
pub use super::standard::wait_readable;

/// As many symlinks as the system follows.
const MAX_LINKS: usize = 40;

/// Opens `path` without waiting for a FIFO's writer, and fails on a symbolic link unless told to `follow` it.
pub fn open_at_once(path: &Path, follow: bool) -> io::Result<File> {
    let flags = libc::O_NONBLOCK | libc::O_NOCTTY | if follow { 0 } else { libc::O_NOFOLLOW };
    File::options().read(true).custom_flags(flags).open(path)
}

/// Who may use a new file.
#[derive(Clone, Copy, Debug)]
pub enum Rights {
    /// Its owner alone, until it is given another file's rights.
    Private,
    /// Whoever may use any new file there, by the umask or the folder's default access control list.
    Usual,
}

/// Makes a file, open to read and write. It fails if `path` exists.
pub(crate) fn create_new(path: &Path, rights: Rights) -> io::Result<File> {
    let mode = match rights {
        Rights::Private => 0o600,
        Rights::Usual => 0o666,
    };
    File::options().read(true).write(true).create_new(true).mode(mode).open(path)
}

/// The name at the end of `path`'s chain of symlinks, which need not exist. A relative name stays relative, since the
/// folders above the working one may be closed to us.
pub fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..=MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = path.parent().unwrap_or(&path).join(target),
            Err(error) if matches!(Errno::from_io_error(&error), Some(Errno::INVAL | Errno::NOENT)) => return Ok(path),
            Err(error) => return Err(error),
        }
    }
    Err(Errno::LOOP.into())
}

/// `path`, and then each name that its chain of symlinks leads to.
fn link_chain(path: &Path) -> impl Iterator<Item = PathBuf> {
    let next = |path: &PathBuf| Some(path.parent()?.join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MAX_LINKS + 1)
}

/// Whether `path` stands for an open descriptor, as `/dev/stdout` and `/dev/fd/3` do. Whoever holds that would
/// never see a file that was renamed into its place.
pub fn names_descriptor(path: &Path) -> bool {
    let Ok(descriptors) = fs::canonicalize("/dev/fd") else { return false };
    link_chain(path)
        .any(|link| link.parent().is_some_and(|folder| folder.canonicalize().is_ok_and(|real| real == descriptors)))
}

/// Standard output, if `path` leads to it.
pub fn as_stdout(path: &Path) -> Option<File> {
    let stdout = Standard::Output.file().ok()?;
    same_file(&stdout.metadata().ok()?, &fs::metadata(path).ok()?).then_some(stdout)
}

/// Opens a device, a FIFO or a descriptor for writing. A file behind a descriptor keeps what it holds.
pub fn open_stream(path: &Path) -> io::Result<File> {
    File::options().write(true).append(path.is_file()).open(path)
}

/// The paths in `folder`, each with whether it is a directory itself, and no link to one. The standard library's
/// listing panics if closing the folder fails.
pub fn list_folder(folder: &Path) -> io::Result<Vec<(PathBuf, bool)>> {
    let opened = File::options().read(true).custom_flags(libc::O_DIRECTORY).open(folder)?;
    let mut entries = Vec::new();
    for entry in Dir::new(opened)? {
        let entry = entry?;
        let name = OsStr::from_bytes(entry.file_name().to_bytes());
        if name != "." && name != ".." {
            let path = folder.join(name);
            let is_folder = match entry.file_type() {
                FileType::Unknown => path.symlink_metadata()?.is_dir(),
                kind => kind == FileType::Directory,
            };
            entries.push((path, is_folder));
        }
    }
    Ok(entries)
}

/// Whether both describe the same file, under whatever names.
pub fn same_file(a: &Metadata, b: &Metadata) -> bool {
    identity(a) == identity(b)
}

pub(crate) fn identity(file: &Metadata) -> (u64, u64) {
    (file.dev(), file.ino())
}

/// When it was last written to, in seconds since 1970 and nanoseconds after that.
pub fn modified(file: &Metadata) -> (i64, u32) {
    (file.mtime(), file.mtime_nsec() as u32)
}

/// Whether a file may have been written to between two looks at it.
pub fn changed(before: &Metadata, after: &Metadata) -> bool {
    let content = |file: &Metadata| (file.len(), modified(file));
    // The status time shows a writer that put the old time back. Gaining or losing a name moves it too.
    let status = |file: &Metadata| (file.ctime(), file.ctime_nsec());
    content(before) != content(after) || (status(before) != status(after) && before.nlink() == after.nlink())
}

/// How many other names the file has.
pub fn other_links(file: &Metadata) -> u64 {
    file.nlink().saturating_sub(1)
}

/// Whether the set-user-ID, set-group-ID or sticky bit is set.
pub fn has_special_bits(file: &Metadata) -> bool {
    file.mode() & 0o7000 != 0
}

/// Whether another process reads or writes the other end.
pub fn is_pipe(file: &Metadata) -> bool {
    file.file_type().is_fifo() || file.file_type().is_socket()
}

/// Whether it is a disk or a partition, whose content a write destroys.
pub fn is_storage_device(file: &Metadata) -> bool {
    file.file_type().is_block_device()
}

/// `name` without `suffix`, if it ends so.
pub fn strip_suffix<'a>(name: &'a OsStr, suffix: &OsStr) -> Option<&'a OsStr> {
    name.as_bytes().strip_suffix(suffix.as_bytes()).map(OsStr::from_bytes)
}
