//! Codes one symbol: asks for the favourite, then escapes down the contexts until one offers it.

use std::hint::select_unpredictable;

use super::exclusions::Exclusions;
use super::root::{MAX_SYMBOLS, Root};
use super::rules::{self, PERIOD};
use super::runs::BROKE;
use super::shape::Shape;
use super::trie::{Address, Context, Entry, ROOT, SLACK, Symbol, Trie, UNBUILT};
use crate::codec::CodecError;
use crate::codec::ceilings::ceiling;
use crate::model::channel::Channel;
use crate::model::estimator::Estimator;
use crate::model::logistic::lg;
use crate::model::matcher::{MAX_HISTORY, Matcher};
use crate::model::prefetch::prefetch_address;
use crate::model::table::{OutOfMemory, reserve};

/// Opens the history, so that there is always a previous symbol and no link is 0.
const FILLER: Symbol = Symbol::MAX;
/// How many lengths of a match the favourite's estimator tells apart, two to each doubling.
const MATCH_STRENGTHS: usize = 20;
/// The outcome of a symbol that took two escapes or more.
const FAR_DOWN: usize = 3;

/// Two symbols as a cell. The factor is about the letters of an alphabet, so that common pairs seldom collide.
#[inline(always)]
pub(super) fn pair(symbol: Symbol, previous: Symbol) -> usize {
    usize::from(symbol) * 37 + usize::from(previous)
}

pub(super) struct Model<'a, const IS_BRISK: bool> {
    pub(super) trie: Trie<'a>,
    pub(super) root: Root,
    pub(super) history: Vec<Symbol>,
    /// In `brisk`, how each symbol of the history was coded.
    pub(super) marks: Vec<u8>,
    pub(super) matcher: Matcher,
    pub(super) shape: Shape,
    /// The longest context that is built.
    pub(super) top: Address,
    /// Whether a run has left `top` behind.
    pub(super) is_top_stale: bool,
    pub(super) exclusions: Exclusions,
    /// Two bits for each recent symbol: 0 for the favourite, else one more than its escapes, up to [`FAR_DOWN`].
    outcomes: usize,
    /// How fast the estimators learn.
    rates: (i32, i32),
    favourite: Estimator<4>,
    escape: Estimator<3>,
    novelty: Estimator<1>,
    pub(super) run: Estimator<2>,
}

impl<'a, const IS_BRISK: bool> Model<'a, IS_BRISK> {
    /// An empty model for a block of `len` bytes.
    pub(super) fn new(units: &'a mut [Entry], shape: Shape, len: usize) -> Result<Self, OutOfMemory> {
        let (mut history, mut marks, most) = (Vec::new(), Vec::new(), len.min(MAX_HISTORY) + 1);
        reserve(&mut history, most)?;
        reserve(&mut marks, if IS_BRISK { most } else { 1 })?;
        history.push(FILLER);
        marks.push(0);
        Ok(Self {
            trie: Trie::new(units),
            root: Root::new(),
            history,
            marks,
            matcher: Matcher::new(shape.reach(IS_BRISK), len)?,
            shape,
            top: ROOT,
            is_top_stale: false,
            exclusions: Exclusions::new(len.min(MAX_SYMBOLS))?,
            outcomes: 0,
            rates: (0, 0),
            favourite: Estimator::new(),
            escape: Estimator::new(),
            novelty: Estimator::new(),
            run: Estimator::new(),
        })
    }

    /// Makes ready for up to `wanted` symbols, and returns how many may be coded with no check between them. That is
    /// 0 if the model must be replaced by a fresh one.
    pub(super) fn prepare(&mut self, budget: usize, wanted: usize) -> Result<usize, OutOfMemory> {
        let coded = self.history.len() - 1;
        let units_allow = budget.checked_sub(self.trie.used()).map_or(0, |free| free / SLACK + 1);
        let others_allow = (ceiling(MAX_HISTORY, 1000) - self.history.len()).min(MAX_SYMBOLS - self.root.len());
        let count = wanted.min(units_allow).min(others_allow).min(PERIOD - coded % PERIOD);
        self.rates = rules::rates(coded / PERIOD, IS_BRISK);
        self.root.reserve(count)?;
        self.exclusions.renew();
        Ok(count)
    }

    /// Codes `count` symbols, which an encoder finds in `known`, and adds them to the history.
    #[inline(never)]
    pub(super) fn code<C: Channel>(
        &mut self,
        channel: &mut C,
        known: &[Symbol],
        count: usize,
    ) -> Result<(), CodecError> {
        let mut done = 0;
        while done < count {
            let mut is_refused = false;
            if IS_BRISK && self.is_in_run() {
                done += self.code_run(channel, known.get(done..).unwrap_or_default(), count - done);
                if done == count {
                    break;
                }
                self.end_run();
                is_refused = true;
            }
            let (context, known) = (self.trie.context(self.top), if C::ENCODES { known[done] } else { 0 });
            self.trie.prefetch_neighbours(&context);
            if self.top == ROOT {
                self.code_in_root(channel, known, ROOT)?;
            } else if (is_refused || !self.code_favourite(channel, known, &context))
                && let Some(shortest) = self.code_in_lists(channel, known, context, is_refused)
            {
                self.code_in_root(channel, known, shortest)?;
            }
            if IS_BRISK {
                self.marks.push(if is_refused { BROKE } else { (self.outcomes % 4) as u8 });
            }
            self.matcher.update(&self.history);
            done += 1;
        }
        Ok(())
    }

    /// Asks whether it is the favourite, and rules that out if not.
    #[inline(always)]
    fn code_favourite<C: Channel>(&mut self, channel: &mut C, known: Symbol, context: &Context) -> bool {
        let (index, match_state) = if IS_BRISK { (0, 0) } else { self.favour_match(context) };
        let favourite = if index == 0 { context.front } else { self.trie.entry(context, index) };
        self.prefetch(favourite.link);

        let count = u32::from(favourite.count);
        let (support, rivalry) = (lg(count), lg(context.total - count + rules::UNSEEN));
        let (guess, branching) =
            (rules::favourite_guess(support, rivalry, context.len > 1), usize::from(context.len > 1));
        let by_counts = ((support >> 7) * 16 + (rivalry >> 8)) as usize * 4 + context.len.min(4) - 1;
        let by_outcomes = (self.outcomes % 256 * 2 + branching) * 4 + context.kind.span();
        let by_symbols = pair(favourite.symbol, self.previous()) * 2 + branching;
        let (is_known, rate) = (known == favourite.symbol, self.rates.0);
        let is_favourite = if IS_BRISK {
            self.favourite.code(channel, is_known, guess, [by_counts, by_outcomes, by_symbols], rate)
        } else {
            let by_match = (match_state * 2 + branching) * 8 + context.kind.depth();
            self.favourite.code(channel, is_known, guess, [by_counts, by_outcomes, by_symbols, by_match], rate)
        };
        if is_favourite {
            self.outcomes <<= 2;
            self.history.push(favourite.symbol);
            self.learn_found(context, index, favourite);
        } else {
            self.exclusions.start_with(favourite.symbol);
        }
        is_favourite
    }

    /// The index of the match model's symbol if `context` has it, or else 0, and how far to trust that.
    #[inline(always)]
    fn favour_match(&self, context: &Context) -> (usize, usize) {
        let Some(predicted) = self.matcher.predicted(&self.history) else { return (0, 0) };
        let Some(index) = self.trie.find(context, predicted) else { return (0, 1) };
        let strength = ((lg(self.matcher.length() + 1) >> 7) as usize).min(MATCH_STRENGTHS - 1);
        let has_missed = usize::from(self.matcher.misses() != 0);
        (index, 2 + usize::from(index > 0) + 2 * (strength + MATCH_STRENGTHS * has_missed))
    }

    /// Asks in each context whether it is there, and if so codes it by its count. If it is in none, returns the shortest.
    #[inline(always)]
    fn code_in_lists<C: Channel>(
        &mut self,
        channel: &mut C,
        known: Symbol,
        mut context: Context,
        is_refused: bool,
    ) -> Option<Address> {
        let mut escapes = 0;
        loop {
            // A context of one symbol has usually nothing left to offer, but after a run it may.
            if context.len + escapes > 1 || is_refused {
                let (total, offered) = self.exclusions.offer::<C>(self.trie.entries(&context));
                if offered > 0 {
                    let wanted = if C::ENCODES { self.exclusions.index_of(known) } else { None };
                    let (mass, variety) = (lg(total), lg(offered));
                    let guess = rules::escape_guess(mass, variety, lg(context.total));
                    let first = usize::from(escapes == 0);
                    let cells = [
                        ((mass >> 7) * 32 + (variety >> 7)) as usize * 2 + first,
                        ((self.outcomes % 16 * 2 + first) * 8 + context.kind.depth()) * 4 + context.kind.span(),
                        usize::from(self.previous()) * 2 + first,
                    ];
                    if !self.escape.code(channel, wanted.is_none(), guess, cells, self.rates.1) {
                        let point = channel.point(total);
                        let index = wanted.unwrap_or_else(|| self.exclusions.index_at(point, context.len));
                        let entry = self.trie.entry(&context, index);
                        self.prefetch(entry.link);
                        channel.interval(self.exclusions.start_of(index), entry.count.into(), total);
                        self.outcomes = self.outcomes << 2 | (escapes + 1).min(FAR_DOWN);
                        self.history.push(entry.symbol);
                        self.learn_escaped(context.address, entry.symbol, entry.count.into(), total);
                        if !IS_BRISK {
                            self.learn_below(&context, entry);
                        }
                        self.learn_found(&context, index, entry);
                        return None;
                    }
                }
            }
            if context.suffix == ROOT {
                return Some(context.address);
            }
            escapes += 1;
            context = self.trie.context(context.suffix);
            self.trie.prefetch(context.suffix);
        }
    }

    /// Codes it among all symbols but those of the context that it `escaped`, or as a novel token.
    #[inline(never)]
    fn code_in_root<C: Channel>(&mut self, channel: &mut C, known: Symbol, escaped: Address) -> Result<(), CodecError> {
        let excluded = self.trie.entries(&self.trie.context(escaped));
        let total = self.root.total_without(excluded);
        let novel = total == 0 || {
            // The more often each symbol has come, the less likely a new one is.
            let guess = 256 * (lg((self.root.len() - excluded.len()) as u32) - lg(total));
            self.novelty.code(channel, usize::from(known) == self.root.len(), guess, [self.outcomes % 16], self.rates.0)
        };
        let link = UNBUILT | (self.history.len() as u32 + 1);
        let symbol =
            if novel { self.root.code_novel(channel, link)? } else { self.root.code(channel, known, excluded, total) };
        self.outcomes = self.outcomes << 2 | FAR_DOWN;
        self.history.push(symbol);
        self.learn_escaped(ROOT, symbol, self.root.count(symbol), total);
        self.root.raise(symbol);
        self.top = if novel { ROOT } else { self.first_order(symbol) };
        Ok(())
    }

    #[inline(always)]
    pub(super) fn previous(&self) -> Symbol {
        self.history[self.history.len() - 1]
    }

    /// Starts to load what following `link` will read.
    #[inline(always)]
    fn prefetch(&self, link: u32) {
        let position = self.history.as_ptr().wrapping_add((link & !UNBUILT) as usize);
        prefetch_address(select_unpredictable(link & UNBUILT == 0, self.trie.address(link).cast(), position));
    }
}
