//! How long contexts may grow in one block, and how hard the match model looks.

use crate::model::matcher::Reach;
use crate::token::Token;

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
pub(super) struct Kind(pub(super) u8);

impl Kind {
    /// That of a context of order 1.
    pub(super) const FIRST: Self = Self(0);

    /// The order, less one.
    #[inline(always)]
    pub(super) fn depth(self) -> usize {
        usize::from(self.0 % 8)
    }

    /// The [`Span`], as its number.
    #[inline(always)]
    pub(super) fn span(self) -> usize {
        usize::from(self.0 / 8)
    }
}

/// The first byte of a stream.
#[derive(Clone, Copy)]
pub(super) struct Shape(pub(super) u8);

impl Shape {
    /// The highest orders, from 1 to 8, within a word and across words, and how sparse the match model is, from 0 to 3.
    ///
    /// Contexts across words are many and seldom met again, so a lower limit for them saves more time than it costs size.
    pub(super) const fn new(word_order: u8, phrase_order: u8, sparseness: u8) -> Self {
        Self((word_order - 1) | (phrase_order - 1) << 3 | sparseness << 6)
    }

    pub(super) fn reach(self) -> Reach {
        Reach { span: 16, sparsity: 2 * u32::from(self.0 >> 6) }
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
        (depth <= max_depth).then_some(Kind(span as u8 * 8 + depth))
    }
}
