//! Numbers the pieces. A class is a run of pieces of one kind that have about the same owners, so that a topic needs
//! only one weight for them all.

use std::cmp::Reverse;

use super::fixed::{ONE, scaled};
use super::languages::{Group, WHOLE};
use super::roles::Kind;
use super::vocabulary::Piece;
use crate::dictionary::layout::{KINDS, SHARE_BITS};

/// So that every piece has a fair share.
const MAX_CLASS_LEN: usize = 1 << (SHARE_BITS - 4);
/// With those of all kinds and owners, this stays within the format's classes.
const MAX_ALONE: usize = 1500;
/// Pieces of one main owner are classed by which of these its part reaches.
const SURE_PARTS: [u16; 3] = [WHOLE / 16 * 14, WHOLE / 16 * 9, WHOLE / 16 * 4];

pub(super) struct Classes {
    /// For each number, the piece's place in the vocabulary.
    pub(super) order: Vec<u32>,
    /// The first number of each class, and then the count of pieces.
    pub(super) starts: Vec<u32>,
    /// The first class of each kind, and then the count of classes.
    pub(super) of_kinds: [u32; KINDS + 1],
}

impl Classes {
    pub(super) fn new(pieces: &[Piece]) -> Self {
        // The commonest pieces that languages share each get a class of their own.
        let mut shared: Vec<_> = (0..pieces.len()).filter(|&index| pieces[index].owners.len() > 1).collect();
        shared.sort_by_key(|&index| Reverse(pieces[index].weight));
        let mut alone = vec![0; pieces.len()];
        let most = (pieces.len() / 100).min(MAX_ALONE);
        (1..).zip(shared).take(most).for_each(|(rank, index)| alone[index] = rank);

        let key = |index: usize| -> (Kind, u16, usize, usize) {
            let piece = &pieces[index];
            let (owner, part) = piece.owners.first().copied().unwrap_or((Group::Shared, WHOLE));
            let doubt = SURE_PARTS.iter().filter(|&&sure| part < sure).count();
            if piece.unforeseen > 0 {
                (piece.kind, Group::Samples.rank(), 0, 0)
            } else {
                (piece.kind, owner.rank(), doubt, alone[index])
            }
        };
        let mut sorted: Vec<_> =
            (0..pieces.len()).map(|index| (key(index), Reverse(weight_in_class(&pieces[index])), index)).collect();
        sorted.sort_unstable();

        let (mut starts, mut of_kinds) = (vec![0], [0; KINDS + 1]);
        for class in sorted.chunk_by(|a, b| a.0 == b.0).flat_map(|class| class.chunks(MAX_CLASS_LEN)) {
            starts.push(starts[starts.len() - 1] + class.len() as u32);
            of_kinds[class[0].0.0 as usize + 1..].iter_mut().for_each(|first| *first += 1);
        }
        Self { order: sorted.iter().map(|&(_, _, index)| index as u32).collect(), starts, of_kinds }
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The places in the vocabulary of each class's pieces.
    pub(super) fn members(&self) -> impl Iterator<Item = &[u32]> {
        self.starts.windows(2).map(|class| &self.order[class[0] as usize..class[1] as usize])
    }

    /// For each place in the vocabulary, the piece's number.
    pub(super) fn numbers(&self) -> Vec<u32> {
        let mut numbers = vec![0; self.order.len()];
        (0..).zip(&self.order).for_each(|(number, &index)| numbers[index as usize] = number);
        numbers
    }
}

/// Among the samples' pieces, the samples count for more than the tokenizer.
pub(super) fn weight_in_class(piece: &Piece) -> u64 {
    (piece.unforeseen + piece.weight / 4).clamp(1, 2 * ONE)
}

/// Where each of `weights` starts out of `whole`, and where the last ends. Each gets at least `least`.
pub(super) fn bounds(weights: &[u64], whole: u32, least: u64) -> impl Iterator<Item = u32> {
    let (room, total) = (u64::from(whole) - least * weights.len() as u64, weights.iter().sum());
    let before = weights.iter().scan(0, |sum, weight| Some(std::mem::replace(sum, *sum + weight)));
    (0..).zip(before).map(move |(index, before)| (scaled(room, before, total) + least * index) as u32).chain([whole])
}
