//! The decoder's half of a prediction: which piece's interval holds a point.
//!
//! Starts rise with the pieces' numbers, so this bisects. Each list in turn narrows the search to one of its entries
//! or to the gap between two, where its own term is constant. Outside the gap that constant is too large below and too
//! small above, but not by enough to put a piece on the wrong side of the point. What is left is a kind, a class and
//! a share.

use std::hint::select_unpredictable;
use std::ops::Range;

use wide::u16x8;

use super::forecast::{FINE_BITS, Forecast, Outcome};
use super::list;
use crate::dictionary::guide::candidates;
use crate::dictionary::layout::{CLASS_BITS, KindStarts, SHARE_BITS};

/// The last of `range` that `is_at_or_below` holds for, given that it holds for the first.
#[inline(always)]
fn last_where(range: Range<usize>, is_at_or_below: impl Fn(usize) -> bool) -> usize {
    let (mut found, mut len) = (range.start, range.len());
    // It takes a step even if there is one item, since one or two are about as likely.
    loop {
        let half = len / 2;
        found = select_unpredictable(is_at_or_below(found + half), found + half, found);
        len -= half;
        if len <= 1 {
            return found;
        }
    }
}

/// The last kind that starts at or below `point`.
#[inline(always)]
fn kind_at(starts: KindStarts, point: u64) -> usize {
    let point = u16x8::splat(point.min(u16::MAX.into()) as u16);
    let passed =
        bytemuck::cast::<_, [u16x8; 2]>(starts).map(|starts| starts.saturating_sub(point).simd_eq(u16x8::ZERO));
    let [low, high] = passed.map(|passed| bytemuck::cast::<_, wide::i16x8>(passed).to_bitmask());
    (low | high << 8 | 1).ilog2() as usize
}

impl<const LEARNS: bool> Forecast<'_, LEARNS> {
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

        let kind = kind_at(self.kind_starts, limit.checked_sub(1)?.checked_div(self.kind_scale)?);
        let division = self.divide(kind);
        let (seen, limit) = (&division.seen, limit.checked_sub(self.before_kind(kind))?);
        // How many seen pieces start at or below the point. If it is not in the last of them, it is after that.
        let starts_below = |rank: usize| {
            let record = tables.record(seen.entries[rank].piece());
            let (start, scale) = division.class(record.class());
            seen.room_of(rank) + start + scale * record.share_start() < limit
        };
        let seen_rank = match seen.entries.len() {
            0 => 0,
            len => last_where(0..len + 1, |count| starts_below(count - 1)),
        };
        if let Some(entry) = seen.entries.get(seen_rank.wrapping_sub(1)) {
            let (start, width) = self.interval_in(&division, seen_rank - 1, entry.piece(), outcome);
            if point < start + width {
                return (start <= point).then_some((start, width));
            }
        }

        let last = limit.checked_sub(seen.room_of(seen_rank) + 1)?;
        let (classes, bound) =
            (outline.first_class[kind]..outline.first_class[kind + 1], last.checked_div(division.scale)?);
        let near = candidates(tables.class_guide(self.topic, classes.clone()), CLASS_BITS, bound)?;
        let class =
            classes.start + last_where(near, |at| u64::from(self.topic.class(kind, classes.start + at).0) <= bound);

        let (start, scale) = division.class(class);
        let share = last.checked_sub(start)?.checked_div(scale)?;
        let pieces = outline.class_starts[class] as usize..outline.class_starts[class + 1] as usize;
        let near = candidates(tables.piece_guide(pieces.clone()), SHARE_BITS, share)?;
        let share_start = |at: usize| tables.record((pieces.start + at) as u32).share_start();
        let piece = (pieces.start + last_where(near, |at| share_start(at) <= share)) as u32;
        let (start, width) = self.interval_in(&division, seen_rank, piece, outcome);
        (outcome.kind == kind && (start..start + width).contains(&point)).then_some((start, width))
    }
}
