//! Which symbols longer contexts have ruled out, and the intervals of those that are left.

use std::hint::select_unpredictable;

use wide::{i16x8, u16x8};

use super::trie::{Entry, MAX_LIST, Symbol};
use crate::model::channel::Channel;
use crate::model::table::OutOfMemory;

pub(super) struct Exclusions {
    /// A symbol is ruled out if its stamp is `floor` or more. In an encoder, the excess is its index in the last list offered.
    stamps: Box<[u32]>,
    floor: u32,
    /// Where each entry's interval starts, in the last list offered.
    starts: [u16; MAX_LIST],
}

impl Exclusions {
    /// For an alphabet of up to so many `symbols`.
    pub(super) fn new(symbols: usize) -> Result<Self, OutOfMemory> {
        let stamps = bytemuck::try_zeroed_slice_box(symbols).map_err(|()| OutOfMemory)?;
        Ok(Self { stamps, floor: 0, starts: [0; MAX_LIST] })
    }

    /// Keeps the stamps from running out in the next million symbols.
    pub(super) fn renew(&mut self) {
        if self.floor > u32::MAX / 4 {
            self.stamps.fill(0);
            self.floor = 0;
        }
    }

    /// Rules out `symbol` and nothing else.
    #[inline(always)]
    pub(super) fn start_with(&mut self, symbol: Symbol) {
        self.floor += MAX_LIST as u32;
        self.stamps[usize::from(symbol)] = self.floor;
    }

    /// Lays out the entries that are not ruled out yet, and rules them out. Returns their total and their number.
    #[inline(always)]
    pub(super) fn offer<C: Channel>(&mut self, entries: &[Entry]) -> (u32, u32) {
        // The total is below 2^16, so one sum carries the number in its upper half.
        let mut sum = 0;
        let (stamps, floor) = (&mut *self.stamps, self.floor);
        for (index, (entry, start)) in entries.iter().zip(&mut self.starts).enumerate() {
            let stamp = std::mem::replace(
                &mut stamps[usize::from(entry.symbol)],
                floor + if C::ENCODES { index as u32 } else { 0 },
            );
            *start = sum as u16;
            sum = select_unpredictable(stamp < floor, sum + u32::from(entry.count) + (1 << 16), sum);
        }
        (sum & 0xFFFF, sum >> 16)
    }

    /// Where `symbol`, which was not ruled out before, stands in the last list offered.
    #[inline(always)]
    pub(super) fn index_of(&self, symbol: Symbol) -> Option<usize> {
        self.stamps[usize::from(symbol)].checked_sub(self.floor).map(|index| index as usize)
    }

    /// The entry whose interval holds `point`, in the last list offered, which has `len` entries.
    #[inline(always)]
    pub(super) fn index_at(&self, point: u32, len: usize) -> usize {
        // Sixteen at a time: recent symbols come first, so one step is nearly always enough.
        let point = u16x8::splat(point as u16);
        let mut index = 0;
        loop {
            let [low, high]: [u16x8; 2] = bytemuck::cast(self.starts.as_chunks::<16>().0[index / 16]);
            let reached = |starts: u16x8| {
                bytemuck::cast::<_, i16x8>(starts.saturating_sub(point)).simd_eq(i16x8::ZERO).to_bitmask()
            };
            let passed = (reached(low) | reached(high) << 8).trailing_ones() as usize;
            index += passed;
            if (passed < 16) | (index >= len) {
                return index.min(len) - 1;
            }
        }
    }

    #[inline(always)]
    pub(super) fn start_of(&self, index: usize) -> u32 {
        self.starts[index].into()
    }
}
