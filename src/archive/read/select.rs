//! Which members were asked for.

use std::borrow::Cow;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::ReadOptions;
use crate::archive::name;
use crate::archive::pattern::{self, Exclusions, Pattern};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    No,
    Yes,
    /// It matches in another normal form, and so far no member has matched exactly.
    UnlessExactFollows,
}

/// The best match that a name has had.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Match {
    None,
    Equivalent,
    Exact,
}

/// The names asked for, in one spelling. Each is known by its place in [`ReadOptions::names`].
#[derive(Default)]
struct Names {
    recursive: bool,
    literal: HashMap<Vec<u8>, Vec<usize>>,
    longest: usize,
    patterns: Vec<(Pattern, usize)>,
}

impl Names {
    fn add(&mut self, path: &[u8], place: usize, wildcards: bool) {
        if wildcards && pattern::has_wildcards(path) {
            let pattern = if self.recursive { Pattern::anchored(path) } else { Pattern::whole(path) };
            self.patterns.push((pattern, place));
        } else {
            self.literal.entry(path.to_vec()).or_default().push(place);
            self.longest = self.longest.max(path.len());
        }
    }

    /// The names that match `path` or a directory above it.
    fn matching(&self, path: &[u8]) -> impl Iterator<Item = usize> {
        let shortest = if self.recursive { 0 } else { path.len() };
        let ends = (shortest..=path.len().min(self.longest))
            .filter(|&end| end == 0 || path.get(end).is_none_or(|&byte| byte == b'/'));
        let literal = ends.filter_map(|end| self.literal.get(&path[..end])).flatten().copied();
        literal.chain(self.patterns.iter().filter(|(pattern, _)| pattern.matches(path)).map(|&(_, place)| place))
    }
}

pub(super) struct Selection {
    exact: Names,
    composed: Names,
    matches: Vec<Match>,
    exclusions: Exclusions,
}

impl Selection {
    pub(super) fn new(options: &ReadOptions) -> Self {
        let names = || Names { recursive: options.recursive, ..Names::default() };
        let (mut exact, mut composed) = (names(), names());
        // An empty name, as from an unset shell variable, must not stand for everything.
        for (place, asked) in options.names.iter().enumerate().filter(|(_, asked)| !asked.is_empty()) {
            let path = name::clean(asked, 0);
            exact.add(&path, place, options.wildcards);
            composed.add(&compose(&path), place, options.wildcards);
        }
        let matches = vec![Match::None; options.names.len()];
        Self { exact, composed, matches, exclusions: Exclusions::new(&options.exclude) }
    }

    /// Judges a member and notes which names it matched. Once every member has been judged, a second verdict is final.
    pub(super) fn judge(&mut self, member_name: &[u8]) -> Verdict {
        let mut verdict = if self.matches.is_empty() { Verdict::Yes } else { Verdict::No };
        if verdict == Verdict::No {
            let path = name::clean(member_name, 0);
            for place in self.composed.matching(&compose(&path)) {
                if self.matches[place] != Match::Exact {
                    (self.matches[place], verdict) = (Match::Equivalent, Verdict::UnlessExactFollows);
                }
            }
            for place in self.exact.matching(&path) {
                (self.matches[place], verdict) = (Match::Exact, Verdict::Yes);
            }
        }
        if verdict != Verdict::No && self.exclusions.covers(member_name) { Verdict::No } else { verdict }
    }

    /// The places of the names that nothing has matched.
    pub(super) fn missing(&self) -> impl Iterator<Item = usize> {
        (0..self.matches.len()).filter(|&place| self.matches[place] == Match::None)
    }

    pub(super) fn forget_matches(&mut self) {
        self.matches.fill(Match::None);
    }
}

/// `path` in Unicode's normal form C. What is not UTF-8 stays as it is.
fn compose(path: &[u8]) -> Cow<'_, [u8]> {
    if path.is_ascii() {
        return path.into();
    }
    let chunks = path.utf8_chunks();
    chunks.flat_map(|chunk| [chunk.valid().nfc().collect::<String>().as_bytes(), chunk.invalid()].concat()).collect()
}
