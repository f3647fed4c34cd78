//! Samples a window, and finds its runs: stretches in one language, or of what is not text.

use std::ops::Range;

use super::histogram::{Histogram, is_letter};
use crate::encoding;

/// The window is judged in chunks of this size, each by a few probes.
const CHUNK: usize = 16 << 10;
const PROBE: usize = 256;
/// Three to a chunk, and not in step with a tar's records.
const PROBE_STRIDE: usize = CHUNK / 3 + 101;
/// Chunks on each side of a place that are compared to see if the language changes there.
const REACH: usize = 3;
/// Texts this far apart by [`Histogram::distance`] are in different languages.
const FOREIGN: i32 = 28;
/// Cuts fall on multiples of this, where the members of a tar start and no unit of UTF-16 is split.
const GRAIN: usize = 512;

pub(super) struct Run {
    pub(super) range: Range<usize>,
    pub(super) is_text: bool,
    letters: Histogram,
}

/// Whether `chunk` is text, and its probes' counts.
fn probe(chunk: &[u8], stride: usize) -> (bool, Histogram) {
    let (mut histogram, mut buffer) = (Histogram::EMPTY, Vec::new());
    for part in chunk.chunks(stride) {
        histogram.count(encoding::reveal(part, PROBE, &mut buffer));
    }
    (histogram.is_text(), histogram)
}

/// What a whole block is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Text,
    Binary,
    /// Compressed already, but not well: there is a little to gain.
    Dense,
    /// Random, or compressed already.
    Noise,
}

/// What most of `block` is.
pub(super) fn content(block: &[u8]) -> Content {
    const CHUNKS: usize = 64;
    let (mut all, mut votes) = (Histogram::EMPTY, 0);
    for chunk in block.chunks(block.len().div_ceil(CHUNKS).next_multiple_of(4096).max(4096)) {
        let (is_text, histogram) = probe(chunk, (chunk.len() / 4).next_multiple_of(GRAIN).max(GRAIN) - PROBE);
        // Padding says nothing, unless it is all there is.
        if is_text || chunk.iter().take(4096).any(|&byte| byte != 0) || block.len() > 1 << 16 {
            votes += if is_text { chunk.len() as i64 } else { -(chunk.len() as i64) };
        }
        all.add(&histogram);
    }
    match votes > 0 {
        true => Content::Text,
        false if all.is_flat(100) => Content::Noise,
        false if all.is_flat(16) => Content::Dense,
        false => Content::Binary,
    }
}

/// The runs that make up `window`.
pub(super) fn runs(window: &[u8]) -> Vec<Run> {
    let mut chunks: Vec<_> = window.chunks(CHUNK).map(|chunk| probe(chunk, PROBE_STRIDE)).collect();
    chunks.iter_mut().filter(|(is_text, _)| *is_text).for_each(|(_, histogram)| histogram.keep_letters());
    let sum = |range: Range<usize>| {
        let mut sum = Histogram::EMPTY;
        chunks[range.start..range.end.min(chunks.len())].iter().for_each(|(_, histogram)| sum.add(histogram));
        sum
    };
    let changes: Vec<_> =
        (0..chunks.len()).map(|at| sum(at.saturating_sub(REACH)..at).distance(&sum(at..at + REACH))).collect();
    let starts_run = |at: usize| {
        let is_peak =
            || changes[at.saturating_sub(REACH - 1)..].iter().take(2 * REACH - 1).all(|&change| change <= changes[at]);
        chunks[at].0 != chunks[at - 1].0 || (chunks[at].0 && changes[at] > FOREIGN && is_peak())
    };

    let (mut runs, mut start) = (Vec::<Run>::new(), 0);
    for end in (1..chunks.len()).filter(|&at| starts_run(at)).chain([chunks.len()]) {
        let run = Run {
            range: start * CHUNK..window.len().min(end * CHUNK),
            is_text: chunks[start].0,
            letters: sum(start..end),
        };
        match runs.last_mut() {
            Some(last) if last.is_like(&run) => {
                last.range.end = run.range.end;
                last.letters.add(&run.letters);
            }
            _ => runs.push(run),
        }
        start = end;
    }
    runs
}

impl Run {
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.is_text == other.is_text && (!self.is_text || self.letters.distance(&other.letters) <= FOREIGN)
    }
}

/// The exact place, within a chunk of where `before` ends, at which `window` stops being like it.
pub(super) fn sharpen(window: &[u8], before: &Run, after: &Run) -> usize {
    let (old, new) = (before.letters.logs(), after.letters.logs());
    let start = before.range.end - CHUNK;
    let grains = window[start..].chunks_exact(GRAIN).take(2 * CHUNK / GRAIN - 1);
    let mut buffer = Vec::new();
    let leads = grains.scan(0, |lead, grain| {
        let letters = encoding::reveal(grain, GRAIN, &mut buffer).iter().filter(|&&byte| is_letter(byte));
        *lead += letters.map(|&byte| old[usize::from(byte)] - new[usize::from(byte)]).sum::<i32>();
        Some(*lead)
    });
    let best = leads.zip(1..).max_by_key(|&(lead, grains)| (lead, std::cmp::Reverse(grains)));
    best.map_or(before.range.end, |(_, grains)| start + grains * GRAIN)
}

/// What a file is, by how it starts. It must be quick: it is asked of every member of a tar.
pub(crate) fn file_content(start: &[u8]) -> Content {
    let probes = [&start[..start.len().min(PROBE)], &start[start.len().saturating_sub(PROBE) & !3..]];
    let has_few_controls = |probe: &[u8]| {
        let controls = probe.iter().map(|byte| u16::from(matches!(byte, 0..=7 | 14..=26 | 28..=31))).sum::<u16>();
        32 * usize::from(controls) <= probe.len()
    };
    let is_text =
        |probe: &&[u8]| has_few_controls(probe) || has_few_controls(encoding::reveal(probe, PROBE, &mut Vec::new()));
    if probes.iter().all(is_text) {
        return Content::Text;
    }
    // Random bytes take 63 values in 100 draws, and programs and tables far fewer.
    let mut seen = [0_u8; 256];
    probes[1].iter().for_each(|&byte| seen[usize::from(byte)] = 1);
    let values = seen.iter().map(|&seen| usize::from(seen)).sum::<usize>();
    if 5 * values > 2 * probes[1].len().max(PROBE / 2) { Content::Noise } else { Content::Binary }
}
