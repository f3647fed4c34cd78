//! Asymmetric numeral systems, with two states that take turns so that their work overlaps.
//!
//! A decoder takes intervals in the opposite order to the encoder, which therefore holds them back a chunk at a time.

use crate::codec::CodecError;
use crate::codec::bounded::{CUT_OFF, reserve};

/// Intervals are out of `1 << BITS` slots.
pub(super) const BITS: u32 = 15;
/// How many intervals are coded from one pair of states.
const CHUNK: usize = 1 << 17;
/// A state is at least this, and less than 2^32 times as much. An encoder starts with it.
const LOW: u64 = 1 << 31;

/// Some of the slots.
#[derive(Clone, Copy, Default)]
pub(super) struct Interval {
    pub(super) start: u16,
    pub(super) width: u16,
}

pub(super) struct Encoder<'a> {
    held: Vec<Interval>,
    out: &'a mut Vec<u8>,
}

impl<'a> Encoder<'a> {
    pub(super) fn new(out: &'a mut Vec<u8>) -> Self {
        Self { held: Vec::new(), out }
    }

    /// Places for the next intervals: `wanted` of them, or fewer but not none.
    pub(super) fn places(&mut self, wanted: usize) -> Result<&mut [Interval], CodecError> {
        if self.held.len() == CHUNK {
            self.flush()?;
        }
        let start = self.held.len();
        let count = wanted.min(CHUNK - start);
        reserve(&mut self.held, count)?;
        self.held.resize(start + count, Interval::default());
        Ok(&mut self.held[start..])
    }

    pub(super) fn finish(mut self) -> Result<(), CodecError> {
        self.flush()
    }

    fn flush(&mut self) -> Result<(), CodecError> {
        // An interval makes one word at most, so the words can take the places of those that are done.
        let held = &mut self.held[..];
        let (mut states, mut first_word) = ([LOW; 2], held.len());
        for index in (0..held.len()).rev() {
            let (start, width, state) = (u64::from(held[index].start), u64::from(held[index].width), states[1]);
            let is_full = state >= (LOW << (32 - BITS)) * width;
            held[first_word - 1] = Interval { start: state as u16, width: (state >> 16) as u16 };
            first_word -= usize::from(is_full);
            let state = std::hint::select_unpredictable(is_full, state >> 32, state);
            // Compilers branch to a shorter division for a small dividend, and here that could not be predicted.
            let raised = state + (width << 32);
            states = [((raised / width - (1 << 32)) << BITS) + raised % width + start, states[0]];
        }
        let words = &held[first_word..];
        reserve(self.out, size_of_val(&states) + size_of_val(words))?;
        self.out.extend(states.iter().flat_map(|state| state.to_le_bytes()));
        self.out
            .extend(words.iter().flat_map(|word| (u32::from(word.start) | u32::from(word.width) << 16).to_le_bytes()));
        self.held.clear();
        Ok(())
    }
}

/// Reads zeros past the end, and tells at the end of the chunk.
#[derive(Clone, Copy)]
pub(super) struct Decoder<'a> {
    words: &'a [[u8; 4]],
    position: usize,
    states: [u64; 2],
    /// How many intervals the chunk has not yet given to anyone.
    left: usize,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(stream: &'a [u8]) -> Self {
        Self { words: stream.as_chunks().0, position: 0, states: [LOW; 2], left: 0 }
    }

    /// How many intervals must be taken before the next call: `wanted`, or fewer but not none.
    pub(super) fn allow(&mut self, wanted: usize) -> Result<usize, CodecError> {
        if self.left == 0 {
            self.end_chunk()?;
            let words = self.words[self.position..].first_chunk().ok_or(CUT_OFF)?;
            self.states = bytemuck::cast::<[[u8; 4]; 4], [[u8; 8]; 2]>(*words).map(u64::from_le_bytes);
            if self.states.iter().any(|state| !(LOW..LOW << 32).contains(state)) {
                return Err(DAMAGED);
            }
            (self.position, self.left) = (self.position + words.len(), CHUNK);
        }
        let count = wanted.min(self.left);
        self.left -= count;
        Ok(count)
    }

    /// A slot of the next interval.
    #[inline(always)]
    pub(super) fn slot(&self) -> u16 {
        self.states[0] as u16 % (1 << BITS)
    }

    /// Takes the interval that holds [`Decoder::slot`].
    #[inline(always)]
    pub(super) fn take(&mut self, interval: Interval) {
        let state = (self.states[0] >> BITS) * u64::from(interval.width) + u64::from(self.slot() - interval.start);
        let word = self.words.get(self.position).map_or(0, |&word| u32::from_le_bytes(word));
        self.position += usize::from(state < LOW);
        self.states =
            [self.states[1], std::hint::select_unpredictable(state < LOW, state << 32 | u64::from(word), state)];
    }

    /// Checks that the last chunk stops here, and returns how many bytes were read.
    pub(super) fn finish(self) -> Result<usize, CodecError> {
        self.end_chunk().map(|()| self.position * size_of::<u32>())
    }

    fn end_chunk(&self) -> Result<(), CodecError> {
        match self.states {
            _ if self.position > self.words.len() => Err(CUT_OFF),
            [LOW, LOW] => Ok(()),
            _ => Err(DAMAGED),
        }
    }
}

pub(super) const DAMAGED: CodecError = CodecError::Corrupt("its coded symbols are damaged");

#[cfg(test)]
mod tests {
    use super::*;

    fn interval(index: usize) -> Interval {
        let width = [1, 2, 1000, (1 << BITS) - 1, 1 << BITS][index * index % 7 % 5];
        Interval { start: if index.is_multiple_of(3) { 0 } else { (1 << BITS) - width }, width }
    }

    fn decode(stream: &[u8], count: usize) -> Result<usize, CodecError> {
        let mut decoder = Decoder::new(stream);
        for interval in (0..count).map(interval) {
            decoder.allow(1)?;
            if decoder.slot().wrapping_sub(interval.start) >= interval.width {
                return Err(DAMAGED);
            }
            decoder.take(interval);
        }
        decoder.finish()
    }

    #[test]
    fn intervals_come_back_across_chunks() {
        for count in [1, 2, CHUNK - 1, CHUNK, CHUNK + 1, 2 * CHUNK] {
            let mut stream = Vec::new();
            let mut encoder = Encoder::new(&mut stream);
            (0..count).for_each(|index| encoder.places(1).unwrap()[0] = interval(index));
            encoder.finish().unwrap();
            assert_eq!(decode(&stream, count), Ok(stream.len()));
            assert!(decode(&stream[..stream.len() - 1], count).is_err());
        }
    }
}
