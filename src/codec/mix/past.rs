//! What the text so far says about the next symbol. None of it depends on coding, so an encoder can run it ahead.

use super::contexts::Contexts;
use crate::codec::ceilings::ceiling;
use crate::model::logistic::lg;
use crate::model::matcher::{MAX_HISTORY, Matcher, Reach};
use crate::model::table::OutOfMemory;
use crate::token::Token;

/// A long span finds the sure match, and a short one the most recent.
const REACHES: [Reach; 2] = [Reach { span: 22, sparsity: 0 }, Reach { span: 6, sparsity: 0 }];
/// From this length on, one bit says whether the first match goes on.
const SURE_LENGTH: u32 = 48;
/// Trust up to this is that of a match with no recent miss.
pub(super) const UNBROKEN: usize = 21;
/// Trust grows by two for each doubling of the length, up to this.
const MAX_LENGTH: u32 = 1023;

/// What a match model expects.
#[derive(Clone, Copy, Default)]
pub(super) struct Guess {
    pub(super) symbol: u32,
    /// Its length and recent misses, from 1 to 63; 0 with no match.
    pub(super) trust: usize,
}

/// All that the coding of one symbol needs of the past.
pub(super) struct Situation<const N: usize> {
    pub(super) hashes: [u64; N],
    pub(super) guesses: [Guess; 2],
    pub(super) in_long_match: bool,
    pub(super) previous: u16,
    /// The kinds of the last two runs of tokens.
    pub(super) kinds: u8,
}

pub(super) struct Past {
    contexts: Contexts,
    /// The low 16 bits of each symbol.
    history: Vec<u16>,
    matchers: [Matcher; 2],
    count: usize,
}

impl Past {
    /// The start of a text of `count` tokens.
    pub(super) fn new(count: usize) -> Result<Self, OutOfMemory> {
        let mut history = Vec::new();
        history.try_reserve_exact(count.min(MAX_HISTORY) + 1).map_err(|_| OutOfMemory)?;
        history.push(0);
        let matchers = [Matcher::new(REACHES[0], count)?, Matcher::new(REACHES[1], count)?];
        Ok(Self { contexts: Contexts::new(), history, matchers, count })
    }

    pub(super) fn memory(count: usize) -> u64 {
        2 * count.min(MAX_HISTORY) as u64 + 3 * Matcher::memory(count) + (1 << 20)
    }

    #[inline(always)]
    pub(super) fn push(&mut self, symbol: u32, token: Token) -> Result<(), OutOfMemory> {
        if self.history.len() == ceiling(MAX_HISTORY, 300) {
            self.forget_matches()?;
        }
        self.history.push(symbol as u16);
        for matcher in &mut self.matchers {
            matcher.update(&self.history);
        }
        self.contexts.update(token)
    }

    #[cold]
    fn forget_matches(&mut self) -> Result<(), OutOfMemory> {
        self.history.truncate(1);
        for (matcher, reach) in self.matchers.iter_mut().zip(REACHES) {
            *matcher = Matcher::new(reach, self.count)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn situation<const N: usize>(&self) -> Situation<N> {
        let [first, second] = &self.matchers;
        let guesses = [self.guess(first), self.guess(second)];
        let lead = guesses[usize::from(second.length() > first.length())];
        Situation {
            hashes: self.contexts.hashes(if lead.trust == 0 { 0 } else { u64::from(lead.symbol) + 1 }),
            guesses,
            in_long_match: first.length() >= SURE_LENGTH,
            previous: self.history[self.history.len() - 1],
            kinds: self.contexts.kinds as u8,
        }
    }

    #[inline(always)]
    fn guess(&self, matcher: &Matcher) -> Guess {
        let Some(symbol) = matcher.predicted(&self.history) else { return Guess::default() };
        let length = (lg(matcher.length().min(MAX_LENGTH) + 1) >> 7) as usize;
        let misses = (matcher.misses() & 0xFFFF).count_ones().min(2) as usize;
        Guess { symbol: symbol.into(), trust: 1 + length + UNBROKEN * misses }
    }
}
