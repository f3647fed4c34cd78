//! Decodes the choices that a column's rows make, and passes the rows down the tree.

use std::ops::Range;

use super::lanes::{Job, LANES, Simd};
use super::model::{Clue, Model};
use super::rans::{DAMAGED, Decoder};
use super::transform::{self, Sorted};
use super::tree::{Node, Tree};
use crate::codec::CodecError;
use crate::codec::bounded::zeros;
use crate::codec::words::Symbol;
use crate::model::table::Table;
use crate::sys::pages::HUGE_PAGE;

/// The memory of a [`Sorted`] column.
pub(super) struct Rows {
    room: Table<u32>,
    len: usize,
}

impl Rows {
    /// Decodes a column of `len` rows.
    pub(super) fn decode(period: usize, tree: &Tree, len: usize, coder: &mut Decoder) -> Result<Self, CodecError> {
        let mut column = Self { room: Table::new(Self::room(len))?, len };
        let Sorted { rows, symbols, spare } = column.sorted();
        rows.iter_mut().zip(0..).for_each(|(place, row)| *place = row);
        let mut descent =
            Descent { tree, nodes: tree.nodes.iter(), sides: [rows, spare], is_home: true, symbols, coder };
        descent.subtree(&mut Model::new(len, period), 0..tree.symbols().len(), 0..len)?;
        Ok(column)
    }

    /// An upper bound on what a column of `len` rows allocates.
    pub(super) fn memory(len: usize) -> u64 {
        let bytes = size_of::<u32>() as u64 * Self::room(len) as u64;
        bytes + (4 * bytes).min(2 * HUGE_PAGE as u64)
    }

    pub(super) fn sorted(&mut self) -> Sorted<'_> {
        let (rows, rest) = self.room.split_at_mut(self.len);
        let (symbols, spare) = rest.split_at_mut(self.len.div_ceil(2));
        Sorted { rows, symbols: &mut bytemuck::cast_slice_mut(symbols)[..self.len], spare }
    }

    /// The column in its own order, where its symbols are bytes.
    pub(super) fn into_bytes(mut self) -> Result<Vec<u8>, CodecError> {
        let mut bytes = zeros(self.len)?;
        let Sorted { rows, symbols, .. } = self.sorted();
        rows.iter().zip(symbols).for_each(|(&row, &mut symbol)| bytes[row as usize] = symbol as u8);
        Ok(bytes)
    }

    fn room(len: usize) -> usize {
        2 * len + len.div_ceil(2) + transform::PADDING
    }
}

struct Descent<'a, 'stream> {
    tree: &'a Tree,
    nodes: std::slice::Iter<'a, Node>,
    /// The rows of a node lie together on the first side, and move to the other as they go down.
    sides: [&'a mut [u32]; 2],
    /// Whether the first side is where all must end up.
    is_home: bool,
    /// Until its rows reach their leaves, a node keeps its choices here.
    symbols: &'a mut [Symbol],
    coder: &'a mut Decoder<'stream>,
}

impl Descent<'_, '_> {
    fn subtree(&mut self, model: &mut Model, ranks: Range<usize>, places: Range<usize>) -> Result<(), CodecError> {
        if ranks.is_empty() {
            return if places.is_empty() { Ok(()) } else { Err(DAMAGED) };
        }
        let Some(node) = (ranks.len() > 1).then(|| self.nodes.next()).flatten() else {
            self.symbols[places.clone()].fill(self.tree.symbols()[ranks.start]);
            if let ([here, home], false) = (&mut self.sides, self.is_home) {
                home[places.clone()].copy_from_slice(&here[places]);
            }
            return Ok(());
        };
        let [from, to] = &mut self.sides;
        let (rows, choices) = (&from[places.clone()], &mut self.symbols[places.clone()]);
        let mut ends = [0; LANES];
        if !rows.is_empty() {
            let counts = super::run_vectorised(Choices { model, node, rows, choices, coder: self.coder })?;
            ends = distribute(rows, choices, counts, &mut to[places.clone()]);
        }
        self.turn();
        let mut start = places.start;
        for (ranks, end) in node.children().into_iter().zip(ends.map(|end| places.start + end as usize)) {
            self.subtree(model, ranks, std::mem::replace(&mut start, end)..end)?;
        }
        self.turn();
        Ok(())
    }

    fn turn(&mut self) {
        self.sides.swap(0, 1);
        self.is_home = !self.is_home;
    }
}

/// Copies `rows` to `out` in order of choice. Returns where those of each choice end.
fn distribute(rows: &[u32], choices: &[Symbol], counts: [u32; LANES], out: &mut [u32]) -> [u32; LANES] {
    let mut next = [0; LANES];
    (1..LANES).for_each(|child| next[child] = next[child - 1] + counts[child - 1]);
    for (&row, &child) in rows.iter().zip(choices) {
        let next = &mut next[usize::from(child) % LANES];
        out[*next as usize] = row;
        *next += 1;
    }
    next
}

/// The decoding at one node. It gives the number of rows that choose each child.
struct Choices<'a, 'stream> {
    model: &'a mut Model,
    node: &'a Node,
    rows: &'a [u32],
    choices: &'a mut [Symbol],
    coder: &'a mut Decoder<'stream>,
}

impl Job for Choices<'_, '_> {
    type Output = Result<[u32; LANES], CodecError>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let Self { model, node, rows, choices, coder } = self;
        let (mut visit, mut tables) = model.enter(simd, node.prior(), rows.len());
        let (mut counts, mut done) = ([0; LANES], 0);
        while done < rows.len() {
            let end = done + coder.allow(rows.len() - done)?;
            // A copy stays in registers.
            let mut local = *coder;
            for (index, (&row, choice)) in (done..).zip(rows[done..end].iter().zip(&mut choices[done..end])) {
                let (child, interval) = visit.step(&mut tables, index, row, Clue::Slot(local.slot()));
                local.take(interval);
                *choice = child as Symbol;
                counts[child] += 1;
            }
            (*coder, done) = (local, end);
        }
        model.leave(&tables, rows.len());
        Ok(counts)
    }
}
