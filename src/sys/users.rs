//! The user and group databases, with a cache: each look-up reads a file or asks a server.
#![allow(unsafe_code)]

use std::borrow::Borrow;
use std::collections::HashMap;
use std::ffi::{CStr, CString, c_char, c_int};
use std::hash::Hash;
use std::io;
use std::mem::MaybeUninit;

/// Bounds the cache, since a hostile archive can name a new owner for every member.
const MAX_CACHED: usize = 4096;

/// Room for a record's texts, which for a group include all its members.
const FIRST_BUFFER: usize = 4 << 10;
const MAX_BUFFER: usize = 64 << 20;

/// A name and its id.
type Account = (Vec<u8>, u32);

/// One of the two databases.
#[derive(Debug)]
pub(crate) struct Accounts {
    by_id: fn(u32) -> io::Result<Option<Account>>,
    by_name: fn(&CStr) -> io::Result<Option<Account>>,
    names: HashMap<u32, Option<Vec<u8>>>,
    ids: HashMap<Vec<u8>, Option<u32>>,
    failure: Option<io::Error>,
}

impl Accounts {
    pub(crate) fn users() -> Self {
        Self::new(
            |id| look_up(libc::getpwuid_r, id, |user| (user.pw_name, user.pw_uid)),
            |name| look_up(libc::getpwnam_r, name.as_ptr(), |user| (user.pw_name, user.pw_uid)),
        )
    }

    pub(crate) fn groups() -> Self {
        Self::new(
            |id| look_up(libc::getgrgid_r, id, |group| (group.gr_name, group.gr_gid)),
            |name| look_up(libc::getgrnam_r, name.as_ptr(), |group| (group.gr_name, group.gr_gid)),
        )
    }

    fn new(by_id: fn(u32) -> io::Result<Option<Account>>, by_name: fn(&CStr) -> io::Result<Option<Account>>) -> Self {
        Self { by_id, by_name, names: HashMap::new(), ids: HashMap::new(), failure: None }
    }

    pub(crate) fn name(&mut self, id: u32) -> Option<Vec<u8>> {
        let find = || Ok((self.by_id)(id)?.map(|(name, _)| name));
        cached(&mut self.names, &id, find, &mut self.failure)
    }

    pub(crate) fn id(&mut self, name: &[u8]) -> Option<u32> {
        if name.is_empty() || name.contains(&0) {
            return None;
        }
        let find = || Ok((self.by_name)(&CString::new(name)?)?.map(|(_, id)| id));
        cached(&mut self.ids, name, find, &mut self.failure)
    }

    /// Why a look-up since the last call found nothing, if it was not for want of such an account.
    pub(crate) fn take_failure(&mut self) -> Option<io::Error> {
        self.failure.take()
    }
}

fn cached<Key, Value: Clone>(
    cache: &mut HashMap<Key::Owned, Option<Value>>,
    key: &Key,
    find: impl Fn() -> io::Result<Option<Value>>,
    failure: &mut Option<io::Error>,
) -> Option<Value>
where
    Key: Hash + Eq + ToOwned<Owned: Hash + Eq + Borrow<Key>> + ?Sized,
{
    if let Some(value) = cache.get(key) {
        return value.clone();
    }
    if cache.len() >= MAX_CACHED {
        cache.clear();
    }
    // A server may answer the second time.
    let found = find().or_else(|_| find()).unwrap_or_else(|error| {
        *failure = Some(error);
        None
    });
    cache.entry(key.to_owned()).or_insert(found).clone()
}

/// Calls `getpwuid_r` or one of its three relatives. A `key` that is a pointer must lead to a C string.
fn look_up<Key: Copy, Record>(
    call: unsafe extern "C" fn(Key, *mut Record, *mut c_char, usize, *mut *mut Record) -> c_int,
    key: Key,
    fields: fn(&Record) -> (*mut c_char, u32),
) -> io::Result<Option<Account>> {
    let mut buffer = vec![0; FIRST_BUFFER];
    loop {
        let (mut record, mut found) = (MaybeUninit::uninit(), std::ptr::null_mut());
        // SAFETY: the record, the buffer of that length and the result are all ours to be written to.
        match unsafe { call(key, record.as_mut_ptr(), buffer.as_mut_ptr(), buffer.len(), &mut found) } {
            0 if !found.is_null() => {
                // SAFETY: the call has filled the record.
                let (name, id) = fields(unsafe { &*found });
                // SAFETY: its name is a C string in the buffer, which is still there.
                return Ok(Some((unsafe { CStr::from_ptr(name) }.to_bytes().to_vec(), id)));
            }
            libc::ERANGE if buffer.len() < MAX_BUFFER => buffer.resize(4 * buffer.len(), 0),
            // Systems differ in how they say that there is no such account, or no database.
            0 | libc::ENOENT | libc::ESRCH | libc::EBADF | libc::EPERM | libc::EACCES => return Ok(None),
            code => return Err(io::Error::from_raw_os_error(code)),
        }
    }
}

/// The user and group that new files usually get.
pub(crate) fn own_ids() -> (u32, u32) {
    (rustix::process::geteuid().as_raw(), rustix::process::getegid().as_raw())
}

/// Whether the process runs as root.
#[cfg(feature = "cli")]
pub fn is_superuser() -> bool {
    rustix::process::geteuid().is_root()
}
