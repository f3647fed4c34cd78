//! Lists of pieces with weights, sorted by piece, where each entry holds the running total.

use crate::dictionary::layout::Entry;

/// How many entries are for pieces below `piece`.
#[inline(always)]
pub(super) fn rank(entries: &[Entry], piece: u32) -> usize {
    entries.partition_point(|entry| entry.piece() < piece)
}

/// The weight of the first `count` entries.
#[inline(always)]
pub(super) fn weight_of(entries: &[Entry], count: usize) -> u32 {
    entries.get(count.wrapping_sub(1)).map_or(0, |entry| entry.value())
}

/// Gives `piece`, which has this `rank`, more weight and a new tag.
#[inline(always)]
pub(super) fn add(entries: &mut Vec<Entry>, rank: usize, piece: u32, tag: u16, weight: u32) {
    match entries.get_mut(rank).filter(|entry| entry.piece() == piece) {
        Some(entry) => *entry = Entry::new(piece, tag, entry.value()),
        None => entries.insert(rank, Entry::new(piece, tag, weight_of(entries, rank))),
    }
    entries[rank..].iter_mut().for_each(|entry| *entry = entry.plus(weight));
}

/// A list's part in one prediction.
#[derive(Clone, Copy, Default)]
pub(super) struct Portion<'a> {
    pub(super) entries: &'a [Entry],
    pub(super) gate: usize,
    total: u32,
    /// The room for each unit of weight.
    scale: u64,
}

impl<'a> Portion<'a> {
    /// Takes the list's part out of `room`.
    #[inline(always)]
    pub(super) fn new(entries: &'a [Entry], gate: usize, gates: &[u16], room: &mut u64) -> Self {
        let total = weight_of(entries, entries.len());
        let scale = ((*room >> 16) * u64::from(gates[gate])).checked_div(total.into()).unwrap_or(0);
        *room -= scale * u64::from(total);
        Self { entries, gate, total, scale }
    }

    /// The room of the first `count` entries. A hostile list cannot make it more than its part.
    #[inline(always)]
    pub(super) fn room_of(&self, count: usize) -> u64 {
        self.scale * u64::from(weight_of(self.entries, count).min(self.total))
    }

    /// The room of the pieces below `piece`, which has this `rank`, and its own.
    #[inline(always)]
    pub(super) fn span(&self, rank: usize, piece: u32) -> (u64, u64) {
        let is_listed = self.entries.get(rank).is_some_and(|entry| entry.piece() == piece);
        let start = self.room_of(rank);
        (start, self.room_of(rank + usize::from(is_listed)).saturating_sub(start))
    }
}
