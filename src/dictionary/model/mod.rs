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
//! 4. The topic, which the stream names, divides the remainder among classes, and each class has fixed shares.
//!
//! All of these order pieces by number. So a piece's interval is the sum of its intervals in each, the mixture is
//! exact, nothing has to be excluded, and a piece takes one step of the range coder. Afterwards, each gate moves
//! towards the part that its list had in the piece's room.
//!
//! Most sentences repeat too little to gain from 1 and 3, which take over half the time. So a stream says whether the
//! model learns from it, and the code is compiled once for each answer: that is `LEARNS`.

mod forecast;
mod list;
mod memory;
mod search;

pub(super) use forecast::{ESCAPE, MAX_ORDER, Outcome, TOTAL};
use memory::{MATCH_CLASSES, Memory, TURNOUTS};

use super::layout::{GATES, KIND_BITS, KINDS, KindStarts, STATES};
use super::tables::{Tables, Topic};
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
/// The 65,536ths of their room that the other kinds give up to the one that came.
const TRANSITION_RATE: u32 = 2400;
/// What a piece's first use adds to its weight among the seen. A later one adds more, as what came twice comes again,
/// but only as far as no context foresaw it.
const FIRST_WEIGHT: u32 = 32;
const REPEAT_WEIGHT: u32 = 64;

/// All that a text has taught.
pub(super) struct Model {
    gates: [u16; GATES],
    /// For the states that have a bit in `learnt_states`. The others go by the topic.
    transitions: [KindStarts; STATES],
    learnt_states: u32,
    memory: Memory,
}

/// What a prediction depends on even if nothing is learnt.
#[derive(Clone, Copy)]
pub(super) struct Situation<'a> {
    pub(super) topic: Topic<'a>,
    pub(super) state: usize,
}

impl Model {
    pub(super) fn new() -> Result<Self, OutOfMemory> {
        Ok(Self { gates: [0; GATES], transitions: [[0; KINDS]; STATES], learnt_states: 0, memory: Memory::new()? })
    }

    /// Gets ready to learn from a new text.
    pub(super) fn start(&mut self, tables: &Tables) {
        (self.gates, self.learnt_states) = (tables.outline.gates, 0);
        self.memory.forget();
    }

    #[inline(always)]
    fn kind_starts<const LEARNS: bool>(&self, situation: Situation) -> KindStarts {
        let (state, usual) = (situation.state % STATES, situation.topic.kind_starts(situation.state));
        let is_learnt = LEARNS && self.learnt_states >> state & 1 == 1;
        std::hint::select_unpredictable(is_learnt, self.transitions[state], usual)
    }

    /// Moves on past the piece that came.
    #[inline(always)]
    pub(super) fn advance<const LEARNS: bool>(&mut self, situation: &mut Situation, outcome: &Outcome) {
        if LEARNS {
            self.learn(*situation, outcome);
        }
        situation.state = outcome.record.state();
    }

    #[inline(always)]
    fn learn(&mut self, situation: Situation, outcome: &Outcome) {
        let credit = outcome.credits(|gate, own, reached| {
            let gate = &mut self.gates[gate];
            let error = ((own << 16) as i32 - (u32::from(*gate) * reached) as i32) >> (CREDIT_BITS + GATE_RATE);
            *gate = (i32::from(*gate) + error).clamp(1, u16::MAX.into()) as u16;
        });

        let rate = ((credit * TRANSITION_RATE) >> CREDIT_BITS) as u16;
        self.transitions[situation.state % STATES] = favour(self.kind_starts::<true>(situation), outcome.kind, rate);
        self.learnt_states |= 1 << (situation.state % STATES);

        let is_new = self.memory.last_use(outcome.piece, outcome.kind, outcome.seen_rank) == 0;
        let weight = if is_new { FIRST_WEIGHT } else { (credit * REPEAT_WEIGHT) >> CREDIT_BITS };
        self.memory.push(outcome.piece, outcome.kind, outcome.seen_rank, weight);
    }
}

/// Moves `rate` 65,536ths of the other kinds' room to `kind`. Each keeps a unit.
#[inline(always)]
fn favour(starts: KindStarts, kind: usize, rate: u16) -> KindStarts {
    const HIGHEST_START: u16 = ((1 << KIND_BITS) - KINDS) as u16;
    let part = |room: u16| ((u32::from(room) * u32::from(rate)) >> 16) as u16;
    std::array::from_fn(|other| {
        let (start, other) = (starts[other], other as u16);
        let (above, below) = ((HIGHEST_START + other).saturating_sub(start), start.saturating_sub(other));
        if other > kind as u16 { start + part(above) } else { start - part(below) }
    })
}
