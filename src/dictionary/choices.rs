//! What an encoder decides beside the cut: the topic of each stretch, and whether the model learns from the text.
//!
//! Topics are a shortest path over blocks of pieces. Going backwards, each block gets a debt for each topic: how much
//! more the rest of the batch costs if it starts in that topic than in the best. Going forwards, a topic is left once
//! its debt is over the price of a change.

use wide::u8x16;

use super::cut::WINDOW;
use super::layout::{MAX_TOPICS, TOPIC_COST_PER_BIT};
use super::symbols::Opening;
use super::tables::Tables;
use super::{filled, with_room};
use crate::model::table::OutOfMemory;

/// The most pieces that are weighed together.
pub(super) const MAX_BATCH: usize = WINDOW + 512;
/// The topic can change after this many pieces.
pub(super) const BLOCK: usize = 4;
/// The price of a change of topic: its 18 bits, and some for how rough the costs are.
const CHANGE: u8 = 20 * TOPIC_COST_PER_BIT;
/// Repeats are found with a table of this many recent pieces.
const RECENT_BITS: u32 = 10;
/// A piece fits in this many bits, and the rest of a `u32` tells its text from earlier ones.
const PIECE_BITS: u32 = 20;
/// A text is learnt from if one piece in this many is a repeat, as in records, or if it has this many pieces. Learning
/// doubles the time for a piece, and would make other sentences only about 1% smaller.
const WORTH_LEARNING: usize = 4;
const ALWAYS_LEARNT: usize = 100;
// A batch is full enough to count as long before a second one is started.
const _: () = assert!(ALWAYS_LEARNT + WINDOW + 2 <= MAX_BATCH);

type Debts = [u8x16; MAX_TOPICS / 16];

pub(super) struct Choices {
    /// For each block of the batch, the last first. Empty if there is only one topic.
    debts: Vec<Debts>,
    /// For each piece of the batch, whether the text had it before.
    is_repeat: Vec<bool>,
    recent: Vec<u32>,
    /// Counts the texts, in the bits above a piece.
    stamp: u32,
}

impl Choices {
    pub(super) fn new() -> Result<Self, OutOfMemory> {
        let (debts, is_repeat) = (with_room(MAX_BATCH.div_ceil(BLOCK))?, with_room(MAX_BATCH)?);
        Ok(Self { debts, is_repeat, recent: filled(0, 1 << RECENT_BITS)?, stamp: 0 })
    }

    /// Gets ready for a new text.
    pub(super) fn start(&mut self) {
        self.stamp = self.stamp.checked_add(1 << PIECE_BITS).unwrap_or_else(|| {
            self.recent.fill(0);
            1 << PIECE_BITS
        });
    }

    /// Looks at the text's next pieces.
    pub(super) fn weigh(&mut self, tables: &Tables, batch: &[u32]) {
        let recent = &mut self.recent[..1 << RECENT_BITS];
        self.is_repeat.clear();
        self.is_repeat.extend(batch.iter().map(|&piece| {
            let slot = &mut recent[(piece.wrapping_mul(0x9E37_79B1) >> (32 - RECENT_BITS)) as usize];
            std::mem::replace(slot, self.stamp | piece) == self.stamp | piece
        }));
        self.debts.clear();
        if tables.outline.counts.topics == 1 {
            return;
        }
        let mut debts = Debts::default();
        for (block, are_repeats) in batch.chunks(BLOCK).zip(self.is_repeat.chunks(BLOCK)).rev() {
            debts = debts.map(|debts| debts.min(u8x16::splat(CHANGE)));
            for (&piece, &is_repeat) in block.iter().zip(are_repeats) {
                // A piece that comes again is no news of the language.
                let costs = std::hint::select_unpredictable(
                    is_repeat,
                    &[0; MAX_TOPICS],
                    tables.costs(tables.record(piece).class()),
                );
                for (debts, &costs) in debts.iter_mut().zip(costs.as_chunks().0) {
                    *debts = debts.saturating_add(costs.into());
                }
            }
            let least = least(&debts);
            debts = debts.map(|debts| debts - least);
            self.debts.push(debts);
        }
    }

    /// The topic to change to before the piece at this place in the batch, if `topic` will not do.
    #[inline(always)]
    pub(super) fn better_topic(&self, tables: &Tables, at: usize, topic: usize) -> Option<usize> {
        let debts: &[u8; MAX_TOPICS] =
            bytemuck::cast_ref(self.debts.get(self.debts.len().wrapping_sub(1 + at / BLOCK))?);
        (debts[topic % MAX_TOPICS] > CHANGE)
            .then(|| memchr::memchr(0, &debts[..tables.outline.counts.topics]))
            .flatten()
    }

    /// The topic to start the batch in, if that is the text's first.
    pub(super) fn first_topic(&self, tables: &Tables) -> usize {
        let Some(debts) = self.debts.last().map(bytemuck::cast_ref::<_, [u8; MAX_TOPICS]>) else { return 0 };
        let ranked = (0..).zip(debts.iter().zip(&tables.outline.priors)).map(|(topic, (&debt, &prior))| {
            i16::from(debt.saturating_add(prior * TOPIC_COST_PER_BIT)) << MAX_TOPICS.ilog2() | topic
        });
        ranked.min().unwrap_or(0) as usize % MAX_TOPICS
    }

    /// For the text whose first batch was just weighed.
    pub(super) fn opening(&self, tables: &Tables) -> Opening {
        let (pieces, repeats) = (self.is_repeat.len(), self.is_repeat.iter().filter(|&&is_repeat| is_repeat).count());
        let pays = pieces >= ALWAYS_LEARNT || WORTH_LEARNING * repeats >= pieces;
        Opening { topic: self.first_topic(tables), learns: pays || tables.has_contexts() }
    }
}

/// In every lane.
#[inline(always)]
fn least(debts: &Debts) -> u8x16 {
    let lanes = debts.iter().fold(u8x16::splat(u8::MAX), |least, &debts| least.min(debts));
    u8x16::splat(lanes.to_array().into_iter().fold(u8::MAX, u8::min))
}
