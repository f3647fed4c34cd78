//! Which members were asked for.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io;

use unicode_normalization::UnicodeNormalization;

use super::ReadOptions;
use crate::archive::pattern::{self, Hit, Matching, PatternSet};
use crate::archive::{Kind, Member, Observer, Severity, name};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::archive) enum Verdict {
    No,
    Yes,
    /// It matches in another normal form, and so far no member has matched exactly.
    UnlessExactFollows,
}

/// The best match that a name has had.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Match {
    None,
    /// Members have matched, but not the occurrence that is wanted.
    TooFew,
    Equivalent,
    Exact,
}

/// Each name is known by its place in [`ReadOptions::names`].
pub(in crate::archive) struct Selection<'a> {
    options: &'a ReadOptions,
    exact: PatternSet,
    composed: Option<PatternSet>,
    has_patterns: bool,
    matches: Vec<Match>,
    exclusions: PatternSet,
    /// The member to start at, until it has come.
    start: Option<Vec<u8>>,
    /// How often each name has matched: by itself, or as a directory above this path.
    occurrences: HashMap<(usize, Option<Vec<u8>>), u64>,
    /// How many names have had their one occurrence, and have no contents to wait for.
    satisfied: usize,
}

impl<'a> Selection<'a> {
    pub(super) fn new(options: &'a ReadOptions) -> Self {
        // Members that are counted cannot be judged a second time.
        Self::with_normal_forms(options, !Self::is_sequential(options))
    }

    /// One that takes no name for another normal form of it.
    pub(in crate::archive) fn exact(options: &'a ReadOptions) -> Self {
        Self::with_normal_forms(options, false)
    }

    fn with_normal_forms(options: &'a ReadOptions, normal_forms: bool) -> Self {
        let (mut exact, mut composed) = (PatternSet::default(), normal_forms.then(PatternSet::default));
        let mut has_patterns = false;
        for (place, asked) in options.names.iter().enumerate() {
            let (matching, alias) =
                (matching(options, place), options.flags.spellings.get(place).and_then(|how| how.alias.as_ref()));
            has_patterns |= matching.wildcards;
            // An empty name, as from an unset shell variable, must not stand for everything.
            for path in
                alias.into_iter().chain([asked]).filter(|name| !name.is_empty()).map(|name| name::clean(name, 0))
            {
                exact.add(&path, matching, place);
                composed.iter_mut().for_each(|composed| composed.add(&compose(&path), matching, place));
            }
        }
        let exclusions = options.exclude.iter().map(|text| (&text[..], Matching::EXCLUSION));
        let exclusions = exclusions.chain(options.flags.exclusions.iter().map(|(text, how)| (&text[..], *how)));
        Self {
            options,
            exact,
            composed,
            has_patterns,
            matches: vec![Match::None; options.names.len()],
            exclusions: PatternSet::of(exclusions),
            start: options.flags.starting_file.as_ref().map(|name| name::clean(name, 0)),
            occurrences: HashMap::new(),
            satisfied: 0,
        }
    }

    /// Whether a verdict depends on the members that came before.
    pub(super) fn is_sequential(options: &ReadOptions) -> bool {
        options.flags.occurrence.is_some() || options.flags.starting_file.is_some()
    }

    pub(in crate::archive) fn has_names(&self) -> bool {
        !self.matches.is_empty()
    }

    /// Whether no later member can be wanted.
    pub(super) fn is_satisfied(&self) -> bool {
        self.has_names() && self.satisfied == self.matches.len()
    }

    /// Judges a member and notes which names it matched. Once every member has been judged, a second verdict is final.
    pub(in crate::archive) fn judge(&mut self, member: &Member) -> Verdict {
        let starts = self.start.take_if(|start| name::is_within(&name::clean(&member.name, 0), start)).is_some();
        if self.start.is_some() {
            return Verdict::No;
        }
        let by_name = if self.has_names() { self.judge_name(member) } else { Verdict::Yes };
        let is_old = self.options.flags.not_before.is_some_and(|time| member.mtime < time);
        match if starts { Verdict::Yes } else { by_name } {
            Verdict::No => Verdict::No,
            _ if is_old || self.exclusions.covers(&member.name) => Verdict::No,
            verdict => verdict,
        }
    }

    fn judge_name(&mut self, member: &Member) -> Verdict {
        let (path, mut verdict) = (name::clean(&member.name, 0), Verdict::No);
        if let Some(composed) = &self.composed {
            composed.find(&compose(&path), |Hit { place, .. }| {
                if self.matches[place] != Match::Exact {
                    (self.matches[place], verdict) = (Match::Equivalent, Verdict::UnlessExactFollows);
                }
            });
        }
        let mut hits = Vec::new();
        self.exact.find(&path, |hit| hits.push((hit.place, hit.is_above)));
        if self.has_patterns && name::trim_slashes(&member.name) != path {
            // `*/a` matches `./a`.
            self.exact.find(&member.name, |hit| hits.push((hit.place, hit.is_above)));
        }
        hits.sort_unstable();
        hits.dedup_by_key(|&mut (place, _)| place);
        for (place, is_above) in hits {
            if let Some(wanted) = self.options.flags.occurrence {
                let count = self.occurrences.entry((place, is_above.then(|| path.clone()))).or_default();
                *count += 1;
                if *count != wanted {
                    self.matches[place] = self.matches[place].max(Match::TooFew);
                    continue;
                }
                self.satisfied += usize::from(!is_above && member.kind != Kind::Directory);
            }
            (self.matches[place], verdict) = (Match::Exact, Verdict::Yes);
        }
        verdict
    }

    /// The places of the names that nothing has matched.
    pub(super) fn missing(&self) -> impl Iterator<Item = usize> {
        (0..self.matches.len()).filter(|&place| self.matches[place] <= Match::TooFew)
    }

    pub(super) fn forget_matches(&mut self) {
        self.matches.fill(Match::None);
    }

    pub(in crate::archive) fn report_missing(&self, observer: &mut dyn Observer) -> io::Result<()> {
        for place in self.missing() {
            let name = &self.options.names[place];
            let message = if self.matches[place] == Match::TooFew {
                "that occurrence is not in the archive"
            } else if !matching(self.options, place).wildcards && pattern::has_wildcards(name) {
                "not found in archive; patterns need --wildcards"
            } else {
                "not found in archive"
            };
            observer.report(Severity::Error, if name.is_empty() { b"''" } else { name }, message)?;
        }
        self.start.as_ref().map_or(Ok(()), |start| observer.report(Severity::Error, start, "not found in archive"))
    }
}

fn matching(options: &ReadOptions, place: usize) -> Matching {
    let common = Matching { wildcards: options.wildcards, recursive: options.recursive, ..Matching::MEMBER };
    options.flags.spellings.get(place).map_or(common, |spelling| spelling.matching)
}

/// `path` in Unicode's normal form C. What is not UTF-8 stays as it is.
fn compose(path: &[u8]) -> Cow<'_, [u8]> {
    if path.is_ascii() {
        return path.into();
    }
    let chunks = path.utf8_chunks();
    chunks.flat_map(|chunk| [chunk.valid().nfc().collect::<String>().as_bytes(), chunk.invalid()].concat()).collect()
}
