//! Which symbols longer contexts have ruled out, and the intervals of those that are left.

use super::trie::{Entry, MAX_LIST, Symbol};

pub(super) struct Exclusions {
    /// A symbol is ruled out if its stamp is `floor` or more. The excess is its index in the last list offered.
    stamps: Box<[u32; 1 << 16]>,
    floor: u32,
    /// Where each entry's interval starts, in the last list offered.
    starts: [u32; MAX_LIST],
}

impl Exclusions {
    pub(super) fn new() -> Self {
        Self { stamps: bytemuck::zeroed_box(), floor: 0, starts: [0; MAX_LIST] }
    }

    /// Rules out `symbol` and nothing else.
    #[inline(always)]
    pub(super) fn start_with(&mut self, symbol: Symbol) {
        if self.floor > u32::MAX / 4 {
            self.stamps.fill(0);
            self.floor = 0;
        }
        self.floor += MAX_LIST as u32;
        self.stamps[usize::from(symbol)] = self.floor;
    }

    /// Lays out the entries that are not ruled out yet, and rules them out. Returns their total and their number.
    #[inline(always)]
    pub(super) fn offer(&mut self, entries: &[Entry]) -> (u32, u32) {
        // The total is below 2^16, so one sum carries the number in its upper half.
        let mut sum = 0;
        let (stamps, floor) = (&mut *self.stamps, self.floor);
        for (index, (entry, start)) in entries.iter().zip(&mut self.starts).enumerate() {
            let stamp = std::mem::replace(&mut stamps[usize::from(entry.symbol)], floor + index as u32);
            *start = sum;
            sum += (u32::from(entry.count) | 1 << 16) & (stamp.wrapping_sub(floor) as i32 >> 31) as u32;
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
        self.starts[..len].partition_point(|start| start & 0xFFFF <= point) - 1
    }

    #[inline(always)]
    pub(super) fn start_of(&self, index: usize) -> u32 {
        self.starts[index] & 0xFFFF
    }
}
