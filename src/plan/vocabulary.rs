//! The last word on whether two texts are in one language: whether one helps to predict the other.

use crate::encoding;
use crate::model::matcher::{roll, scramble};
use crate::token;

/// A sample is this many pieces, spread over a text.
const PIECES: usize = 16;
const PIECE: usize = 1024;
/// Shifts all but the last five tokens out of a hash.
const GRAM_SHIFT: u32 = 13;
const SET_BITS: u32 = 19;
const SHORT: usize = 96 << 10;
/// An overlap this small, in a thousand, says nothing.
const CHANCE: usize = 20;

/// The hashes of the runs of five tokens in a sample of `text`. The two `half`s of a text have no piece in common.
fn grams(text: &[u8], half: usize) -> Vec<u32> {
    let stride = (text.len() / (2 * PIECES)).next_multiple_of(2).max(PIECE);
    let (mut sample, mut buffer) = (Vec::new(), Vec::new());
    for part in text.chunks(stride).skip(half).step_by(2) {
        sample.extend_from_slice(encoding::reveal(part, PIECE, &mut buffer));
    }
    let (mut hashes, mut count, mut hash) = (vec![0; sample.len()], 0, 0);
    for token in token::tokens(&sample) {
        hash = roll(hash, token, GRAM_SHIFT);
        hashes[count] = (scramble(hash) >> (64 - SET_BITS)) as u32;
        // White space and padding are alike in every language, so they are overwritten.
        count += usize::from(token >= u32::from(b'A'));
    }
    hashes.truncate(count);
    hashes
}

/// How many in a thousand of `sought` are among `known`, less those that collisions explain.
fn overlap(sought: &[u32], known: &[u32]) -> usize {
    let mut set = vec![0u64; 1 << (SET_BITS - 6)];
    known.iter().for_each(|&gram| set[gram as usize / 64] |= 1 << (gram % 64));
    let found = sought.iter().filter(|&&gram| set[gram as usize / 64] >> (gram % 64) & 1 == 1).count();
    (1000 * found / sought.len().max(1)).saturating_sub((1000 * known.len()) >> SET_BITS)
}

/// Whether `earlier` has a good part as many of the letter runs of `later` as `later` has itself.
pub(super) fn is_shared(earlier: &[u8], later: &[u8]) -> bool {
    let sought = grams(later, 0);
    // Related languages share up to about half. A short text has more to gain from that, and less to lose.
    let percent = if earlier.len().min(later.len()) < SHORT { 25 } else { 60 };
    100 * overlap(&sought, &grams(earlier, 1)) > percent * (overlap(&sought, &grams(later, 1)) + CHANCE)
}
