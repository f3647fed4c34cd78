//! Opening files, telling them apart, and carrying their attributes over.

use std::ffi::OsStr;
use std::fs::{self, File, FileTimes, Metadata, Permissions};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};
use std::time::Duration;

use nix::errno::Errno;
use nix::fcntl::OFlag;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

/// As many symlinks as the system follows.
const MAX_LINKS: usize = 40;

/// Standard input or output as a file, without the standard library's buffer.
pub fn unbuffered(stream: impl AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// Opens `path` without waiting for a FIFO's writer, and fails on a symbolic link unless told to `follow` it.
pub fn open_at_once(path: &Path, follow: bool) -> io::Result<File> {
    let flags = OFlag::O_NONBLOCK | OFlag::O_NOCTTY | if follow { OFlag::empty() } else { OFlag::O_NOFOLLOW };
    File::options().read(true).custom_flags(flags.bits()).open(path)
}

/// `path`, and then each name that its chain of symlinks leads to.
pub fn link_chain(path: &Path) -> impl Iterator<Item = PathBuf> {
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
    let stdout = unbuffered(io::stdout()).ok()?;
    same_file(&stdout.metadata().ok()?, &fs::metadata(path).ok()?).then_some(stdout)
}

/// Opens a device, a FIFO or a descriptor for writing. A file behind a descriptor keeps what it holds.
pub fn open_stream(path: &Path) -> io::Result<File> {
    File::options().write(true).append(path.is_file()).open(path)
}

/// Whether both describe the same file, under whatever names.
pub fn same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// Whether a file may have been written to between two looks at it.
pub fn changed(before: &Metadata, after: &Metadata) -> bool {
    let content = |file: &Metadata| (file.len(), file.mtime(), file.mtime_nsec());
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

/// Whether a read would return within `timeout`. With none, it waits until one would.
pub fn wait_readable(file: &File, timeout: Option<Duration>) -> io::Result<bool> {
    wait(file, PollFlags::POLLIN, timeout)
}

/// Waits until a write to a non-blocking file would take something.
pub fn wait_writable(file: &File) -> io::Result<()> {
    wait(file, PollFlags::POLLOUT, None).map(drop)
}

fn wait(file: &File, event: PollFlags, timeout: Option<Duration>) -> io::Result<bool> {
    let timeout = timeout.map_or(PollTimeout::NONE, |timeout| timeout.try_into().unwrap_or(PollTimeout::MAX));
    loop {
        match poll(&mut [PollFd::new(file.as_fd(), event)], timeout) {
            Err(Errno::EINTR) => {}
            ready => return Ok(ready? > 0),
        }
    }
}

/// Gives `file` the owner, mode and times of `source`, as far as this user and this file system allow.
pub(crate) fn copy_attributes(file: &File, source: &Metadata) -> io::Result<()> {
    let mut mode = source.mode() & 0o7777;
    if fchown(file, None, Some(source.gid())).is_err() {
        // Members of another group get no more than they had as "others".
        mode &= !0o2070 | (mode & 0o7) << 3;
    }
    file.set_times(FileTimes::new().set_accessed(source.accessed()?).set_modified(source.modified()?))?;
    // The mode is set while the file is still ours. A change of owner clears the set-ID bits, so they come last.
    set_mode(file, mode & 0o1777)?;
    if fchown(file, Some(source.uid()), None).is_err() {
        mode &= !0o4000;
    }
    if mode & 0o6000 != 0 { set_mode(file, mode) } else { Ok(()) }
}

/// The mode that a new file gets.
pub(crate) fn default_mode() -> u32 {
    0o666 & !super::dir::umask()
}

pub(crate) fn set_mode(file: &File, mode: u32) -> io::Result<()> {
    // FAT and some network file systems have no modes to set.
    unless_unsupported(file.set_permissions(Permissions::from_mode(mode)), &[Errno::EPERM, Errno::EOPNOTSUPP])
}

/// Makes the names in `folder` durable, where that can be asked for: a folder may be writable and yet unreadable.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    let synced = File::open(folder).and_then(|folder| folder.sync_all());
    unless_unsupported(synced, &[Errno::EACCES, Errno::EINVAL, Errno::EOPNOTSUPP])
}

fn unless_unsupported(outcome: io::Result<()>, excuses: &[Errno]) -> io::Result<()> {
    match outcome {
        Err(error) if error.raw_os_error().is_some_and(|code| excuses.contains(&Errno::from_raw(code))) => Ok(()),
        outcome => outcome,
    }
}
