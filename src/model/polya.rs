//! The Pólya tree over tokens, for first occurrences (`format-spec/tokens.md`).
//!
//! Learning a token makes its neighbours likelier and rules the token itself out.

use super::channel::Channel;
use super::range::BIT_PRECISION;
use super::table::{OutOfMemory, reserve};
use crate::token::{ERROR_BYTES, TOKEN_COUNT, Token};

/// A node's two pseudo-counts add up to `1 << PRIOR_BITS`, which is half of one observation.
const PRIOR_BITS: u32 = 20;
const BRANCH_BITS: u32 = 22;
const ALL_UNSEEN: u32 = 1 << 24;
const MAX_DEPTH: usize = TOKEN_COUNT.ilog2() as usize + 1;

/// One half of a node's tokens.
#[derive(Clone, Copy)]
struct Side {
    /// The node that splits this half, or 0 until a token has passed through.
    child: u32,
    count: u32,
    /// The share of this half's probability that lies on unseen tokens. Zero only if all are seen.
    unseen: u32,
}

#[derive(Clone, Copy)]
struct Node {
    sides: [Side; 2],
    left_prior: u32,
}

impl Node {
    fn new(low: Token, high: Token) -> Self {
        let mass_up_to = |end| mass_below(end) - mass_below(low);
        let left_prior = ((mass_up_to(low.midpoint(high)) << PRIOR_BITS) / mass_up_to(high)) as u32;
        Self { sides: [Side { child: 0, count: 0, unseen: ALL_UNSEEN }; 2], left_prior }
    }

    /// The probability of reaching an unseen token through each side.
    fn unseen_weights(&self) -> [u64; 2] {
        let [left, right] = self.sides.map(|side| u64::from(side.count) << (PRIOR_BITS + 1));
        let p_left = ((left + u64::from(self.left_prior)) << BRANCH_BITS) / (left + right + (1 << PRIOR_BITS));
        let p_left = p_left.max(1);
        [p_left * u64::from(self.sides[0].unseen), ((1 << BRANCH_BITS) - p_left) * u64::from(self.sides[1].unseen)]
    }
}

/// The prior mass of all tokens below `end`. A token of n bytes weighs 256^(4 - n).
fn mass_below(end: Token) -> u64 {
    const CLASSES: [(Token, Token, u32); 5] = [
        (0, 0x80, 24),
        (0x80, 0x800, 16),
        (0x800, 0x1_0000, 8),
        (0x1_0000, ERROR_BYTES, 0),
        (ERROR_BYTES, TOKEN_COUNT, 24),
    ];
    CLASSES.iter().map(|&(low, high, shift)| u64::from(end.clamp(low, high) - low) << shift).sum()
}

/// Codes tokens that it has not coded before. Nodes are made on first use, so a new tree costs next to nothing.
pub(crate) struct PolyaTree {
    nodes: Vec<Node>,
}

impl PolyaTree {
    pub(crate) fn new() -> Self {
        Self { nodes: vec![Node::new(0, TOKEN_COUNT)] }
    }

    /// An upper bound on what a tree allocates while it learns this many tokens.
    pub(crate) fn memory(tokens: usize) -> u64 {
        let nodes = ((tokens as u64 + 1) * MAX_DEPTH as u64).min(TOKEN_COUNT.into());
        nodes.next_power_of_two() * size_of::<Node>() as u64
    }

    /// Makes room for one more token, so that [`PolyaTree::code`] allocates nothing.
    #[inline]
    pub(crate) fn reserve(&mut self) -> Result<(), OutOfMemory> {
        // Room comes in powers of two, as `memory` counts on.
        let (len, most) = (self.nodes.len(), (self.nodes.len() + MAX_DEPTH).min(TOKEN_COUNT as usize));
        reserve(&mut self.nodes, most.next_power_of_two() - len)
    }

    /// Codes and learns a token that is new to this tree, which an encoder passes as `known`; `None` if there is none left.
    /// A question is asked wherever both sides hold an unseen token.
    pub(crate) fn code(&mut self, channel: &mut impl Channel, known: Token) -> Option<Token> {
        let (mut low, mut high, mut index) = (0, TOKEN_COUNT, 0);
        let mut path = [(0, 0); MAX_DEPTH];
        let mut depth = 0;
        loop {
            let middle = Token::midpoint(low, high);
            let is_left = match self.nodes[index].unseen_weights() {
                [0, 0] => return None,
                [_, 0] => true,
                [0, _] => false,
                [left, right] => {
                    channel.bit(known < middle, (((left << BIT_PRECISION) / (left + right)) as u32).max(1))
                }
            };
            (low, high) = if is_left { (low, middle) } else { (middle, high) };
            let side = usize::from(!is_left);
            path[depth] = (index, side);
            depth += 1;
            if high - low == 1 {
                break;
            }
            if self.nodes[index].sides[side].child == 0 {
                self.nodes[index].sides[side].child = self.nodes.len() as u32;
                self.nodes.push(Node::new(low, high));
            }
            index = self.nodes[index].sides[side].child as usize;
        }
        let mut unseen = 0;
        for &(index, side) in path[..depth].iter().rev() {
            let node = &mut self.nodes[index];
            node.sides[side].count += 1;
            node.sides[side].unseen = unseen;
            unseen = node.unseen_weights().iter().sum::<u64>().div_ceil(1 << BRANCH_BITS) as u32;
        }
        Some(low)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::range::{Decoder, Encoder};

    fn encoded(tokens: impl Iterator<Item = Token>) -> Vec<u8> {
        let mut bytes = Vec::new();
        let (mut tree, mut encoder) = (PolyaTree::new(), Encoder::new(&mut bytes));
        tokens.for_each(|token| assert_eq!(tree.code(&mut encoder, token), Some(token)));
        encoder.finish();
        bytes
    }

    #[test]
    fn every_token_is_coded_once_and_then_none_is_left() {
        let tokens = (0..TOKEN_COUNT).rev();
        let bytes = encoded(tokens.clone());
        let (mut tree, mut decoder) = (PolyaTree::new(), Decoder::new(&bytes));
        assert!(std::iter::from_fn(|| tree.reserve().ok().and_then(|()| tree.code(&mut decoder, 0))).eq(tokens));
        assert!((tree.nodes.capacity() * size_of::<Node>()) as u64 <= PolyaTree::memory(TOKEN_COUNT as usize));
    }

    #[test]
    fn neighbours_are_cheap() {
        let cyrillic = encoded((0..32).map(|step| 0x430 + step * 13 % 32));
        assert!(cyrillic.len() < 32, "{} bytes", cyrillic.len());
    }
}
