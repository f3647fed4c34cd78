//! Telling which files are in one language, from their names and a sample of their text.
//!
//! No language is known by name. Files under one locale tag form a group; any other file joins the group whose
//! pairs of letters are most like its own. The groups are then chained so that related languages are neighbours.

use std::collections::HashMap;

use crate::archive::name;

const BUCKETS: usize = 256;

/// A full profile has length `UNIT`, so that the dot product of two is their cosine times `UNIT` squared.
const UNIT: u64 = 1 << 10;

/// The cosine from which two samples count as one language: 0.75.
const SAME_LANGUAGE: i32 = (UNIT * UNIT * 3 / 4) as i32;

/// These bound the work for each file and for the chain, which keeps the time linear.
const MAX_GROUPS_BY_SCRIPT: usize = 16;
const MAX_TAGS: usize = 1024;

/// A group's profile stops changing once it has seen this many pairs.
const SETTLED: u32 = 1 << 15;

/// The page of 128 code points that holds most of a text's letters; 0 for Latin.
type Script = u32;

/// How often each pair of letters occurs, hashed, and how many letters each script has.
struct Counts {
    pairs: [u32; BUCKETS],
    total: u32,
    letters: Vec<(Script, u32)>,
}

type Profile = [i16; BUCKETS];

impl Counts {
    fn of(text: &[u8]) -> Self {
        let mut counts = Self { pairs: [0; BUCKETS], total: 0, letters: Vec::new() };
        let (mut previous, mut latin) = (0, 0);
        for character in text.utf8_chunks().flat_map(|chunk| chunk.valid().chars()) {
            let letter = match u32::from(character) {
                code @ (0x41..=0x5A | 0x61..=0x7A) => code | 0x20,
                // Digits, punctuation, symbols and emoji.
                0..0xC0 | 0x2000..0x2C00 | 0x3000..0x3040 | 0xFE00..=0xFFFF | 0x1F000..0x20000 => 0,
                code => code,
            };
            match script_of(letter) {
                0 => latin += u32::from(letter != 0),
                script => counts.add_letters(script, 1),
            }
            if letter | previous != 0 {
                let hash = (previous.wrapping_mul(0x2F0B_4C47) ^ letter).wrapping_mul(0x9E37_79B1);
                counts.pairs[(hash >> 24) as usize] += 1;
                counts.total += 1;
            }
            previous = letter;
        }
        // Markup and code surround text of every script with Latin letters, so these count for little.
        counts.add_letters(0, latin / 16);
        counts
    }

    fn add_letters(&mut self, script: Script, count: u32) {
        match self.letters.iter_mut().find(|(known, _)| *known == script) {
            Some((_, sum)) => *sum += count,
            None => self.letters.push((script, count)),
        }
    }

    fn script(&self) -> Script {
        self.letters.iter().max_by_key(|&&(script, count)| (count, std::cmp::Reverse(script))).map_or(0, |most| most.0)
    }

    /// The counts less their mean, which all texts share, scaled to length `UNIT`.
    fn profile(&self) -> Profile {
        let centred = self.pairs.map(|count| i64::from(count) * BUCKETS as i64 - i64::from(self.total));
        let length = centred.iter().map(|value| value * value).sum::<i64>().isqrt().max(1);
        let scale = ((UNIT as i64) << 32) / length;
        centred.map(|value| ((value * scale) >> 32) as i16)
    }
}

fn script_of(letter: u32) -> Script {
    match letter {
        0..0x370 | 0x1E00..0x1F00 => 0,
        0x1F00..0x2000 => 0x370 >> 7,
        // Scripts of many pages: kana with Han, and Hangul.
        0x3040..0xA000 | 0x20000..0x40000 => 0x4E00 >> 7,
        0xAC00..0xD7B0 => 0xAC00 >> 7,
        _ => letter >> 7,
    }
}

fn likeness(a: &Profile, b: &Profile) -> i32 {
    a.iter().zip(b).map(|(&a, &b)| i32::from(a) * i32::from(b)).sum()
}

struct Group {
    script: Script,
    counts: Counts,
    profile: Profile,
}

#[derive(Default)]
pub(super) struct Languages {
    groups: Vec<Group>,
    by_tag: HashMap<(Vec<u8>, Script), usize>,
    by_script: HashMap<Script, Vec<usize>>,
}

impl Languages {
    /// The group of the text file at `path`.
    pub(super) fn classify(&mut self, path: &[u8], sample: &[u8]) -> usize {
        let counts = Counts::of(sample);
        let tag = locale_tag(path).map(|tag| (tag.to_vec(), counts.script()));
        let group = match tag.filter(|tag| self.by_tag.len() < MAX_TAGS || self.by_tag.contains_key(tag)) {
            Some(tag) => *self.by_tag.entry(tag).or_insert(self.groups.len()),
            None => self.nearest(&counts),
        };
        if group == self.groups.len() {
            self.groups.push(Group { profile: counts.profile(), script: counts.script(), counts });
        } else if let Group { counts: known, profile, .. } = &mut self.groups[group]
            && known.total < SETTLED
        {
            known.pairs.iter_mut().zip(counts.pairs).for_each(|(sum, count)| *sum += count);
            known.total += counts.total;
            *profile = known.profile();
        }
        group
    }

    /// The group that a sample belongs to, which may be the next new one.
    fn nearest(&mut self, counts: &Counts) -> usize {
        let profile = counts.profile();
        // Chance makes a short sample unlike even its own language.
        let threshold = i64::from(SAME_LANGUAGE) * i64::from(counts.total) / (i64::from(counts.total) + BUCKETS as i64);
        let known = self.by_script.entry(counts.script()).or_default();
        match known.iter().map(|&group| (likeness(&profile, &self.groups[group].profile), group)).max() {
            Some((likeness, group)) if i64::from(likeness) >= threshold || known.len() == MAX_GROUPS_BY_SCRIPT => group,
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
                    (next..script.len()).rev().max_by_key(|&place| likeness(profile(next - 1), profile(place)));
                script.swap(next, nearest.unwrap_or(next));
            }
        }
        let mut ranks = vec![0; order.len()];
        for (rank, (_, group)) in order.into_iter().enumerate() {
            ranks[group] = rank;
        }
        ranks
    }
}

/// The last part of `path` that is shaped like a locale (`ru`, `pt_BR`, `zh-Hans`, `sr@latin`), the extension aside.
///
/// Three letters alone are not enough: `src`, `doc` and `txt` are more common than such languages.
fn locale_tag(path: &[u8]) -> Option<&[u8]> {
    let (parent, leaf) = name::split(path);
    let is_locale = |part: &&[u8]| {
        let letters = part.iter().take_while(|byte| byte.is_ascii_lowercase()).count();
        match (letters, &part[letters..]) {
            (2, []) => true,
            (2 | 3, [b'@', variant @ ..]) => variant.iter().all(u8::is_ascii_lowercase),
            (2 | 3, [b'_' | b'-', b'A'..=b'Z', rest @ ..]) => (1..=6).contains(&rest.len()),
            _ => false,
        }
    };
    leaf.rsplit(|&byte| byte == b'.').skip(1).chain(name::components(parent).rev()).find(is_locale)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn locale_tags_are_found_in_directories_and_names() {
        for (path, tag) in [
            ("app/locale/pt_BR/LC_MESSAGES/app.po", Some("pt_BR")),
            ("po/sr@latin.po", Some("sr@latin")),
            ("docs/de/README.zh-Hans.md", Some("zh-Hans")),
            ("app/src/main.rs", None),
        ] {
            assert_eq!(locale_tag(path.as_bytes()), tag.map(str::as_bytes), "{path}");
        }
    }
}
