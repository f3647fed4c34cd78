//! The order of members (`docs/ucztar.md`).

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::kin::Kin;
use super::language::Languages;
use super::look::{Look, Seen};
use super::sample::Text;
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
    /// `page` is 0 unless the file is a page of markup with translations. Those share more with each other than with
    /// the other pages of their language.
    Text {
        extension: Extension,
        page: usize,
        language: usize,
    },
    Binary {
        extension: Extension,
    },
    Special,
    /// A name given again. It must stay behind the first, because the last one wins at extraction.
    Repeat,
    /// Directories, the deepest first.
    Closing {
        depth: Reverse<usize>,
    },
}

type Extension = [u8; 6];

/// The files whose paths differ only in their locale.
#[derive(Default)]
struct Page {
    files: usize,
    markup_files: usize,
}

#[derive(Default)]
pub(super) struct Orderer {
    items: Vec<Item>,
    languages: Languages,
    kin: Kin,
    pages: Vec<Page>,
    page_by_path: HashMap<Vec<u8>, usize>,
    /// The clean names of the directories above the symlinks that open the archive.
    opening: HashSet<Vec<u8>>,
}

impl Orderer {
    /// Takes the next file of the walk.
    pub(super) fn add(&mut self, (found, look): Seen) {
        let mut item = Item::from(found);
        let Found { name, link, .. } = &item.found;
        if link.starts_with(b"/") || name::has_dot_dot(link) {
            item.part = Part::Opening;
            let path = name::clean(name, 0);
            let mut directory = name::split(&path).0;
            while self.opening.insert(directory.to_vec()) {
                directory = name::split(directory).0;
            }
        }
        if let Some(Look { text, print, content }) = look {
            let (extension, path) = (extension(name), item.found.own_path());
            let text = text.map(|text| (text, self.languages.locale_tag(path)));
            let below = name.len() - path.len();
            let locale =
                |tag: &Option<Range<usize>>| tag.clone().map_or(0..0, |tag| below + tag.start..below + tag.end);
            self.kin.add(self.items.len(), name, print, text.as_ref().map(|(text, tag)| (text.script, locale(tag))));
            item.part =
                text.map_or(Part::Binary { extension }, |(text, tag)| self.place_text(path, tag, extension, *text));
            item.content = content;
        }
        self.items.push(item);
    }

    fn place_text(&mut self, path: &[u8], tag: Option<Range<usize>>, extension: Extension, text: Text) -> Part {
        let language = self.languages.classify(tag.clone().map(|tag| &path[tag]), text.script, text.pairs);
        let tag = tag.unwrap_or_default();
        let page =
            *self.page_by_path.entry([&path[..tag.start], &path[tag.end..]].concat()).or_insert(self.pages.len());
        if page == self.pages.len() {
            self.pages.push(Page::default());
        }
        self.pages[page].files += 1;
        self.pages[page].markup_files += usize::from(text.is_markup);
        Part::Text { extension, page, language }
    }

    /// The files in the order to write them. Names can repeat only among `several_inputs`.
    pub(super) fn finish(mut self, several_inputs: bool) -> Vec<Item> {
        let ranks = self.languages.ranks();
        let mut seen = HashSet::new();
        for Item { found, part, .. } in &mut self.items {
            if found.status.file_type == FileType::Directory {
                let path = name::clean(&found.name, 0);
                let depth = Reverse(name::components(&path).count());
                *part = if self.opening.contains(&path) { Part::Opening } else { Part::Closing { depth } };
            } else if several_inputs && !seen.insert(name::clean(&found.name, 0)) {
                *part = Part::Repeat;
            } else if let Part::Text { page, language, .. } = part {
                let Page { files, markup_files } = self.pages[*page];
                *page = if files > 1 && 2 * markup_files >= files { *page + 1 } else { 0 };
                *language = ranks[*language];
            }
        }
        let mut order: Vec<_> = (0..self.items.len()).collect();
        order.sort_by_cached_key(|&number| self.items[number].part);
        let order = self.kin.gather(order, |number| self.items[number].part == Part::Repeat);
        let mut places = vec![0; order.len()];
        order.into_iter().enumerate().for_each(|(place, number)| places[number] = place);
        // In place, since the items of a large tree are most of its memory.
        for number in 0..places.len() {
            while let place = places[number]
                && place != number
            {
                self.items.swap(number, place);
                places.swap(number, place);
            }
        }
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
