//! The encoder's side of the window: the bytes that were kept, and where among them each part of the content lies.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::lanes::{LANES, TEXT};
use crate::frame::Address;
use crate::model::table::OutOfMemory;
use crate::sys::pages;
use crate::window::{Bytes, MAX_BLOCKS};

/// Half of a window's blocks are left for the span that draws on it.
const MAX_EARLIER_BLOCKS: usize = MAX_BLOCKS / 2;
const MAX_TEXT_BLOCKS: usize = MAX_BLOCKS / 2 - LANES;
/// 24 MiB.
const MAX_EXTENTS: usize = 1 << 20;
/// A lane grows by doubling up to here, and then takes its whole address space, so that it gets huge pages. That has a
/// little to spare, for a span that ends as plain blocks to take back its headers and repeats.
const SMALL_LANE: usize = 256 << 10;

/// One block of kept bytes.
pub(crate) struct Kept {
    pub(super) lane: Bytes,
    pub(super) range: Range<usize>,
    /// Set once it is written.
    pub(crate) address: OnceLock<Address>,
}

impl Kept {
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.lane[self.range.clone()]
    }
}

/// Some bytes of one lane of one span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    /// Counted modulo 2^32.
    span: u32,
    pub(super) lane: u8,
    pub(super) start: u32,
    pub(super) len: u32,
}

impl Place {
    pub(super) fn front(self, len: u32) -> Self {
        Self { len, ..self }
    }

    pub(super) fn after(self, skipped: u32) -> Self {
        Self { start: self.start + skipped, len: self.len - skipped, ..self }
    }

    /// Takes in `next` if it follows directly.
    pub(super) fn join(&mut self, next: Self) -> bool {
        let follows = (self.span, self.lane, self.start + self.len) == (next.span, next.lane, next.start);
        self.len += if follows { next.len } else { 0 };
        follows
    }
}

/// The content from `offset` on is at `place`.
#[derive(Clone, Copy)]
struct Extent {
    offset: u64,
    place: Place,
}

#[derive(Default)]
pub(super) struct History {
    /// The lanes of the span that is being gathered.
    pub(super) open: [Vec<u8>; LANES],
    span: u32,
    /// The blocks of each lane of the spans before it, as far as the window holds them.
    closed: VecDeque<[Vec<Arc<Kept>>; LANES]>,
    closed_size: u64,
    closed_blocks: usize,
    /// In order. Tar headers and what has been forgotten are gaps.
    extents: VecDeque<Extent>,
}

impl History {
    pub(super) fn open_size(&self) -> usize {
        self.open.iter().map(Vec::len).sum()
    }

    pub(super) fn size(&self) -> u64 {
        self.closed_size + self.open_size() as u64
    }

    /// Appends `bytes` to an open lane, which never grows past `limit`.
    pub(super) fn keep(&mut self, lane: usize, bytes: &[u8], limit: usize) -> Result<Place, OutOfMemory> {
        let open = &mut self.open[lane];
        let (start, end) = (open.len(), open.len() + bytes.len());
        if end > open.capacity() {
            let capacity = if end <= SMALL_LANE { end.max(2 * start).min(limit) } else { limit + limit / 64 };
            open.try_reserve_exact(capacity - start).map_err(|_| OutOfMemory)?;
            pages::prefer_huge(open.spare_capacity_mut());
        }
        open.extend_from_slice(bytes);
        Ok(Place { span: self.span, lane: lane as u8, start: start as u32, len: bytes.len() as u32 })
    }

    /// Notes that the content from `offset` on, which follows all that was noted, is at `place`.
    pub(super) fn note(&mut self, offset: u64, place: Place) -> Result<(), OutOfMemory> {
        if let Some(last) = self.extents.back_mut()
            && last.offset + u64::from(last.place.len) == offset
            && last.place.join(place)
        {
            return Ok(());
        }
        if self.extents.len() == MAX_EXTENTS {
            self.extents.pop_front();
        }
        self.extents.try_reserve(1).map_err(|_| OutOfMemory)?;
        self.extents.push_back(Extent { offset, place });
        Ok(())
    }

    /// Forgets the content from `offset` on, which lies in the open span.
    pub(super) fn rewind(&mut self, offset: u64) {
        while self.extents.pop_back_if(|last| last.offset >= offset).is_some() {}
        if let Some(last) = self.extents.back_mut() {
            last.place.len = u64::from(last.place.len).min(offset - last.offset) as u32;
        }
    }

    /// Makes `content`, which starts at `offset`, all that the open span has kept.
    pub(super) fn replace_open(&mut self, offset: u64, content: Vec<u8>) -> Result<(), OutOfMemory> {
        self.rewind(offset);
        let place = Place { span: self.span, lane: TEXT as u8, start: 0, len: content.len() as u32 };
        self.open = Default::default();
        self.open[TEXT] = content;
        self.note(offset, place)
    }

    /// Opens the next span. Each lane becomes a block, but the text becomes blocks of these lengths, which it returns.
    pub(super) fn close(&mut self, mut text_lengths: Vec<usize>) -> &[Arc<Kept>] {
        if text_lengths.len() > MAX_TEXT_BLOCKS {
            let rest = text_lengths.drain(MAX_TEXT_BLOCKS - 1..).sum();
            text_lengths.push(rest);
        }
        assert_eq!(text_lengths.iter().sum::<usize>(), self.open[TEXT].len(), "the plan drops input");
        self.closed_size += self.open_size() as u64;
        let lanes: [Vec<_>; LANES] = std::array::from_fn(|number| {
            let mut lane = std::mem::take(&mut self.open[number]);
            lane.shrink_to_fit();
            let (whole, lane, mut start) = ([lane.len()], Arc::new(lane), 0);
            let block = |&len: &usize| {
                start += len;
                Arc::new(Kept { lane: Arc::clone(&lane), range: start - len..start, address: OnceLock::new() })
            };
            (if number == TEXT { &text_lengths[..] } else { &whole })
                .iter()
                .filter(|&&len| len > 0)
                .map(block)
                .collect()
        });
        self.closed_blocks += lanes.iter().map(Vec::len).sum::<usize>();
        self.span = self.span.wrapping_add(1);
        self.closed.push_back(lanes);
        &self.closed[self.closed.len() - 1][TEXT]
    }

    /// Forgets the spans that a decoder with this `window` may have given up by the end of the open one.
    pub(super) fn expire(&mut self, window: u64) {
        while self.closed_size > window || self.closed_blocks > MAX_EARLIER_BLOCKS || self.closed.len() > MAX_BLOCKS {
            for block in self.closed.pop_front().iter().flatten().flatten() {
                self.closed_size -= block.range.len() as u64;
                self.closed_blocks -= 1;
            }
        }
        // This also leaves no extent so old that its span's number could come round again.
        while self.extents.front().is_some_and(|first| self.lane(first.place).is_none()) {
            self.extents.pop_front();
        }
    }

    /// The blocks of the closed lane that holds `place`.
    pub(super) fn blocks(&self, place: Place) -> Option<&[Arc<Kept>]> {
        let age = self.span.wrapping_sub(place.span) as usize;
        Some(&self.closed.get(self.closed.len().checked_sub(age)?)?[usize::from(place.lane)])
    }

    fn lane(&self, place: Place) -> Option<&[u8]> {
        if place.span == self.span {
            return Some(&self.open[usize::from(place.lane)]);
        }
        Some(&self.blocks(place)?.first()?.lane)
    }

    /// The bytes at `place`, unless they are forgotten.
    pub(super) fn bytes(&self, place: Place) -> Option<&[u8]> {
        Some(&self.lane(place)?[place.start as usize..][..place.len as usize])
    }

    /// Whether `place` is in an earlier span.
    pub(super) fn is_closed(&self, place: Place) -> bool {
        place.span != self.span
    }

    /// Where the content from `offset` on is, as far as that is in one place; or else how long the gap there is.
    pub(super) fn find(&self, offset: u64) -> Result<Place, u64> {
        let next = self.extents.partition_point(|extent| extent.offset <= offset);
        if let Some(Extent { offset: start, place }) = next.checked_sub(1).map(|found| self.extents[found])
            && let Ok(skipped) = u32::try_from(offset - start)
            && skipped < place.len
            && self.lane(place).is_some()
        {
            return Ok(place.after(skipped));
        }
        Err(self.extents.get(next).map_or(u64::MAX, |extent| extent.offset - offset))
    }

    /// The content from `offset` on, up to the first gap.
    pub(super) fn after(&self, mut offset: u64) -> impl Iterator<Item = &[u8]> {
        let first = self.extents.partition_point(|extent| extent.offset <= offset).saturating_sub(1);
        self.extents.range(first..).map_while(move |extent| {
            let bytes = self.bytes(extent.place)?.get(usize::try_from(offset.checked_sub(extent.offset)?).ok()?..)?;
            offset += bytes.len() as u64;
            Some(bytes)
        })
    }

    /// The content before `offset`, the latest first, back to the first gap.
    pub(super) fn before(&self, mut offset: u64) -> impl Iterator<Item = &[u8]> {
        let end = self.extents.partition_point(|extent| extent.offset < offset);
        self.extents.range(..end).rev().map_while(move |extent| {
            let bytes = self.bytes(extent.place)?.get(..usize::try_from(offset - extent.offset).ok()?)?;
            offset = extent.offset;
            Some(bytes)
        })
    }
}
