//! What the user says about pax records: `--pax-option`.

use super::pax::Records;
use crate::archive::{Time, name, pattern};

/// The records that a listing shows, and so the index too.
const LISTED: [&[u8]; 5] = [b"uid", b"gid", b"uname", b"gname", b"mtime"];

/// Changes to the pax records that are written or read.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PaxOptions {
    /// The name of members' pax headers, in which `%d` and `%f` stand for the member's directory and last component.
    pub header_name: Option<Vec<u8>>,
    /// Their time.
    pub header_mtime: Option<Time>,
    /// The name of the global header.
    pub global_name: Option<Vec<u8>>,
    /// Its time.
    pub global_mtime: Option<Time>,
    /// Patterns for the keys of records to drop.
    pub deleted: Vec<Vec<u8>>,
    /// Records for the global header.
    pub global: Vec<(Vec<u8>, Vec<u8>)>,
    /// Records for every member.
    pub forced: Vec<(Vec<u8>, Vec<u8>)>,
}

impl PaxOptions {
    /// Whether a member's name or content would be lost if the record were dropped or set.
    pub fn is_vital(key: &[u8]) -> bool {
        matches!(key, b"path" | b"linkpath" | b"size") || key.starts_with(b"GNU.")
    }

    pub(super) fn deletes(&self, key: &[u8]) -> bool {
        self.deleted.iter().any(|deleted| pattern::matches(deleted, key)) && !Self::is_vital(key)
    }

    /// Whether a member can read back as other than it was given.
    pub(in crate::archive) fn alter_members(&self) -> bool {
        let is_set = |listed: &[u8]| self.global.iter().chain(&self.forced).any(|(key, _)| key == listed);
        LISTED.into_iter().any(|key| self.deletes(key) || is_set(key))
    }

    pub(super) fn edit(&self, Records(records): &mut Records) {
        records.retain(|(key, _)| !self.deletes(key) && self.forced.iter().all(|(forced, _)| forced != key));
        records.extend(self.forced.iter().cloned());
    }
}

/// A header's name from its `template`. The process id, `%p`, is always 0, so that archives can be reproduced.
pub(super) fn expand(mut template: &[u8], member_name: &[u8]) -> Vec<u8> {
    let (directory, leaf) = name::split(name::trim_slashes(member_name));
    let mut expanded = Vec::new();
    while !template.is_empty() {
        let (text, len): (&[u8], _) = match template {
            [b'%', b'd', ..] => (if directory.is_empty() { b"." } else { directory }, 2),
            [b'%', b'f', ..] => (leaf, 2),
            [b'%', b'p', ..] => (b"0", 2),
            [b'%', b'n', ..] => (b"1", 2),
            [b'%', b'%', ..] => (b"%", 2),
            _ => (&template[..1], 1),
        };
        expanded.extend_from_slice(text);
        template = &template[len..];
    }
    expanded
}
