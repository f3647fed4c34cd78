//! Telling which files are in one language, from their names and a sample of their text.
//!
//! No language is known by name. Files under one locale tag form a group; any other file joins the group whose
//! pairs of letters are most like its own. The groups are then chained so that related languages are neighbours.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;

use super::sample::{self, Pairs, Profile, Script};
use crate::archive::name;

/// These bound the work for each file and for the chain, which keeps the time linear.
const MAX_GROUPS_BY_SCRIPT: usize = 32;
const MAX_TAGS: usize = 1024;

/// A group's profile stops changing once it has seen this many pairs.
const SETTLED: u32 = 1 << 15;

struct Group {
    script: Script,
    pairs: Pairs,
    profile: Profile,
}

#[derive(Default)]
pub(super) struct Languages {
    groups: Vec<Group>,
    /// The names of directories that hold locales.
    shelves: HashSet<Vec<u8>>,
    by_tag: BTreeMap<(Vec<u8>, Script), usize>,
    by_script: HashMap<Script, Vec<usize>>,
}

impl Languages {
    /// The group of a file, from its locale tag and what a sample of it shows.
    pub(super) fn classify(&mut self, tag: Option<&[u8]>, script: Script, pairs: Pairs) -> usize {
        let tag = tag.map(|tag| (tag.to_vec(), script));
        let group = match tag.filter(|tag| self.by_tag.len() < MAX_TAGS || self.by_tag.contains_key(tag)) {
            Some(tag) => *self.by_tag.entry(tag).or_insert(self.groups.len()),
            None => self.nearest(script, &pairs),
        };
        match self.groups.get_mut(group) {
            None => self.groups.push(Group { script, profile: pairs.profile(), pairs }),
            Some(known) if known.pairs.total < SETTLED => {
                known.pairs.add(&pairs);
                known.profile = known.pairs.profile();
            }
            Some(_) => {}
        }
        group
    }

    /// The group that a sample belongs to, which may be the next new one.
    fn nearest(&mut self, script: Script, pairs: &Pairs) -> usize {
        let profile = pairs.profile();
        let known = self.by_script.entry(script).or_default();
        match known.iter().map(|&group| (profile.likeness(&self.groups[group].profile), group)).max() {
            Some((likeness, group)) if likeness >= pairs.kinship() || known.len() == MAX_GROUPS_BY_SCRIPT => group,
            _ => {
                known.push(self.groups.len());
                self.groups.len()
            }
        }
    }

    /// Each group's place in the archive: by script, and within a script each after the one most like it.
    pub(super) fn ranks(&self) -> Vec<usize> {
        let mut order: Vec<_> = self.groups.iter().map(|group| group.script).zip(0..).collect();
        order.sort_unstable();
        for script in order.chunk_by_mut(|a, b| a.0 == b.0) {
            for next in 1..script.len() {
                let profile = |place: usize| &self.groups[script[place].1].profile;
                let nearest =
                    (next..script.len()).rev().max_by_key(|&place| profile(next - 1).likeness(profile(place)));
                script.swap(next, nearest.unwrap_or(next));
            }
        }
        let mut ranks = vec![0; order.len()];
        for (rank, (_, group)) in order.into_iter().enumerate() {
            ranks[group] = rank;
        }
        // Beside one other script, a locale's Latin files are those that are mostly markup or untranslated.
        let tagged: Vec<_> = self.by_tag.iter().collect();
        for locale in tagged.chunk_by(|(a, _), (b, _)| a.0 == b.0) {
            if let [((_, sample::LATIN), latin), (_, other)] = *locale {
                ranks[*latin] = ranks[*other];
            }
        }
        ranks
    }

    /// Where the last part of `path` is that names a locale, the extension aside.
    pub(super) fn locale_tag(&mut self, path: &[u8]) -> Option<Range<usize>> {
        let (mut directory, leaf) = name::split(path);
        let mut end = path.len();
        for part in leaf.rsplit(|&byte| byte == b'.') {
            if end < path.len() && is_locale(part, false) {
                return Some(end - part.len()..end);
            }
            end = end.saturating_sub(part.len() + 1);
        }
        while !directory.is_empty() {
            let (parent, part) = name::split(directory);
            let shelf = name::split(parent).1;
            let is_shelved = self.shelves.contains(shelf);
            if is_locale(part, is_shelved) {
                if !is_shelved && self.shelves.len() < MAX_TAGS {
                    self.shelves.insert(shelf.to_vec());
                }
                return Some(directory.len() - part.len()..directory.len());
            }
            directory = parent;
        }
        None
    }
}

/// Whether `part` is shaped like `ru`, `pt_BR`, `zh-Hans` or `sr@latin`.
///
/// Three letters alone count only `among_locales`: elsewhere `src` and `doc` are more common than such languages.
fn is_locale(part: &[u8], among_locales: bool) -> bool {
    let letters = part.iter().take_while(|byte| byte.is_ascii_lowercase()).count();
    match (letters, &part[letters..]) {
        (2, []) => true,
        (3, []) => among_locales,
        (2 | 3, [b'@', variant @ ..]) => variant.iter().all(u8::is_ascii_lowercase),
        (2 | 3, [b'_' | b'-', b'A'..=b'Z', rest @ ..]) => (1..=6).contains(&rest.len()),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn locale_tags_are_found_in_directories_and_names() {
        let mut languages = Languages::default();
        for (path, tag) in [
            ("app/locale/pt_BR/LC_MESSAGES/app.po", Some("pt_BR")),
            ("app/locale/kab/LC_MESSAGES/app.po", Some("kab")),
            ("po/sr@latin.po", Some("sr@latin")),
            ("docs/de/README.zh-Hans.md", Some("zh-Hans")),
            ("app/src/main.rs", None),
        ] {
            assert_eq!(languages.locale_tag(path.as_bytes()).map(|tag| &path[tag]), tag, "{path}");
        }
    }
}
