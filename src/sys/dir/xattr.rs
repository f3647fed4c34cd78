//! Extended attributes. A file system that has none reads as a file that has none.

use std::io;

use super::Node;

#[cfg(target_os = "linux")]
mod calls {
    use std::io;

    use rustix::buffer::spare_capacity;
    use rustix::fs::{self, XattrFlags};
    use rustix::io::Errno;

    use super::super::{Dir, Node, descriptor_path};

    /// Most values fit at the first try, and Linux allows none that is longer than the second.
    const LENGTHS: [usize; 2] = [512, 64 << 10];

    /// These calls have no form that takes a directory.
    fn path(dir: &Dir, name: &[u8]) -> Vec<u8> {
        match dir.0 {
            Some(_) => [descriptor_path(dir.fd()).as_bytes(), b"/", name].concat(),
            None => name.to_vec(),
        }
    }

    fn fetch(call: impl Fn(&mut Vec<u8>) -> Result<usize, Errno>) -> io::Result<Option<Vec<u8>>> {
        for len in LENGTHS {
            let mut bytes = Vec::with_capacity(len);
            match call(&mut bytes) {
                Ok(_) => return Ok(Some(bytes)),
                Err(Errno::RANGE) => {}
                Err(Errno::NODATA | Errno::NOTSUP | Errno::NOSYS) => return Ok(None),
                Err(error) => return Err(error.into()),
            }
        }
        Err(Errno::RANGE.into())
    }

    pub(super) fn list(node: Node<'_>) -> io::Result<Option<Vec<u8>>> {
        fetch(|bytes| match node {
            Node::Open(file) => fs::flistxattr(file, spare_capacity(bytes)),
            Node::Named(dir, name) => fs::llistxattr(path(dir, name), spare_capacity(bytes)),
        })
    }

    pub(super) fn get(node: Node<'_>, key: &[u8]) -> io::Result<Option<Vec<u8>>> {
        fetch(|bytes| match node {
            Node::Open(file) => fs::fgetxattr(file, key, spare_capacity(bytes)),
            Node::Named(dir, name) => fs::lgetxattr(path(dir, name), key, spare_capacity(bytes)),
        })
    }

    pub(super) fn set(node: Node<'_>, key: &[u8], value: &[u8]) -> io::Result<()> {
        Ok(match node {
            Node::Open(file) => fs::fsetxattr(file, key, value, XattrFlags::empty()),
            Node::Named(dir, name) => fs::lsetxattr(path(dir, name), key, value, XattrFlags::empty()),
        }?)
    }

    pub(super) fn remove(node: Node<'_>, key: &[u8]) -> io::Result<()> {
        let removed = match node {
            Node::Open(file) => fs::fremovexattr(file, key),
            Node::Named(dir, name) => fs::lremovexattr(path(dir, name), key),
        };
        match removed {
            Ok(()) | Err(Errno::NODATA | Errno::NOTSUP | Errno::NOSYS) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }
}

/// Other systems keep ACLs and attributes in other ways, so asking for them is an error.
#[cfg(not(target_os = "linux"))]
mod calls {
    use std::io;

    use super::Node;

    fn unsupported() -> io::Error {
        io::Error::from_raw_os_error(libc::ENOTSUP)
    }

    pub(super) fn list(_: Node<'_>) -> io::Result<Option<Vec<u8>>> {
        Err(unsupported())
    }

    pub(super) fn get(_: Node<'_>, _: &[u8]) -> io::Result<Option<Vec<u8>>> {
        Ok(None)
    }

    pub(super) fn set(_: Node<'_>, _: &[u8], _: &[u8]) -> io::Result<()> {
        Err(unsupported())
    }

    pub(super) fn remove(_: Node<'_>, _: &[u8]) -> io::Result<()> {
        Ok(())
    }
}

impl Node<'_> {
    pub(crate) fn xattr_keys(self) -> io::Result<Vec<Vec<u8>>> {
        let list = calls::list(self)?.unwrap_or_default();
        Ok(list.split(|&byte| byte == 0).filter(|key| !key.is_empty()).map(<[u8]>::to_vec).collect())
    }

    pub(crate) fn xattr(self, key: &[u8]) -> io::Result<Option<Vec<u8>>> {
        calls::get(self, key)
    }

    pub(crate) fn set_xattr(self, key: &[u8], value: &[u8]) -> io::Result<()> {
        calls::set(self, key, value)
    }

    /// One that is not there counts as removed.
    pub(crate) fn remove_xattr(self, key: &[u8]) -> io::Result<()> {
        calls::remove(self, key)
    }
}
