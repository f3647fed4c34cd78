//! In `brisk`, a match is followed in a *run*: one question for each symbol, and no context touched.
//!
//! Markup and code are mostly such matches, which would cost the most time in the trie and teach it the least. Matches
//! tend to break where others broke before, as at the value of an attribute, so each symbol of the history has a *mark*
//! that says how it was coded.

use super::model::{Model, pair};
use super::trie::{Address, ROOT, Symbol, UNBUILT};
use crate::model::channel::Channel;
use crate::model::logistic::lg;

/// Marks below this are the outcome in the trie. This one is for a symbol at which a run broke, in either of its places.
pub(super) const BROKE: u8 = 4;
/// The mark of a symbol in a run, by that of the symbol that it repeats: 5, or 6 after a break, or 7 after an older one.
const REPEATED: [u8; 8] = [5, 5, 5, 5, 6, 5, 7, 7];
/// A match that has just missed must agree for this long again before it makes a run.
const MIN_RUN: u32 = 4;
/// The first guess, as a logit, is that a run goes on 16 times in 17. Breaks come in bursts, so the rate is high.
const GUESS: i32 = 4 << 16;
const RATE: i32 = 300;
/// Lengths beyond this are not told apart.
const VERY_LONG: u32 = 1 << 15;

impl<const IS_BRISK: bool> Model<'_, IS_BRISK> {
    #[inline(always)]
    pub(super) fn is_in_run(&self) -> bool {
        self.matcher.length() >= MIN_RUN
    }

    /// Codes up to `most` symbols that the match foretells, and returns how many. If they are fewer, the next is not.
    #[inline(never)]
    pub(super) fn code_run<C: Channel>(&mut self, channel: &mut C, known: &[Symbol], most: usize) -> usize {
        let (start, mut previous) = (self.matcher.position(), self.previous());
        let (length, mut misses) = (self.matcher.length(), self.matcher.misses());
        let mut done = 0;
        while done < most {
            let (predicted, mark) = (self.history[start + done], usize::from(self.marks[start + done] % 8));
            let cells = [
                (mark * 2 + usize::from(misses != 0)) * 64 + (lg(VERY_LONG.min(length + done as u32)) >> 6) as usize,
                pair(predicted, previous),
            ];
            if !self.run.code(channel, C::ENCODES && known[done] == predicted, GUESS, cells, RATE) {
                self.marks[start + done] = BROKE;
                break;
            }
            self.history.push(predicted);
            self.marks.push(REPEATED[mark]);
            (previous, misses, done) = (predicted, misses << 1, done + 1);
        }
        self.matcher.follow(done);
        self.is_top_stale |= done > 0;
        done
    }

    /// Rules out the symbol that the match foretold, and finds the longest context.
    #[inline(never)]
    pub(super) fn end_run(&mut self) {
        if std::mem::take(&mut self.is_top_stale) {
            self.matcher.catch_up(&self.history);
            let recent = self.history.len().saturating_sub(self.shape.max_order()).max(1)..self.history.len();
            self.top = recent.fold(ROOT, |address, position| self.follower(address, self.history[position]));
        }
        self.exclusions.start_with(self.history[self.matcher.position()]);
    }

    /// The longest context that is built and that follows `symbol` in the context at `address`.
    fn follower(&mut self, mut address: Address, symbol: Symbol) -> Address {
        while address != ROOT {
            let context = self.trie.context(address);
            match self.trie.find(&context, symbol).map(|index| self.trie.entry(&context, index).link) {
                Some(link) if link & UNBUILT == 0 => return link,
                _ => address = context.suffix,
            }
        }
        self.first_order(symbol)
    }
}
