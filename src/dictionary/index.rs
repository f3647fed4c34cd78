//! The hash table that finds pieces in a text. It has a slot for every run of units that starts a piece.
//!
//! Only an encoder reads it, and only as a hint: a piece is compared with the text before it is used.

use super::pages::Pages;
use crate::model::prefetch::prefetch;

/// A search gives up after this many slots, so that a hostile table cannot make it slow.
pub(super) const MAX_PROBES: usize = 64;
/// The longest piece that is looked for, in units.
pub(super) const MAX_UNITS: usize = 128;
/// Costs are in these parts of a bit.
pub(super) const COST_PER_BIT: u32 = 8;

/// The unit that starts `text`, as a little-endian number, and its length. A unit is a character, if the text is
/// UTF-8: one byte, and after one from `c0` up, as many as three from `80` to `bf`.
#[inline(always)]
pub(super) fn first_unit(text: &[u8]) -> (u32, usize) {
    let (mut unit, mut len) = (u32::from(text[0]), 1);
    if unit >= 0xC0 {
        while let Some(&byte @ 0x80..0xC0) = text.get(len).filter(|_| len < 4) {
            unit |= u32::from(byte) << (8 * len);
            len += 1;
        }
    }
    (unit, len)
}

/// The hash of a run of units.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Key(u64);

impl Key {
    #[inline(always)]
    pub(super) fn then(self, unit: u32) -> Self {
        Self((self.0.rotate_left(29) ^ (u64::from(unit) + 1)).wrapping_mul(0x9E37_79B9_7F4A_7C15))
    }

    #[inline(always)]
    pub(super) fn home(self, slots: usize) -> usize {
        (((self.0 >> 32) * slots as u64) >> 32) as usize
    }

    /// Never zero, so that no slot in use is.
    #[inline(always)]
    pub(super) fn check(self) -> u32 {
        ((self.0 >> 20) as u32 % (1 << 20)) | 1
    }
}

/// The bit that stands for `unit` among those that can follow a run.
#[inline(always)]
pub(super) fn follower_bit(unit: u32) -> u16 {
    1 << (unit.wrapping_mul(0x9E37_79B1) >> 28)
}

#[derive(Clone, Copy)]
pub(super) struct Index<'a> {
    pub(super) slots: &'a [[u8; 8]],
    /// `None` once every page is known to be good.
    pub(super) unchecked: Option<&'a Pages>,
}

impl Index<'_> {
    #[inline(always)]
    pub(super) fn prefetch(self, key: Key) {
        prefetch(self.slots, key.home(self.slots.len()));
    }

    #[inline(always)]
    pub(super) fn find(self, key: Key) -> Slot {
        let home = key.home(self.slots.len());
        match self.slots.get(home).map(|slot| Slot(u64::from_le_bytes(*slot))) {
            Some(slot) if slot.is_for(key) && self.unchecked.is_none() => slot,
            _ => self.probe(home, key),
        }
    }

    #[inline(never)]
    fn probe(self, home: usize, key: Key) -> Slot {
        let mut slots = self.slots[home..].iter().take(MAX_PROBES).map(|slot| {
            self.unchecked.inspect(|pages| pages.check(slot));
            Slot(u64::from_le_bytes(*slot))
        });
        slots.find(|slot| slot.is_for(key) || slot.0 == 0).unwrap_or(Slot(0))
    }
}

/// What the table knows of a run. All zeros if it starts no piece.
#[derive(Clone, Copy)]
pub(super) struct Slot(pub(super) u64);

impl Slot {
    pub(super) fn new(key: Key, piece: u32, cost: u8, followers: u16) -> Self {
        Self(u64::from(followers) | u64::from(cost) << 16 | u64::from(piece) << 24 | u64::from(key.check()) << 44)
    }

    #[inline]
    fn is_for(self, key: Key) -> bool {
        (self.0 >> 44) as u32 == key.check()
    }

    #[inline]
    pub(super) fn followers(self) -> u16 {
        self.0 as u16
    }

    #[inline]
    pub(super) fn cost(self) -> u32 {
        u32::from((self.0 >> 16) as u8)
    }

    /// The piece that the run is, or `END` if it only starts some.
    #[inline]
    pub(super) fn piece(self) -> u32 {
        (self.0 >> 24) as u32 % (1 << 20)
    }
}
