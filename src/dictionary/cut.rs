//! Cuts a text into the pieces of least total cost: a shortest path over its units, a line at a time.
//!
//! A space is put before each line that is not empty, since a vocabulary knows words with the space before them.
//!
//! A walk down the trie waits for memory at each step and ends at no predictable point. So the walks from all places
//! go together, a step in each round, and those that have ended are dropped with no branch. The starts of words
//! go first, since most words are one piece, and then nothing inside them need be looked at.

use std::hint::select_unpredictable;

use super::index::{COST_PER_BIT, Index, MAX_UNITS, NO_BASE, NO_CODE, Node};
use super::layout::END;
use super::tables::Tables;
use super::unit;
use crate::model::table::OutOfMemory;

/// A longer line is cut in parts.
pub(super) const WINDOW: usize = 2048;
/// More than a window's units and a piece. As a power of two, it lets a mask stand for a check of bounds.
const PLACES: usize = 4096;
/// Of the pieces that start at a place, the longest is kept for each remainder of their length by this.
const KEPT: usize = 4;

/// If a word's longest first piece leaves some of it, other pieces may start up to this many units before that ends.
const OVERLAP: usize = 3;

/// A piece from some place: its cost and its number as in a [`Node`], and its length in units in the lowest byte.
type Edge = u64;
/// A unit that is no piece goes as bytes.
const UNKNOWN: Edge = (32 * COST_PER_BIT as Edge) << Node::COST_SHIFT | 1;

/// The rest of the cost from a place that no walk has started at. No real path costs as much.
const DEAD_END: u64 = 1 << 60;

/// The index names a piece that the dictionary lacks.
#[derive(Debug)]
pub(super) struct NoPiece;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Walk {
    start: u16,
    /// The next unit's code, and where its node would be.
    code: u16,
    cell: u32,
}

/// The first four arrays have an item for each place between units.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Lattice {
    units: [u32; PLACES],
    codes: [u16; PLACES],
    edges: [[Edge; KEPT]; PLACES],
    /// The least cost from here to the end, where an edge has its cost.
    rest: [u64; PLACES],
    /// The places that walks have started at, in order.
    starts: [u16; PLACES],
    walks: [Walk; PLACES],
}

pub(super) struct Cutter(Box<Lattice>);

impl Cutter {
    pub(super) fn new() -> Result<Self, OutOfMemory> {
        bytemuck::try_zeroed_box().map(Self).map_err(|()| OutOfMemory)
    }

    /// Cuts some of `text`, from `*done` on, and moves that. It appends at most `WINDOW + 1` pieces, which spell
    /// exactly what was passed.
    pub(super) fn next(
        &mut self,
        tables: &Tables,
        text: &[u8],
        done: &mut usize,
        pieces: &mut Vec<u32>,
    ) -> Result<(), NoPiece> {
        let rest = &text[*done..];
        let part = &rest[..part_len(rest)];
        let is_spaced = text[..*done].last().is_none_or(|&byte| byte == b'\n') && part != b"\n";
        *done += part.len();
        let len = self.0.split(tables.index(), is_spaced, part);
        let starts = self.0.search(tables.index(), len);
        self.0.choose(starts, len);
        self.0.spell(tables, len, pieces)
    }
}

impl Lattice {
    /// Returns how many units there are.
    fn split(&mut self, index: Index, is_spaced: bool, text: &[u8]) -> usize {
        let mut len = usize::from(is_spaced);
        self.units[0] = b' '.into();
        unit::for_each(text, |unit| {
            self.units[len % PLACES] = unit;
            len += 1;
        });
        index.code_all(&self.units[..len], &mut self.codes);
        (self.units[len], self.codes[len]) = (0, NO_CODE);
        len
    }

    /// Finds the edges, and returns how many starts there are.
    fn search(&mut self, index: Index, len: usize) -> usize {
        let is_space = |unit: u32| unit == u32::from(b' ');
        self.edges[..len].fill([UNKNOWN; KEPT]);
        let mut words = 0;
        for (place, &unit) in self.units[..len].iter().enumerate() {
            self.starts[words % PLACES] = place as u16;
            words += usize::from(is_space(unit));
        }
        (0..words).for_each(|word| self.set_out(word, self.starts[word % PLACES].into()));
        self.walk(index, words);

        // For now, `rest` says at each word's start where the next piece may start.
        self.rest[..len].fill(0);
        for start in self.starts[..words].iter().map(|&start| usize::from(start) % PLACES) {
            let end = start + usize::from(self.edges[start].iter().fold(0, |longest, &edge| longest.max(edge as u8)));
            let is_whole = self.units[end % PLACES] < u32::from(b'0');
            self.rest[start] = select_unpredictable(is_whole, end, end.saturating_sub(OVERLAP).max(start + 1)) as u64;
        }
        let (mut starts, mut inner, mut open) = (0, 0, 0);
        for place in 0..len.min(PLACES) {
            let next = std::mem::replace(&mut self.rest[place], DEAD_END);
            open = open.max(next as usize);
            self.starts[starts % PLACES] = place as u16;
            self.set_out(inner, place);
            inner += usize::from(place >= open);
            starts += usize::from((place >= open) | (next > 0));
        }
        self.walk(index, inner);
        starts
    }

    #[inline(always)]
    fn set_out(&mut self, walk: usize, start: usize) {
        let code = self.codes[start % PLACES];
        self.walks[walk % PLACES] = Walk { start: start as u16, code, cell: code.into() };
    }

    /// Takes the first `going` walks to their ends.
    fn walk(&mut self, index: Index, mut going: usize) {
        for units in 1..MAX_UNITS + 1 {
            index.check_cells(self.walks[..going].iter().map(|walk| walk.cell));
            let mut kept = 0;
            for at in 0..going {
                let Walk { start, code, cell } = self.walks[at];
                let (node, start) = (index.node(cell, code), usize::from(start) % PLACES);
                let edge = &mut self.edges[start][units % KEPT];
                *edge = select_unpredictable(node.piece() != END, node.cost_and_piece() | units as Edge, *edge);
                let code = self.codes[(start + units) % PLACES];
                let cell = node.base() + u32::from(code);
                index.prefetch(cell);
                self.walks[kept % PLACES] = Walk { start: start as u16, code, cell };
                kept += usize::from(node.base() != NO_BASE);
            }
            going = kept;
            if going == 0 {
                break;
            }
        }
    }

    /// Puts first, at each start, the edge that the best path from there takes.
    fn choose(&mut self, starts: usize, len: usize) {
        self.rest[len] = 0;
        for start in self.starts[..starts].iter().rev().map(|&start| usize::from(start) % PLACES) {
            let edges = &mut self.edges[start];
            let [a, b, c, d] = edges.map(|edge| edge + self.rest[(start + usize::from(edge as u8)) % PLACES]);
            edges[0] = a.min(b).min(c.min(d));
            self.rest[start] = edges[0] >> Node::COST_SHIFT << Node::COST_SHIFT;
        }
    }

    fn spell(&self, tables: &Tables, len: usize, pieces: &mut Vec<u32>) -> Result<(), NoPiece> {
        let (before, mut start) = (pieces.len(), 0);
        while start < len {
            let edge = self.edges[start % PLACES][0];
            match Node(edge).piece() {
                END => spell_unknown(tables, self.units[start], pieces),
                piece => {
                    tables.prefetch_record(piece);
                    pieces.push(piece);
                }
            }
            start += usize::from(edge as u8);
        }
        let highest = pieces[before..].iter().fold(0, |highest, &piece| piece.max(highest));
        if (highest as usize) < tables.outline.counts.pieces { Ok(()) } else { Err(NoPiece) }
    }
}

/// Up to the end of the line, or else to a space or a character near the end of the window.
fn part_len(rest: &[u8]) -> usize {
    let window = &rest[..rest.len().min(WINDOW)];
    if let Some(newline) = memchr::memchr(b'\n', window) {
        return newline + 1;
    }
    let last_where = |wanted: fn(u8) -> bool| (WINDOW - MAX_UNITS..WINDOW).rev().find(|&at| wanted(rest[at]));
    if rest.len() <= WINDOW {
        return rest.len();
    }
    last_where(|byte| byte == b' ').or_else(|| last_where(|byte| byte & 0xC0 != 0x80)).unwrap_or(WINDOW)
}

/// All of a character but its last byte can be one piece, which stands for 64 neighbours in Unicode.
#[cold]
fn spell_unknown(tables: &Tables, unit: u32, pieces: &mut Vec<u32>) {
    let (bytes, len) = unit::spell(unit);
    let page = if len > 2 { tables.index().piece_of(unit::first_unit(&bytes[..len - 1]).0) } else { END };
    pieces.extend((page != END).then_some(page));
    let rest = &bytes[if page == END { 0 } else { len - 1 }..len];
    pieces.extend(rest.iter().map(|&byte| tables.outline.byte_pieces[usize::from(byte)]));
}
