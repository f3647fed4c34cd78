//! How the contexts change once a symbol is known.

use super::model::Model;
use super::shape::Kind;
use super::trie::{Address, Context, Entry, ROOT, Symbol, UNBUILT};

/// What a count gains in the context that coded the symbol.
const STEP: u16 = 12;
/// What it gains in the next shorter one, while its count above is less than `SETTLED`.
const STEP_BELOW: u16 = 7;
const SETTLED: u16 = 156;

impl Model<'_> {
    /// Adds the symbol to the contexts above `found`, where it had `count` out of `total`.
    #[inline(always)]
    pub(super) fn learn_escaped(&mut self, found: Address, symbol: Symbol, count: u32, total: u32) {
        let link = UNBUILT | self.history.len() as u32;
        let count = 8 + (count * 50 / (total - count + 38)).min(20) as u16;
        let mut address = self.top;
        while address != found {
            let context = self.trie.context(address);
            self.trie.insert(context, symbol, count, link);
            address = context.suffix;
        }
    }

    /// Counts the symbol, for a little, in the next shorter context.
    #[inline(always)]
    pub(super) fn learn_below(&mut self, context: &Context, symbol: Symbol, count: u16) {
        if count < SETTLED && context.suffix != ROOT {
            let suffix = self.trie.context(context.suffix);
            if let Some(index) = self.trie.find(&suffix, symbol) {
                self.trie.raise(&suffix, index, STEP_BELOW);
                self.trie.refresh_front(&suffix);
            }
        }
    }

    /// Counts the entry that was coded, and moves to the context that follows it.
    #[inline(always)]
    pub(super) fn learn_found(&mut self, context: &Context, index: usize, link: u32) {
        self.top = if link & UNBUILT == 0 { link } else { self.build(context.address, index) };
        self.trie.raise(context, index, STEP);
        self.trie.promote(context, index);
    }

    /// Builds the context that follows an entry, after its suffixes.
    fn build(&mut self, address: Address, index: usize) -> Address {
        let context = self.trie.context(address);
        let Entry { symbol, link, .. } = self.trie.entry(&context, index);
        if link & UNBUILT == 0 {
            return link;
        }
        let below = (context.suffix != ROOT).then(|| self.trie.find(&self.trie.context(context.suffix), symbol));
        let suffix = match below.flatten() {
            Some(index) => self.build(context.suffix, index),
            None => self.first_order(symbol),
        };
        let kind = self.shape.extend(context.kind, self.root.separates(symbol));
        let built = kind.map_or(suffix, |kind| self.create(suffix, kind, link));
        self.trie.entry_mut(&context, index).link = built;
        self.trie.refresh_front(&context);
        built
    }

    /// The context of order 1 that is `symbol`.
    pub(super) fn first_order(&mut self, symbol: Symbol) -> Address {
        let link = self.root.links[usize::from(symbol)];
        if link & UNBUILT != 0 {
            self.root.links[usize::from(symbol)] = self.create(ROOT, Kind::FIRST, link);
        }
        self.root.links[usize::from(symbol)]
    }

    /// Makes a context whose one entry is the symbol that followed it in the history. It inherits a count from
    /// that symbol's share in the suffix.
    #[inline(always)]
    fn create(&mut self, suffix: Address, kind: Kind, link: u32) -> Address {
        let symbol = self.history[(link & !UNBUILT) as usize];
        let mut count = 7;
        if suffix != ROOT {
            let below = self.trie.context(suffix);
            let share = self.trie.find(&below, symbol).map_or(0, |index| self.trie.entry(&below, index).count.into());
            count += (share * 18 / (below.total - share + 20)).min(103);
        }
        self.trie.create(suffix, kind, Entry { symbol, count: count as u16, link: link + 1 })
    }
}
