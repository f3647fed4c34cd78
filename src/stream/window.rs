//! The buffer in which the encoder gathers one block size of input.

use memmap2::MmapMut;

use crate::{Error, Result, sys};

/// An anonymous mapping: it needs no zeroing, and a short input pays only for the pages that it touches.
pub(super) struct Window {
    map: MmapMut,
    filled: usize,
}

impl Window {
    pub(super) fn new(size: usize) -> Result<Self> {
        let mut map = MmapMut::map_anon(size).map_err(|_| Error::OutOfMemory)?;
        // Not at the very start, or a one-line input would pay for clearing a huge page.
        sys::pages::prefer_huge(&mut map[1..]);
        Ok(Self { map, filled: 0 })
    }

    pub(super) fn content(&self) -> &[u8] {
        &self.map[..self.filled]
    }

    pub(super) fn is_full(&self) -> bool {
        self.filled == self.map.len()
    }

    /// Adds the bytes that `read` puts in the free space, and gives their count.
    pub(super) fn fill<E>(&mut self, read: impl FnOnce(&mut [u8]) -> Result<usize, E>) -> Result<usize, E> {
        let count = read(&mut self.map[self.filled..])?;
        self.filled += count;
        Ok(count)
    }

    /// Replaces the content.
    pub(super) fn restart_with(&mut self, bytes: &[u8]) {
        self.map[..bytes.len()].copy_from_slice(bytes);
        self.filled = bytes.len();
    }

    /// Drops the first `count` bytes of the content.
    pub(super) fn discard(&mut self, count: usize) {
        self.map.copy_within(count..self.filled, 0);
        self.filled -= count;
    }
}
