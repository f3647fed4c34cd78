//! One prediction: how the room is divided before a piece, and the interval that each piece gets.

use super::list::{self, Portion};
use super::{CREDIT_BITS, FIRST_WEIGHT, FULLNESSES, Model, SEEN_GATES, SURENESSES, Situation};
use crate::dictionary::layout::{CLASS_BITS, KIND_BITS, KINDS, KindStarts, Record, SHARE_BITS};
use crate::dictionary::tables::{Tables, Topic};

/// The range coder's total.
pub(in crate::dictionary) const TOTAL: u64 = 1 << 28;
/// The last of it, which says that a topic follows, or a piece that has no room of its own.
pub(in crate::dictionary) const ESCAPE: u64 = TOTAL >> 10;
/// Room is counted in units that are this many bits finer than the coder's.
pub(super) const FINE_BITS: u32 = 35;
/// The most pieces that a context goes back.
pub(in crate::dictionary) const MAX_ORDER: usize = 12;
/// The votes and the contexts.
pub(super) const MAX_SOURCES: usize = MAX_ORDER + 1;
/// A context whose gate passes more of these is surer. One with no context passes none.
const SURE_GATES: [u16; SURENESSES - 1] = [0, 45_000, 62_000];
/// The class of a list of seen pieces, by the logarithm of its weight.
const FULLNESS: [usize; 10] = [0, 1, 1, 2, 3, 4, 4, 5, 5, 6];

pub(in crate::dictionary) struct Forecast<'a, const LEARNS: bool> {
    pub(super) tables: &'a Tables<'a>,
    model: &'a Model,
    pub(super) topic: Topic<'a>,
    pub(super) sources: &'a [Portion<'a>],
    pub(super) kind_starts: KindStarts,
    /// The room for each unit of them.
    pub(super) kind_scale: u64,
}

/// How one kind's room is divided.
pub(super) struct Division<'a> {
    kind: usize,
    pub(super) seen: Portion<'a>,
    topic: Topic<'a>,
    /// The room for each unit of the topic's bounds.
    pub(super) scale: u64,
}

/// The piece that came, and what each source gave it.
#[derive(Default)]
pub(in crate::dictionary) struct Outcome {
    pub(in crate::dictionary) piece: u32,
    pub(in crate::dictionary) kind: usize,
    pub(in crate::dictionary) record: Record,
    pub(super) seen_rank: usize,
    /// The gate of each of the first `sources`, and the room that it gave.
    parts: [(usize, u64); MAX_SOURCES],
    sources: usize,
    /// The same for the seen pieces, if there are any of this kind.
    seen: Option<(usize, u64)>,
    room: u64,
}

impl Model {
    /// Calls `then` with the prediction for the next piece.
    #[inline(always)]
    pub(in crate::dictionary) fn forecast<const LEARNS: bool, T>(
        &self,
        tables: &Tables,
        situation: Situation,
        then: impl FnOnce(&Forecast<LEARNS>) -> T,
    ) -> T {
        let (gates, mut room) = (&self.gates, (TOTAL - ESCAPE) << FINE_BITS);
        let votes = |sureness: usize, room: &mut u64| {
            Portion::new(&self.memory.votes, self.memory.evidence * SURENESSES + sureness, gates, room)
        };
        let (mut all, only_votes);
        let sources: &[Portion] = if LEARNS && tables.has_contexts() {
            all = [Portion::default(); MAX_SOURCES];
            let mut first = self.find_contexts(tables, &mut all);
            let longest_gate = all.get(first).map_or(0, |longest| gates[longest.gate]);
            let contexts = first..MAX_SOURCES;
            if !self.memory.votes.is_empty() {
                first -= 1;
                all[first] = votes(SURE_GATES.iter().filter(|&&sure| longest_gate > sure).count(), &mut room);
            }
            all[contexts]
                .iter_mut()
                .for_each(|source| *source = Portion::new(source.entries, source.gate, gates, &mut room));
            &all[first..]
        } else if !LEARNS || self.memory.votes.is_empty() {
            &[]
        } else {
            only_votes = [votes(0, &mut room)];
            &only_votes
        };
        let (topic, kind_starts) = (situation.topic, self.kind_starts::<LEARNS>(situation));
        then(&Forecast { tables, model: self, topic, sources, kind_starts, kind_scale: room >> KIND_BITS })
    }

    /// Puts the contexts that fit at the end of `sources`, longest first, and returns where they start.
    fn find_contexts<'a>(&self, tables: &Tables<'a>, sources: &mut [Portion<'a>; MAX_SOURCES]) -> usize {
        let (mut longer, mut first) = (tables.context(0).longer, MAX_SOURCES);
        for &piece in self.memory.history.iter().rev().take(MAX_ORDER) {
            let Some(link) = longer.get(list::rank(longer, piece)).filter(|link| link.piece() == piece) else { break };
            let context = tables.context(link.value() as usize);
            first -= 1;
            (sources[first].entries, sources[first].gate) = (context.followers, context.gate);
            longer = context.longer;
        }
        first
    }
}

impl<'a, const LEARNS: bool> Forecast<'a, LEARNS> {
    #[inline(always)]
    pub(super) fn before_kind(&self, kind: usize) -> u64 {
        self.kind_scale * u64::from(self.kind_starts[kind])
    }

    /// Out of `1 << KIND_BITS`.
    #[inline(always)]
    pub(in crate::dictionary) fn weight_of_kind(&self, kind: usize) -> u64 {
        let end = std::hint::select_unpredictable(
            kind + 1 < KINDS,
            self.kind_starts[(kind + 1) % KINDS].into(),
            1u64 << KIND_BITS,
        );
        end.saturating_sub(self.kind_starts[kind].into())
    }

    #[inline(always)]
    pub(super) fn divide(&self, kind: usize) -> Division<'a> {
        let (mut room, mut seen) = (self.kind_scale * self.weight_of_kind(kind), Portion::default());
        if LEARNS {
            let entries = &self.model.memory.seen[kind];
            let fullness = (list::weight_of(entries, entries.len()) / FIRST_WEIGHT).max(1).ilog2() as usize;
            let gate = SEEN_GATES + kind * FULLNESSES + FULLNESS[fullness.min(FULLNESS.len() - 1)];
            seen = Portion::new(entries, gate, &self.model.gates, &mut room);
        }
        Division { kind, seen, topic: self.topic, scale: room >> CLASS_BITS }
    }

    #[inline]
    pub(super) fn kind_of(&self, record: Record) -> usize {
        usize::from(self.tables.outline.kind_of_class[record.class()]) % KINDS
    }

    /// The start and the width of `piece` out of [`TOTAL`]. The width can be 0. Whatever the dictionary holds, they end
    /// before the escape.
    #[inline(always)]
    pub(in crate::dictionary) fn interval(&self, piece: u32, outcome: &mut Outcome) -> (u64, u64) {
        let record = self.tables.record(piece);
        let division = self.divide(self.kind_of(record));
        self.interval_in(&division, list::rank(division.seen.entries, piece), piece, outcome)
    }

    #[inline(always)]
    pub(super) fn interval_in(
        &self,
        division: &Division,
        seen_rank: usize,
        piece: u32,
        outcome: &mut Outcome,
    ) -> (u64, u64) {
        let (record, next) = self.tables.record_and_next(piece);
        let (class_start, scale) = division.class(record.class());
        let seen = division.seen.span(seen_rank, piece);
        let mut start = self.before_kind(division.kind) + seen.0 + class_start + scale * record.share_start();
        let mut room = seen.1 + scale * record.share(next);
        for (source, part) in self.sources.iter().zip(&mut outcome.parts) {
            let (before, own) = source.span(list::rank(source.entries, piece), piece);
            (start, room, *part) = (start + before, room + own, (source.gate, own));
        }
        (outcome.piece, outcome.kind, outcome.record) = (piece, self.kind_of(record), record);
        (outcome.seen_rank, outcome.sources, outcome.room) = (seen_rank, self.sources.len(), room);
        outcome.seen = (!division.seen.entries.is_empty()).then_some((division.seen.gate, seen.1));
        (start >> FINE_BITS, ((start + room) >> FINE_BITS) - (start >> FINE_BITS))
    }
}

impl Division<'_> {
    /// The room before `class`, and that for each unit of its pieces' shares.
    #[inline(always)]
    pub(super) fn class(&self, class: usize) -> (u64, u64) {
        let (start, width) = self.topic.class(self.kind, class);
        (self.scale * u64::from(start), (self.scale * u64::from(width)) >> SHARE_BITS)
    }
}

impl Outcome {
    /// Calls `each` with every gate that was passed, its own list's part in the piece's room, and the part of that
    /// list and all after it. Returns the part that came through the piece's kind.
    #[inline(always)]
    pub(in crate::dictionary) fn credits(&self, mut each: impl FnMut(usize, u32, u32)) -> u32 {
        let unit = (self.room >> CREDIT_BITS) + 1;
        let mut reached = 1 << CREDIT_BITS;
        for &(gate, room) in &self.parts[..self.sources] {
            let own = (room / unit) as u32;
            each(gate, own, reached);
            reached -= own;
        }
        if let Some((gate, room)) = self.seen {
            each(gate, (room / unit) as u32, reached);
        }
        reached
    }
}
