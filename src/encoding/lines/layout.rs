//! Whether a text is wrapped prose, and to what width.

use std::ops::Range;

use super::breaks::{MAX_BREAK, WHITE_SPACE, word_width};
use super::{starts_character, width};
use crate::model::repeats;

/// In a shorter text, the record's start costs more than is gained.
const MIN_TEXT: usize = 4 << 10;
/// The text is judged by up to this many pieces of this length.
const PIECES: usize = 32;
const PIECE: usize = 2 << 10;
/// Nobody wraps prose more narrowly, and a column fits a byte.
const MIN_WIDTH: usize = 24;
const WIDTHS: usize = 240;
/// Text is wrapped if one margin explains one part in this many of it, and half of the lines that end this near.
/// Markup is not, since a codec foresees the breaks in what repeats.
const RARE: usize = 8;
const NEAR: usize = 24;
/// Widths that are this many times rarer than the commonest are not worth a question in every line.
const UNUSUAL: usize = 100;
/// The sample may lack the widest lines.
const OVERHANG: usize = 2;
/// A script has no spaces if there is less than one in this many bytes.
const FEW_SPACES: usize = 32;

/// A line that a single line break parts from the next.
pub(super) struct Line {
    start: usize,
    /// The line feed, with the white space on both its sides.
    pub(super) gap: Range<usize>,
    width: usize,
}

pub(super) fn lines(text: &[u8]) -> impl Iterator<Item = Line> {
    let is_blank = |byte: &&u8| **byte != b'\n' && WHITE_SPACE.contains(byte);
    let mut next = 0;
    memchr::memchr_iter(b'\n', text).filter_map(move |feed| {
        let start = std::mem::replace(&mut next, feed + 1);
        let end = feed - text[start..feed].iter().rev().take_while(is_blank).count();
        let gap = end..next + text[next..].iter().take_while(is_blank).count();
        let goes_on = text.get(gap.end).is_some_and(|&byte| byte > b' ' && starts_character(byte));
        (end > start && goes_on && gap.len() <= MAX_BREAK).then(|| Line { start, gap, width: width(&text[start..end]) })
    })
}

/// Where a line may have been broken.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// Whether a break took the place of a space. If not, it may stand between any two characters.
    pub(super) has_spaces: bool,
    /// The first and the last column.
    pub(super) first: u8,
    pub(super) last: u8,
}

impl Layout {
    pub(super) fn of(text: &[u8]) -> Option<Self> {
        if text.len() < MIN_TEXT {
            return None;
        }
        let pieces = || text.chunks(text.len().div_ceil(PIECES).max(PIECE)).map(|part| &part[..part.len().min(PIECE)]);
        let sampled: usize = pieces().map(<[u8]>::len).sum();
        let has_spaces =
            FEW_SPACES * pieces().map(|piece| memchr::memchr_iter(b' ', piece).count()).sum::<usize>() > sampled;
        // The bytes in lines of each width, and in those that wrapping to each width would explain.
        let (mut of_width, mut explained) = ([0; WIDTHS], [0; WIDTHS]);
        for piece in pieces() {
            for line in lines(piece).filter(|line| line.start > 0 && (MIN_WIDTH..WIDTHS).contains(&line.width)) {
                let (len, next) = (line.gap.end - line.start, &piece[line.gap.end..]);
                of_width[line.width] += len;
                // Wrapping pays no heed to where sentences end, as verse, tables and code do.
                if matches!(
                    [piece[line.gap.start - 1], next[0]],
                    [b'a'..=b'z' | b',' | 0x80.., b'A'..=b'Z' | b'a'..=b'z' | 0x80..]
                ) {
                    let room = if has_spaces { 1 + word_width(next) } else { 2 };
                    explained[line.width..].iter_mut().take(room).for_each(|bytes| *bytes += len);
                }
            }
        }
        let (margin, &bytes) = explained.iter().enumerate().max_by_key(|&(_, bytes)| bytes)?;
        let near: usize = of_width[margin - NEAR.min(margin)..WIDTHS.min(margin + NEAR)].iter().sum();
        if RARE * bytes < sampled || 2 * bytes < near || repeats::abound(text) {
            return None;
        }
        let peak = *of_width.iter().max()?;
        let is_usual = |&bytes: &usize| UNUSUAL * bytes > peak;
        let (first, last) = (of_width.iter().position(is_usual)?, of_width.iter().rposition(is_usual)?);
        Some(Self { has_spaces, first: first as u8, last: (last + OVERHANG) as u8 })
    }

    pub(super) fn joins(self, line: &Line) -> bool {
        (self.first.into()..=self.last.into()).contains(&line.width)
    }

    pub(super) fn to_bytes(self) -> [u8; 3] {
        [self.has_spaces.into(), self.first, self.last]
    }

    pub(super) fn from_bytes([has_spaces, first, last]: [u8; 3]) -> Option<Self> {
        (has_spaces <= 1 && first <= last).then_some(Self { has_spaces: has_spaces == 1, first, last })
    }
}
