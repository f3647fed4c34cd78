//! The tree of choices that lead to each symbol. Heavy symbols lie near the root, and the rest stay beside their
//! neighbours in the alphabet, which are alike.

use super::lanes::{Array, LANES};
use crate::codec::CodecError;
use crate::codec::bounded::{BAD_HEADER, collect, push, zeros};
use crate::codec::words::{MAX_SYMBOLS, Symbol};

/// One lane of a distribution stands before the first child, so that any child lies between two.
pub(super) const CHILDREN: usize = LANES - 1;
const MAX_CLASS: u8 = 30;
/// A symbol with this share of a node's weight gets a child to itself, as long as that leaves some for the others.
const HEAVY_SHARE: u64 = 32;
const MOST_HEAVY: usize = 11;

/// The class of a symbol that occurs `count` times. Finer ones cost more to send than they save.
pub(super) fn class(count: u32) -> u8 {
    count.ilog2() as u8
}

/// A choice among up to 15 runs of ranks. A symbol's rank is its place among the leaves.
pub(super) struct Node {
    /// Child `n` has the ranks from `bounds[n]` up to `bounds[n + 1]`. The last children may have none.
    pub(super) bounds: [u32; LANES],
    /// The share of the weight that lies before each bound, out of 32,767.
    pub(super) prior: [i16; LANES],
}

impl Node {
    pub(super) fn prior(&self) -> Array {
        Array(self.prior)
    }

    /// The ranks of each child.
    pub(super) fn children(&self) -> [std::ops::Range<usize>; CHILDREN] {
        std::array::from_fn(|child| self.bounds[child] as usize..self.bounds[child + 1] as usize)
    }
}

pub(super) struct Tree {
    /// Each before those below it, and otherwise in order of rank. One symbol alone needs none.
    pub(super) nodes: Vec<Node>,
    symbols: Vec<Symbol>,
}

impl Tree {
    /// For symbols of these classes.
    pub(super) fn new(classes: &[u8]) -> Result<Self, CodecError> {
        if classes.is_empty() || classes.iter().any(|&class| class > MAX_CLASS) {
            return Err(BAD_HEADER);
        }
        let mut symbols = collect((0..=Symbol::MAX).take(classes.len()))?;
        let mut nodes = Vec::new();
        grow(&mut symbols, 0, classes, &mut nodes)?;
        Ok(Self { nodes, symbols })
    }

    /// The tree for the bytes of a preamble, most of which are small.
    pub(super) fn of_bytes() -> Result<Self, CodecError> {
        Self::new(&std::array::from_fn::<_, 256, _>(|byte| 2 * (byte as u8).leading_zeros().min(6) as u8))
    }

    /// An upper bound on what a tree allocates for a text of so many symbols.
    pub(super) fn memory(symbols: usize) -> u64 {
        // There are fewer nodes than symbols, and their vector grows by doubling.
        (symbols.min(MAX_SYMBOLS) * (2 * size_of::<Node>() + size_of::<Symbol>())) as u64
    }

    /// The symbol of each rank.
    pub(super) fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// The rank of each symbol.
    pub(super) fn ranks(&self) -> Result<Vec<Symbol>, CodecError> {
        let mut ranks = zeros(self.symbols.len())?;
        self.symbols.iter().zip(0..=Symbol::MAX).for_each(|(&symbol, rank)| ranks[usize::from(symbol)] = rank);
        Ok(ranks)
    }
}

/// Adds the nodes for `symbols`, and puts those in order of rank, from `first` on.
///
/// A node has under two thirds of its parent's weight, which bounds the depth.
fn grow(symbols: &mut [Symbol], first: usize, classes: &[u8], nodes: &mut Vec<Node>) -> Result<(), CodecError> {
    if symbols.len() < 2 {
        return Ok(());
    }
    let weight = |symbol: Symbol| 1u64 << classes[usize::from(symbol)];
    let total: u64 = symbols.iter().map(|&symbol| weight(symbol)).sum();
    let mut heavy = 0;
    if symbols.len() > CHILDREN {
        for index in 0..symbols.len() {
            if heavy < MOST_HEAVY && weight(symbols[index]) * HEAVY_SHARE >= total {
                symbols[heavy..=index].rotate_right(1);
                heavy += 1;
            }
        }
    }
    let (mut ends, mut prior) = ([0; LANES], [0; LANES]);
    let (mut end, mut passed) = (0, 0);
    for child in 0..CHILDREN {
        // A child takes the next symbol, and more while that brings it nearer to an even share of what is left.
        let (start, children, left) = (end, CHILDREN - child, total - passed);
        let mut sum = 0;
        while let Some(next) = symbols.get(end).map(|&symbol| weight(symbol)) {
            let has_room = child >= heavy && symbols.len() - end >= children;
            if end > start && !(has_room && (2 * sum + next) * children as u64 <= 2 * left) {
                break;
            }
            (sum, end) = (sum + next, end + 1);
        }
        passed += sum;
        (ends[child + 1], prior[child + 1]) = (end, (passed * i16::MAX as u64 / total) as i16);
    }
    push(nodes, Node { bounds: ends.map(|end| (first + end) as u32), prior })?;
    ends.windows(2).try_for_each(|pair| grow(&mut symbols[pair[0]..pair[1]], first + pair[0], classes, nodes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn heavy_symbols_come_first_and_the_rest_keep_their_order() {
        let classes: Vec<u8> = (0..40).map(|symbol| if symbol % 15 == 7 { 6 } else { 0 }).collect();
        let tree = Tree::new(&classes).unwrap();
        assert_eq!(tree.symbols()[..5], [7, 22, 37, 0, 1]);
        assert_eq!(tree.nodes[0].bounds[..6], [0, 1, 2, 3, 6, 9]);
        assert_eq!((tree.nodes[0].prior[1], tree.nodes[0].prior[CHILDREN]), (9157, i16::MAX));
    }

    #[test]
    fn no_classes_make_it_deep() {
        let shapes: [fn(usize) -> usize; 4] = [|_| 0, |n| n / 2115, |n| n % 31, |n| 30usize.saturating_sub(n / 12)];
        for shape in shapes {
            let tree = Tree::new(&(0..MAX_SYMBOLS).map(|symbol| shape(symbol) as u8).collect::<Vec<_>>()).unwrap();
            let mut depths = vec![0; MAX_SYMBOLS];
            for node in &tree.nodes {
                assert!(node.bounds.is_sorted() && node.prior.is_sorted());
                (node.bounds[0]..node.bounds[CHILDREN]).for_each(|rank| depths[rank as usize] += 1);
            }
            assert!(depths.iter().all(|depth| (1..30).contains(depth)));
        }
        assert!(Tree::new(&[]).is_err() && Tree::new(&[0, MAX_CLASS + 1]).is_err());
    }
}
