//! How the contexts change once a symbol is known.

use super::model::Model;
use super::rules::{ADDED, CREATED, SETTLED, STEP, STEP_BELOW};
use super::shape::Kind;
use super::trie::{Address, Context, Entry, ROOT, Symbol, UNBUILT};

impl<const IS_BRISK: bool> Model<'_, IS_BRISK> {
    /// Adds the symbol to the contexts above `found`, where it had `count` out of `total`.
    #[inline(always)]
    pub(super) fn learn_escaped(&mut self, found: Address, symbol: Symbol, count: u32, total: u32) {
        if self.top == found {
            return;
        }
        let link = UNBUILT | self.history.len() as u32;
        let count = ADDED.count(count, total);
        let mut address = self.top;
        while address != found {
            let context = self.trie.context(address);
            self.trie.insert(context, symbol, count, link);
            address = context.suffix;
        }
    }

    /// Counts the symbol, for a little, in the next shorter context.
    #[inline(always)]
    pub(super) fn learn_below(&mut self, context: &Context, Entry { symbol, count, .. }: Entry) {
        if count < SETTLED {
            let suffix = self.trie.context(context.suffix);
            if let Some(index) = self.trie.find(&suffix, symbol) {
                self.trie.raise(&suffix, index, STEP_BELOW);
            }
        }
    }

    /// Counts the entry that was coded, and moves to the context that follows it.
    #[inline(always)]
    pub(super) fn learn_found(&mut self, context: &Context, index: usize, mut entry: Entry) {
        if entry.link & UNBUILT != 0 {
            entry.link = self.build(context.address, index);
        }
        self.top = entry.link;
        entry.count += STEP;
        self.trie.promote(context, index, entry, STEP);
    }

    /// Builds the context that follows an entry, after its suffixes.
    fn build(&mut self, address: Address, index: usize) -> Address {
        let context = self.trie.context(address);
        let Entry { symbol, link, .. } = self.trie.entry(&context, index);
        if link & UNBUILT == 0 {
            return link;
        }
        let suffix = match self.trie.find(&self.trie.context(context.suffix), symbol) {
            Some(index) => self.build(context.suffix, index),
            None => self.first_order(symbol),
        };
        let kind = self.shape.extend(context.kind, self.root.separates(symbol));
        let built = kind.map_or(suffix, |kind| self.create(suffix, kind, link));
        self.trie.set_link(&context, index, built);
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
        let below = self.trie.context(suffix);
        let share = self.trie.find(&below, symbol).map_or(0, |index| self.trie.entry(&below, index).count.into());
        let count = CREATED.count(share, below.total);
        self.trie.create(suffix, kind, Entry { symbol, count, link: link + 1 })
    }
}
