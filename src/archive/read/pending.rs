//! Directories stay private and writable until the end, when their contents no longer change.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};

use super::attributes::Attributes;
use crate::archive::cursor::Cursor;
use crate::archive::observer::cannot;
use crate::archive::{Observer, Severity, name};
use crate::sys::dir::{self, Node};

/// When the directories that wait for their attributes take this much memory, they get them early.
const MAX_MEMORY: usize = 128 << 20;
const OVERHEAD: usize = 96;

#[derive(Default)]
pub(super) struct Pending {
    /// Each with whether this extraction made it.
    directories: BTreeMap<Vec<u8>, (Attributes, bool)>,
    memory: usize,
}

impl Pending {
    pub(super) fn insert(&mut self, path: &[u8], attributes: Attributes, is_new: bool) {
        let cost = |attributes: &Attributes| OVERHEAD + path.len() + attributes.weight();
        self.memory += cost(&attributes);
        let is_new = is_new || self.has_made(path);
        if let Some((earlier, _)) = self.directories.insert(path.to_vec(), (attributes, is_new)) {
            self.memory -= cost(&earlier);
        }
    }

    pub(super) fn has_made(&self, path: &[u8]) -> bool {
        self.directories.get(path).is_some_and(|&(_, is_new)| is_new)
    }

    pub(super) fn is_full(&self) -> bool {
        self.memory > MAX_MEMORY
    }

    /// Gives the directories their attributes, each before its parent can lock us out.
    pub(super) fn settle(&mut self, cursor: &mut Cursor, observer: &mut dyn Observer) -> io::Result<()> {
        let mut reported = Ok(());
        for (path, (attributes, is_new)) in std::mem::take(self).directories.into_iter().rev() {
            let (parent, leaf) = name::split(&path);
            let settled =
                cursor.enter(parent).map_err(io::Error::from).and_then(|dir| match dir.open_dir_as_file(leaf) {
                    Ok(file) => Ok(attributes.apply_to_directory(Node::Open(&file), is_new)),
                    Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                        Ok(attributes.apply_to_directory(Node::Named(dir, leaf), is_new))
                    }
                    Err(error) => Err(error),
                });
            let shown = if path.is_empty() { leaf } else { &path };
            reported = reported.and_then(|()| match settled {
                Ok(faults) => faults.report(shown, observer),
                // A later member has taken its place.
                Err(error) if dir::is_no_directory(&error) => Ok(()),
                Err(error) => observer.report(Severity::Error, shown, cannot("set its attributes", &error)),
            });
        }
        reported
    }
}
