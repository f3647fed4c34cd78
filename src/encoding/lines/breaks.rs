//! Walks the joined text, and asks at each place where a line may have ended whether it did.

use super::layout::Layout;
use super::starts_character;
use crate::model::channel::Channel;
use crate::model::estimator::Estimator;

/// What a break is made of.
pub(super) const WHITE_SPACE: [u8; 4] = *b"\n\r \t";
pub(super) const MAX_BREAK: usize = 16;
/// A word is measured over no more bytes than this.
const MAX_WORD: usize = 48;
/// The first guess, as a logit, that a text keeps to its margin and its kind of break: odds of 8 to 1.
const TRUST: i32 = 3 << 16;
/// There are few questions and their answers are nearly certain, so the estimators learn fast, and faster at first.
const SETTLED_RATE: i32 = 200;
const EARLY_RATE: i32 = 10_000;

/// The white space between two lines.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Break {
    pub(super) bytes: [u8; MAX_BREAK],
    pub(super) len: u8,
    /// The column in which the next line's first word starts.
    indent: u8,
}

impl Break {
    pub(super) fn new(space: &[u8]) -> Self {
        let mut bytes = [0; MAX_BREAK];
        bytes[..space.len()].copy_from_slice(space);
        let indent = space.iter().rev().take_while(|&&byte| byte != b'\n').count();
        Self { bytes, len: space.len() as u8, indent: indent as u8 }
    }
}

/// The characters of the word that `text` starts with.
#[inline(always)]
pub(super) fn word_width(text: &[u8]) -> usize {
    text.iter().take(MAX_WORD).take_while(|&&byte| byte > b' ').filter(|&&byte| starts_character(byte)).count()
}

pub(super) struct Breaks<'a> {
    text: &'a [u8],
    layout: Layout,
    position: usize,
    column: usize,
    /// The width that the latest breaks suggest.
    margin: usize,
    /// One bit for each recent break, set if it moved the margin.
    surprises: usize,
    count: i32,
    /// The last two kinds of break, the latest first, and which of the three ways coded the last.
    recent: [Break; 2],
    last_way: usize,
    is_break: Estimator<3>,
    is_recent: Estimator<1>,
}

impl<'a> Breaks<'a> {
    pub(super) fn new(text: &'a [u8], layout: Layout) -> Self {
        Self {
            text,
            layout,
            position: 0,
            column: 0,
            margin: layout.first.into(),
            surprises: 0,
            count: 0,
            recent: [Break::new(b"\n"), Break::new(b"\r\n")],
            last_way: 0,
            is_break: Estimator::new(),
            is_recent: Estimator::new(),
        }
    }

    /// Moves to the next place that [`Breaks::code`] must be asked about.
    #[inline(always)]
    pub(super) fn next_place(&mut self) -> Option<usize> {
        let (first, last) = (usize::from(self.layout.first), usize::from(self.layout.last));
        loop {
            self.skip_to_column(first);
            if self.column > last {
                self.position += memchr::memchr(b'\n', &self.text[self.position..])?;
            }
            let byte = *self.text.get(self.position)?;
            let may_break = if self.layout.has_spaces { byte == b' ' } else { byte > b' ' && starts_character(byte) };
            if may_break && self.column >= first {
                return Some(self.position);
            }
            self.column = if byte == b'\n' { 0 } else { self.column + usize::from(starts_character(byte)) };
            self.position += 1;
        }
    }

    /// Goes on by eight bytes at a time, while that passes neither `column` nor a line feed.
    #[inline(always)]
    fn skip_to_column(&mut self, column: usize) {
        const ONES: u64 = u64::MAX / 255;
        while self.column + 8 <= column
            && let Some(&eight) = self.text[self.position..].first_chunk()
        {
            let eight = u64::from_le_bytes(eight);
            let feeds = eight ^ (ONES * u64::from(b'\n'));
            if feeds.wrapping_sub(ONES) & !feeds & ONES << 7 != 0 {
                break;
            }
            let starts = (!eight >> 7 | eight >> 6) & ONES;
            self.column += (starts.wrapping_mul(ONES) >> 56) as usize;
            self.position += 8;
        }
    }

    /// Codes whether a line ends here, and with what.
    #[inline(always)]
    pub(super) fn code(&mut self, channel: &mut impl Channel, known: Option<Break>) -> Option<Break> {
        let (column, has_spaces) = (self.column, self.layout.has_spaces);
        self.position += 1;
        let next = &self.text[self.position..];
        // The column in which the line would end with one more word.
        let reach = column + 1 + if has_spaces { word_width(next) } else { 0 };
        let from_margin = |column: usize| (column + 8).saturating_sub(self.margin).min(15);
        let calm = (self.surprises & 0xFFFF).count_ones().min(3) as usize;
        let cells = [
            (from_margin(column) * 16 + from_margin(reach)) * 4 + calm,
            reach * 2 + usize::from(reach > self.margin),
            // Without spaces, a line seldom starts with a punctuation mark, which its first byte gives away.
            if has_spaces { column } else { self.text[self.position - 1].into() },
        ];
        let rate = SETTLED_RATE + EARLY_RATE / (self.count / 16 + 4);
        let guess = if reach > self.margin { TRUST } else { -TRUST };
        if !self.is_break.code(channel, known.is_some(), guess, cells, rate) {
            self.column += 1;
            return None;
        }
        // The margin is at least this line's width, and less than its reach.
        let margin = self.margin.clamp(column, reach - 1);
        self.surprises = self.surprises << 1 | usize::from(margin != self.margin);
        self.margin = margin;
        self.count += 1;
        let found = self.code_kind(channel, known.unwrap_or_default());
        self.column = usize::from(found.indent) + usize::from(!has_spaces);
        Some(found)
    }

    #[inline(always)]
    fn code_kind(&mut self, channel: &mut impl Channel, known: Break) -> Break {
        let mut is = |way: usize| {
            self.is_recent.code(channel, known == self.recent[way], TRUST, [2 * self.last_way + way], SETTLED_RATE)
        };
        self.last_way = (0..2).find(|&way| is(way)).unwrap_or(2);
        match self.last_way {
            0 => {}
            1 => self.recent.swap(0, 1),
            _ => self.recent = [spell(channel, known), self.recent[0]],
        }
        self.recent[0]
    }
}

/// Codes a break as its length and its bytes.
#[cold]
fn spell(channel: &mut impl Channel, known: Break) -> Break {
    let mut number = |known: usize, bits: u32| {
        (0..bits).rev().fold(0, |number, bit| number << 1 | usize::from(channel.bit(known >> bit & 1 == 1, 1 << 15)))
    };
    let len = 1 + number(usize::from(known.len).saturating_sub(1), MAX_BREAK.ilog2());
    let mut bytes = known.bytes;
    for byte in &mut bytes[..len] {
        *byte = WHITE_SPACE[number(WHITE_SPACE.iter().position(|space| space == byte).unwrap_or(0), 2)];
    }
    Break::new(&bytes[..len])
}
