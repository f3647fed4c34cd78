//! Passes a column's rows down the tree, and codes the choices that they make.

use std::ops::Range;

use super::lanes::{Job, LANES, Simd};
use super::model::{Clue, Model};
use super::rans::Encoder;
use super::tree::{Node, Tree};
use crate::codec::CodecError;
use crate::codec::bounded::{collect, zeros};
use crate::codec::words::Symbol;

/// Codes `bytes` as a column of their own.
pub(super) fn bytes(period: usize, bytes: &[u8], coder: &mut Encoder) -> Result<(), CodecError> {
    let tree = Tree::of_bytes()?;
    let (ranks, mut counts) = (tree.ranks()?, [0; 256]);
    let mut ranked = collect(bytes.iter().map(|&byte| ranks[usize::from(byte)]))?;
    ranked.iter().for_each(|&rank| counts[usize::from(rank)] += 1);
    column(period, &tree, &counts, [&mut ranked, &mut zeros(bytes.len())?], &mut zeros(2 * bytes.len())?, coder)
}

/// Codes `column`, in which each rank of `tree` occurs as often as `counts` says, and leaves it in disorder.
/// `spare_column` is as long, and `room` twice as long or more.
pub(super) fn column(
    period: usize,
    tree: &Tree,
    counts: &[u32],
    [column, spare_column]: [&mut [Symbol]; 2],
    room: &mut [u32],
    coder: &mut Encoder,
) -> Result<(), CodecError> {
    let len = column.len();
    let (rows, spare_rows) = room[..2 * len].split_at_mut(len);
    rows.iter_mut().zip(0..).for_each(|(place, row)| *place = row);
    let sides = [Side { rows, ranks: column }, Side { rows: spare_rows, ranks: spare_column }];

    let mut starts = zeros(counts.len() + 1)?;
    (0..counts.len()).for_each(|rank| starts[rank + 1] = starts[rank] + counts[rank] as usize);
    let mut descent = Descent { nodes: tree.nodes.iter(), starts, children: zeros(counts.len())?, sides, coder };
    descent.subtree(&mut Model::new(len, period), 0..counts.len())
}

/// Rows with their ranks. Those of a node lie together, and move to the other side as they go down.
struct Side<'a> {
    rows: &'a mut [u32],
    ranks: &'a mut [Symbol],
}

struct Descent<'a, 'out> {
    nodes: std::slice::Iter<'a, Node>,
    /// How many rows have a lower rank than each.
    starts: Vec<usize>,
    /// The child that each rank of the present node lies in.
    children: Vec<u8>,
    sides: [Side<'a>; 2],
    coder: &'a mut Encoder<'out>,
}

impl Descent<'_, '_> {
    fn subtree(&mut self, model: &mut Model, ranks: Range<usize>) -> Result<(), CodecError> {
        let Some(node) = (ranks.len() > 1).then(|| self.nodes.next()).flatten() else { return Ok(()) };
        let places = self.starts[ranks.start]..self.starts[ranks.end];
        if !places.is_empty() {
            node.children().into_iter().zip(0..).for_each(|(ranks, child)| self.children[ranks].fill(child));
            let next = node.bounds.map(|rank| self.starts[rank as usize] as u32);
            super::run_vectorised(Choices { descent: self, model, node, places, next })?;
        }
        self.sides.swap(0, 1);
        node.children().into_iter().try_for_each(|ranks| self.subtree(model, ranks))?;
        self.sides.swap(0, 1);
        Ok(())
    }
}

/// The work at one node.
struct Choices<'a, 'b, 'out> {
    descent: &'a mut Descent<'b, 'out>,
    model: &'a mut Model,
    node: &'a Node,
    places: Range<usize>,
    /// Where each child's next row goes.
    next: [u32; LANES],
}

impl Job for Choices<'_, '_, '_> {
    type Output = Result<(), CodecError>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let Self { descent: Descent { children, sides: [from, to], coder, .. }, model, node, places, mut next } = self;
        let (children, to_rows) = (&children[..], &mut *to.rows);
        let to_ranks = &mut to.ranks[..to_rows.len()];
        let (rows, ranks) = (&from.rows[places.clone()], &from.ranks[places]);
        let (mut visit, mut tables) = model.enter(simd, node.prior(), rows.len());
        let mut done = 0;
        while done < rows.len() {
            let intervals = coder.places(rows.len() - done)?;
            let end = done + intervals.len();
            let steps = intervals.iter_mut().zip(&rows[done..end]).zip(&ranks[done..end]);
            for (index, ((interval, &row), &rank)) in (done..).zip(steps) {
                let child;
                (child, *interval) = visit.step(&mut tables, index, row, Clue::Child(children[usize::from(rank)]));
                let place = next[child] as usize;
                (to_rows[place], to_ranks[place]) = (row, rank);
                next[child] += 1;
            }
            done = end;
        }
        model.leave(&tables, rows.len());
        Ok(())
    }
}
