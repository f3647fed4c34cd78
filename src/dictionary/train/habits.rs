//! Fits the gates and transitions that a text starts from to samples.

use super::fixed::scaled;
use super::meter::Meter;
use super::samples::cut;
use crate::Result;
use crate::dictionary::Dictionary;
use crate::dictionary::layout::{END, GATES, KINDS, STATES};
use crate::dictionary::model::{CREDIT_BITS, Model, Outcome};
use crate::dictionary::tables::Habits;

/// One piece's worth of credit.
const WHOLE: u64 = 1 << CREDIT_BITS;
const ROUNDS: u64 = 6;
/// The prior counts for as much as this many pieces.
const GATE_TRUST: u64 = 8;
const ROW_TRUST: u64 = 4;
const ROW_TOTAL: u64 = 1 << 14;
/// For texts that are unlike the samples.
const LEAST_TRANSITION: u64 = 10;

/// The habits under which `samples`, which `dictionary` has not seen, are smallest: expectation-maximisation, with
/// the dictionary's own as the prior.
pub(super) fn fit(dictionary: &Dictionary, samples: &[&[u8]], meter: &mut Meter) -> Result<Habits> {
    let (tables, text) = (dictionary.tables(usize::MAX), cut(dictionary, samples)?);
    let prior = &tables.outline.habits;
    let (mut habits, mut model, mut outcome) = (prior.clone(), Model::new(tables.outline)?, Outcome::default());
    for _ in 0..ROUNDS {
        // For each gate, its own credit and what reached it. For each transition, its uses and those expected.
        let (mut gates, mut kinds) = ([(0, 0); GATES], [[(0, 0); KINDS]; STATES]);
        for pair in text.windows(2) {
            if pair[0] == END {
                model.start(&habits);
            }
            let weights = model.forecast(&tables, |forecast| {
                forecast.interval(pair[1], &mut outcome);
                std::array::from_fn::<_, KINDS, _>(|kind| {
                    u64::from(forecast.kind_starts[kind + 1] - forecast.kind_starts[kind])
                })
            });
            let credit = outcome.credits(|gate, own, reached| {
                gates[gate] = (gates[gate].0 + u64::from(own), gates[gate].1 + u64::from(reached));
            });
            let (row, total) = (&mut kinds[model.state], weights.iter().sum::<u64>().max(1));
            row[outcome.kind].0 += u64::from(credit) << 8;
            row.iter_mut().zip(weights).for_each(|(kind, weight)| kind.1 += (u64::from(credit) << 8) * weight / total);
            model.learn(&tables, &outcome);
        }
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
