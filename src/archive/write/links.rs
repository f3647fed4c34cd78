//! Which earlier member a hard link can point to.

use std::collections::HashMap;

use crate::archive::name;
use crate::sys::dir::{FileId, Status};

/// The name under which a file's content was stored.
pub(super) struct Earlier {
    pub(super) name: Vec<u8>,
    /// Whether that is the name that it has now.
    pub(super) is_same: bool,
}

/// The member that holds a file's content.
struct First {
    /// Before any transform.
    name: Vec<u8>,
    names_to_come: u32,
}

/// The members that hold the content of files with several names.
#[derive(Default)]
pub(super) struct Links {
    firsts: HashMap<FileId, First>,
    /// By clean name, as stored.
    files: HashMap<Vec<u8>, FileId>,
}

impl Links {
    pub(super) fn earlier(&mut self, file: FileId, name: &[u8]) -> Option<Earlier> {
        let first = self.firsts.get_mut(&file)?;
        let is_same = name::clean(&first.name, 0) == name::clean(name, 0);
        first.names_to_come = first.names_to_come.saturating_sub((!is_same).into());
        Some(Earlier { name: first.name.clone(), is_same })
    }

    pub(super) fn remember(&mut self, status: &Status, name: &[u8], stored_name: &[u8]) {
        self.firsts.insert(status.id, First { name: name.to_vec(), names_to_come: status.other_names });
        self.files.insert(name::clean(stored_name, 0), status.id);
    }

    /// Another member takes `stored_name`, so a later link to it would get the wrong content.
    pub(super) fn forget(&mut self, stored_name: &[u8]) {
        if !self.files.is_empty()
            && let Some(file) = self.files.remove(&name::clean(stored_name, 0))
        {
            self.firsts.remove(&file);
        }
    }

    /// The files that have names which were not stored, in order.
    pub(super) fn incomplete(&self) -> Vec<&[u8]> {
        let firsts = self.firsts.values().filter(|first| first.names_to_come > 0);
        let mut names: Vec<_> = firsts.map(|first| &first.name[..]).collect();
        names.sort_unstable();
        names
    }
}
