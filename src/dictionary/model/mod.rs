//! The chance of each piece, given those before it (`format-spec/dictionary-codec.md`).
//!
//! It is a mixture. In turn, each of these takes a part of the room that is left, as its gate says:
//!
//! 1. The votes of the places in the text that end as it now does.
//! 2. The contexts from the samples that fit, longest first.
//!
//! The rest is divided among the kinds of piece, by the state that the last piece left. Within a kind:
//!
//! 3. The pieces of that kind that the text has used take their part.
//! 4. The leading topics divide the remainder among classes, and each class divides its room in fixed shares.
//!
//! All of these order pieces by number. So a piece's interval is the sum of its intervals in each, the mixture is
//! exact, nothing has to be excluded, and a piece takes one step of the range coder. Afterwards, each gate moves
//! towards the part that its list had in the piece's room.

mod forecast;
mod list;
mod memory;
mod search;
mod topics;

pub(super) use forecast::{MAX_ORDER, Outcome, TOTAL};
use memory::{MATCH_CLASSES, Memory, TURNOUTS};
pub(super) use topics::LEADERS;
use topics::Topics;

use super::layout::KINDS;
use super::tables::{Habits, Outline, Tables};
use crate::model::table::OutOfMemory;

/// Classes of how sure the samples' longest context is, which the votes' gates depend on.
const SURENESSES: usize = 4;
/// Classes of how much a list of seen pieces holds.
const FULLNESSES: usize = 7;
/// The gates of the votes come first, then those of the seen pieces. The rest are for contexts.
pub(super) const SEEN_GATES: usize = SURENESSES * MATCH_CLASSES * TURNOUTS;
pub(super) const CONTEXT_GATES: usize = SEEN_GATES + KINDS * FULLNESSES;
/// Parts of a piece's room are out of `1 << CREDIT_BITS`.
pub(super) const CREDIT_BITS: u32 = 12;
/// A gate moves by one part in `1 << GATE_RATE` of its error.
const GATE_RATE: u32 = 6;
/// What one use adds to a row of transitions, which the trainer makes add up to 16,384.
const TRANSITION_STEP: u32 = 700;
/// What a piece's first use adds to its weight among the seen. A later one adds more, as what came twice comes again,
/// but only as far as no context foresaw it.
const FIRST_WEIGHT: u32 = 32;
const REPEAT_WEIGHT: u32 = 64;

pub(super) struct Model {
    pub(super) habits: Habits,
    pub(super) state: usize,
    topics: Topics,
    first_topics: Topics,
    memory: Memory,
}

impl Model {
    pub(super) fn new(outline: &Outline) -> Result<Self, OutOfMemory> {
        let first_topics = Topics::new(&outline.priors);
        let (habits, topics) = (outline.habits.clone(), first_topics.clone());
        Ok(Self { habits, state: 0, topics, first_topics, memory: Memory::new()? })
    }

    /// Gets ready for a new text.
    pub(super) fn start(&mut self, habits: &Habits) {
        self.habits.clone_from(habits);
        self.topics.clone_from(&self.first_topics);
        self.state = 0;
        self.memory.forget();
    }

    /// Starts to load what an encoder will need for a piece that is still to come.
    #[inline(always)]
    pub(super) fn expect(&self, tables: &Tables, piece: u32) {
        let class = tables.record(piece).class();
        self.topics.leaders.iter().for_each(|&topic| tables.prefetch_bound(topic, class));
    }

    #[inline(always)]
    pub(super) fn learn(&mut self, tables: &Tables, outcome: &Outcome) {
        let credit = outcome.credits(|gate, own, reached| {
            let gate = &mut self.habits.gates[gate];
            let error = ((own << 16) as i32 - (u32::from(*gate) * reached) as i32) >> (CREDIT_BITS + GATE_RATE);
            *gate = (i32::from(*gate) + error).clamp(1, u16::MAX.into()) as u16;
        });

        let row = &mut self.habits.transitions[self.state];
        let step = ((credit * TRANSITION_STEP) >> CREDIT_BITS) as u16;
        if row[outcome.kind].checked_add(step).is_none() {
            row.iter_mut().for_each(|weight| *weight -= *weight / 2);
        }
        row[outcome.kind] += step;
        self.state = outcome.record.state();

        // A piece that comes again is no news of the language.
        let is_new = self.memory.last_use(outcome.piece, outcome.kind, outcome.seen_rank) == 0;
        if is_new {
            self.topics.charge(tables.costs(outcome.record.class()));
        }
        let weight = if is_new { FIRST_WEIGHT } else { (credit * REPEAT_WEIGHT) >> CREDIT_BITS };
        self.memory.push(outcome.piece, outcome.kind, outcome.seen_rank, weight);
    }
}
