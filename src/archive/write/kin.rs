//! Which files are copies or versions of each other, from their names and a sample of each.
//!
//! Each file has a few keys, and follows the latest earlier file with which it shares the closest. A wrong guess costs
//! only size, so the keys are hashes and nothing is compared.

use std::collections::HashMap;
use std::ops::Range;

use crate::archive::name;
use crate::model::matcher::scramble;

/// A shorter file costs more to move away from its directory than it can save.
const MIN_FILE: u64 = 32;
/// Shorter lines recur in any text.
const MIN_LINE: usize = 24;
/// In longer files, edits move the middle further than a sample reaches, and the name must do.
const LARGE_FILE: u64 = 32 << 10;

/// The remoteness of files that have only their names in common.
const BY_NAME: u8 = 4;

/// What a sample says about which other files may have the same content.
#[derive(Clone, Copy)]
pub(super) struct Print {
    /// Of all of it, and of the file's size.
    whole: u64,
    /// The least and the greatest hash of a line, which a small edit seldom changes.
    lines: Option<[u64; 2]>,
    size: u64,
}

impl Print {
    pub(super) fn of(sample: &[u8], file_size: u64) -> Self {
        let (mut start, mut lines) = (0, None::<[u64; 2]>);
        for end in memchr::memchr_iter(b'\n', sample) {
            let line = &sample[std::mem::replace(&mut start, end + 1)..end];
            if let (Some(first), Some(last)) = (line[line.len() / 2..].first_chunk(), line.last_chunk())
                && line.len() >= MIN_LINE
            {
                let hash = fold(fold(line.len() as u64, u64::from_le_bytes(*first)), u64::from_le_bytes(*last));
                lines = Some(lines.map_or([hash; 2], |[least, most]| [least.min(hash), most.max(hash)]));
            }
        }
        Self { whole: fold(file_size, crc32fast::hash(sample).into()), lines, size: file_size }
    }
}

fn fold(hash: u64, value: u64) -> u64 {
    scramble(scramble(hash).rotate_left(32) ^ value)
}

fn hash(seed: u64, text: &[u8]) -> u64 {
    text.iter().fold(scramble(seed), |hash, &byte| scramble(hash.rotate_left(32) ^ u64::from(byte)))
}

/// A hash of `text` that is blind to its numbers, such as versions and dates.
fn hash_of_words(seed: u64, text: &[u8]) -> u64 {
    text.split(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'_')).filter(|word| !word.is_empty()).fold(seed, hash)
}

/// A file follows `leader`. The lower the `remoteness`, the surer that they are alike.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Tie {
    leader: usize,
    remoteness: u8,
    file: usize,
}

#[derive(Default)]
pub(super) struct Kin {
    latest: HashMap<u64, usize>,
    ties: Vec<Tie>,
    /// Files that are not text, and that are neither a copy nor a version: each one's number, stem and size.
    loners: Vec<(usize, u64, u64)>,
    /// By their stems: the numbers and sizes of text files.
    texts: HashMap<u64, (usize, u64)>,
}

impl Kin {
    /// Takes file `number`, which is above all earlier ones. A `text` has its script, and its locale's place in `path`.
    pub(super) fn add(&mut self, number: usize, path: &[u8], print: Print, text: Option<(u32, Range<usize>)>) {
        if print.size < MIN_FILE {
            return;
        }
        let (directory, leaf) = name::split(path);
        // A translation is no version. An image of the same name in one may well be.
        let kind = text.clone().map_or(0, |(script, locale)| hash(u64::from(script) + 1, &path[locale]));
        let (name, loose_name) = (hash(kind, leaf), hash_of_words(kind, leaf));
        let keys = [
            Some(fold(print.whole, text.is_some().into())),
            Some(hash_of_words(name, directory)),
            print.lines.map(|[least, _]| fold(loose_name, least)),
            print.lines.map(|[_, most]| fold(loose_name, most)),
            (text.is_none() || print.size >= LARGE_FILE).then_some(name),
        ];
        let mut closest = None;
        for (remoteness, key) in (0..).zip(keys) {
            let leader = key.and_then(|key| self.latest.insert(fold(key, remoteness.into()), number));
            closest = closest.or(leader.map(|leader| Tie { leader, remoteness, file: number }));
        }
        self.ties.extend(closest);
        let stem = hash(0, &path[..path.len() - leaf.iter().rev().position(|&byte| byte == b'.').unwrap_or(0)]);
        if text.is_some() {
            self.texts.insert(stem, (number, print.size));
        } else if closest.is_none_or(|tie| tie.remoteness == BY_NAME) {
            self.loners.push((number, stem, print.size));
        }
    }

    /// Reorders the numbers of all files so that each follows its leader, unless it `must_stay`.
    pub(super) fn gather(mut self, order: Vec<usize>, must_stay: impl Fn(usize) -> bool) -> Vec<usize> {
        // What is compiled from a text, as a catalogue of messages is, holds its strings.
        for (file, stem, size) in self.loners {
            if let Some(&(leader, _)) =
                self.texts.get(&stem).filter(|(leader, text_size)| size / 2 <= *text_size && !must_stay(*leader))
            {
                self.ties.push(Tie { leader, remoteness: BY_NAME, file });
            }
        }
        self.ties.reverse();
        self.ties.sort_by_key(|tie| tie.file);
        self.ties.dedup_by_key(|tie| tie.file);
        self.ties.retain(|tie| !must_stay(tie.file));
        self.ties.sort_unstable();
        let mut follows = vec![false; order.len()];
        self.ties.iter().for_each(|tie| follows[tie.file] = true);
        let (mut gathered, mut waiting) = (Vec::with_capacity(order.len()), Vec::new());
        for first in order.into_iter().filter(|&file| !follows[file]) {
            waiting.push(first);
            while let Some(file) = waiting.pop() {
                gathered.push(file);
                let ties = &self.ties[self.ties.partition_point(|tie| tie.leader < file)..];
                let count = ties.iter().take_while(|tie| tie.leader == file).count();
                waiting.extend(ties[..count].iter().rev().map(|tie| tie.file));
            }
        }
        gathered
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gathered(files: &[(&'static str, &str)]) -> Vec<&'static str> {
        let mut kin = Kin::default();
        for (number, (path, text)) in files.iter().enumerate() {
            kin.add(number, path.as_bytes(), Print::of(text.as_bytes(), 100 + text.len() as u64), Some((0, 0..0)));
        }
        kin.gather((0..files.len()).collect(), |_| false).into_iter().map(|number| files[number].0).collect()
    }

    #[test]
    fn copies_come_first_and_versions_next() {
        let line = "a line that both of them have in common\n";
        let files = [
            ("v1.9/a", "one"),
            ("old/b", &format!("{line}x\n")),
            ("v1.10/a", "two"),
            ("other", "three"),
            ("new/b", &format!("y\n{line}")),
            ("copy", "one"),
        ];
        assert_eq!(gathered(&files), ["v1.9/a", "copy", "v1.10/a", "old/b", "new/b", "other"]);
    }
}
