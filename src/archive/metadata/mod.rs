//! What a file has beside its [`Member`](super::Member): extended attributes, ACLs and a security context.

pub(super) mod acl;
mod mode;

use std::io;

pub use mode::ModeChange;

use super::tar::Format;
use super::{Time, pattern};
use crate::sys::dir::Node;
use crate::sys::users::Accounts;
use acl::Acl;

pub(super) const CONTEXT_KEY: &[u8] = b"security.selinux";

/// What headers say beyond the member. The index holds none of it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Details {
    /// Extended attributes, as keys and values.
    pub xattrs: Vec<(Vec<u8>, Vec<u8>)>,
    /// The ACL, as text.
    pub acl: Option<Vec<u8>>,
    /// The ACL that a directory hands down.
    pub default_acl: Option<Vec<u8>>,
    /// The SELinux context.
    pub context: Option<Vec<u8>>,
    /// What a directory held when an incremental dump was made.
    pub dumpdir: Option<Vec<u8>>,
    /// When it was last read.
    pub accessed: Option<Time>,
    /// When its status last changed.
    pub changed: Option<Time>,
    /// The dialect of its headers.
    pub format: Option<Format>,
    /// The type as it is stored.
    pub flag: u8,
    /// The size in the header of what is not a file.
    pub stated_size: u64,
    /// Where in the tar its header is, or its long name.
    pub position: u64,
}

impl Details {
    /// About the memory that it takes.
    pub(super) fn weight(&self) -> usize {
        let texts = [&self.acl, &self.default_acl, &self.context, &self.dumpdir].into_iter().flatten().map(Vec::len);
        texts.chain(self.xattrs.iter().map(|pair| size_of_val(pair) + pair.0.len() + pair.1.len())).sum()
    }
}

/// Which of them are stored or restored.
#[derive(Clone, Debug, Default)]
pub struct Kept {
    /// Extended attributes.
    pub xattrs: bool,
    /// Patterns for their keys. With none, all are stored, and those of `user.*` are restored.
    pub xattrs_include: Vec<Vec<u8>>,
    /// Patterns for keys to leave out.
    pub xattrs_exclude: Vec<Vec<u8>>,
    /// POSIX ACLs.
    pub acls: bool,
    /// SELinux contexts.
    pub selinux: bool,
}

impl Kept {
    /// Whether anything is.
    pub fn any(&self) -> bool {
        self.xattrs || self.acls || self.selinux
    }

    /// Whether the attribute `key` is restored.
    pub fn restores(&self, key: &[u8]) -> bool {
        self.stores(key) && (!self.xattrs_include.is_empty() || key.starts_with(b"user."))
    }

    fn stores(&self, key: &[u8]) -> bool {
        let is_among = |patterns: &[Vec<u8>]| patterns.iter().any(|pattern| pattern::matches(pattern, key));
        self.xattrs
            && (self.xattrs_include.is_empty() || is_among(&self.xattrs_include))
            && !is_among(&self.xattrs_exclude)
    }

    /// Reads them from a file. ACLs name their users and groups if `owners` can.
    pub(super) fn gather(&self, node: Node<'_>, mut owners: Option<&mut Owners>) -> io::Result<Details> {
        let (mut details, mut keys) = (Details::default(), node.xattr_keys()?);
        keys.sort_unstable();
        for key in keys {
            let is_acl = self.acls && [acl::ACCESS_KEY, acl::DEFAULT_KEY].contains(&&key[..]);
            let is_context = self.selinux && key == CONTEXT_KEY;
            let is_wanted = is_acl || is_context || self.stores(&key);
            let Some(value) = is_wanted.then(|| node.xattr(&key)).transpose()?.flatten() else { continue };
            if is_acl {
                let acl = Acl::from_xattr(&value).ok_or_else(|| io::Error::other("its ACL is malformed"))?;
                let place = if key == acl::ACCESS_KEY { &mut details.acl } else { &mut details.default_acl };
                *place = Some(acl.to_text(owners.as_deref_mut()));
            } else if is_context {
                details.context = Some(value.strip_suffix(b"\0").unwrap_or(&value).to_vec());
            }
            if self.stores(&key) {
                details.xattrs.push((key, value));
            }
        }
        Ok(details)
    }
}

/// The users and groups of this machine.
pub(super) struct Owners {
    pub(super) users: Accounts,
    pub(super) groups: Accounts,
}

impl Owners {
    pub(super) fn new() -> Self {
        Self { users: Accounts::users(), groups: Accounts::groups() }
    }

    /// A message, if a look-up has failed since the last call.
    pub(super) fn take_failure(&mut self) -> Option<String> {
        let error = self.users.take_failure().or(self.groups.take_failure())?;
        Some(super::observer::cannot("look up an owner, so the id alone is used", &error))
    }
}
