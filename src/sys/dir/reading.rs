//! Listing directories and opening files to read them. For small files, these calls are most of an archiver's time.

use std::ffi::CStr;
use std::fs::File;
use std::io;

use rustix::fs::{self, OFlags};

use super::{AT_ONCE, Dir};

#[cfg(target_os = "linux")]
const KEEP_ACCESS_TIME: OFlags = OFlags::NOATIME;
#[cfg(not(target_os = "linux"))]
const KEEP_ACCESS_TIME: OFlags = OFlags::empty();

/// How to open a file for reading.
#[derive(Clone, Copy, Default)]
pub(crate) struct Access {
    /// Whether a symlink is followed.
    pub(crate) follow: bool,
    /// Whether to ask the system to leave the access time alone.
    pub(crate) unnoticed: bool,
}

impl Dir {
    pub(crate) fn open_file(&self, name: &[u8], Access { follow, unnoticed }: Access) -> io::Result<File> {
        let flags = OFlags::RDONLY | AT_ONCE;
        // Only a file's owner may ask for that.
        let quietly = unnoticed.then(|| self.open(name, flags | KEEP_ACCESS_TIME, follow).ok()).flatten();
        Ok(quietly.map_or_else(|| self.open(name, flags, follow), Ok)?.into())
    }

    /// Opens a file in one call, with no symlink anywhere on its `path`. It gives `None` if that fails, for whatever
    /// reason, or if the system has no such call. Going down the path one step at a time will then tell.
    pub(crate) fn open_file_below(&self, _path: &[u8], _access: Access) -> Option<File> {
        #[cfg(target_os = "linux")]
        if !_access.follow && !_access.unnoticed {
            let (flags, resolve) = (OFlags::RDONLY | OFlags::CLOEXEC | AT_ONCE, fs::ResolveFlags::NO_SYMLINKS);
            return fs::openat2(self.fd(), _path, flags, fs::Mode::empty(), resolve).ok().map(File::from);
        }
        None
    }

    /// The names in this directory, each with its inode number, in the system's order.
    pub(crate) fn entries(&self, access: Access) -> io::Result<Vec<(Vec<u8>, u64)>> {
        let mut entries = Vec::new();
        for_each_entry(self.open_file(b".", access)?, |name, inode| {
            if !matches!(name.to_bytes(), b"." | b"..") {
                entries.try_reserve(1)?;
                entries.push((name.to_bytes().to_vec(), inode));
            }
            Ok(())
        })?;
        Ok(entries)
    }
}

/// The C library's way would take three more calls for each directory.
#[cfg(target_os = "linux")]
fn for_each_entry(directory: File, mut take: impl FnMut(&CStr, u64) -> io::Result<()>) -> io::Result<()> {
    let mut buffer = [std::mem::MaybeUninit::uninit(); 32 << 10];
    let mut entries = fs::RawDir::new(directory, &mut buffer);
    while let Some(entry) = entries.next() {
        match entry {
            Err(rustix::io::Errno::INTR) => {}
            entry => entry.map_err(io::Error::from).and_then(|entry| take(entry.file_name(), entry.ino()))?,
        }
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn for_each_entry(directory: File, mut take: impl FnMut(&CStr, u64) -> io::Result<()>) -> io::Result<()> {
    fs::Dir::new(directory)?
        .try_for_each(|entry| entry.map_err(io::Error::from).and_then(|entry| take(entry.file_name(), entry.ino())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_symlink_on_the_path_is_followed_in_one_call() {
        let scratch = tempfile::tempdir().unwrap();
        std::fs::create_dir(scratch.path().join("real")).unwrap();
        std::fs::write(scratch.path().join("real/file"), "text").unwrap();
        for (link, target) in [("link", "real"), ("real/last", "file")] {
            std::os::unix::fs::symlink(target, scratch.path().join(link)).unwrap();
        }
        let root = Dir::WORKING.open_dir(super::super::path_bytes(scratch.path()), true).unwrap();
        assert!(root.open_file_below(b"link/file", Access::default()).is_none());
        assert!(root.open_file_below(b"real/last", Access::default()).is_none());
    }
}
