//! The blocks that a decoder holds for splices to draw on.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::MAX_BLOCKS;
use crate::frame::Address;

/// The decoded bytes of a block.
pub(crate) type Bytes = Arc<Vec<u8>>;

/// Why a source is not at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Missing {
    /// It was never added.
    Unknown,
    /// The block at its position has another checksum.
    Other,
    /// So many blocks have followed that no valid splice names it.
    Expired,
    /// It was given up for want of memory.
    Dropped,
}

/// Blocks of one frame, by their positions within it. It takes memory only as they are added.
#[derive(Default)]
pub(crate) struct Window {
    capacity: u64,
    blocks: BTreeMap<u64, (u32, Bytes)>,
    size: u64,
    /// The position of the record that is being read.
    here: u64,
    /// Blocks before these positions have gone, for these reasons.
    expired_to: u64,
    dropped_to: u64,
}

impl Window {
    /// A window for a frame that may draw on its latest `capacity` bytes of blocks.
    pub(crate) fn new(capacity: u64) -> Self {
        Self { capacity, ..Self::default() }
    }

    /// The bytes that it holds.
    pub(crate) fn size(&self) -> u64 {
        self.size
    }

    /// Says that the record at `position` is being read.
    pub(crate) fn move_to(&mut self, position: u64) {
        if position < std::mem::replace(&mut self.here, position) {
            (self.expired_to, self.dropped_to) = (0, 0);
        }
    }

    /// Makes room for a block of `len` bytes, and gives up more if it would otherwise hold over `most`.
    /// It gives back a buffer that is free for reuse, if one falls out.
    pub(crate) fn make_room(&mut self, len: u64, most: u64) -> Option<Vec<u8>> {
        let mut freed = None;
        loop {
            let is_full = self.size + len > self.capacity || self.blocks.len() + usize::from(len > 0) > MAX_BLOCKS;
            if !is_full && self.size <= most {
                return freed;
            }
            // A decoder that seeks may hold later blocks too. They say nothing of how old the others are.
            let is_later = self.blocks.last_key_value().is_some_and(|(&position, _)| position > self.here);
            let Some((position, (_, bytes))) =
                (if is_later { self.blocks.pop_last() } else { self.blocks.pop_first() })
            else {
                return freed;
            };
            if !is_later {
                let end = if is_full { &mut self.expired_to } else { &mut self.dropped_to };
                *end = (*end).max(position + 1);
            }
            self.size -= bytes.len() as u64;
            freed = Arc::into_inner(bytes).or(freed);
        }
    }

    pub(crate) fn add(&mut self, address: Address, bytes: &Bytes) {
        let len = bytes.len() as u64;
        if len > self.capacity || self.blocks.contains_key(&address.position) {
            return;
        }
        if address.position <= self.here {
            self.make_room(len, u64::MAX);
        } else if self.size + len > self.capacity || self.blocks.len() == MAX_BLOCKS {
            return;
        }
        self.size += len;
        self.blocks.insert(address.position, (address.crc, Arc::clone(bytes)));
    }

    pub(crate) fn get(&self, address: Address) -> Result<&Bytes, Missing> {
        match self.blocks.get(&address.position) {
            Some((crc, bytes)) if *crc == address.crc => Ok(bytes),
            Some(_) => Err(Missing::Other),
            None if address.position < self.expired_to => Err(Missing::Expired),
            None if address.position < self.dropped_to => Err(Missing::Dropped),
            None => Err(Missing::Unknown),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(position: u64) -> Address {
        Address { position, crc: 7 }
    }

    fn filled(capacity: u64, positions: &[u64]) -> Window {
        let mut window = Window::new(capacity);
        for &position in positions {
            window.move_to(position);
            window.add(at(position), &Arc::new(vec![0; 10]));
        }
        window
    }

    #[test]
    fn the_oldest_blocks_go_and_the_reason_is_kept() {
        let mut window = filled(30, &[1, 2, 3, 4]);
        assert_eq!(window.make_room(0, 25).map(|buffer| buffer.len()), Some(10));
        let found = [at(1), at(2), at(3), Address { crc: 8, ..at(4) }, at(5)].map(|address| window.get(address).err());
        let missing = [Missing::Expired, Missing::Dropped, Missing::Other, Missing::Unknown].map(Some);
        assert_eq!(found, [missing[0], missing[1], None, missing[2], missing[3]]);
    }

    #[test]
    fn after_a_seek_back_the_later_blocks_go_first() {
        let window = filled(30, &[1, 7, 8, 9, 2]);
        assert_eq!(
            [1, 2, 7, 9].map(|position| window.get(at(position)).err()),
            [Some(Missing::Unknown), None, None, Some(Missing::Unknown)]
        );
    }
}
