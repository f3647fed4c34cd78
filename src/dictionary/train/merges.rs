//! Learns pieces from samples, by joining neighbours that nearly always go together.
//!
//! Contexts predict the parts of a record that vary better over short pieces than over long ones. So only what is
//! frequent is joined: a record's fixed parts, and its commonest syllables and words.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::vocabulary::{Piece, is_cuttable};
use crate::dictionary::layout::END;

/// Enough for the longest piece, though a pair must wait for the better ones beside it.
const MAX_ROUNDS: usize = 64;
/// A pair is frequent if it is one in this many, and occurs often enough to tell what follows it.
const FREQUENT_IN: usize = 200;
const LEAST_FREQUENT: u32 = 200;
/// A pair is bound if it makes up this much of the uses of one of its halves, and that is no accident.
const BOUND_PERCENT: u64 = 90;
const LEAST_BOUND: u32 = 16;

/// Adds pieces, and rewrites `text`, which holds places in `pieces`, to use them.
pub(super) fn learn(pieces: &mut Vec<Piece>, text: &mut Vec<u32>) {
    let mut known: HashMap<Vec<u8>, u32> =
        (0..).zip(&*pieces).map(|(index, piece)| (piece.text.clone(), index)).collect();
    let frequent = ((text.len() / FREQUENT_IN) as u32).max(LEAST_FREQUENT);
    for _ in 0..MAX_ROUNDS {
        let mut uses = vec![0u32; pieces.len()];
        text.iter().for_each(|&piece| uses[piece as usize] += 1);
        let mut pairs: Vec<u64> = text.windows(2).map(|pair| u64::from(pair[0]) << 32 | u64::from(pair[1])).collect();
        pairs.sort_unstable();
        let counted =
            pairs.chunk_by(PartialEq::eq).map(|same| (same.len() as u32, (same[0] >> 32) as u32, same[0] as u32));
        let joined = |left: u32, right: u32| [&pieces[left as usize].text[..], &pieces[right as usize].text].concat();
        // Numbers go on to values that the samples lack, so they stay as digits.
        let is_whole = |piece: u32| {
            piece != END
                && str::from_utf8(&pieces[piece as usize].text)
                    .is_ok_and(|text| !text.contains(|c: char| c.is_ascii_digit()))
        };
        let mut worthy: Vec<_> = counted
            .filter(|&(count, left, right)| {
                let is_bound = count >= LEAST_BOUND
                    && u64::from(count) * 100
                        >= BOUND_PERCENT * u64::from(uses[left as usize].min(uses[right as usize]));
                (count >= frequent || is_bound)
                    && is_whole(left)
                    && is_whole(right)
                    && is_cuttable(&joined(left, right))
            })
            .collect();
        worthy.sort_unstable_by_key(|&(count, left, right)| (Reverse(count), left, right));

        // Pairs that could overlap a better one wait for the next round.
        let (mut starts, mut ends) = (vec![false; pieces.len()], vec![false; pieces.len()]);
        let mut merges = HashMap::new();
        for (_, left, right) in worthy {
            if !ends[left as usize] && !starts[right as usize] {
                let text = [&pieces[left as usize].text[..], &pieces[right as usize].text].concat();
                let piece = *known.entry(text).or_insert_with_key(|text| {
                    let state = pieces[right as usize].state;
                    pieces.push(Piece { state, ..Piece::new(text.clone(), 0) });
                    pieces.len() as u32 - 1
                });
                merges.insert((left, right), piece);
            }
            (starts[left as usize], ends[right as usize]) = (true, true);
        }
        if merges.is_empty() {
            break;
        }
        let may_merge = |left: u32, right: u32| starts.get(left as usize) == Some(&true) && ends[right as usize];
        text.dedup_by(|&mut right, left| {
            may_merge(*left, right) && merges.get(&(*left, right)).inspect(|&&piece| *left = piece).is_some()
        });
    }
}
