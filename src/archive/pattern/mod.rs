//! Sets of names and shell patterns, as GNU tar applies them.
//!
//! The cost of judging a name does not grow with the size of the set. Plain names are looked up in a table. Each
//! pattern is filed under a few characters that all its matches hold, and is tried only on names that hold them.

mod glob;

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use glob::{Glob, Reach};

/// How many characters a pattern is filed under, at most.
const CLUE: usize = 6;

/// So many patterns are tried on every name, which is quicker than looking for clues.
const MAX_UNFILED: usize = 16;

/// How a pattern is matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Matching {
    /// From the start of a name only, not after any slash.
    pub anchored: bool,
    /// `*`, `?`, `[` and `\` are special.
    pub wildcards: bool,
    /// Wildcards match a slash too.
    pub wildcards_match_slash: bool,
    /// Upper and lower case are alike.
    pub ignore_case: bool,
    /// A match on a directory covers its contents.
    pub recursive: bool,
}

impl Matching {
    /// The default for what is left out.
    pub const EXCLUSION: Self =
        Self { anchored: false, wildcards: true, wildcards_match_slash: true, ignore_case: false, recursive: true };

    /// The default for members that are asked for.
    pub const MEMBER: Self = Self { anchored: true, wildcards: false, ..Self::EXCLUSION };

    /// A pattern for all of a name.
    pub const WHOLE: Self = Self { anchored: true, recursive: false, ..Self::EXCLUSION };
}

/// A name or a shell pattern, and how it is matched.
pub type Pattern = (Vec<u8>, Matching);

/// A match: the number that the pattern was added with, and whether it was on a directory above the name.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub(super) place: usize,
    pub(super) is_above: bool,
}

#[derive(Debug, Default)]
pub(super) struct PatternSet {
    exact: Group,
    folded: Group,
}

impl PatternSet {
    /// A pattern of nothing but slashes matches nothing.
    pub(super) fn of<'a>(patterns: impl IntoIterator<Item = (&'a [u8], Matching)>) -> Self {
        let mut set = Self::default();
        let named = patterns.into_iter().enumerate().filter(|(_, (text, _))| !without_end_slashes(text).is_empty());
        named.for_each(|(place, (text, matching))| set.add(text, matching, place));
        set
    }

    pub(super) fn add(&mut self, text: &[u8], matching: Matching, place: usize) {
        let text = without_end_slashes(text);
        if matching.ignore_case {
            self.folded.add(&fold(text), matching, place);
        } else {
            self.exact.add(text, matching, place);
        }
    }

    /// Passes `take` every match, some more than once.
    pub(super) fn find(&self, name: &[u8], mut take: impl FnMut(Hit)) {
        let name = without_end_slashes(name);
        self.exact.find(name, &mut take);
        if !self.folded.is_empty() {
            self.folded.find(&fold(name), &mut take);
        }
    }

    pub(super) fn covers(&self, name: &[u8]) -> bool {
        let mut found = false;
        self.find(name, |_| found = true);
        found
    }
}

#[derive(Debug, Default)]
struct Group {
    plain: HashMap<Vec<u8>, Vec<(usize, Reach)>>,
    /// Only parts of a name that have one of these lengths are looked up.
    plain_lens: BTreeSet<usize>,
    has_floating: bool,
    unfiled: Vec<(usize, Glob)>,
    filed: HashMap<Vec<char>, Vec<(usize, Glob)>>,
    clue_lens: BTreeSet<usize>,
}

impl Group {
    fn is_empty(&self) -> bool {
        self.plain.is_empty() && self.unfiled.is_empty()
    }

    fn add(&mut self, text: &[u8], matching: Matching, place: usize) {
        let reach = Reach {
            floats: !matching.anchored,
            covers_contents: matching.recursive,
            slash_is_special: !matching.wildcards_match_slash,
        };
        if !(matching.wildcards && has_wildcards(text)) {
            self.plain.entry(text.to_vec()).or_default().push((place, reach));
            self.plain_lens.insert(text.len());
            self.has_floating |= reach.floats;
            return;
        }
        let glob = Glob::new(text, reach);
        let runs: Vec<_> = glob.literal_runs().collect();
        let len = runs.iter().map(Vec::len).max().unwrap_or(0).min(CLUE);
        let clues = runs.iter().flat_map(|run| run.windows(len.max(1)));
        match clues.min_by_key(|&clue| self.filed.get(clue).map_or(0, Vec::len)) {
            Some(clue) if self.unfiled.len() >= MAX_UNFILED => {
                self.filed.entry(clue.to_vec()).or_default().push((place, glob));
                self.clue_lens.insert(len);
            }
            _ => self.unfiled.push((place, glob)),
        }
    }

    fn find(&self, name: &[u8], take: &mut dyn FnMut(Hit)) {
        let after_slashes = memchr::memchr_iter(b'/', name).map(|slash| slash + 1).take_while(|_| self.has_floating);
        for start in std::iter::once(0).chain(after_slashes) {
            let ends = self.plain_lens.range(..=name.len() - start).map(|len| start + len);
            for end in ends.filter(|&end| end == 0 || name.get(end).is_none_or(|&byte| byte == b'/')) {
                let is_above = end < name.len();
                for &(place, reach) in self.plain.get(&name[start..end]).into_iter().flatten() {
                    if (start == 0 || reach.floats) && (!is_above || reach.covers_contents) {
                        take(Hit { place, is_above });
                    }
                }
            }
        }
        if self.unfiled.is_empty() {
            return;
        }
        let name: Vec<_> = glob::characters(name).collect();
        let clues = self.clue_lens.iter().flat_map(|&len| name.windows(len));
        let mut candidates: Vec<_> = clues.filter_map(|clue| self.filed.get(clue)).collect();
        candidates.sort_unstable_by_key(|globs| globs.as_ptr());
        candidates.dedup_by_key(|globs| globs.as_ptr());
        for (place, glob) in self.unfiled.iter().chain(candidates.into_iter().flatten()) {
            if let Some(end) = glob.find(&name) {
                take(Hit { place: *place, is_above: end < name.len() });
            }
        }
    }
}

/// Whether `pattern` matches all of `text`.
pub fn matches(pattern: &[u8], text: &[u8]) -> bool {
    Glob::new(pattern, Reach::default()).find(&glob::characters(text).collect::<Vec<_>>()).is_some()
}

pub(super) fn has_wildcards(pattern: &[u8]) -> bool {
    pattern.iter().any(|byte| b"*?[\\".contains(byte))
}

/// The lines of a list of patterns, without what editors add unseen: a byte order mark, a CR, spaces at the end.
pub fn lines(list: &[u8]) -> impl Iterator<Item = &[u8]> {
    let list = list.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(list);
    list.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end).filter(|line| !line.is_empty())
}

fn without_end_slashes(name: &[u8]) -> &[u8] {
    &name[..name.iter().rposition(|&byte| byte != b'/').map_or(0, |last| last + 1)]
}

/// In lower case, character for character.
fn fold(text: &[u8]) -> Cow<'_, [u8]> {
    if text.is_ascii() && !text.iter().any(u8::is_ascii_uppercase) {
        return text.into();
    }
    let lower = |character: char| character.to_lowercase().next().unwrap_or(character);
    glob::characters(text).map(lower).collect::<String>().into_bytes().into()
}

#[cfg(test)]
mod tests;
