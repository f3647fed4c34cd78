//! Finds the next long repeat: an anchor that was seen before, extended byte by byte in both directions.

use std::ops::Range;

use super::anchors::{self, Anchors};
use super::history::History;

/// Anchors are found this far ahead of their use, so that their slots are in the cache by then.
const STRETCH: usize = 2048;
/// Of a long run with a short period, this much is kept, so that the rest can be copied in large pieces.
const RUN_KEPT: usize = 16 << 10;

/// The input at hand, and all before it.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub(super) input: &'a [u8],
    /// Of `input` in the content.
    pub(super) base: u64,
    pub(super) history: &'a History,
}

impl View<'_> {
    /// How much of the start of `range` also stands `distance` earlier.
    pub(super) fn forward(&self, range: Range<usize>, distance: u64) -> usize {
        let (wanted, mut len) = (&self.input[range.clone()], 0);
        let Some(from) = (self.base + range.start as u64).checked_sub(distance).filter(|_| distance > 0) else {
            return 0;
        };
        if from < self.base {
            let earlier = &wanted[..(self.base - from).min(wanted.len() as u64) as usize];
            for known in self.history.after(from) {
                let same = common_start(known, &earlier[len..]);
                len += same;
                if same < known.len() || len == earlier.len() {
                    break;
                }
            }
        }
        match (from + len as u64).checked_sub(self.base) {
            Some(at) => len + common_start(&self.input[at as usize..], &wanted[len..]),
            None => len,
        }
    }

    /// How much of the end of `range` also stands `distance` earlier.
    fn backward(&self, range: Range<usize>, distance: u64) -> usize {
        let (wanted, end) = (&self.input[range.clone()], self.base + range.end as u64 - distance);
        let at_hand = &self.input[..end.saturating_sub(self.base) as usize];
        let mut len = common_end(at_hand, wanted);
        if len == at_hand.len() {
            for known in self.history.before(end.min(self.base)) {
                let same = common_end(known, &wanted[..wanted.len() - len]);
                len += same;
                if same < known.len() {
                    break;
                }
            }
        }
        len
    }
}

fn common_start(a: &[u8], b: &[u8]) -> usize {
    let whole = 32 * a.as_chunks::<32>().0.iter().zip(b.as_chunks::<32>().0).take_while(|(a, b)| a == b).count();
    whole + a[whole..].iter().zip(&b[whole..]).take_while(|(a, b)| a == b).count()
}

fn common_end(a: &[u8], b: &[u8]) -> usize {
    let (a_words, b_words) = (a.as_rchunks::<8>().1.iter().rev(), b.as_rchunks::<8>().1.iter().rev());
    let whole = 8 * a_words.zip(b_words).take_while(|(a, b)| a == b).count();
    whole + a.iter().rev().skip(whole).zip(b.iter().rev().skip(whole)).take_while(|(a, b)| a == b).count()
}

/// Some of the input, which also stands `distance` earlier in the content.
pub(super) struct Repeat {
    pub(super) range: Range<usize>,
    pub(super) distance: u64,
}

pub(super) struct Finder {
    pub(super) anchors: Anchors,
    min_len: usize,
    found: Vec<(usize, u32)>,
}

impl Finder {
    pub(super) fn new(anchors: Anchors, min_len: usize) -> Self {
        Self { anchors, min_len, found: Vec::new() }
    }

    pub(super) fn min_len(&self) -> usize {
        self.min_len
    }

    /// The first repeat within `range` that has an anchor before `limit`.
    pub(super) fn next(&mut self, view: View<'_>, range: Range<usize>, limit: usize) -> Option<Repeat> {
        // Anchors before this lie in a repeat that was too short, and would only find it again.
        let mut tried_to = range.start;
        for start in (range.start..limit).step_by(STRETCH) {
            self.found.clear();
            anchors::scan(&view.input[start..range.end], STRETCH.min(limit - start), &mut self.found);
            self.found.iter().for_each(|&(_, hash)| self.anchors.prefetch(hash));
            for &(at, hash) in &self.found {
                let at = start + at;
                let Some(distance) = self.anchors.replace(hash, view.base + at as u64).filter(|_| at >= tried_to)
                else {
                    continue;
                };
                let end = at + view.forward(at..range.end, distance);
                if end < at + anchors::REACH {
                    continue;
                }
                let repeat = Repeat { range: at - view.backward(range.start..at, distance)..end, distance };
                match self.worth_taking(repeat) {
                    None => tried_to = end - anchors::REACH,
                    repeat => return repeat,
                }
            }
        }
        None
    }

    fn worth_taking(&self, Repeat { mut range, mut distance }: Repeat) -> Option<Repeat> {
        if distance < range.len().min(RUN_KEPT) as u64 {
            let longer = RUN_KEPT.next_multiple_of(distance as usize);
            range.start += longer - distance as usize;
            distance = longer as u64;
        }
        (range.len() >= self.min_len).then_some(Repeat { range, distance })
    }
}
