//! The context of order 0: every symbol seen, with sums over groups so that a large alphabet is searched quickly.

use super::shape::separates_words;
use super::trie::{Entry, Symbol};
use crate::codec::CodecError;
use crate::codec::bounded::NONE_LEFT;
use crate::model::channel::Channel;
use crate::model::locate;
use crate::model::polya::PolyaTree;
use crate::model::table::{OutOfMemory, reserve};
use crate::token::{END, Token};

/// One number is left for the history's filler.
pub(super) const MAX_SYMBOLS: usize = Symbol::MAX as usize;
const GROUP: usize = 64;
/// The counts are halved when their total passes their number by this much.
const MAX_TOTAL: u32 = 1 << 16;

pub(super) struct Root {
    /// For each symbol, its context of order 1.
    pub(super) links: Vec<u32>,
    /// For each symbol, its token. An encoder lists those of novel symbols ahead of time.
    pub(super) tokens: Vec<Token>,
    /// Codes the novel tokens.
    base: PolyaTree,
    counts: Vec<u32>,
    group_totals: Vec<u32>,
    /// Room for a decoder's copy of those.
    open_totals: Vec<u32>,
    total: u32,
}

impl Root {
    pub(super) fn new() -> Self {
        let [links, tokens, counts, group_totals, open_totals] = Default::default();
        Self { links, tokens, base: PolyaTree::new(), counts, group_totals, open_totals, total: 0 }
    }

    /// Makes room for so many novel symbols.
    pub(super) fn reserve(&mut self, symbols: usize) -> Result<(), OutOfMemory> {
        [&mut self.links, &mut self.tokens, &mut self.counts].into_iter().try_for_each(|list| reserve(list, symbols))
    }

    pub(super) fn len(&self) -> usize {
        self.counts.len()
    }

    pub(super) fn count(&self, symbol: Symbol) -> u32 {
        self.counts[usize::from(symbol)]
    }

    pub(super) fn separates(&self, symbol: Symbol) -> bool {
        separates_words(self.tokens[usize::from(symbol)])
    }

    /// Codes a novel token, and gives it the next symbol, with a count of zero.
    pub(super) fn code_novel<C: Channel>(&mut self, channel: &mut C, link: u32) -> Result<Symbol, CodecError> {
        self.base.reserve()?;
        let known = if C::ENCODES { self.tokens[self.len()] } else { 0 };
        let token = self.base.code(channel, known).filter(|&token| token != END).ok_or(NONE_LEFT)?;
        if !C::ENCODES {
            self.tokens.push(token);
        }
        self.links.push(link);
        self.counts.push(0);
        self.group_totals.resize(self.counts.len().div_ceil(GROUP), 0);
        Ok((self.counts.len() - 1) as Symbol)
    }

    pub(super) fn raise(&mut self, symbol: Symbol) {
        self.set(symbol, self.count(symbol) + 1);
        if self.total > MAX_TOTAL + self.len() as u32 {
            (0..self.len()).for_each(|symbol| self.set(symbol as Symbol, self.counts[symbol].div_ceil(2)));
        }
    }

    /// The total without the `excluded` symbols.
    pub(super) fn total_without(&self, excluded: &[Entry]) -> u32 {
        self.total - excluded.iter().map(|entry| self.count(entry.symbol)).sum::<u32>()
    }

    /// Codes a symbol by its count, among those not `excluded`, whose counts come to `total`.
    pub(super) fn code<C: Channel>(
        &mut self,
        channel: &mut C,
        known: Symbol,
        excluded: &[Entry],
        total: u32,
    ) -> Symbol {
        let point = channel.point(total);
        let (symbol, start) =
            if C::ENCODES { (known, self.start_of(known, excluded)) } else { self.at(point, excluded) };
        channel.interval(start, self.count(symbol), total);
        symbol
    }

    fn start_of(&self, symbol: Symbol, excluded: &[Entry]) -> u32 {
        let (group, index) = (usize::from(symbol) / GROUP, usize::from(symbol));
        let skipped = excluded.iter().map(|entry| self.count(entry.symbol) * u32::from(entry.symbol < symbol));
        self.group_totals[..group].iter().chain(&self.counts[group * GROUP..index]).sum::<u32>() - skipped.sum::<u32>()
    }

    /// The symbol whose interval holds `point`, and where that starts.
    fn at(&mut self, point: u32, excluded: &[Entry]) -> (Symbol, u32) {
        self.open_totals.clone_from(&self.group_totals);
        for entry in excluded {
            self.open_totals[usize::from(entry.symbol) / GROUP] -= self.counts[usize::from(entry.symbol)];
        }
        let mut rest = point;
        let group = locate(&mut rest, self.open_totals.iter().copied()).expect("the point lies below the total");
        let hidden = excluded.iter().fold(0, |hidden, entry| {
            hidden | u64::from(usize::from(entry.symbol) / GROUP == group) << (usize::from(entry.symbol) % GROUP)
        });
        let counts = self.counts[group * GROUP..].iter().zip(0..GROUP);
        let widths = counts.map(|(count, bit)| count * (!hidden >> bit & 1) as u32);
        let index = locate(&mut rest, widths).expect("the point lies in this group");
        ((group * GROUP + index) as Symbol, point - rest)
    }

    fn set(&mut self, symbol: Symbol, count: u32) {
        let old = std::mem::replace(&mut self.counts[usize::from(symbol)], count);
        let group_total = &mut self.group_totals[usize::from(symbol) / GROUP];
        *group_total = *group_total - old + count;
        self.total = self.total - old + count;
    }
}
