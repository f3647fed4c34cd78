//! Fits the gates and transitions that a text starts from to samples.

use super::fixed::scaled;
use super::meter::Meter;
use super::samples::cut;
use crate::Result;
use crate::dictionary::Dictionary;
use crate::dictionary::choices::{Choices, MAX_BATCH};
use crate::dictionary::layout::{END, GATES, KIND_BITS, KINDS, STATES};
use crate::dictionary::model::{CREDIT_BITS, Model, Outcome, Situation};
use crate::dictionary::tables::Tables;

/// What a model starts from, and then changes as it learns.
#[derive(Clone)]
pub(super) struct Habits {
    /// For each state, the weight of each kind of piece, before a topic has its say.
    pub(super) transitions: [[u16; KINDS]; STATES],
    pub(super) gates: [u16; GATES],
}

/// One piece's worth of credit.
const WHOLE: u64 = 1 << CREDIT_BITS;
const ROUNDS: u64 = 6;
/// The prior counts for as much as this many pieces.
const GATE_TRUST: u64 = 8;
const ROW_TRUST: u64 = 4;
const ROW_TOTAL: u64 = 1 << 14;
/// For texts that are unlike the samples.
const LEAST_TRANSITION: u64 = 10;

/// The habits under which `samples` are smallest: expectation-maximisation from `prior`. `write` makes a dictionary,
/// which has not seen them, with any habits.
pub(super) fn fit(
    write: impl Fn(&Habits) -> Result<Dictionary>,
    prior: &Habits,
    samples: &[&[u8]],
    meter: &mut Meter,
) -> Result<Habits> {
    let (mut habits, text) = (prior.clone(), cut(&write(prior)?, samples)?);
    for _ in 0..ROUNDS {
        let Tally { gates, kinds } = Tally::of(&write(&habits)?, &text)?;
        let trust = GATE_TRUST * WHOLE;
        for ((gate, &prior), (own, reached)) in habits.gates.iter_mut().zip(&prior.gates).zip(gates) {
            *gate = (((own << 16) + trust * u64::from(prior)) / (reached + trust)).clamp(16, 65_520) as u16;
        }
        for ((row, prior), uses) in habits.transitions.iter_mut().zip(&prior.transitions).zip(kinds) {
            refit_row(row, prior, uses);
        }
        meter.step();
    }
    Ok(habits)
}

/// What the model made of some texts.
struct Tally {
    /// For each gate, its own credit and what reached it.
    gates: [(u64, u64); GATES],
    /// For each transition, its uses and those expected.
    kinds: [[(u64, u64); KINDS]; STATES],
}

impl Tally {
    fn of(dictionary: &Dictionary, text: &[u32]) -> Result<Self> {
        let (tables, mut model, mut choices) = (&dictionary.tables(usize::MAX), Model::new()?, Choices::new()?);
        let mut tally = Self { gates: [(0, 0); GATES], kinds: [[(0, 0); KINDS]; STATES] };
        for sample in text[1..].split_inclusive(|&piece| piece == END) {
            model.start(tables);
            choices.start();
            let mut situation = None;
            for batch in sample.chunks(MAX_BATCH) {
                choices.weigh(tables, batch);
                let situation = situation
                    .get_or_insert_with(|| Situation { topic: tables.topic(choices.first_topic(tables)), state: 0 });
                for (at, &piece) in batch.iter().enumerate() {
                    if let Some(topic) = choices.better_topic(tables, at, situation.topic.number) {
                        situation.topic = tables.topic(topic);
                    }
                    tally.add(tables, &mut model, situation, piece);
                }
            }
        }
        Ok(tally)
    }

    fn add(&mut self, tables: &Tables, model: &mut Model, situation: &mut Situation, piece: u32) {
        let mut outcome = Outcome::default();
        let weights: [u64; KINDS] = model.forecast::<true, _>(tables, *situation, |forecast| {
            forecast.interval(piece, &mut outcome);
            std::array::from_fn(|kind| forecast.weight_of_kind(kind))
        });
        let credit = outcome.credits(|gate, own, reached| {
            self.gates[gate] = (self.gates[gate].0 + u64::from(own), self.gates[gate].1 + u64::from(reached));
        });
        let (row, credit) = (&mut self.kinds[situation.state], u64::from(credit) << 8);
        row[outcome.kind].0 += credit;
        row.iter_mut().zip(weights).for_each(|(kind, weight)| kind.1 += (credit * weight) >> KIND_BITS);
        model.advance::<true>(situation, &outcome);
    }
}

fn refit_row(row: &mut [u16; KINDS], prior: &[u16; KINDS], uses: [(u64, u64); KINDS]) {
    let sum = |row: &[u16; KINDS]| row.iter().copied().map(u64::from).sum::<u64>();
    let trust = (ROW_TRUST * WHOLE) << 8;
    let weights: [u64; KINDS] = std::array::from_fn(|kind| {
        let (used, expected) = uses[kind];
        let (used, expected) = (
            used + scaled(trust, prior[kind].into(), sum(prior)),
            expected + scaled(trust, row[kind].into(), sum(row)),
        );
        scaled(u64::from(row[kind]) << 8, used.min(expected * 64), expected)
    });
    let total = weights.iter().sum();
    *row = weights.map(|weight| scaled(ROW_TOTAL, weight, total).max(LEAST_TRANSITION) as u16);
}
