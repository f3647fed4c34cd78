//! The order of members (`docs/ucztar.md`).

use std::collections::HashSet;

use super::language::Languages;
use super::look::{Look, Seen};
use super::walk::Found;
use crate::archive::name;
use crate::sys::dir::FileType;

/// A file that waits its turn.
pub(super) struct Item {
    pub(super) found: Found,
    /// All of its content, if that has been read already.
    pub(super) content: Option<Vec<u8>>,
    part: Part,
}

impl From<Found> for Item {
    fn from(found: Found) -> Self {
        Self { found, content: None, part: Part::Special }
    }
}

/// The parts of an archive, in order.
///
/// GNU tar sets a directory's time and mode as soon as a member outside it comes by, so directories must follow
/// all of their contents. But it makes symlinks that point up or out only at the very end, and waits for that only
/// with the directories that it is in at the time. Those symlinks and their directories therefore open the archive.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Opening,
    Text {
        extension: Extension,
        language: usize,
    },
    Binary {
        extension: Extension,
    },
    Special,
    /// A name given again. It must stay behind the first, because the last one wins at extraction.
    Repeat,
    /// Directories, each after those that it holds.
    Closing {
        place: usize,
    },
}

type Extension = [u8; 6];

#[derive(Default)]
pub(super) struct Orderer {
    items: Vec<Item>,
    languages: Languages,
    /// The items of the directories above the last file.
    ancestors: Vec<usize>,
    closed: usize,
}

impl Orderer {
    /// Takes the next file of the walk.
    pub(super) fn add(&mut self, (found, look): Seen) {
        self.close_directories(found.depth);
        let mut item = Item::from(found);
        match item.found.status.file_type {
            FileType::Directory => self.ancestors.push(self.items.len()),
            FileType::Symlink if item.found.link.starts_with(b"/") || name::has_dot_dot(&item.found.link) => {
                item.part = Part::Opening;
                self.ancestors.iter().for_each(|&ancestor| self.items[ancestor].part = Part::Opening);
            }
            _ => {}
        }
        if let Some(Look { text, content }) = look {
            let extension = extension(&item.found.name);
            item.content = content;
            item.part = match text {
                Some((script, pairs)) => {
                    Part::Text { extension, language: self.languages.classify(item.found.own_path(), script, *pairs) }
                }
                None => Part::Binary { extension },
            };
        }
        self.items.push(item);
    }

    fn close_directories(&mut self, depth: usize) {
        for directory in self.ancestors.drain(depth..).rev() {
            if self.items[directory].part != Part::Opening {
                self.items[directory].part = Part::Closing { place: self.closed };
                self.closed += 1;
            }
        }
    }

    /// The files in the order to write them. Names can repeat only among `several_inputs`.
    pub(super) fn finish(mut self, several_inputs: bool) -> Vec<Item> {
        self.close_directories(0);
        let ranks = self.languages.ranks();
        let mut seen = HashSet::new();
        for Item { found, part, .. } in &mut self.items {
            if several_inputs
                && found.status.file_type != FileType::Directory
                && !seen.insert(name::clean(&found.name, 0))
            {
                *part = Part::Repeat;
            } else if let Part::Text { language, .. } = part {
                *language = ranks[*language];
            }
        }
        self.items.sort_by_cached_key(|item| item.part);
        self.items
    }
}

/// The extension in lower case. Numbers and long words after a dot say nothing about a file's kind.
fn extension(path: &[u8]) -> Extension {
    let mut parts = name::split(path).1.rsplit(|&byte| byte == b'.');
    let mut extension = Extension::default();
    if let (Some(last), Some(_)) = (parts.next(), parts.next())
        && last.first().is_some_and(u8::is_ascii_alphabetic)
        && let Some(room) = extension.get_mut(..last.len())
    {
        room.copy_from_slice(last);
        room.make_ascii_lowercase();
    }
    extension
}
