//! The LZW dictionary that LPT and ACM's `tcs` share (`format-spec/lpt.md`). They code its indices differently.

mod decode;
mod encode;

use super::CodecError;
use crate::codec::ceilings::ceiling;
use crate::model::base::{Base, Symbol};
pub(super) use decode::decode;
pub(super) use encode::encode;

/// The dictionary starts afresh at this size, which keeps it in the processor's cache. No file of the paper reaches it.
const MAX_ENTRIES: usize = 1 << 18;
/// It also does so after a phrase of this many bytes, which bounds what one index can stand for.
const LONG_PHRASE: usize = 1 << 12;

fn reset_size() -> usize {
    ceiling(MAX_ENTRIES, 512)
}

#[derive(Clone, Copy)]
pub(super) struct Variant {
    pub(super) base: Base,
    /// Whether the dictionary starts with the empty string. If not, it starts with every symbol.
    pub(super) escapes: bool,
}

impl Variant {
    /// Classic LZW over bytes.
    pub(super) const PLAIN: Self = Self { base: Base::UniformBytes, escapes: false };

    /// The size of a fresh dictionary.
    fn first_entries(self) -> usize {
        if self.escapes { 1 } else { self.base.end() as usize + 1 }
    }

    /// The most entries that `len` bytes can bring a dictionary to, rounded up to a power of two.
    fn capacity(self, len: usize) -> usize {
        (self.first_entries() + len + 1).min(MAX_ENTRIES).next_power_of_two()
    }

    /// An upper bound on what the dictionary takes for `len` bytes, in either direction.
    pub(super) fn memory(self, len: usize) -> u64 {
        16 * self.capacity(len) as u64
    }
}

/// Where the encoder's output goes.
pub(super) trait PhraseWriter {
    /// Makes room for one more phrase.
    fn reserve(&mut self) -> Result<(), CodecError>;

    /// Takes a phrase's index in a dictionary of so many `entries`.
    fn index(&mut self, index: u32, entries: u32);

    /// Takes the symbol that follows an escape.
    fn new_symbol(&mut self, _symbol: Symbol) {}

    /// Hears that the dictionary starts afresh.
    fn reset(&mut self) {}
}

/// Where the decoder's input comes from.
pub(super) trait PhraseReader {
    /// The next index, which is below `entries`.
    fn index(&mut self, entries: u32) -> Result<u32, CodecError>;

    /// The symbol for an index that a fresh dictionary holds too.
    fn single(&mut self, index: u32) -> Result<Symbol, CodecError> {
        Ok(index)
    }

    /// Hears that the dictionary starts afresh.
    fn reset(&mut self) {}
}
