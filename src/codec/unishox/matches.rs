//! The search for back-references. It picks what the reference library's search of every position would.

use super::patterns::is_continuation;
use super::tables::{MAX_COUNT, MIN_DISTANCE, MIN_LENGTH};

pub(super) const MAX_DISTANCE: usize = MAX_COUNT + MIN_DISTANCE;
/// Outside an array of lines, shorter matches go unused.
const SHORTEST: usize = MIN_LENGTH + 1;

/// Where a match of `len` bytes is.
pub(super) struct Match {
    pub(super) len: usize,
    pub(super) source: Origin,
}

pub(super) enum Origin {
    Distance(usize),
    Line { offset: usize, lines_back: usize },
}

/// Chains of the positions whose first bytes hash alike. Both tables hold a position plus one, or zero.
pub(super) struct Finder<'a, const HEADS: usize, const LINKS: usize> {
    input: &'a [u8],
    heads: &'a mut [u32; HEADS],
    /// A ring, which must span the input or [`MAX_DISTANCE`].
    links: &'a mut [u32; LINKS],
    /// Positions below this are in the chains.
    indexed: usize,
}

impl<'a, const HEADS: usize, const LINKS: usize> Finder<'a, HEADS, LINKS> {
    pub(super) fn new(input: &'a [u8], heads: &'a mut [u32; HEADS], links: &'a mut [u32; LINKS]) -> Self {
        Self { input, heads, links, indexed: 0 }
    }

    #[inline(always)]
    fn hash(&self, position: usize) -> usize {
        let mut word = [0; 8];
        word[..SHORTEST].copy_from_slice(&self.input[position..position + SHORTEST]);
        (u64::from_le_bytes(word).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - HEADS.ilog2())) as usize
    }

    /// The longest match that ends between characters and does not overlap `position`; the nearest of equals.
    #[inline(always)]
    pub(super) fn longest(&mut self, position: usize) -> Option<Match> {
        let rest = &self.input[position..];
        if rest.len() < SHORTEST {
            return None;
        }
        while self.indexed + SHORTEST <= position {
            let head = &mut self.heads[self.hash(self.indexed)];
            self.links[self.indexed % LINKS] = std::mem::replace(head, self.indexed as u32 + 1);
            self.indexed += 1;
        }
        let (mut best, mut best_distance) = (SHORTEST - 1, None);
        let mut link = self.heads[self.hash(position)] as usize;
        while link > position.saturating_sub(MAX_DISTANCE) && best < rest.len() {
            let source = &self.input[link - 1..position];
            if source.get(best) == Some(&rest[best]) && source[..best] == rest[..best] {
                let len = whole_characters(rest, best + common_len(&source[best..], &rest[best..]));
                if len > best {
                    (best, best_distance) = (len, Some(source.len()));
                }
            }
            link = self.links[(link - 1) % LINKS] as usize;
        }
        best_distance.map(|distance| Match { len: best, source: Origin::Distance(distance) })
    }
}

/// The first match for `rest`, which is at `position` in the last of `sources`, searching them newest first.
/// An offset that one line has tried is not tried in the next.
pub(super) fn first_in_lines(rest: &[u8], position: usize, sources: &[&[u8]]) -> Option<Match> {
    let start = rest.first_chunk::<MIN_LENGTH>()?;
    let mut tried = 0;
    for (lines_back, &source) in sources.iter().rev().take(MAX_COUNT + 1).enumerate() {
        let end = if lines_back == 0 { position } else { source.len() };
        if end <= tried {
            continue;
        }
        let mut windows = source.windows(MIN_LENGTH).enumerate().take(end).skip(tried);
        let found = windows.find_map(|(offset, window)| {
            let tail = &source[offset..];
            let len = (window == start).then(|| whole_characters(tail, common_len(tail, rest)))?;
            (len >= MIN_LENGTH).then_some(Match { len, source: Origin::Line { offset, lines_back } })
        });
        if found.is_some() {
            return found;
        }
        tried = end;
    }
    None
}

/// The part of a line that can be a source: the reference library holds lines as C strings.
pub(super) fn before_nul(line: &[u8]) -> &[u8] {
    std::ffi::CStr::from_bytes_until_nul(line).map_or(line, |string| string.to_bytes())
}

#[inline(always)]
fn common_len(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// The greatest length up to `len` that does not cut `bytes` inside a character.
#[inline(always)]
fn whole_characters(bytes: &[u8], len: usize) -> usize {
    (1..=len).rev().find(|&len| !bytes.get(len).copied().is_some_and(is_continuation)).unwrap_or(0)
}
