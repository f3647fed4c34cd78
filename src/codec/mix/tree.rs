//! A binary tree over the alphabet that keeps code point order and balances weight, cut into pieces that fit a slot.

use std::ops::Range;

use crate::model::logistic::lg;
use crate::model::table::{OutOfMemory, filled, reserve};

/// The inner nodes of one piece.
pub(super) const PIECE: usize = 15;
/// Stands for a child that is a leaf.
pub(super) const LEAF: u32 = 0;

/// A side's share is counted in this many parts, plus a few, since weights are only powers of two.
const SHARES: u64 = 1024;
const LEAST_SHARE: u32 = 8;

/// An inner node. Its index is the first symbol on its right.
#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub(super) children: [u32; 2],
    /// Its place in its piece. A piece's root has 0.
    pub(super) cell: u8,
    /// The logit of going right, by the weights.
    pub(super) prior: i16,
    /// The root of the piece that leads to this node's piece, or [`LEAF`].
    pub(super) piece_above: u32,
}

pub(super) struct Tree {
    pub(super) nodes: Vec<Node>,
    pub(super) root: u32,
    /// For each symbol, the root of the piece in which its path ends.
    pub(super) last_pieces: Vec<u32>,
}

impl Tree {
    /// The tree for symbols that weigh `1 << class`.
    pub(super) fn new(classes: &[u8]) -> Result<Self, OutOfMemory> {
        let mut sums = vec![0u64];
        reserve(&mut sums, classes.len())?;
        sums.extend(classes.iter().scan(0, |sum, class| {
            *sum += 1 << class;
            Some(*sum)
        }));
        let weight = |range: &Range<usize>| sums[range.end] - sums[range.start];
        let mut nodes = filled(Node::default(), classes.len())?;
        let mut last_pieces = filled(LEAF, classes.len())?;
        let root = split(&sums, &(0..classes.len()));

        let mut pieces = vec![(0..classes.len(), LEAF); usize::from(root != LEAF)];
        while let Some((piece, piece_above)) = pieces.pop() {
            let piece_root = split(&sums, &piece);
            last_pieces[piece.clone()].fill(piece_root);
            let mut frontier = vec![piece];
            for cell in 0..PIECE as u8 {
                let heaviest =
                    (0..frontier.len()).max_by_key(|&index| (weight(&frontier[index]), frontier[index].start));
                let Some(range) = heaviest.map(|index| frontier.swap_remove(index)) else { break };
                let at = split(&sums, &range) as usize;
                let sides = [range.start..at, at..range.end];
                let share = |side| lg((weight(side) * SHARES / weight(&range)) as u32 + LEAST_SHARE);
                let prior = (share(&sides[1]) - share(&sides[0])) as i16;
                nodes[at] =
                    Node { children: sides.each_ref().map(|side| split(&sums, side)), cell, prior, piece_above };
                frontier.extend(sides.into_iter().filter(|side| side.len() > 1));
            }
            pieces.extend(frontier.into_iter().map(|below| (below, piece_root)));
        }
        Ok(Self { nodes, root, last_pieces })
    }
}

/// The first symbol right of the cut that halves the weight of `range` best; of two as good, the first.
fn split(sums: &[u64], range: &Range<usize>) -> u32 {
    if range.len() < 2 {
        return LEAF;
    }
    let ends = sums[range.start] + sums[range.end];
    let (mut low, mut high) = (range.start + 1, range.end - 1);
    while low < high {
        let middle = (low + high) / 2;
        (low, high) = if sums[middle] + sums[middle + 1] >= ends { (low, middle) } else { (middle + 1, high) };
    }
    low as u32
}
