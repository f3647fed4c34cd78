//! Which earlier member a hard link can point to.

use std::collections::HashMap;

use crate::archive::name;
use crate::sys::dir::FileId;

/// The name under which a file's content was stored.
pub(super) enum Earlier {
    SameName,
    OtherName(Vec<u8>),
}

/// The members that hold the content of files with several names.
#[derive(Default)]
pub(super) struct Links {
    names: HashMap<FileId, Vec<u8>>,
    /// By clean name.
    files: HashMap<Vec<u8>, FileId>,
}

impl Links {
    pub(super) fn earlier(&self, file: FileId, name: &[u8]) -> Option<Earlier> {
        let first = self.names.get(&file)?;
        let is_same = name::clean(first, 0) == name::clean(name, 0);
        Some(if is_same { Earlier::SameName } else { Earlier::OtherName(first.clone()) })
    }

    pub(super) fn remember(&mut self, file: FileId, name: &[u8]) {
        self.names.insert(file, name.to_vec());
        self.files.insert(name::clean(name, 0), file);
    }

    /// Another member takes `name`, so a later link to it would get the wrong content.
    pub(super) fn forget(&mut self, name: &[u8]) {
        if !self.files.is_empty()
            && let Some(file) = self.files.remove(&name::clean(name, 0))
        {
            self.names.remove(&file);
        }
    }
}
