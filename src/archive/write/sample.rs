//! What a sample of a file shows: whether it is text, its script, and its pairs of letters.
//!
//! All in integers, so that the order of members is the same on every machine.

use std::cmp::Reverse;

const BUCKETS: usize = 256;

/// A profile has this length, so that the dot product of two is their cosine times its square.
const UNIT: i64 = 1 << 10;

/// The cosine from which two long samples count as one language: 0.9.
const SAME_LANGUAGE: i64 = UNIT * UNIT * 9 / 10;

/// Markup has a `<` at least this often.
const BYTES_PER_TAG: usize = 200;

/// Counting pairs is the slowest part of a look, and so many bytes tell languages apart.
const PAIRED: usize = 2 << 10;

/// How many characters decide the script.
const PROBES: usize = 48;

/// A page of 128 code points that stands for a script.
pub(super) type Script = u32;
pub(super) const LATIN: Script = 0;
const KANA: Script = 0x3040 >> 7;

pub(super) struct Text {
    pub(super) script: Script,
    pub(super) pairs: Pairs,
    pub(super) is_markup: bool,
}

impl Text {
    /// `None` unless `sample` is text, which in any 8-bit encoding has next to no control characters.
    pub(super) fn of(sample: &[u8]) -> Option<Self> {
        let controls = count(sample, |byte| matches!(byte, 0..=8 | 14..=26 | 28..=31));
        let is_markup = count(sample, |byte| byte == b'<') * BYTES_PER_TAG >= sample.len();
        (controls * 64 <= sample.len()).then(|| Self {
            script: script(sample),
            pairs: Pairs::of(&sample[..sample.len().min(PAIRED)]),
            is_markup,
        })
    }
}

fn count(bytes: &[u8], is_counted: impl Fn(u8) -> bool) -> usize {
    bytes.iter().map(|&byte| u32::from(is_counted(byte))).sum::<u32>() as usize
}

/// The script of most letters in `text`.
fn script(text: &[u8]) -> Script {
    let mut votes = vec![(LATIN, 0)];
    for stretch in text.chunks(text.len().div_ceil(PROBES).max(4)) {
        let start = stretch.iter().take(4).position(|&byte| !is_continuation(byte)).unwrap_or(0);
        let character = stretch[start..stretch.len().min(start + 4)]
            .utf8_chunks()
            .next()
            .and_then(|chunk| chunk.valid().chars().next());
        let Some(script) = character.and_then(script_of) else { continue };
        // Markup and code surround every script with Latin, and Japanese has more Han than kana at times.
        let weight = match script {
            LATIN => 1,
            KANA => 24,
            _ => 8,
        };
        match votes.iter_mut().find(|(known, _)| *known == script) {
            Some((_, sum)) => *sum += weight,
            None => votes.push((script, weight)),
        }
    }
    votes.into_iter().max_by_key(|&(script, sum)| (sum, Reverse(script))).map_or(LATIN, |(script, _)| script)
}

fn script_of(character: char) -> Option<Script> {
    let code = match u32::from(character) {
        0..0x370 | 0x1E00..0x1F00 => return Some(LATIN),
        // Punctuation, symbols and emoji.
        0x2000..0x2C00 | 0x3000..0x3040 | 0xFE00..=0xFFFF | 0x1F000..0x20000 => return None,
        // Scripts of several pages: Greek, Cyrillic, Arabic, kana, Han and Hangul.
        0x370..0x400 | 0x1F00..0x2000 => 0x380,
        0x400..0x530 => 0x400,
        0x600..0x700 => 0x600,
        0x3040..0x3100 => 0x3040,
        0x3400..0xA000 | 0x20000..0x40000 => 0x4E00,
        0xAC00..0xD7B0 => 0xAC00,
        code => code,
    };
    Some(code >> 7)
}

fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// ASCII letters in lower case, 0 for the rest of ASCII, and other bytes as they are.
static FOLDED: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], u8::MAX);
    while byte > 0 {
        if byte.is_ascii_alphabetic() || !byte.is_ascii() {
            table[byte as usize] = byte.to_ascii_lowercase();
        }
        byte -= 1;
    }
    table
};

/// How often each pair of letters occurs, hashed.
pub(super) struct Pairs {
    counts: [u32; BUCKETS],
    pub(super) total: u32,
}

impl Pairs {
    /// A character's last byte stands for it: that tells the letters of one script apart, and needs no branch.
    fn of(text: &[u8]) -> Self {
        let (mut counts, mut previous) = ([0; BUCKETS], 0);
        for bytes in text.windows(2) {
            let (letter, is_last) = (u32::from(FOLDED[usize::from(bytes[0])]), !is_continuation(bytes[1]));
            let pair = previous << 8 | letter;
            counts[(pair.wrapping_mul(0x9E37_79B1) >> 24) as usize] += u32::from(is_last & (pair != 0));
            previous = std::hint::select_unpredictable(is_last, letter, previous);
        }
        Self { counts, total: counts.iter().sum() }
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.counts.iter_mut().zip(other.counts).for_each(|(sum, count)| *sum += count);
        self.total += other.total;
    }

    /// The counts less their mean, which all texts share, scaled to length `UNIT`.
    pub(super) fn profile(&self) -> Profile {
        let centred = self.counts.map(|count| i64::from(count) * BUCKETS as i64 - i64::from(self.total));
        let length = centred.iter().map(|value| value * value).sum::<i64>().isqrt().max(1);
        let scale = (UNIT << 32) / length;
        Profile(centred.map(|value| ((value * scale) >> 32) as i16))
    }

    /// The likeness to expect of the same language. Chance makes it lower for a short sample.
    pub(super) fn kinship(&self) -> i32 {
        let total = i64::from(self.total);
        (SAME_LANGUAGE * total / (total + BUCKETS as i64 / 2)) as i32
    }
}

pub(super) struct Profile([i16; BUCKETS]);

impl Profile {
    pub(super) fn likeness(&self, other: &Self) -> i32 {
        self.0.iter().zip(&other.0).map(|(&a, &b)| i32::from(a) * i32::from(b)).sum()
    }
}
