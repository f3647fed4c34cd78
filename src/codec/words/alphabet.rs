//! What the symbols stand for, as far as a stream says so outside them.

use super::{MAX_SYMBOLS, TOKENS};
use crate::codec::CodecError;
use crate::codec::bounded::{BAD_HEADER, read_length, reserve, write_length};
use crate::token::Token;

/// The symbols are `tokens`, then the separators, then the words.
pub(crate) struct Alphabet {
    /// In rising order.
    pub(super) tokens: Vec<Token>,
    pub(super) separators: usize,
    pub(super) words: usize,
}

impl Alphabet {
    /// How many symbols it has.
    pub(crate) fn len(&self) -> usize {
        self.tokens.len() + self.separators + self.words
    }

    /// The most that [`Alphabet::write`] writes for so many symbols.
    pub(crate) const fn max_size(symbols: usize) -> usize {
        3 * (3 + symbols)
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>) -> Result<(), CodecError> {
        [self.tokens.len(), self.separators, self.words].into_iter().try_for_each(|count| write_length(count, out))?;
        let mut lowest = 0;
        for &token in &self.tokens {
            write_length((token - std::mem::replace(&mut lowest, token + 1)) as usize, out)?;
        }
        Ok(())
    }

    /// Takes an alphabet of at most `most` symbols off the front of `bytes`.
    pub(crate) fn read(bytes: &mut &[u8], most: usize) -> Result<Self, CodecError> {
        let mut number = |limit| read_length(bytes, limit).map_err(|_| BAD_HEADER);
        let most = most.min(MAX_SYMBOLS);
        let count = number(most)?;
        let separators = number(most - count)?;
        let words = number(most - count - separators)?;
        let (mut tokens, mut lowest) = (Vec::new(), 0);
        reserve(&mut tokens, count)?;
        for _ in 0..count {
            let token = lowest + number((TOKENS - 1).checked_sub(lowest).ok_or(BAD_HEADER)? as usize)? as Token;
            tokens.push(token);
            lowest = token + 1;
        }
        Ok(Self { tokens, separators, words })
    }
}
