//! Which changes of language or kind are worth a new block.

use std::cell::LazyCell;
use std::ops::Range;

use super::survey::{self, Run};
use super::vocabulary;
use crate::model::repeats::{self, Repeat};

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
    let repeats = LazyCell::new(|| repeats::find(window).collect::<Vec<_>>());
    let mut cuts = Vec::new();
    // The block so far: where it starts, its longest run, and how much of it is in runs like that one.
    let (mut start, mut main, mut uniform) = (0, &runs[0], runs[0].range.len());
    for (index, run) in runs.iter().enumerate().skip(1) {
        let block = start..run.range.start;
        let has_changed = if 2 * uniform < block.len() {
            // A medley, such as a tree of translations, tends to come back to each of its languages.
            run.range.len() >= MIN_RUN.max(block.len() / 2)
        } else {
            !main.is_like(run) && has_left(main, &runs[index..])
        };
        let next = |least: usize| run.range.start..window.len().min(run.range.end.max(run.range.start + least));
        let is_related = || {
            vocabulary::is_shared(&window[block.clone()], &window[next(MIN_RUN)])
                || share_repeats(&block, &next(NEARBY), &repeats)
        };
        if block.len() >= MIN_RUN && has_changed && !(main.is_text && run.is_text && is_related()) {
            start = survey::sharpen(window, &runs[index - 1], run);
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

/// Whether `block` and the `next` text are both rich in repeats, or one repeats much of the other.
fn share_repeats(block: &Range<usize>, next: &Range<usize>, repeats: &[Repeat]) -> bool {
    let within = |range: &Range<usize>| {
        let index = |position| repeats.partition_point(|repeat| repeat.position < position);
        repeats[index(range.start)..index(range.end)].iter()
    };
    let is_rich = |range| RICH * within(range).map(|repeat| repeat.len).sum::<usize>() > range.len();
    let shared: usize = within(next).filter(|repeat| block.contains(&repeat.earlier)).map(|repeat| repeat.len).sum();
    let recent = block.start.max(block.end.saturating_sub(NEARBY))..block.end;
    SHARED * shared > block.len().min(next.len()) || (is_rich(&recent) && is_rich(next))
}
