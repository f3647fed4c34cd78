//! Anchors: places that the bytes themselves pick, about one in 128, so that two copies of a text have the same ones.
//!
//! Only anchors are remembered and looked up. That makes the search many times faster than a codec's, and lets a table of
//! one byte in eight cover the whole window.

use wide::{i16x8, u8x16};

use crate::model::prefetch::prefetch;
use crate::model::table::{OutOfMemory, Table};

/// The bytes from an anchor on that its hash covers.
pub(super) const REACH: usize = 32;
/// In a run of one byte, every place or none is an anchor. This keeps them apart.
const SPACING: usize = 16;
const BYTES_PER_SLOT: u64 = 64;
const MIN_BITS: u32 = 8;
/// 16 MiB, for the default window. A larger one gets a slot for every 128 bytes.
const USUAL_BITS: u32 = 21;

/// Appends the anchors among the first `len` places of `bytes`, with their hashes.
pub(super) fn scan(bytes: &[u8], len: usize, found: &mut Vec<(usize, u32)>) {
    let len = len.min((bytes.len() + 1).saturating_sub(REACH));
    let mut free_from = 0;
    for start in (0..len).step_by(64) {
        // One loop over the picks of 64 places is mispredicted less often than four loops.
        let mut picks = 0;
        for at in (0..64).step_by(16) {
            if let Some(group) = bytes.get(start + at..).and_then(<[u8]>::first_chunk) {
                picks |= u64::from(picks_of(group)) << at;
            }
        }
        while picks != 0 {
            let at = start + picks.trailing_zeros() as usize;
            picks &= picks - 1;
            if (free_from..len).contains(&at) {
                found.push((at, hash(&bytes[at..], 0)));
                free_from = at + SPACING;
            }
        }
    }
}

/// A bit for each of the first 16 places of `group` at which a sum over eight bytes has seven zeros at the top.
#[inline(always)]
fn picks_of(group: &[u8; 32]) -> u32 {
    every_other_pick(group, 0) & 0x5555 | every_other_pick(group, 1) & 0xAAAA
}

/// Two bits for each of eight places, two bytes apart.
#[inline(always)]
fn every_other_pick(group: &[u8; 32], at: usize) -> u32 {
    let sum = pairs(group, at) * 0x4E37
        + pairs(group, at + 2) * -0x3A4F
        + pairs(group, at + 4) * 0x2545
        + pairs(group, at + 6) * -0x6C15;
    bytemuck::cast::<_, u8x16>((sum & i16x8::splat(-1 << 9)).simd_eq(i16x8::ZERO)).to_bitmask()
}

/// Eight pairs of bytes, each with its low byte first.
#[inline(always)]
fn pairs(group: &[u8; 32], at: usize) -> i16x8 {
    let pairs: [i16; 8] = bytemuck::pod_read_unaligned(&group[at..at + 16]);
    i16x8::from_array(if cfg!(target_endian = "big") { pairs.map(i16::swap_bytes) } else { pairs })
}

/// The hash of `seed` and the first [`REACH`] bytes, of which there must be as many.
#[inline(always)]
pub(super) fn hash(bytes: &[u8], seed: u64) -> u32 {
    let mix = |hash: u64, word: &[u8; 8]| {
        (hash.rotate_left(29) ^ u64::from_le_bytes(*word)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    (bytes[..REACH].as_chunks().0.iter().fold(seed + 1, mix) >> 32) as u32
}

/// For each hash, where in the content it was last seen, modulo 2^32.
pub(super) struct Anchors {
    /// A hash and an offset. The top bits of the hash pick the slot.
    slots: Table<[u32; 2]>,
    bits: u32,
    max_bits: u32,
}

impl Anchors {
    pub(super) fn new(capacity: u64) -> Result<Self, OutOfMemory> {
        let max_bits = bits_for(capacity).min(USUAL_BITS).max(bits_for(capacity / 2));
        Ok(Self { slots: Table::new(1 << MIN_BITS)?, bits: MIN_BITS, max_bits })
    }

    /// Grows to suit this many kept bytes, so that a short input pays only for a small table.
    pub(super) fn fit(&mut self, kept: u64) -> Result<(), OutOfMemory> {
        if self.bits < self.max_bits && self.bits + 1 < bits_for(kept) {
            let bits = (bits_for(kept) + 1).min(self.max_bits);
            let old = std::mem::replace(&mut self.slots, Table::new(1 << bits)?);
            let slots = &mut *self.slots;
            old.iter().filter(|slot| **slot != [0; 2]).for_each(|slot| slots[slot[0] as usize >> (32 - bits)] = *slot);
            self.bits = bits;
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, hash: u32) {
        prefetch(&self.slots, hash as usize >> (32 - self.bits));
    }

    /// Notes `hash` at `offset`, and gives how far back it was last seen.
    #[inline(always)]
    pub(super) fn replace(&mut self, hash: u32, offset: u64) -> Option<u64> {
        let [known, earlier] =
            std::mem::replace(&mut self.slots[hash as usize >> (32 - self.bits)], [hash, offset as u32]);
        let distance = u64::from((offset as u32).wrapping_sub(earlier));
        (known == hash && (1..=offset).contains(&distance)).then_some(distance)
    }
}

fn bits_for(bytes: u64) -> u32 {
    (bytes / BYTES_PER_SLOT).next_power_of_two().ilog2().max(MIN_BITS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn anchors_follow_the_bytes_and_not_their_place() {
        let text: Vec<_> =
            (0..4000).flat_map(|n: u32| format!("слово {} ", n.wrapping_mul(n) % 977).into_bytes()).collect();
        let [all, shifted] = [0, 5].map(|skip| {
            let mut found = Vec::new();
            scan(&text[skip..], usize::MAX, &mut found);
            found.into_iter().map(|(at, hash)| (at + skip, hash)).filter(|&(at, _)| at > 100).collect::<Vec<_>>()
        });
        assert_eq!(all, shifted);
        assert!((text.len() / 320..text.len() / 80).contains(&all.len()), "{}", all.len());
    }
}
