//! Codes one symbol as its path through the tree.

use super::lanes::{LANES, Simd};
use super::mixer::Network;
use super::past::{Guess, Situation, UNBROKEN};
use super::slots::Slots;
use super::tree::{LEAF, PIECE, Tree};
use crate::model::channel::Channel;
use crate::model::table::{OutOfMemory, filled};

/// The lanes that no hashed context takes.
const NODE_LANE: usize = LANES - 3;
const MATCH_LANES: [usize; 2] = [LANES - 2, LANES - 1];
const MATCH_STATES: usize = 1024;
/// Where a match model's states start, for a path after a long match has failed, and for the question whether it goes on.
const REFUTED_VIEWS: usize = 256;
const LONG_MATCH_VIEWS: usize = 512;
/// The same two cases as [`Question::offers`].
const AFTER_LONG_MATCH: usize = 14;
const IN_LONG_MATCH: usize = 15;
/// A node's state starts as if tried this often, since the alphabet's weights are known to be right.
const PRIOR_COUNT: i16 = 12;
/// One mixer picks its weights by which of so many contexts, after the first, have been met before.
const WATCHED_LANES: usize = 5;

/// Stands for a node, and for a piece, in the question whether a long match goes on.
const MATCH_NODE: u32 = 0;

/// One yes-or-no question.
struct Question {
    node: u32,
    /// The state to take from each slot.
    cell: usize,
    /// The state to take for each match model.
    views: [usize; 2],
    /// What the match models have to offer: 0 to 8 by how sound each is, or one of the two below.
    offers: usize,
    depth: usize,
}

/// A model with `N` hashed contexts and `M` mixers.
pub(super) struct Model<const N: usize, const M: usize> {
    tree: Tree,
    slots: Slots<N>,
    network: Network<M>,
    /// The state of each node with no context.
    node_states: Vec<i16>,
    match_states: [[i16; MATCH_STATES]; 2],
}

impl<const N: usize, const M: usize> Model<N, M> {
    /// A model for `count` tokens of an alphabet with these classes.
    pub(super) fn new(classes: &[u8], count: usize) -> Result<Self, OutOfMemory> {
        let tree = Tree::new(classes)?;
        let mut node_states = filled(0, tree.nodes.len())?;
        node_states.iter_mut().zip(&tree.nodes).for_each(|(state, node)| *state = node.prior << 4 | PRIOR_COUNT);
        Ok(Self {
            node_states,
            tree,
            slots: Slots::new(count)?,
            network: Network::new()?,
            match_states: [[0; MATCH_STATES]; 2],
        })
    }

    /// Starts to load the slots that coding `symbol` will need.
    #[inline(always)]
    pub(super) fn prefetch(&self, situation: &Situation<N>, symbol: u32) {
        if situation.in_long_match {
            return self.slots.prefetch(&situation.hashes, MATCH_NODE);
        }
        let mut piece = self.tree.last_pieces[symbol as usize];
        while piece != LEAF {
            self.slots.prefetch(&situation.hashes, piece);
            piece = self.tree.nodes[piece as usize].piece_above;
        }
    }

    #[inline(always)]
    pub(super) fn code<S: Simd>(
        &mut self,
        simd: S,
        channel: &mut impl Channel,
        situation: &Situation<N>,
        known: u32,
    ) -> u32 {
        if situation.in_long_match {
            let [first, second] = situation.guesses;
            let agree = usize::from(second.trust > 0 && second.symbol == first.symbol);
            let views = [first, second].map(|guess| LONG_MATCH_VIEWS + 2 * guess.trust + agree);
            let question = Question {
                node: MATCH_NODE,
                cell: first.symbol as usize % PIECE,
                views,
                offers: IN_LONG_MATCH,
                depth: 0,
            };
            self.slots.fetch(&situation.hashes, MATCH_NODE);
            let goes_on = self.ask(simd, channel, situation, question, known == first.symbol);
            self.slots.put_back();
            if goes_on {
                return first.symbol;
            }
        }
        if self.tree.root == LEAF { 0 } else { self.code_path(simd, channel, situation, known) }
    }

    #[inline(always)]
    fn code_path<S: Simd>(&mut self, simd: S, channel: &mut impl Channel, situation: &Situation<N>, known: u32) -> u32 {
        let (mut at, mut depth) = (self.tree.root, 0);
        // A guess loses its trust when the path leaves it.
        let [mut first, mut second] = situation.guesses;
        // In a long match, the path is coded only after the match has failed.
        let refuted = situation.in_long_match;
        loop {
            self.slots.fetch(&situation.hashes, at);
            loop {
                let node = self.tree.nodes[at as usize];
                let agree = (first.trust > 0) & (second.trust > 0) & ((first.symbol >= at) == (second.symbol >= at));
                let view = |guess: Guess| {
                    let view = REFUTED_VIEWS * usize::from(refuted)
                        + 4 * guess.trust
                        + 2 * usize::from(agree)
                        + usize::from(guess.symbol >= at);
                    view * usize::from(guess.trust > 0)
                };
                let offer = |guess: Guess| usize::from(guess.trust > 0) + usize::from(guess.trust > UNBROKEN);
                let offers =
                    if refuted & (first.trust > 0) { AFTER_LONG_MATCH } else { 3 * offer(first) + offer(second) };
                let question =
                    Question { node: at, cell: node.cell.into(), views: [view(first), view(second)], offers, depth };
                let right = self.ask(simd, channel, situation, question, known >= at);
                first.trust *= usize::from(right == (first.symbol >= at));
                second.trust *= usize::from(right == (second.symbol >= at));
                depth += 1;
                let child = node.children[usize::from(right)];
                if child == LEAF {
                    self.slots.put_back();
                    return at - u32::from(!right);
                }
                at = child;
                if self.tree.nodes[at as usize].cell == 0 {
                    break;
                }
            }
            self.slots.put_back();
        }
    }

    /// Gathers a state for each lane, codes the answer, and puts the states back.
    #[inline(always)]
    fn ask<S: Simd>(
        &mut self,
        simd: S,
        channel: &mut impl Channel,
        situation: &Situation<N>,
        question: Question,
        known: bool,
    ) -> bool {
        let (node, cell) = (question.node as usize, question.cell % LANES);
        let mut states = [0; LANES];
        for (state, slot) in states.iter_mut().zip(&self.slots.held) {
            *state = slot[cell];
        }
        states[NODE_LANE] = self.node_states[node];
        for index in 0..2 {
            states[MATCH_LANES[index]] = self.match_states[index][question.views[index] % MATCH_STATES];
        }

        let in_match = usize::from(question.node == MATCH_NODE);
        let seen = (0..WATCHED_LANES).fold(0, |seen, index| seen | usize::from(states[1 + index] & 15 != 0) << index);
        let sets = [
            node,
            (question.offers << WATCHED_LANES) + seen,
            4 * usize::from(situation.kinds) + question.depth.min(3),
            2 * usize::from(situation.previous) + in_match,
        ];
        let answer =
            self.network.code(simd, channel, known, &mut states, std::array::from_fn(|index| sets[index]), in_match);

        for (state, slot) in states.iter().zip(&mut self.slots.held) {
            slot[cell] = *state;
        }
        self.node_states[node] = states[NODE_LANE];
        for index in 0..2 {
            self.match_states[index][question.views[index] % MATCH_STATES] = states[MATCH_LANES[index]];
        }
        answer
    }
}
