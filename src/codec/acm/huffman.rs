//! A canonical Huffman code in which every one of [`SYMBOLS`] has a code.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::codec::CodecError;
use crate::codec::bits::{Code, Reader, Writer};
use crate::codec::bounded::zeros;

pub(super) const SYMBOLS: usize = 64;
const LENGTH_BITS: u32 = 4;
const MAX_LENGTH: u32 = (1 << LENGTH_BITS) - 1;
/// The size of what [`Huffman::write`] writes.
pub(super) const TABLE_BITS: usize = SYMBOLS * LENGTH_BITS as usize;

pub(super) struct Huffman {
    pub(super) codes: [Code; SYMBOLS],
}

impl Huffman {
    pub(super) fn from_counts(counts: &[u64; SYMBOLS]) -> Self {
        // A code of 16 bits needs a weight below 1/1597 of the total (a Fibonacci number), which this floor rules out.
        let floor = counts.iter().sum::<u64>() / 1024 + 1;
        // A tree is its weight, and one bit for each symbol in it.
        let leaves = counts.iter().enumerate().map(|(symbol, count)| Reverse((count + floor, 1_u64 << symbol)));
        let mut trees: BinaryHeap<_> = leaves.collect();
        let mut lengths = [0; SYMBOLS];
        while let (Some(Reverse(a)), Some(Reverse(b))) = (trees.pop(), trees.pop()) {
            let members = a.1 | b.1;
            (0..SYMBOLS).for_each(|symbol| lengths[symbol] += (members >> symbol & 1) as u32);
            trees.push(Reverse((a.0 + b.0, members)));
        }
        Self::from_lengths(lengths)
    }

    fn from_lengths(lengths: [u32; SYMBOLS]) -> Self {
        // Where the codes of each length start, as fractions of 2^MAX_LENGTH.
        let mut next = [0; MAX_LENGTH as usize + 2];
        lengths.iter().for_each(|&len| next[len as usize + 1] += 1 << (MAX_LENGTH - len));
        (1..next.len()).for_each(|len| next[len] += next[len - 1]);
        let codes = lengths.map(|len| {
            let value = next[len as usize] >> (MAX_LENGTH - len);
            next[len as usize] += 1 << (MAX_LENGTH - len);
            Code { value, len }
        });
        Self { codes }
    }

    pub(super) fn write(&self, bits: &mut Writer) {
        self.codes.iter().for_each(|code| bits.put(Code { value: code.len, len: LENGTH_BITS }));
    }

    /// The lengths must make a complete code.
    pub(super) fn read(bits: &mut Reader) -> Result<Lookup, CodecError> {
        let lengths: [u32; SYMBOLS] = std::array::from_fn(|_| bits.take(LENGTH_BITS));
        if lengths.iter().map(|len| 1 << (MAX_LENGTH - len)).sum::<u32>() != 1 << MAX_LENGTH {
            return Err(CodecError::Corrupt("its Huffman table is damaged"));
        }
        let longest = lengths.into_iter().fold(0, u32::max);
        let mut symbols = zeros(1 << longest)?;
        for (code, symbol) in Self::from_lengths(lengths).codes.iter().zip(0..) {
            symbols[(code.value << (longest - code.len)) as usize..][..1 << (longest - code.len)].fill(symbol);
        }
        Ok(Lookup { symbols, lengths, longest })
    }
}

/// The symbol whose code starts each string of `longest` bits.
pub(super) struct Lookup {
    symbols: Vec<u8>,
    lengths: [u32; SYMBOLS],
    longest: u32,
}

impl Lookup {
    #[inline]
    pub(super) fn decode(&self, bits: &mut Reader) -> u32 {
        let symbol = self.symbols[bits.peek(self.longest) as usize];
        bits.skip(self.lengths[usize::from(symbol)]);
        symbol.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn skewed_counts_keep_lengths_within_their_field() {
        for growth in [1.3_f64, 1.618, 1.7, 2.0] {
            let counts = std::array::from_fn(|symbol| growth.powi(symbol as i32 - 24) as u64);
            let lengths = Huffman::from_counts(&counts).codes.map(|code| code.len);
            assert!(lengths.iter().all(|len| (1..=MAX_LENGTH).contains(len)), "{lengths:?}");
        }
    }
}
