//! Counts what follows what in the samples, as a tree of contexts that grow to the left.
//!
//! The places in the text are sorted by the pieces before them, nearest first, so that each context is a run of
//! places. As in Kneser-Ney smoothing, a context counts a follower once for each longer context that has it, since it
//! matters only where those fail.

use std::collections::BTreeMap;

use crate::dictionary::layout::{END, Entry, GATES};
use crate::dictionary::model::{CONTEXT_GATES, MAX_ORDER};
use crate::dictionary::with_room;
use crate::model::table::OutOfMemory;

/// Weights are in these parts of a count.
const UNIT: u64 = 16;
/// What is taken from a count of one, of two, and of more.
const DISCOUNTS: [u64; 3] = [10, 14, 16];
/// Longer contexts gain nothing, since fixed strings are single pieces.
const LONGEST: usize = 6;
/// Contexts share a gate if they agree in their order, their number of followers, and their count for each follower.
/// These are the least values of each class, with counts in quarters.
const ORDERS: [usize; 5] = [1, 2, 3, 4, 6];
const BREADTHS: [usize; 6] = [1, 2, 3, 5, 10, 25];
const DEPTHS: [usize; 8] = [4, 5, 7, 10, 16, 32, 100, 400];
const _: () = assert!(CONTEXT_GATES + ORDERS.len() * BREADTHS.len() * DEPTHS.len() <= GATES && LONGEST <= MAX_ORDER);

/// The gates of contexts before any are fitted: the chance of a known follower under absolute discounting.
pub(super) fn first_gates() -> impl Iterator<Item = u16> {
    let gate = |breadth: usize, depth: usize| {
        let count = breadth * depth;
        ((count - 3 * breadth) * usize::from(u16::MAX) / (count + 4)) as u16
    };
    ORDERS.iter().flat_map(move |_| BREADTHS.iter().flat_map(move |&breadth| DEPTHS.map(|depth| gate(breadth, depth))))
}

/// `text` is the samples' pieces, with `END` before and after each. The result has at most `max_words`.
pub(super) fn build(text: &[u32], max_words: usize) -> Result<Vec<Entry>, OutOfMemory> {
    let mut places = with_room(text.len())?;
    places.extend(1..text.len() as u32);
    let mut tree = Tree { text, least_worth: 0, words: Vec::new() };
    let mut sizes = BTreeMap::new();
    tree.sort(&mut places, 0, 0, &mut sizes);
    let mut words = 1;
    for (&worth, &size) in sizes.iter().rev() {
        if words + size > max_words {
            tree.least_worth = worth + 1;
            break;
        }
        words += size;
    }
    if words > 1 {
        tree.words = with_room(words)?;
        tree.write(&places, 0, 0);
    }
    Ok(tree.words)
}

struct Tree<'a> {
    text: &'a [u32],
    /// Contexts that are worth less are left out.
    least_worth: u64,
    words: Vec<Entry>,
}

impl Tree<'_> {
    /// The piece that a context of `order` adds to the one before it.
    fn piece_before(&self, place: u32, order: usize) -> u32 {
        self.text[place as usize - order]
    }

    /// Never more than that of a shorter context at the same places.
    fn worth(places: &[u32], order: usize) -> u64 {
        places.len() as u64 * 64 / (order as u64 + 2)
    }

    /// Each piece that follows, in order, and its count.
    fn followers(&self, places: &[u32]) -> Vec<(u32, u64)> {
        tally(places.iter().map(|&place| self.text[place as usize]).collect())
    }

    /// Whether longer contexts could tell more. `settled` counts this and the shorter ones with a single follower.
    fn grows(&self, places: &[u32], order: usize, settled: usize) -> bool {
        order == 0 || (order < LONGEST && settled <= 1 && self.piece_before(places[0], order) != END)
    }

    /// Sorts a context's places, and adds the words that it and the longer ones need to `sizes`, by worth.
    fn sort(&self, places: &mut [u32], order: usize, settled: usize, sizes: &mut BTreeMap<u64, usize>) {
        let followers = self.followers(places).len();
        let settled = settled + usize::from(followers == 1 && order > 0);
        if order > 0 {
            *sizes.entry(Self::worth(places, order)).or_default() += 2 + followers;
        }
        if self.grows(places, order, settled) {
            places.sort_unstable_by_key(|&place| self.piece_before(place, order + 1));
            for longer in
                places.chunk_by_mut(|&a, &b| self.piece_before(a, order + 1) == self.piece_before(b, order + 1))
            {
                self.sort(longer, order + 1, settled, sizes);
            }
        }
    }

    /// Appends a context and the longer ones.
    fn write(&mut self, places: &[u32], order: usize, settled: usize) {
        let text = self.text;
        let before = |place: u32| text[place as usize - order - 1];
        let mut followers = if order > 0 { self.followers(places) } else { Vec::new() };
        let settled = settled + usize::from(followers.len() == 1);
        let mut longer: Vec<&[u32]> = Vec::new();
        if self.grows(places, order, settled) {
            longer.extend(places.chunk_by(|&a, &b| before(a) == before(b)));
            if followers.len() > 1 {
                let mut once_each = Vec::new();
                for places in &longer {
                    let is_kept = Self::worth(places, order + 1) >= self.least_worth;
                    for (piece, count) in self.followers(places) {
                        let count = if is_kept { 1 } else { count };
                        once_each.extend(std::iter::repeat_n(piece, count as usize));
                    }
                }
                followers = tally(once_each);
            }
            longer.retain(|places| Self::worth(places, order + 1) >= self.least_worth);
        }
        self.words.push(Entry::new(followers.len() as u32, gate(order, &followers), longer.len() as u32));
        let mut total = 0;
        for (piece, count) in followers {
            total += count * UNIT - DISCOUNTS[DISCOUNTS.len().min(count as usize) - 1];
            self.words.push(Entry::new(piece, 0, total as u32));
        }
        let links = self.words.len();
        self.words.resize(links + longer.len(), Entry::default());
        for (link, places) in (links..).zip(longer) {
            self.words[link] = Entry::new(before(places[0]), 0, self.words.len() as u32);
            self.write(places, order + 1, settled);
        }
    }
}

fn tally(mut pieces: Vec<u32>) -> Vec<(u32, u64)> {
    pieces.sort_unstable();
    pieces.chunk_by(PartialEq::eq).map(|same| (same[0], same.len() as u64)).collect()
}

fn gate(order: usize, followers: &[(u32, u64)]) -> u16 {
    let class = |leasts: &[usize], value: usize| leasts.partition_point(|&least| least <= value).saturating_sub(1);
    let depth = 4 * followers.iter().map(|(_, count)| count).sum::<u64>() as usize / followers.len().max(1);
    let row = class(&ORDERS, order) * BREADTHS.len() + class(&BREADTHS, followers.len());
    (CONTEXT_GATES + row * DEPTHS.len() + class(&DEPTHS, depth)) as u16
}
