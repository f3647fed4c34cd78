//! Which changes of language or kind are worth a new block.

use std::ops::Range;

use super::survey::{self, Run};
use crate::codec::repeats::{self, Repeat};

/// A shorter run does not repay the start of a model, and stays with its neighbours.
const MIN_RUN: usize = 48 << 10;
/// Texts stay together if more than one part in this many of the smaller is repeated from the other.
const SHARED: usize = 16;
/// Text is markup, whose tags matter more than its language, if one part in this many is repeats.
const RICH: usize = 20;
/// How far to look around a cut.
const NEARBY: usize = 8 * MIN_RUN;

/// Where the blocks of `window` end, the last one aside.
pub(super) fn find(window: &[u8]) -> Vec<usize> {
    if window.len() < 2 * MIN_RUN {
        return Vec::new();
    }
    let runs = survey::runs(window);
    let mut repeats = None;
    let mut cuts = Vec::new();
    // The block so far: where it starts, its longest run, and how much of it is in runs like that one.
    let (mut start, mut main, mut uniform) = (0, &runs[0], runs[0].range.len());
    for (index, pair) in runs.windows(2).enumerate() {
        let [before, run] = pair else { continue };
        // A sharpened cut may lie just past the start of a short run.
        let block = run.range.start.saturating_sub(start);
        let is_worth_it = if 2 * uniform < block {
            // A medley, such as a tree of translations, tends to come back to each of its languages.
            block >= MIN_RUN && run.range.len() >= MIN_RUN.max(block / 2)
        } else {
            block >= MIN_RUN && !main.is_like(run) && has_left(main, &runs[index + 1..])
        };
        let next = run.range.start..window.len().min(run.range.end.max(run.range.start + NEARBY));
        let find_repeats = || repeats::find(window).collect::<Vec<_>>();
        let is_text = main.is_text && run.is_text;
        if is_worth_it
            && !(is_text && belong_together(start..run.range.start, next, repeats.get_or_insert_with(find_repeats)))
        {
            start = survey::sharpen(window, before, run);
            cuts.push(start);
            (main, uniform) = (run, run.range.len());
        } else if main.is_like(run) {
            uniform += run.range.len();
        } else if run.range.len() > uniform {
            (main, uniform) = (run, run.range.len());
        }
    }
    cuts
}

/// Whether the first of the `next` runs starts a lasting change from `main`, and is no mere quotation in it.
fn has_left(main: &Run, next: &[Run]) -> bool {
    let away: usize = next.iter().take(16).take_while(|run| !main.is_like(run)).map(|run| run.range.len()).sum();
    next[0].range.len() >= MIN_RUN || away >= NEARBY
}

/// Whether the text of `block` and what follows it closely are both rich in repeats, or one repeats much of the other.
fn belong_together(block: Range<usize>, next: Range<usize>, repeats: &[Repeat]) -> bool {
    let within = |range: &Range<usize>| {
        let index = |position| repeats.partition_point(|repeat| repeat.position < position);
        repeats[index(range.start)..index(range.end)].iter()
    };
    let is_rich = |range| RICH * within(range).map(|repeat| repeat.len).sum::<usize>() > range.len();
    let shared: usize = within(&next).filter(|repeat| block.contains(&repeat.earlier)).map(|repeat| repeat.len).sum();
    let recent = block.start.max(block.end.saturating_sub(NEARBY))..block.end;
    SHARED * shared > block.len().min(next.len()) || (is_rich(&recent) && is_rich(&next))
}
