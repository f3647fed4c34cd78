//! Codes one symbol: asks for the favourite, then escapes down the contexts until one offers it.

use std::hint::select_unpredictable;

use super::exclusions::Exclusions;
use super::root::Root;
use super::shape::{Shape, separates_words};
use super::trie::{Address, Context, Entry, ROOT, Symbol, Trie, UNBUILT};
use crate::model::channel::Channel;
use crate::model::estimator::Estimator;
use crate::model::logistic::lg;
use crate::model::matcher::{MAX_HISTORY, Matcher};
use crate::model::prefetch::prefetch;
use crate::model::table::OutOfMemory;
use crate::token::Token;

/// What an encoder passes for a token that has no symbol yet.
pub(super) const NOVEL: Symbol = Symbol::MAX;

pub(super) struct Model<'a> {
    pub(super) trie: Trie<'a>,
    pub(super) root: Root,
    pub(super) history: Vec<Symbol>,
    matcher: Matcher,
    pub(super) shape: Shape,
    /// The longest context that is built.
    pub(super) top: Address,
    exclusions: Exclusions,
    /// Two bits for each recent symbol: 0 for the favourite, else one more than its escapes, up to 3.
    outcomes: usize,
    /// How fast the estimators learn.
    rate: i32,
    favourite: Estimator<4>,
    escape: Estimator<3>,
    novelty: Estimator<1>,
}

impl<'a> Model<'a> {
    /// An empty model for a block of `len` bytes.
    pub(super) fn new(units: &'a mut [Entry], shape: Shape, len: usize) -> Result<Self, OutOfMemory> {
        let mut history = Vec::new();
        history.try_reserve_exact(len.min(MAX_HISTORY) + 1).map_err(|_| OutOfMemory)?;
        history.push(NOVEL);
        Ok(Self {
            trie: Trie::new(units),
            root: Root::default(),
            history,
            matcher: Matcher::new(shape.reach(), len)?,
            shape,
            top: ROOT,
            exclusions: Exclusions::new(),
            outcomes: 0,
            rate: 0,
            favourite: Estimator::new(),
            escape: Estimator::new(),
            novelty: Estimator::new(),
        })
    }

    /// Whether the model must be replaced by a fresh one before the next symbol.
    #[inline(always)]
    pub(super) fn is_full(&self, budget: usize) -> bool {
        self.trie.used() > budget || self.history.len() == MAX_HISTORY || self.root.len() == usize::from(NOVEL)
    }

    /// Says which token the latest novel symbol stands for.
    pub(super) fn introduce(&mut self, token: Token) {
        self.root.separators.push(separates_words(token));
    }

    /// Codes a symbol and returns it. For a novel token it returns the next free symbol.
    #[inline(always)]
    pub(super) fn code<C: Channel>(&mut self, channel: &mut C, known: Symbol) -> Symbol {
        if self.history.len() % 1024 == 1 {
            self.rate = 46 + 1366 / ((self.history.len() >> 10) as i32 + 10);
        }
        let symbol =
            if self.top == ROOT { self.code_in_root(channel, known, None) } else { self.code_in_top(channel, known) };
        self.matcher.update(&self.history);
        self.trie.prefetch_neighbours(self.top);
        symbol
    }

    /// Asks whether it is the favourite: the match model's symbol if the longest context has it, else its first.
    #[inline(always)]
    fn code_in_top<C: Channel>(&mut self, channel: &mut C, known: Symbol) -> Symbol {
        let previous = usize::from(self.history[self.history.len() - 1]);
        let context = self.trie.context(self.top);
        let (index, match_state) = match self.matcher.predicted(&self.history) {
            None => (0, 0),
            Some(predicted) => match self.trie.find(&context, predicted) {
                None => (0, 1),
                Some(index) => {
                    let strength = (lg(self.matcher.length() + 1) >> 7).min(19) as usize;
                    (index, 2 + usize::from(index > 0) + 2 * strength + 40 * (self.matcher.misses() != 0) as usize)
                }
            },
        };
        let favourite = if index == 0 { self.trie.front(&context) } else { self.trie.entry(&context, index) };
        self.prefetch(favourite.link);

        let count = u32::from(favourite.count);
        let (support, dissent) = (lg(count), lg(context.total - count + 6));
        let branching = usize::from(context.len > 1);
        let guess = 240 * (support - 1024) - 180 * (dissent - 1024) - 12_288 * branching as i32;
        let cells = [
            ((support >> 7) * 16 + (dissent >> 8)) as usize * 4 + context.len.min(4) - 1,
            (match_state * 2 + branching) * 8 + context.kind.depth(),
            (self.outcomes % 256 * 2 + branching) * 4 + context.kind.span(),
            (usize::from(favourite.symbol) * 37 + previous) * 2 + branching,
        ];
        if self.favourite.code(channel, known == favourite.symbol, guess, cells, self.rate) {
            self.outcomes <<= 2;
            self.history.push(favourite.symbol);
            self.learn_found(&context, index, favourite.link);
            return favourite.symbol;
        }
        self.exclusions.start_with(favourite.symbol);
        self.code_in_lists(channel, known, context, previous)
    }

    /// Asks in each context whether it is there, and if so codes it by its count.
    #[inline(always)]
    fn code_in_lists<C: Channel>(
        &mut self,
        channel: &mut C,
        known: Symbol,
        mut context: Context,
        previous: usize,
    ) -> Symbol {
        let mut escapes = 0;
        loop {
            self.trie.prefetch(context.suffix);
            if context.len + escapes > 1 {
                let (total, offered) = self.exclusions.offer::<C>(self.trie.entries(&context));
                if offered > 0 {
                    let wanted = if C::ENCODES { self.exclusions.index_of(known) } else { None };
                    let (mass, variety) = (lg(total), lg(offered));
                    let guess = 323_584 - 232 * mass + 104 * variety - 48 * lg(context.total);
                    let first = usize::from(escapes == 0);
                    let cells = [
                        ((mass >> 7) * 32 + (variety >> 7)) as usize * 2 + first,
                        ((self.outcomes % 16 * 2 + first) * 8 + context.kind.depth()) * 4 + context.kind.span(),
                        previous * 2 + first,
                    ];
                    if !self.escape.code(channel, wanted.is_none(), guess, cells, self.rate * 3 / 4) {
                        let point = channel.point(total);
                        let index = wanted.unwrap_or_else(|| self.exclusions.index_at(point, context.len));
                        let Entry { symbol, count, link } = self.trie.entry(&context, index);
                        self.prefetch(link);
                        channel.interval(self.exclusions.start_of(index), count.into(), total);
                        self.outcomes = self.outcomes << 2 | (escapes + 1).min(3);
                        self.history.push(symbol);
                        self.learn_escaped(context.address, symbol, count.into(), total);
                        self.learn_below(&context, symbol, count);
                        self.learn_found(&context, index, link);
                        return symbol;
                    }
                }
            }
            if context.suffix == ROOT {
                return self.code_in_root(channel, known, Some(context));
            }
            escapes += 1;
            context = self.trie.context(context.suffix);
        }
    }

    #[inline(never)]
    fn code_in_root<C: Channel>(&mut self, channel: &mut C, known: Symbol, escaped: Option<Context>) -> Symbol {
        let excluded = escaped.as_ref().map_or(&[][..], |context| self.trie.entries(context));
        let total = self.root.total_without(excluded);
        let novel = total == 0 || {
            let guess = 256 * (lg((self.root.len() - excluded.len()) as u32) - lg(total));
            self.novelty.code(channel, known == NOVEL, guess, [self.outcomes % 16], self.rate)
        };
        let link = UNBUILT | (self.history.len() as u32 + 1);
        let symbol = if novel { self.root.push(link) } else { self.root.code(channel, known, excluded, total) };
        self.outcomes = self.outcomes << 2 | 3;
        self.history.push(symbol);
        self.learn_escaped(ROOT, symbol, self.root.count(symbol), total);
        self.root.raise(symbol);
        self.top = if novel { ROOT } else { self.first_order(symbol) };
        symbol
    }

    /// Starts to load what following `link` will read.
    #[inline(always)]
    fn prefetch(&self, link: u32) {
        self.trie.prefetch(link);
        prefetch(&self.history, select_unpredictable(link & UNBUILT == 0, 0, (link & !UNBUILT) as usize));
    }
}
