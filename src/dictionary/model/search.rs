//! The decoder's half of a prediction: which piece's interval holds a point.
//!
//! Starts rise with the pieces' numbers, so this bisects. Each list in turn narrows the search to one of its entries
//! or to the gap between two, where its own term is constant. Outside the gap that constant is too large below and too
//! small above, but not by enough to put a piece on the wrong side of the point. What is left is a kind, a class and
//! a share.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::forecast::{FINE_BITS, Forecast, Outcome};
use super::list;
use crate::dictionary::layout::{KINDS, Record};
use crate::model::prefetch::prefetch;

/// The last of `range` that `is_at_or_below` holds for, given that it holds for the first.
#[inline(always)]
fn last_where(range: Range<usize>, is_at_or_below: impl Fn(usize) -> bool) -> usize {
    last_where_fetching(range, |_| (), is_at_or_below)
}

/// The same, and `fetch` is told both places that may be asked about next.
#[inline(always)]
fn last_where_fetching(range: Range<usize>, fetch: impl Fn(usize), is_at_or_below: impl Fn(usize) -> bool) -> usize {
    let (mut found, mut len) = (range.start, range.len());
    while len > 1 {
        let half = len / 2;
        fetch(found + half / 2);
        fetch(found + half + half / 2);
        found = select_unpredictable(is_at_or_below(found + half), found + half, found);
        len -= half;
    }
    found
}

/// The unit that each piece has beside its room, for all those before `piece`.
#[inline(always)]
fn units(piece: u32) -> u64 {
    u64::from(piece) << FINE_BITS
}

impl Forecast<'_> {
    /// The interval that holds `point`, with its piece in `outcome`. `None` if it lies between intervals.
    #[inline(always)]
    pub(in crate::dictionary) fn find(&self, point: u64, outcome: &mut Outcome) -> Option<(u64, u64)> {
        let (tables, outline) = (self.tables, self.tables.outline);
        // A piece starts at or below the point if the terms not yet taken from this are less than it.
        let mut limit = (point + 1) << FINE_BITS;
        let mut gap = 0..outline.counts.pieces as u32;
        for source in self.sources {
            let (mut low, mut high) = (list::rank(source.entries, gap.start), list::rank(source.entries, gap.end));
            while low < high {
                let middle = low.midpoint(high);
                let piece = Some(source.entries[middle].piece()).filter(|piece| gap.contains(piece))?;
                match self.interval(piece, outcome) {
                    (start, _) if point < start => (high, gap.end) = (middle, piece),
                    (start, width) if point >= start + width => (low, gap.start) = (middle + 1, piece + 1),
                    interval => return Some(interval),
                }
            }
            limit = limit.checked_sub(source.room_of(low))?;
        }

        let kind = last_where(0..KINDS, |kind| self.before_kind(kind) + units(outline.first_piece[kind]) < limit);
        let division = self.divide(kind);
        let (seen, limit) = (&division.seen, limit.checked_sub(self.before_kind(kind))?);
        // How many seen pieces start at or below the point. If it is not in the last of them, it is after that.
        let seen_rank = last_where(0..seen.entries.len() + 1, |count| {
            let piece = seen.entries[count - 1].piece();
            let record = tables.record(piece);
            let (start, scale) = division.class(record.class());
            seen.room_of(count - 1) + start + scale * record.share_start() + units(piece) < limit
        });
        if let Some(entry) = seen.entries.get(seen_rank.wrapping_sub(1)) {
            let (start, width) = self.interval_in(&division, seen_rank - 1, entry.piece(), outcome);
            if point < start + width {
                return (start <= point).then_some((start, width));
            }
        }

        let limit = limit.checked_sub(seen.room_of(seen_rank))?;
        // The seen pieces on either side narrow the search.
        let (starts, mut classes) = (&outline.class_starts, outline.first_class[kind]..outline.first_class[kind + 1]);
        let class_of = |rank: usize| seen.entries.get(rank).map(|entry| tables.record(entry.piece()).class());
        classes.start = class_of(seen_rank.wrapping_sub(1)).unwrap_or(classes.start);
        classes.end = class_of(seen_rank).map_or(classes.end, |class| class + 1).min(classes.end);
        let class = last_where(classes, |class| division.before_class(class) + units(starts[class]) < limit);
        tables.prefetch_costs(class);
        let (start, scale) = division.class(class);
        let (first, limit) = (starts[class], limit.checked_sub(start + units(starts[class]))?);
        let records = tables.records(first..*starts.get(class + 1)?);
        let record = |index: usize| Record(u64::from_le_bytes(records[index]));
        let index = last_where_fetching(
            0..records.len(),
            |index| prefetch(records, index),
            |index| scale * record(index).share_start() + units(index as u32) < limit,
        );
        tables.prefetch_text(record(index));

        let piece = first + index as u32;
        let (start, width) = self.interval_in(&division, seen_rank, piece, outcome);
        (outcome.kind == kind && (start..start + width).contains(&point)).then_some((start, width))
    }
}
