//! The hash table of slots. A slot holds the states of one piece of the tree in one context.

use std::hint::select_unpredictable;

use super::tree::PIECE;
use crate::model::matcher::scramble;
use crate::model::prefetch::prefetch;
use crate::model::table::{OutOfMemory, Table};

/// The pairs of slots for each context. A short text meets a new context at nearly every token, and gets a pair for
/// each; a long one has more use for speed.
const SHORT_TEXT: usize = 1 << 14;
const TOKENS_PER_PAIR: usize = 6;
const MIN_PAIRS: usize = 64;
const MAX_PAIRS: usize = 1 << 19;

/// A state for each node of the piece, then a check.
pub(super) type Slot = [i16; PIECE + 1];

/// The slots of up to `N` contexts for the piece at hand, copied out of the table.
pub(super) struct Slots<const N: usize> {
    /// Two slots share a cache line and a hash.
    pairs: Table<[Slot; 2]>,
    places: [usize; N],
    pub(super) held: [Slot; N],
}

impl<const N: usize> Slots<N> {
    /// A table for `count` tokens.
    pub(super) fn new(count: usize) -> Result<Self, OutOfMemory> {
        Ok(Self { pairs: Table::new(Self::pairs(count))?, places: [0; N], held: [Slot::default(); N] })
    }

    pub(super) fn memory(count: usize) -> u64 {
        (Self::pairs(count) * size_of::<[Slot; 2]>()) as u64 + (4 << 20)
    }

    fn pairs(count: usize) -> usize {
        N * (count.min(SHORT_TEXT) + count / TOKENS_PER_PAIR).clamp(MIN_PAIRS, MAX_PAIRS)
    }

    /// The pair and the check of a context and a piece.
    #[inline(always)]
    fn locate(pairs: &[[Slot; 2]], context: u64, piece: u32) -> (usize, i16) {
        let hash = scramble(context.wrapping_add(piece.into()));
        ((((hash >> 32) * pairs.len() as u64) >> 32) as usize, (hash >> 16) as i16 | 1)
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, contexts: &[u64; N], piece: u32) {
        let pairs = &*self.pairs;
        for &context in contexts {
            prefetch(pairs, Self::locate(pairs, context, piece).0);
        }
    }

    /// Takes out each context's slot for `piece`. One that is not there starts empty, in place of the less used.
    #[inline(always)]
    pub(super) fn fetch(&mut self, contexts: &[u64; N], piece: u32) {
        let pairs = &*self.pairs;
        let mut checks = [0; N];
        for index in 0..N {
            (self.places[index], checks[index]) = Self::locate(pairs, contexts[index], piece);
            prefetch(pairs, self.places[index]);
        }
        for (index, check) in checks.into_iter().enumerate() {
            let pair = &pairs[self.places[index]];
            let (in_first, in_second) = (pair[0][PIECE] == check, pair[1][PIECE] == check);
            let second = in_second | (!in_first & (pair[1][0] & 15 < pair[0][0] & 15));
            self.held[index] = *select_unpredictable(in_first | in_second, &pair[usize::from(second)], &[0; PIECE + 1]);
            self.held[index][PIECE] = check;
            self.places[index] = 2 * self.places[index] + usize::from(second);
        }
    }

    /// Puts the held slots back, in order.
    #[inline(always)]
    pub(super) fn put_back(&mut self) {
        let slots = self.pairs.as_flattened_mut();
        for (&place, slot) in self.places.iter().zip(&self.held) {
            slots[place] = *slot;
        }
    }
}
