//! Text as 16-bit symbols, in which each frequent word is one (`format-spec/words.md`).
//!
//! Prose comes to about a third as many symbols as it has bytes, so whatever codes them has that much less to do.
//! The alphabet is the characters in use, then the frequent separators such as `", "`, then the frequent words. The
//! symbols first spell out those separators and words, in sorted order so that each shares its start with the last,
//! and then give the text. The space between two words has no symbol, so a word is the same at the start of a line
//! or inside quotes as anywhere else.

mod alphabet;
mod characters;
mod numbers;
mod packed;
mod parse;
mod runs;
mod spell;
mod tally;

pub(super) use alphabet::Alphabet;
pub(super) use packed::Words;
pub(super) use parse::Parse;
pub(super) use spell::Speller;

use crate::token::{END, Token};

/// A place in an [`Alphabet`].
pub(super) type Symbol = u16;

/// The most symbols that an alphabet has.
pub(super) const MAX_SYMBOLS: usize = 1 << Symbol::BITS;
/// The most bytes in a separator or a word.
const MAX_WORD: usize = 32;
/// Spells nothing, and keeps a space from being implied.
const GLUE: Token = END;
/// `KEEP + n` ends an entry of the list, and starts the next with its first `n` bytes.
const KEEP: Token = GLUE + 1;
/// One more than the highest token.
const TOKENS: Token = KEEP + MAX_WORD as Token;

/// A word's bytes, padded with zeros.
type Padded = [u8; MAX_WORD];

/// Whether a space is implied between `byte` and a word.
#[inline(always)]
const fn implies_space(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || !byte.is_ascii()
}
