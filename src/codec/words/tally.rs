//! The first pass: notes every run with its hash, and finds which hashes are frequent.
//!
//! The table never searches. Runs that share a slot vote for it, and the loser is just spelled out, so no input can
//! make it slow and no branch depends on the text. The second pass compares the bytes.

use std::hint::select_unpredictable;

use super::runs::{self, STEP, Scanner, Step};
use super::{MAX_WORD, Padded, Symbol};
use crate::codec::CodecError;
use crate::codec::bounded::{reserve, zeros};
use crate::codec::vectors::accelerated;

/// Long prose has one distinct word in 50 to 200 bytes, and short prose one in 10 to 20. So a table has one slot for
/// the first of these numbers of bytes, or for the second while that keeps it within so many slots.
const BYTES_PER_SLOT: [usize; 2] = [24, 3];
const SMALL_TABLE: usize = 1 << 15;
const MAX_SLOT_BITS: u32 = 18;
/// Runs are gathered so many at a time, in a buffer that needs no bounds check.
const BATCH: usize = 512;

/// A run: its length in 6 bits, then [`Run::IS_WORD`], [`Run::SPACED`] and 24 bits of hash.
/// For a run that is to be spelled out, the length is zero, and the true one stands in place of the hash.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(super) struct Run(u32);

impl Run {
    const IS_WORD: u32 = 1 << 6;
    const SPACED: u32 = 1 << 7;
    const MAX_LONG: usize = (1 << 24) - 1;

    #[inline(always)]
    fn short(bytes: &Padded, len: usize, flags: u32) -> Self {
        let [a, b, c, d]: [u64; 4] = bytemuck::cast::<_, [u64; 4]>(runs::padded(bytes, len)).map(u64::from_le);
        let fold = |low: u64, high: u64| {
            let product = u128::from(low ^ 0x9E37_79B9_7F4A_7C15) * u128::from(high ^ 0xD6E8_FEB8_6659_FD93);
            product as u64 ^ (product >> 64) as u64
        };
        let hash = fold(a, b) ^ fold(d, c ^ len as u64).rotate_left(29);
        Self(((hash >> 40) as u32) << 8 | flags | len as u32)
    }

    /// In bytes, without the space before it.
    #[inline(always)]
    pub(super) fn short_len(self) -> usize {
        (self.0 & 0x3F) as usize
    }

    /// In bytes, with the space before it.
    #[inline(always)]
    pub(super) fn whole_len(self) -> usize {
        if self.short_len() == 0 { (self.0 >> 8) as usize } else { self.short_len() + usize::from(self.is_spaced()) }
    }

    #[inline(always)]
    pub(super) fn is_word(self) -> bool {
        self.0 & Self::IS_WORD != 0
    }

    /// Whether it starts with a lone space that follows a letter.
    #[inline(always)]
    pub(super) fn is_spaced(self) -> bool {
        self.0 & Self::SPACED != 0
    }

    /// Holds the length and the kind, so runs with the same tag have the same of both.
    #[inline(always)]
    fn tag(self) -> u16 {
        (self.0 | Self::SPACED) as u16
    }

    #[inline(always)]
    fn slot(self, bits: u32) -> usize {
        (self.0 >> (32 - bits)) as usize
    }
}

/// A tag in the low half. In the high half are its votes, and after the count its number. No run has the tag 0.
type Slot = u32;
const ONE: Slot = 1 << 16;

pub(super) struct Tally {
    runs: Vec<Run>,
    slots: Vec<Slot>,
    bits: u32,
    /// How many slots have a number.
    pub(super) frequent: usize,
}

impl Tally {
    /// Numbers the runs that occur `min_count` times or more, or the `most` that occur most.
    pub(super) fn new(text: &[u8], min_count: u16, most: usize) -> Result<Self, CodecError> {
        let [sparse, dense] = BYTES_PER_SLOT.map(|bytes| text.len() / bytes);
        let bits = sparse.max(dense.clamp(16, SMALL_TABLE)).next_power_of_two().ilog2().min(MAX_SLOT_BITS);
        let (all, mut slots) = (
            accelerated(
                #[inline(always)]
                || find_runs(text),
            )?,
            zeros::<Slot>(1 << bits)?,
        );
        for &run in &all {
            let slot = &mut slots[run.slot(bits)];
            let lost = select_unpredictable(*slot < ONE, ONE | Slot::from(run.tag()), slot.wrapping_sub(ONE));
            *slot = select_unpredictable(*slot as u16 == run.tag(), slot.checked_add(ONE).unwrap_or(*slot), lost);
        }
        let frequent = number(&mut slots, min_count, most);
        Ok(Self { runs: all, slots, bits, frequent })
    }

    pub(super) fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The number of a frequent run, or one more than any, and whether `run` is likely to equal that.
    #[inline(always)]
    pub(super) fn guess(&self, run: Run) -> (Symbol, bool) {
        let slot = self.slots[run.slot(self.bits)];
        ((slot / ONE) as Symbol, slot as u16 == run.tag())
    }
}

#[inline(always)]
fn find_runs(text: &[u8]) -> Result<Vec<Run>, CodecError> {
    let mut all = Vec::new();
    reserve(&mut all, text.len())?;
    let (mut scanner, mut batch) = (Scanner::default(), [Run(0); BATCH]);
    let (mut start, mut is_at_space, mut count) = (0, 0, 0);
    for base in (0..=text.len()).step_by(STEP) {
        let Step { mut ends, after_letter, spaces } = scanner.step(text, base);
        while ends != 0 {
            // These are 0 or 1, not flags: the instruction that sets a flag waits for whatever last wrote its register,
            // which would chain each run to the hash of the one before.
            let bit = ends.trailing_zeros();
            let is_word = (after_letter >> bit) as u32 & 1;
            let is_spaced = is_word & is_at_space;
            let (first, end) = (start + is_spaced as usize, base + bit as usize);
            match text.get(first..).and_then(<[u8]>::first_chunk) {
                Some(bytes) if end - first <= MAX_WORD => {
                    batch[count % BATCH] =
                        Run::short(bytes, end - first, is_word * Run::IS_WORD + is_spaced * Run::SPACED);
                    count += 1;
                }
                _ => add_long(text, start..end, is_word == 1, &batch[..std::mem::take(&mut count)], &mut all),
            }
            (start, is_at_space) = (end, (spaces >> bit) as u32);
            ends &= ends - 1;
        }
        if count > BATCH - STEP {
            all.extend_from_slice(&batch[..std::mem::take(&mut count)]);
        }
    }
    all.extend_from_slice(&batch[..count]);
    Ok(all)
}

/// Adds `before` to `all`, and then a run that is long or lies at the text's end. Long separators, such as padding,
/// are cut into pieces that may be frequent.
#[cold]
fn add_long(text: &[u8], mut range: std::ops::Range<usize>, is_word: bool, before: &[Run], all: &mut Vec<Run>) {
    all.extend_from_slice(before);
    while !range.is_empty() {
        let bytes = text[range.start..].first_chunk().filter(|_| !is_word);
        let most = range.len().min(if bytes.is_some() { MAX_WORD } else { Run::MAX_LONG });
        let ends_character = |&len: &usize| len == range.len() || text[range.start + len] & 0xC0 != 0x80;
        let len = (1..=most).rev().take(4).find(ends_character).unwrap_or(most);
        all.push(bytes.map_or(Run((len as u32) << 8), |bytes| Run::short(bytes, len, 0)));
        range.start += len;
    }
}

/// Replaces the votes of the frequent slots with numbers from 0 up, and empties the others. Returns how many are left.
fn number(slots: &mut [Slot], mut min_count: u16, most: usize) -> usize {
    let is_frequent = |slot: Slot, min_count: u16| (slot / ONE >= min_count.into()) & (Run(slot).short_len() != 0);
    let census = |min_count| slots.iter().map(|&slot| u32::from(is_frequent(slot, min_count))).sum::<u32>() as usize;
    while min_count < u16::MAX && census(min_count) > most {
        min_count = min_count.saturating_add(min_count / 2 + 1);
    }
    // A block is too short for more than 2^14 runs to reach the highest count, and `most` is that or more, or zero.
    slots.iter_mut().for_each(|slot| *slot = if is_frequent(*slot, min_count) & (most > 0) { *slot % ONE } else { 0 });
    let mut count = 0;
    for slot in slots {
        let is_kept = *slot != 0;
        *slot |= count * ONE;
        count += u32::from(is_kept);
    }
    count as usize
}
