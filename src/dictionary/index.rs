//! The trie that finds pieces in a text. Only an encoder reads it.
//!
//! It steps by [units](super::unit). A hash table gives each unit a small code, and a
//! node's child for that code lies at the node's base plus the code: a double array. No two nodes have the same base,
//! so a cell that has the right code is the right child.

use std::hint::select_unpredictable;

use super::pages::Pages;
use crate::model::prefetch::prefetch;

/// A search for a unit gives up after this many slots, so that a hostile table cannot make it slow.
pub(super) const MAX_PROBES: usize = 16;
/// The longest piece that is looked for, in units.
pub(super) const MAX_UNITS: usize = 128;
/// Costs are in these parts of a bit.
pub(super) const COST_PER_BIT: u32 = 4;
pub(super) const MAX_COST: u8 = 127;
/// Codes are from 1 to below this.
pub(super) const CODE_MASK: u16 = (1 << 15) - 1;
/// For a unit that no piece has, and for the end. Not even a hostile cell can hold it.
pub(super) const NO_CODE: u16 = 1 << 15;
/// The base of a node with no children. It is also the root's, which is no node's child.
pub(super) const NO_BASE: u32 = 0;

/// Where the search for `unit` starts among so many slots.
#[inline(always)]
pub(super) fn home(unit: u32, slots: usize) -> usize {
    ((u64::from(unit.wrapping_mul(0x9E37_79B1)) * slots as u64) >> 32) as usize
}

/// A slot of the table of units. It is 0 if it is empty.
pub(super) fn slot(unit: u32, code: u16) -> u64 {
    u64::from(code) << 32 | u64::from(unit)
}

#[derive(Clone, Copy)]
pub(super) struct Index<'a> {
    pub(super) slots: &'a [[u8; 8]],
    pub(super) cells: &'a [[u8; 8]],
    /// `None` once every page is known to be good.
    pub(super) unchecked: Option<&'a Pages>,
}

impl Index<'_> {
    fn code(self, unit: u32) -> u16 {
        for slot in self.slots.iter().skip(home(unit, self.slots.len())).take(MAX_PROBES) {
            self.unchecked.inspect(|pages| pages.check(slot));
            match u64::from_le_bytes(*slot) {
                0 => break,
                slot if slot as u32 == unit => return (slot >> 32) as u16,
                _ => {}
            }
        }
        NO_CODE
    }

    #[inline(always)]
    pub(super) fn code_all(self, units: &[u32], codes: &mut [u16]) {
        let ready = if self.unchecked.is_none() { self.slots } else { &[] };
        for (&unit, code) in units.iter().zip(codes) {
            *code = match ready.get(home(unit, ready.len())).map(|slot| u64::from_le_bytes(*slot)) {
                Some(slot @ 1..) if slot as u32 == unit => (slot >> 32) as u16,
                _ => {
                    std::hint::cold_path();
                    self.code(unit)
                }
            };
        }
    }

    /// A node's child can only be in the cell at the node's base plus the child's code. The root's base is 0.
    #[inline(always)]
    fn cell(&self, cell: u32) -> &[u8; 8] {
        self.cells.get(cell as usize).unwrap_or(&[0; 8])
    }

    #[inline(always)]
    pub(super) fn prefetch(self, cell: u32) {
        prefetch(self.cells, cell as usize);
    }

    /// Must come before [`Index::node`] is asked for these cells.
    #[inline(always)]
    pub(super) fn check_cells(self, cells: impl Iterator<Item = u32>) {
        if let Some(pages) = self.unchecked {
            cells.filter_map(|cell| self.cells.get(cell as usize)).for_each(|cell| pages.check(cell));
        }
    }

    /// The node in `cell` if it has this code, and else one that is no piece and has no children.
    #[inline(always)]
    pub(super) fn node(self, cell: u32, code: u16) -> Node {
        let node = u64::from_le_bytes(*self.cell(cell));
        Node(select_unpredictable(node as u16 & CODE_MASK == code, node, 0))
    }

    /// The piece that is just `unit`, or `END`.
    pub(super) fn piece_of(self, unit: u32) -> u32 {
        let code = self.code(unit);
        self.check_cells(std::iter::once(code.into()));
        self.node(code.into(), code).piece()
    }
}

/// A run of units that starts some pieces. From the lowest bits up: the last unit's code, the piece that the run is or
/// `END`, its cost, and the base. An empty cell is 0.
#[derive(Clone, Copy)]
pub(super) struct Node(pub(super) u64);

impl Node {
    const PIECE_SHIFT: u32 = 15;
    pub(super) const COST_SHIFT: u32 = 35;
    const BASE_SHIFT: u32 = 42;

    /// With no children yet.
    pub(super) fn new(code: u16, piece: u32, cost: u8) -> Self {
        Self(u64::from(code) | u64::from(piece) << Self::PIECE_SHIFT | u64::from(cost) << Self::COST_SHIFT)
    }

    pub(super) fn with_base(self, base: usize) -> Self {
        Self(self.0 | (base as u64) << Self::BASE_SHIFT)
    }

    #[inline(always)]
    pub(super) fn base(self) -> u32 {
        (self.0 >> Self::BASE_SHIFT) as u32
    }

    #[inline(always)]
    pub(super) fn piece(self) -> u32 {
        ((self.0 % (1 << Self::COST_SHIFT)) >> Self::PIECE_SHIFT) as u32
    }

    /// Those fields in their places, and nothing else.
    #[inline(always)]
    pub(super) fn cost_and_piece(self) -> u64 {
        self.0 & ((1 << Self::BASE_SHIFT) - (1 << Self::PIECE_SHIFT))
    }
}
