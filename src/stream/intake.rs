//! The buffer in which the encoder gathers one step of input, and where `--rsyncable` ends blocks in it.

use crate::model::matcher::scramble;
use crate::model::table::Table;
use crate::{Error, Result};

/// The mean distance of the cuts that the content makes, beside the least. Shorter blocks compress too much worse.
const CUT_SPACING: usize = 1 << 20;

pub(super) struct Intake {
    /// It needs no zeroing, and a short input pays only for the pages that it touches.
    buffer: Table<u8>,
    filled: usize,
    cutter: Option<Cutter>,
}

impl Intake {
    /// With `cut_within`, the content also says where blocks of about that size or less end.
    pub(super) fn new(size: usize, cut_within: Option<usize>) -> Result<Self> {
        let buffer = Table::sparse(size).map_err(|_| Error::OutOfMemory)?;
        let spacing = |block_size: usize| CUT_SPACING.min(block_size / 4);
        let cutter = cut_within.map(|size| Cutter { spacing: spacing(size), hash: 0, run: 0, seen: 0 });
        Ok(Self { buffer, filled: 0, cutter })
    }

    pub(super) fn content(&self) -> &[u8] {
        &self.buffer[..self.filled]
    }

    pub(super) fn is_full(&self) -> bool {
        self.filled == self.buffer.len()
    }

    /// Adds the bytes that `read` puts in the free space, and gives their count.
    pub(super) fn fill<E>(&mut self, read: impl FnOnce(&mut [u8]) -> Result<usize, E>) -> Result<usize, E> {
        let count = read(&mut self.buffer[self.filled..])?;
        self.filled += count;
        Ok(count)
    }

    /// The length of the content up to its next cut, if it has one.
    pub(super) fn next_cut(&mut self) -> Option<usize> {
        self.cutter.as_mut()?.next(&self.buffer[..self.filled])
    }

    /// Drops the first `count` bytes of the content.
    pub(super) fn discard(&mut self, count: usize) {
        self.buffer.copy_within(count..self.filled, 0);
        self.filled -= count;
        if let Some(cutter) = &mut self.cutter {
            cutter.seen -= count;
        }
    }
}

/// Cuts where a hash of the last 64 bytes is small, so that cuts move with the content.
struct Cutter {
    spacing: usize,
    hash: u64,
    /// The bytes since the last cut.
    run: usize,
    /// How much of the buffer is in the hash.
    seen: usize,
}

impl Cutter {
    fn next(&mut self, content: &[u8]) -> Option<usize> {
        let threshold = u64::MAX / self.spacing as u64;
        for &byte in &content[self.seen..] {
            self.hash = (self.hash << 1).wrapping_add(scramble(u64::from(byte) + 1).swap_bytes());
            (self.seen, self.run) = (self.seen + 1, self.run.saturating_add(1));
            if self.hash < threshold && self.run >= self.spacing / 4 {
                self.run = 0;
                return Some(self.seen);
            }
        }
        None
    }
}
