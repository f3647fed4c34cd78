//! One prediction: how the room is divided before a piece, and the interval that each piece gets.

use super::list::{self, Source};
use super::topics::{LEADERS, WEIGHT_BITS};
use super::{CREDIT_BITS, FIRST_WEIGHT, FULLNESSES, Model, SEEN_GATES, SURENESSES};
use crate::dictionary::layout::{CLASS_BITS, KINDS, Record, SHARE_BITS};
use crate::dictionary::tables::Tables;

/// The range coder's total. Each piece has one unit of it beside its room, so that any can be coded.
pub(in crate::dictionary) const TOTAL: u64 = 1 << 28;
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

pub(in crate::dictionary) struct Forecast<'a> {
    pub(super) tables: &'a Tables<'a>,
    model: &'a Model,
    pub(super) sources: &'a [Source<'a>],
    /// The weight of the kinds before each, and then of all.
    pub(in crate::dictionary) kind_starts: [u32; KINDS + 1],
    /// The room for each unit of a kind's weight.
    kind_scale: u64,
}

/// How one kind's room is divided.
pub(super) struct Division<'a> {
    kind: usize,
    pub(super) seen: Source<'a>,
    /// For each leading topic, its bounds, and the room for each unit of them.
    topics: [(&'a [[u8; 4]], u64); LEADERS],
}

/// The piece that came, and what each source gave it.
#[derive(Default)]
pub(in crate::dictionary) struct Outcome {
    pub(in crate::dictionary) piece: u32,
    pub(in crate::dictionary) kind: usize,
    pub(super) record: Record,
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
    pub(in crate::dictionary) fn forecast<T>(&self, tables: &Tables, then: impl FnOnce(&Forecast) -> T) -> T {
        let gates = &self.habits.gates;
        let mut room = (TOTAL - tables.outline.counts.pieces as u64) << FINE_BITS;
        let votes = |sureness: usize, room: &mut u64| {
            Source::new(&self.memory.votes, self.memory.evidence * SURENESSES + sureness, gates, room)
        };
        let (mut all, only_votes);
        let sources: &[Source] = if tables.has_contexts() {
            all = [Source::default(); MAX_SOURCES];
            let mut first = self.find_contexts(tables, &mut all);
            let longest_gate = all.get(first).map_or(0, |longest| gates[longest.gate]);
            let contexts = first..MAX_SOURCES;
            if !self.memory.votes.is_empty() {
                first -= 1;
                all[first] = votes(SURE_GATES.iter().filter(|&&sure| longest_gate > sure).count(), &mut room);
            }
            all[contexts]
                .iter_mut()
                .for_each(|source| *source = Source::new(source.entries, source.gate, gates, &mut room));
            &all[first..]
        } else if self.memory.votes.is_empty() {
            &[]
        } else {
            only_votes = [votes(0, &mut room)];
            &only_votes
        };
        let (row, biases) = (&self.habits.transitions[self.state], &tables.outline.biases[self.topics.leaders[0]]);
        let mut forecast = Forecast { tables, model: self, sources, kind_starts: [0; KINDS + 1], kind_scale: 0 };
        for kind in 0..KINDS {
            let weight = (u32::from(row[kind]) * u32::from(biases[kind])) >> KINDS.ilog2();
            forecast.kind_starts[kind + 1] = forecast.kind_starts[kind] + weight;
        }
        forecast.kind_scale = room / u64::from(forecast.kind_starts[KINDS].max(1));
        then(&forecast)
    }

    /// Puts the contexts that fit at the end of `sources`, longest first, and returns where they start.
    fn find_contexts<'a>(&self, tables: &Tables<'a>, sources: &mut [Source<'a>; MAX_SOURCES]) -> usize {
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

impl<'a> Forecast<'a> {
    #[inline(always)]
    pub(super) fn before_kind(&self, kind: usize) -> u64 {
        self.kind_scale * u64::from(self.kind_starts[kind])
    }

    #[inline(always)]
    pub(super) fn divide(&self, kind: usize) -> Division<'a> {
        let mut room = self.before_kind(kind + 1) - self.before_kind(kind);
        let Model { memory, habits, topics, .. } = self.model;
        let entries = &memory.seen[kind];
        let fullness = (list::weight_of(entries, entries.len()) / FIRST_WEIGHT).max(1).ilog2() as usize;
        let gate = SEEN_GATES + kind * FULLNESSES + FULLNESS[fullness.min(FULLNESS.len() - 1)];
        let seen = Source::new(entries, gate, &habits.gates, &mut room);
        let mut rows = [(&[][..], 0); LEADERS];
        for ((row, topic), weight) in rows.iter_mut().zip(topics.leaders).zip(topics.weights) {
            *row = (self.tables.bounds(topic), ((room >> CLASS_BITS) * u64::from(weight)) >> WEIGHT_BITS);
        }
        Division { kind, seen, topics: rows }
    }

    #[inline]
    pub(super) fn kind_of(&self, record: Record) -> usize {
        usize::from(self.tables.outline.kind_of_class[record.class()]) % KINDS
    }

    /// The start and the width of `piece` out of [`TOTAL`]. It lies within that whatever the dictionary holds.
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
        let share_end = if next.share_start() > record.share_start() { next.share_start() } else { 1 << SHARE_BITS };
        let seen = division.seen.span(seen_rank, piece);
        let mut start = self.before_kind(division.kind) + seen.0 + class_start + scale * record.share_start();
        let mut room = seen.1 + scale * (share_end - record.share_start());
        for (source, part) in self.sources.iter().zip(&mut outcome.parts) {
            let (before, own) = source.span(list::rank(source.entries, piece), piece);
            (start, room, *part) = (start + before, room + own, (source.gate, own));
        }
        (outcome.piece, outcome.kind, outcome.record) = (piece, self.kind_of(record), record);
        (outcome.seen_rank, outcome.sources, outcome.room) = (seen_rank, self.sources.len(), room);
        outcome.seen = (!division.seen.entries.is_empty()).then_some((division.seen.gate, seen.1));
        ((start >> FINE_BITS) + u64::from(piece), ((start + room) >> FINE_BITS) - (start >> FINE_BITS) + 1)
    }
}

impl Division<'_> {
    /// The room of the kind's classes before `class`.
    #[inline(always)]
    pub(super) fn before_class(&self, class: usize) -> u64 {
        let mut room = 0;
        for (bounds, scale) in self.topics {
            room += scale * u64::from(u32::from_le_bytes(bounds[class + self.kind]));
        }
        room
    }

    /// The room before `class`, and that for each unit of its pieces' shares.
    #[inline(always)]
    pub(super) fn class(&self, class: usize) -> (u64, u64) {
        // A hostile record can name any class.
        if class + self.kind + 1 >= self.topics[0].0.len() {
            return (0, 0);
        }
        let start = self.before_class(class);
        (start, self.before_class(class + 1).saturating_sub(start) >> SHARE_BITS)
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
