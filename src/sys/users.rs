//! The user and group databases, with a cache: each look-up reads a file or asks a server.

use std::borrow::Borrow;
use std::collections::HashMap;
use std::hash::Hash;

use nix::unistd::{Group, User};

/// Bounds the cache, since a hostile archive can name a new owner for every member.
const MAX_CACHED: usize = 4096;

/// One of the two databases.
#[derive(Debug)]
pub(crate) struct Accounts {
    find_name: fn(&u32) -> Option<String>,
    find_id: fn(&str) -> Option<u32>,
    names: HashMap<u32, Option<String>>,
    ids: HashMap<String, Option<u32>>,
}

impl Accounts {
    pub(crate) fn users() -> Self {
        Self::new(
            |&id| Some(User::from_uid(id.into()).ok()??.name),
            |name| Some(User::from_name(name).ok()??.uid.into()),
        )
    }

    pub(crate) fn groups() -> Self {
        Self::new(
            |&id| Some(Group::from_gid(id.into()).ok()??.name),
            |name| Some(Group::from_name(name).ok()??.gid.into()),
        )
    }

    fn new(find_name: fn(&u32) -> Option<String>, find_id: fn(&str) -> Option<u32>) -> Self {
        Self { find_name, find_id, names: HashMap::new(), ids: HashMap::new() }
    }

    pub(crate) fn name(&mut self, id: u32) -> Option<String> {
        cached(&mut self.names, &id, self.find_name)
    }

    pub(crate) fn id(&mut self, name: &[u8]) -> Option<u32> {
        cached(&mut self.ids, str::from_utf8(name).ok().filter(|name| !name.is_empty())?, self.find_id)
    }
}

fn cached<Key, Owned, Value>(cache: &mut HashMap<Owned, Value>, key: &Key, find: fn(&Key) -> Value) -> Value
where
    Key: Hash + Eq + ToOwned<Owned = Owned> + ?Sized,
    Owned: Hash + Eq + Borrow<Key>,
    Value: Clone,
{
    if let Some(value) = cache.get(key) {
        return value.clone();
    }
    if cache.len() >= MAX_CACHED {
        cache.clear();
    }
    cache.entry(key.to_owned()).or_insert(find(key)).clone()
}

/// Whether the process runs as root.
#[cfg(feature = "cli")]
pub fn is_superuser() -> bool {
    nix::unistd::geteuid().is_root()
}
