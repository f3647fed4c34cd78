//! Keeping a file that is about to be replaced, under another name.

use std::io;
use std::path::Path;

use crate::sys::dir::{self, Dir};

/// The names that replaced files get.
#[derive(Clone, Debug)]
pub struct Backup {
    /// What ends the name of one that has no number.
    pub suffix: Vec<u8>,
    /// When one ends in `.~N~` instead.
    pub numbering: Numbering,
}

/// When a backup has a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Numbering {
    Never,
    IfOthersDo,
    Always,
}

impl Backup {
    /// Renames the file at `path`, if there is one.
    pub fn make(&self, path: &Path) -> io::Result<()> {
        self.make_in(Dir::WORKING, dir::path_bytes(path))
    }

    pub(super) fn make_in(&self, dir: &Dir, name: &[u8]) -> io::Result<()> {
        if dir.find(name)?.is_none_or(|status| status.is_directory()) {
            return Ok(());
        }
        let numbered = |number: u64| [name, format!(".~{number}~").as_bytes()].concat();
        let mut number = 1;
        while self.numbering != Numbering::Never && dir.find(&numbered(number))?.is_some() {
            number += 1;
        }
        let has_number = number > 1 || self.numbering == Numbering::Always;
        dir.rename(name, dir, &if has_number { numbered(number) } else { [name, &self.suffix].concat() })
    }
}
