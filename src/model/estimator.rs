//! Secondary estimation: learns how far a guess at a yes-or-no question is off.

use super::channel::Channel;
use super::logistic::squash;

const CELLS: usize = 2048;

/// `VIEWS` tables of corrections to a logit, in 256ths. A question picks one cell of each, or of the first few.
pub(crate) struct Estimator<const VIEWS: usize>([[i32; CELLS]; VIEWS]);

impl<const VIEWS: usize> Estimator<VIEWS> {
    pub(crate) fn new() -> Self {
        Self([[0; CELLS]; VIEWS])
    }

    /// Codes the answer and learns from it. `guess` is a logit in 256ths.
    #[inline(always)]
    pub(crate) fn code<const USED: usize>(
        &mut self,
        channel: &mut impl Channel,
        known: bool,
        guess: i32,
        cells: [usize; USED],
        rate: i32,
    ) -> bool {
        let cells = cells.map(|cell| cell % CELLS);
        let logit = (0..USED).fold(guess, |logit, view| logit.wrapping_add(self.0[view][cells[view]]));
        let p_true = squash(logit >> 8);
        let answer = channel.bit(known, p_true);
        let step = (((i32::from(answer) << 16) - p_true as i32) * rate + 512) >> 10;
        for (table, cell) in self.0.iter_mut().zip(cells) {
            table[cell] = table[cell].wrapping_add(step);
        }
        answer
    }
}
