//! The match model: finds where the latest symbols occurred before, and predicts what followed them there
//! (`format-spec/modelling.md`).

use std::hint::select_unpredictable;

use wide::i16x8;

use super::prefetch::prefetch;
use super::table::{OutOfMemory, Table};

/// The most symbols that a matcher's history holds.
pub(crate) const MAX_HISTORY: usize = (1 << POSITION_BITS) - 1;
const POSITION_BITS: u32 = 26;
/// A candidate is compared this far back.
const MAX_VERIFIED: usize = 64;

/// Which runs of symbols a matcher remembers.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    /// The length of a run, from 2 to 64.
    pub(crate) span: u32,
    /// One run in `1 << sparsity` is remembered, chosen by its hash.
    pub(crate) sparsity: u32,
}

/// Follows one earlier place in a history of symbols.
pub(crate) struct Matcher {
    /// For each hash of a run, check bits above the position where it last stood.
    places: Table<u32>,
    reach: Reach,
    index_shift: u32,
    hash_shift: u32,
    max_remembered: u64,
    hash: u64,
    /// The place and check of the run before the last symbol. Looking it up one symbol late hides the cache miss.
    pending: Option<(usize, u32)>,
    /// Where the predicted symbol stands; 0 for none.
    position: usize,
    /// How many symbols before `position` agree with the latest.
    length: u32,
    /// One bit for each recent prediction, set if it failed; the latest is lowest.
    misses: u32,
}

impl Matcher {
    /// A matcher for a block of `len` bytes.
    pub(crate) fn new(reach: Reach, len: usize) -> Result<Self, OutOfMemory> {
        let bits = Self::bits(len);
        Ok(Self {
            places: Table::new(1 << (bits - reach.sparsity))?,
            reach,
            index_shift: 64 - bits,
            hash_shift: 64u32.div_ceil(reach.span),
            max_remembered: u64::MAX >> reach.sparsity,
            hash: 0,
            pending: None,
            position: 0,
            length: 0,
            misses: 0,
        })
    }

    /// The most bytes that [`Matcher::new`] allocates.
    pub(crate) fn memory(len: usize) -> u64 {
        (4 << Self::bits(len)) + (4 << 20)
    }

    fn bits(len: usize) -> u32 {
        len.clamp(1 << 12, 1 << 22).ilog2()
    }

    /// The symbol expected after `history`.
    #[inline(always)]
    pub(crate) fn predicted(&self, history: &[u16]) -> Option<u16> {
        (self.position != 0).then(|| history[self.position])
    }

    /// Where that symbol stands.
    #[inline(always)]
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    #[inline(always)]
    pub(crate) fn length(&self) -> u32 {
        self.length
    }

    #[inline(always)]
    pub(crate) fn misses(&self) -> u32 {
        self.misses
    }

    /// Takes in the last symbol of `history`.
    #[inline(always)]
    pub(crate) fn update(&mut self, history: &[u16]) {
        let symbol = history[history.len() - 1];
        if self.position == 0 && self.pending.is_none() {
            // Most of the time, in a sparse matcher.
            return self.hash_run(symbol);
        }
        if self.position != 0 {
            let missed = history[self.position] != symbol;
            self.misses = self.misses << 1 | u32::from(missed);
            self.length = if missed { 0 } else { self.length + 1 };
            self.position = if self.misses & 15 == 15 { 0 } else { self.position + 1 };
        }
        let candidate = self.file_pending(history.len() as u32);
        self.hash_run(symbol);
        if candidate != 0 && self.length < self.reach.span {
            let length = agreement(&history[..candidate], history);
            if length >= self.reach.span {
                (self.position, self.length, self.misses) = (candidate, length, 0);
            }
        }
    }

    /// Takes in so many symbols that were predicted, without remembering the runs that they end.
    #[inline(always)]
    pub(crate) fn follow(&mut self, count: usize) {
        (self.position, self.length, self.misses) =
            (self.position + count, self.length + count as u32, self.misses.unbounded_shl(count as u32));
    }

    /// Must come between [`Matcher::follow`] and the next update.
    pub(crate) fn catch_up(&mut self, history: &[u16]) {
        let run = &history[history.len().saturating_sub(self.reach.span as usize)..];
        self.hash = run.iter().fold(0, |hash, &symbol| roll(hash, symbol.into(), self.hash_shift));
        self.pending = None;
    }

    /// Files the pending run under `position`, and returns the position that it had before, or 0.
    #[inline(always)]
    fn file_pending(&mut self, position: u32) -> usize {
        let Some((index, check)) = self.pending.take() else { return 0 };
        let found = std::mem::replace(&mut self.places[index], check | position) ^ check;
        select_unpredictable(found >> POSITION_BITS == 0, found as usize, 0)
    }

    #[inline(always)]
    fn hash_run(&mut self, symbol: u16) {
        self.hash = roll(self.hash, symbol.into(), self.hash_shift);
        let mixed = scramble(self.hash);
        if mixed <= self.max_remembered {
            let index = (mixed >> self.index_shift) as usize;
            self.pending = Some((index, ((mixed >> 32) as u32) << POSITION_BITS));
            prefetch(&self.places, index);
        }
    }
}

/// How many symbols at the ends of the two agree, up to [`MAX_VERIFIED`].
#[inline(never)]
fn agreement(then: &[u16], now: &[u16]) -> u32 {
    let (Some(then), Some(now)) = (then.last_chunk::<MAX_VERIFIED>(), now.last_chunk::<MAX_VERIFIED>()) else {
        return then.iter().rev().zip(now.iter().rev()).take_while(|(then, now)| then == now).count() as u32;
    };
    let eights = then.as_chunks::<8>().0.iter().zip(now.as_chunks::<8>().0);
    let same = eights.enumerate().fold(0, |same, (index, (&then, &now))| {
        let [then, now]: [i16x8; 2] = bytemuck::cast([then, now]);
        same | u64::from(then.simd_eq(now).to_bitmask()) << (8 * index)
    });
    same.leading_ones()
}

/// The hash of the last `64 / shift` symbols: older ones are shifted out.
#[inline(always)]
pub(crate) fn roll(hash: u64, symbol: u32, shift: u32) -> u64 {
    (hash << shift).wrapping_add((u64::from(symbol) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15))
}

/// Spreads every bit of `hash` into the upper bits.
#[inline(always)]
pub(crate) fn scramble(hash: u64) -> u64 {
    hash.wrapping_mul(0xD6E8_FEB8_6659_FD93)
}
