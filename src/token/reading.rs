//! Whether an encoder reads a text as UTF-8 at all. A decoder spells whatever tokens it is given.

use super::{ERROR_BYTES, Token};

/// A sample is this many runs, of this length.
const RUNS: usize = 64;
const RUN: usize = 256;

/// The tokens of a few runs spread over `text`. A run's two ends may each cut a character.
pub(crate) fn sample(text: &[u8]) -> impl Iterator<Item = Token> {
    text.chunks(text.len().div_ceil(RUNS).max(RUN)).flat_map(|part| super::tokens(&part[..part.len().min(RUN)]))
}

/// How bytes are taken as tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    Utf8,
    /// Every byte is a token. In Shift_JIS or GB18030, what looks like UTF-8 is chance, and would split the counts.
    Bytewise,
}

impl Reading {
    /// Bytewise if most tokens outside ASCII would be error bytes.
    pub(crate) fn of(text: &[u8]) -> Self {
        let (mut errors, mut characters) = (0, 0);
        for token in sample(text) {
            errors += usize::from(token >= ERROR_BYTES);
            characters += usize::from((0x80..ERROR_BYTES).contains(&token));
        }
        if errors > 2 * characters + 16 { Self::Bytewise } else { Self::Utf8 }
    }

    /// The token that `bytes`, which must not be empty, starts with, and its length.
    #[inline(always)]
    pub(crate) fn first(self, bytes: &[u8]) -> (Token, usize) {
        super::first(if self == Self::Bytewise { &bytes[..1] } else { bytes })
    }

    #[inline(always)]
    pub(crate) fn tokens(self, mut bytes: &[u8]) -> impl Iterator<Item = Token> + Clone {
        std::iter::from_fn(move || {
            if bytes.is_empty() {
                return None;
            }
            let (token, len) = self.first(bytes);
            bytes = &bytes[len..];
            Some(token)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_text_that_is_mostly_not_utf8_is_read_bytewise() {
        assert_eq!(Reading::of(&[b"\xFF\xFF", "山の上".repeat(9000).as_bytes()].concat()), Reading::Utf8);
        assert_eq!(
            Reading::of(&b"\x8E\x52\x82\xCC\x8F\xE3\x82\xA2\x82\xA2\x82\xA2\x82\xA2 ".repeat(99)),
            Reading::Bytewise
        );
        assert_eq!(
            Reading::Bytewise.tokens("é".as_bytes()).collect::<Vec<_>>(),
            [ERROR_BYTES + 0x43, ERROR_BYTES + 0x29]
        );
    }
}
