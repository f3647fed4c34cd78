//! Which changes of language or kind are worth a new block.

use super::survey::{self, Run};
use crate::codec::repeats::{self, Repeat};

/// A shorter run does not repay the start of a model, and stays with its neighbours.
const MIN_RUN: usize = 48 << 10;
/// Texts stay together if more than one part in this many of the smaller is repeated from the other.
const SHARED: usize = 16;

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
        let block = run.range.start - start;
        let is_worth_it = if 2 * uniform < block {
            // A medley, such as a tree of translations, tends to come back to each of its languages.
            run.range.len() >= MIN_RUN.max(block / 2)
        } else {
            block >= MIN_RUN && !main.is_like(run) && has_left(main, &runs[index + 1..])
        };
        if is_worth_it
            && (!run.is_text
                || !shares_much(start, run, repeats.get_or_insert_with(|| repeats::find(window).collect::<Vec<_>>())))
        {
            start = survey::sharpen(window, before, run);
            cuts.push(start);
            (main, uniform) = (run, run.range.len());
        } else if main.is_like(run) {
            uniform += run.range.len();
        } else if run.range.len() > uniform {
            (main, uniform) = (run, run.range.len());
        }
        start = start.min(run.range.end);
    }
    cuts
}

/// Whether the first of the `next` runs starts a lasting change from `main`, and is no mere quotation in it.
fn has_left(main: &Run, next: &[Run]) -> bool {
    let away: usize = next.iter().take(16).take_while(|run| !main.is_like(run)).map(|run| run.range.len()).sum();
    next[0].range.len() >= MIN_RUN || away >= 8 * MIN_RUN
}

/// Whether `run` and what follows it closely repeat much of the block that starts at `start`.
fn shares_much(start: usize, run: &Run, repeats: &[Repeat]) -> bool {
    let cut = run.range.start;
    let reach = run.range.len().max(8 * MIN_RUN);
    let later = repeats[repeats.partition_point(|repeat| repeat.position < cut)..]
        .iter()
        .take_while(|repeat| repeat.position < cut + reach);
    let shared: usize = later.filter(|repeat| (start..cut).contains(&repeat.earlier)).map(|repeat| repeat.len).sum();
    SHARED * shared > reach.min(cut - start)
}
