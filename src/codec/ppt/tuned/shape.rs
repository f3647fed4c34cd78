//! How long contexts may grow in one block, and how hard the match model looks.

use super::{BRISK, QUICK};
use crate::model::matcher::Reach;
use crate::model::repeats;
use crate::token::{Reading, Script, Token};

/// The contexts of a block this short stay in the cache, where long ones cost little time.
const CACHED: usize = 256 << 10;

/// How many symbols must agree to start a match, in `tuned` and in `brisk`. Shorter ones the contexts foresee better.
const MATCH_SPANS: [u32; 2] = [16, 14];

/// Whether `token` is a space, a control character or one of ASCII's first punctuation marks.
pub(super) fn separates_words(token: Token) -> bool {
    token < Token::from(b'0')
}

/// How a context lies among words. Its oldest symbol does not count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Span {
    InWord = 0,
    EndsWord = 1,
    AcrossWords = 2,
}

/// A context's [`Span`] and order, in five bits.
#[derive(Clone, Copy)]
pub(super) struct Kind(pub(super) u32);

impl Kind {
    /// That of a context of order 1.
    pub(super) const FIRST: Self = Self(0);

    /// The order, less one.
    #[inline(always)]
    pub(super) fn depth(self) -> usize {
        self.0 as usize % 8
    }

    /// The [`Span`], as its number.
    #[inline(always)]
    pub(super) fn span(self) -> usize {
        self.0 as usize / 8
    }
}

/// The first byte of a stream.
#[derive(Clone, Copy)]
pub(super) struct Shape(pub(super) u8);

impl Shape {
    /// The highest orders, from 1 to 8, within a word and across words, and how sparse the match model is, from 0 to 3.
    ///
    /// Contexts across words are many and seldom met again, so a lower limit for them saves more time than it costs size.
    const fn new(word_order: u8, phrase_order: u8, sparseness: u8) -> Self {
        Self((word_order - 1) | (phrase_order - 1) << 3 | sparseness << 6)
    }

    /// The shape that `preset` gives `input`. In markup, long contexts save enough to be worth their time.
    pub(super) fn choose(preset: u8, input: &[u8], reading: Reading) -> Self {
        let is_markup = repeats::abound(input);
        // In a legacy encoding a character may be two tokens.
        let is_cheap = input.len() <= CACHED || reading == Reading::Bytewise;
        match (preset, is_markup) {
            (QUICK, false) => Self::new(4, 3, 3),
            (QUICK, true) => Self::new(5, 5, 1),
            (BRISK, true) if input.len() > CACHED => Self::new(6, 6, 1),
            (_, true) => Self::new(8, 8, 0),
            (_, false) if is_cheap => Self::new(6, 5, 0),
            _ => match (preset, Script::of(input)) {
                (BRISK, Script::LongWords) => Self::new(6, 4, 3),
                (BRISK, Script::ShortWords) => Self::new(6, 5, 3),
                (_, Script::ShortWords) => Self::new(5, 4, 3),
                (_, Script::LongWords | Script::Syllabic) => Self::new(5, 3, 3),
            },
        }
    }

    pub(super) fn max_order(self) -> usize {
        usize::from((self.0 & 7).max(self.0 >> 3 & 7)) + 1
    }

    pub(super) fn reach(self, is_brisk: bool) -> Reach {
        Reach { span: MATCH_SPANS[usize::from(is_brisk)], sparsity: 2 * u32::from(self.0 >> 6) }
    }

    /// The kind of a context with one more symbol, unless that would be too long.
    #[inline(always)]
    pub(super) fn extend(self, kind: Kind, by_separator: bool) -> Option<Kind> {
        let (span, max_depth) = match (kind.span() == Span::InWord as usize, by_separator) {
            (true, false) => (Span::InWord, self.0 & 7),
            (true, true) => (Span::EndsWord, self.0 & 7),
            (false, _) => (Span::AcrossWords, self.0 >> 3 & 7),
        };
        let depth = kind.depth() as u8 + 1;
        (depth <= max_depth).then_some(Kind((span as u8 * 8 + depth).into()))
    }
}
