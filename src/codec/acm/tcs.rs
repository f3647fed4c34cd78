//! The thesis's text compression solution: merged pairs, then LZW, then Huffman.
//!
//! Huffman gains nothing on LZW's packed bytes. It does gain on which slice of the dictionary an index lies in,
//! because old entries are used a little more often than new ones, and it needs no whole number of bits for an index.

use super::huffman::{Huffman, Lookup, SYMBOLS, TABLE_BITS};
use super::merge::{max_merged_len, merge};
use super::pairs::Pairs;
use super::split::split;
use crate::codec::CodecError;
use crate::codec::bits::{Code, Reader, Writer};
use crate::codec::bounded::{CUT_OFF, GOES_ON, reserve};
use crate::codec::lzw::{self, PhraseReader, PhraseWriter, Variant};

const SLICES: u32 = SYMBOLS as u32;

/// A 64th of the dictionary. Its first `short` indices take `bits` bits, and the others one more.
struct Slice {
    start: u32,
    bits: u32,
    short: u32,
}

impl Slice {
    #[inline]
    fn new(slice: u32, entries: u32) -> Self {
        let [start, end] = [slice, slice + 1].map(|slice| (slice * entries).div_ceil(SLICES));
        let bits = (end - start).ilog2();
        Self { start, bits, short: (2 << bits) - (end - start) }
    }
}

/// An index as its slice and its place there, kept until the Huffman code is known.
struct Split {
    slice: u8,
    place_len: u8,
    place: u16,
}

impl PhraseWriter for Vec<Split> {
    #[inline]
    fn reserve(&mut self) -> Result<(), CodecError> {
        reserve(self, 1)
    }

    #[inline]
    fn index(&mut self, index: u32, entries: u32) {
        let slice = index * SLICES / entries;
        let Slice { start, bits, short } = Slice::new(slice, entries);
        let is_long = u32::from(index - start >= short);
        let place = index - start + is_long * short;
        self.push(Split { slice: slice as u8, place_len: (bits + is_long) as u8, place: place as u16 });
    }
}

pub(super) fn encode(input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
    let (mut merged, mut indices) = (Vec::new(), Vec::<Split>::new());
    merge(&Pairs::english(), input, &mut merged)?;
    lzw::encode(Variant::PLAIN, &merged, &mut indices)?;
    drop(merged);

    let mut counts = [0; SYMBOLS];
    indices.iter().for_each(|index| counts[usize::from(index.slice)] += 1);
    let huffman = Huffman::from_counts(&counts);
    let codes = indices.iter().map(|index| {
        huffman.codes[usize::from(index.slice)].then(Code { value: index.place.into(), len: index.place_len.into() })
    });
    let len = (TABLE_BITS as u64 + codes.clone().map(|code| u64::from(code.len)).sum::<u64>()).div_ceil(8) as usize;
    let start = out.len();
    reserve(out, len)?;
    out.resize(start + len, 0);
    let mut bits = Writer::new(&mut out[start..]);
    huffman.write(&mut bits);
    codes.for_each(|code| bits.put(code));
    let written = bits.finish();
    debug_assert_eq!(written, Some(len));
    Ok(())
}

struct Indices<'a> {
    slices: Lookup,
    bits: Reader<'a>,
}

impl PhraseReader for Indices<'_> {
    #[inline(always)]
    fn index(&mut self, entries: u32) -> Result<u32, CodecError> {
        let Slice { start, bits, short } = Slice::new(self.slices.decode(&mut self.bits), entries);
        let long = self.bits.peek(bits + 1);
        let is_long = long >> 1 >= short;
        self.bits.skip(bits + u32::from(is_long));
        if self.bits.left() < 0 { Err(CUT_OFF) } else { Ok(start + if is_long { long - short } else { long >> 1 }) }
    }
}

pub(super) fn decode(stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
    let mut bits = Reader::new(stream);
    let slices = Huffman::read(&mut bits)?;
    let (mut indices, mut merged) = (Indices { slices, bits }, Vec::new());
    lzw::decode(Variant::PLAIN, &mut indices, max_merged_len(limit), &mut merged)?;
    if indices.bits.left() >= 8 || indices.bits.peek(8) != 0 {
        return Err(GOES_ON);
    }
    split(&Pairs::english(), &merged, limit, out)?;
    // Whether a stream is valid must not depend on how much the limit leaves to spare.
    if merged.len() > max_merged_len(out.len()) {
        return Err(CodecError::Corrupt("its merged text is longer than any encoder makes it"));
    }
    Ok(())
}

/// The dictionary, and the merged text in a vector that grows by doubling.
pub(super) fn decode_memory(limit: usize) -> u64 {
    Variant::PLAIN.memory(max_merged_len(limit)) + 2 * max_merged_len(limit) as u64
}
