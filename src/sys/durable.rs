//! Getting a written file safely to the disk and to its name, on file systems that lack one feature or another.

use std::ffi::CStr;
use std::fs::{self, File};
use std::io;
use std::path::Path;

use rustix::io::Errno;

/// How a file system says that it has no such call.
const UNSUPPORTED: [Errno; 4] = [Errno::INVAL, Errno::NOSYS, Errno::NOTSUP, Errno::OPNOTSUPP];

pub(super) fn is_among(error: &io::Error, codes: &[Errno]) -> bool {
    Errno::from_io_error(error).is_some_and(|code| codes.contains(&code))
}

pub(super) fn is_unsupported(error: &io::Error) -> bool {
    is_among(error, &UNSUPPORTED)
}

/// Closes a written file, with the error that dropping it would ignore.
pub fn close(file: File) -> io::Result<()> {
    super::dir::close(file)
}

/// Waits until `file` is on the disk, where that can be asked for.
pub fn sync(file: &File) -> io::Result<()> {
    let synced = match file.sync_all() {
        // There the standard library asks for more than `fsync`, which network mounts refuse.
        Err(_) if cfg!(target_vendor = "apple") => rustix::fs::fsync(file).map_err(io::Error::from),
        synced => synced,
    };
    synced.or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

/// Makes the names in `folder` durable, where that can be asked for: a folder may be writable and yet unreadable.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    let synced = File::open(folder).and_then(|folder| sync(&folder));
    synced.or_else(|error| if is_among(&error, &[Errno::ACCESS, Errno::BADF]) { Ok(()) } else { Err(error) })
}

/// Renames `from`, unless `to` exists. Only where there are neither rename flags nor hard links can a file that
/// appears in the last instant be lost.
pub(crate) fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    #[cfg(any(target_os = "linux", target_vendor = "apple"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        if let settled @ (Ok(()) | Err(Errno::EXIST)) = renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE) {
            return Ok(settled?);
        }
    }
    if fs::hard_link(from, to).is_ok() {
        return fs::remove_file(from);
    }
    match to.symlink_metadata() {
        Ok(_) => Err(Errno::EXIST.into()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => fs::rename(from, to),
        Err(error) => Err(error),
    }
}

/// Whether `error` says that a name may not be made or replaced, though the file that has it may be writable: the
/// folder is read-only or sticky, the file is a mount point, or the file system has no such rename.
pub fn name_is_fixed(error: &io::Error) -> bool {
    let refusals = [Errno::ACCESS, Errno::PERM, Errno::ROFS, Errno::BUSY, Errno::XDEV, Errno::EXIST];
    is_among(error, &refusals) || is_unsupported(error)
}

/// Removes a file without allocating, as a signal handler must.
pub(crate) fn unlink(path: &CStr) -> io::Result<()> {
    Ok(rustix::fs::unlink(path)?)
}
