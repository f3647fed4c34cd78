//! The encoder: longest matches in a hashed trie.

use super::{LONG_PHRASE, MAX_ENTRIES, PhraseWriter, Variant, reset_size};
use crate::codec::CodecError;
use crate::codec::bounded::reserve;
use crate::model::base::Symbol;

const INDEX_BITS: u32 = MAX_ENTRIES.ilog2();
const SYMBOL_BITS: u32 = 21;

/// A phrase in the dictionary.
#[derive(Clone, Copy)]
struct Phrase {
    index: u64,
    /// Made of the symbols alone, not of indices, so that the processor can fetch the slots of a phrase's next
    /// extensions before the present one has come from memory.
    hash: u64,
}

impl Phrase {
    const EMPTY: Self = Self { index: 0, hash: 0 };

    #[inline(always)]
    fn hash_with(self, symbol: Symbol) -> u64 {
        (self.hash.rotate_left(23) ^ (u64::from(symbol) + 1)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    }
}

/// Open addressing, at most half full. A slot is 0, or holds a prefix's index, a symbol, and the index of the two.
struct Trie {
    slots: Vec<u64>,
    shift: u32,
}

/// A free slot, and the key that belongs there.
struct Vacancy(usize, u64);

impl Trie {
    #[inline(always)]
    fn extend(&self, phrase: Phrase, symbol: Symbol) -> Result<Phrase, Vacancy> {
        let (hash, key) = (phrase.hash_with(symbol), phrase.index << SYMBOL_BITS | u64::from(symbol));
        let mut place = (hash >> self.shift) as usize;
        loop {
            match self.slots[place] {
                0 => return Err(Vacancy(place, key)),
                slot if slot >> INDEX_BITS == key => return Ok(Phrase { index: slot % MAX_ENTRIES as u64, hash }),
                _ => place = (place + 1) & (self.slots.len() - 1),
            }
        }
    }

    #[inline(always)]
    fn fill(&mut self, Vacancy(place, key): Vacancy, index: usize) {
        self.slots[place] = key << INDEX_BITS | index as u64;
    }
}

/// Cuts `input` into phrases, and hands their indices to `writer`.
pub(crate) fn encode(variant: Variant, input: &[u8], writer: &mut impl PhraseWriter) -> Result<(), CodecError> {
    let size = 2 * variant.capacity(input.len());
    let mut trie = Trie { slots: Vec::new(), shift: 64 - size.ilog2() };
    reserve(&mut trie.slots, size)?;
    let mut remaining = Some(input);
    while let Some(input) = remaining {
        trie.slots.clear();
        trie.slots.resize(size, 0);
        remaining = encode_until_reset(variant, &mut trie, input, writer)?;
    }
    Ok(())
}

/// Codes phrases with one dictionary. Returns the input that is left, or `None` once the end is coded.
fn encode_until_reset<'a>(
    variant: Variant,
    trie: &mut Trie,
    mut input: &'a [u8],
    writer: &mut impl PhraseWriter,
) -> Result<Option<&'a [u8]>, CodecError> {
    let mut entries = variant.first_entries();
    let (mut symbol, mut len) = variant.base.first(input);
    loop {
        writer.reserve()?;
        let before = input.len();
        let mut advance = |len: usize| {
            input = &input[len..];
            variant.base.first(input)
        };
        let mut phrase = Phrase::EMPTY;
        if !variant.escapes {
            phrase = Phrase { index: symbol.into(), hash: phrase.hash_with(symbol) };
            if len == 0 {
                writer.index(phrase.index as u32, entries as u32);
                return Ok(None);
            }
            (symbol, len) = advance(len);
        }
        // Only a stream's last phrase is extended by the end symbol, so this stops there at the latest.
        let vacancy = loop {
            match trie.extend(phrase, symbol) {
                Ok(longer) => phrase = longer,
                Err(vacancy) => break vacancy,
            }
            (symbol, len) = advance(len);
        };
        writer.index(phrase.index as u32, entries as u32);
        if variant.escapes && phrase.index == 0 {
            writer.new_symbol(symbol);
            if len == 0 {
                return Ok(None);
            }
            (symbol, len) = advance(len);
        }
        if entries == reset_size() || before - input.len() >= LONG_PHRASE {
            writer.reset();
            return Ok(Some(input));
        }
        trie.fill(vacancy, entries);
        entries += 1;
    }
}
