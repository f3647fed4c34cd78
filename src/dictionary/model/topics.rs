//! Which topics, languages for the most part, the text so far is in.
//!
//! Each topic has a debt: how many more bits it would have spent on the text than the best topic. The few with the
//! least debt lead, and are mixed by their odds. Debts are capped, so that a text can change its language. Finding the
//! leaders is the costly part, so it is done only when the first has run up some debt.

use wide::u8x16;

use crate::dictionary::layout::{MAX_TOPICS, TOPIC_GROUP};

pub(in crate::dictionary) const LEADERS: usize = 3;
/// The leaders' weights add up to at most `1 << WEIGHT_BITS`.
pub(super) const WEIGHT_BITS: u32 = 16;
/// `4096 / 2^(n / 8)`: debts are in eighths of a bit.
const ODDS: [u32; 8] = [4096, 3756, 3444, 3158, 2896, 2656, 2435, 2233];
/// Every leader keeps some weight, for the foreign word in a text.
const LEAST_ODDS: u32 = 300;
/// The first leader's debt that brings an election. Holding one for every piece would gain under 0.1%.
const ELECTION_DEBT: u8 = 8;
/// An election forgives what is over this.
const MAX_DEBT: u8 = 200;

const GROUPS: usize = MAX_TOPICS / TOPIC_GROUP;
/// A byte for each topic.
type Row = [[u8; TOPIC_GROUP]; GROUPS];
const NUMBERS: Row = {
    let (mut numbers, mut topic) = ([[0; TOPIC_GROUP]; GROUPS], 0);
    while topic < MAX_TOPICS {
        numbers[topic / TOPIC_GROUP][topic % TOPIC_GROUP] = topic as u8;
        topic += 1;
    }
    numbers
};

#[derive(Clone)]
pub(super) struct Topics {
    count: usize,
    debts: Row,
    /// All bits are set for the topics that do not exist, so that they never lead.
    padding: Row,
    /// The best first.
    pub(super) leaders: [usize; LEADERS],
    pub(super) weights: [u32; LEADERS],
}

impl Topics {
    /// `priors` are the first debts. With too few topics to choose from, the first has all the weight.
    pub(super) fn new(priors: &[u8]) -> Self {
        let (debts, mut weights) = ([[0; TOPIC_GROUP]; GROUPS], [0; LEADERS]);
        weights[0] = 1 << WEIGHT_BITS;
        let mut topics = Self { count: priors.len(), debts, padding: debts, leaders: [0; LEADERS], weights };
        topics.debts.as_flattened_mut()[..priors.len()].copy_from_slice(priors);
        topics.padding.as_flattened_mut()[priors.len()..].fill(u8::MAX);
        if topics.count >= LEADERS {
            topics.elect();
            topics.weigh();
        }
        topics
    }

    /// Adds a row of costs to the debts.
    #[inline]
    pub(super) fn charge(&mut self, costs: &[u8]) {
        if self.count < LEADERS {
            return;
        }
        for (debts, &costs) in self.debts.iter_mut().zip(costs.as_chunks().0) {
            *debts = u8x16::from(*debts).saturating_add(costs.into()).to_array();
        }
        if self.debt(0) >= ELECTION_DEBT {
            self.elect();
        }
        self.weigh();
    }

    #[inline]
    fn debt(&self, rank: usize) -> u8 {
        self.debts.as_flattened()[self.leaders[rank] % MAX_TOPICS]
    }

    /// Of topics with the same debt, the first wins.
    fn elect(&mut self) {
        let mut standing = [u8x16::splat(0); GROUPS];
        for (group, standing) in standing.iter_mut().enumerate() {
            *standing = u8x16::from(self.debts[group]) | u8x16::from(self.padding[group]);
        }
        let best = least(&standing);
        for (debts, standing) in self.debts.iter_mut().zip(&mut standing) {
            *standing = standing.saturating_sub(best).min(u8x16::splat(MAX_DEBT));
            *debts = standing.to_array();
        }
        let mut debt = u8x16::splat(0);
        for leader in &mut self.leaders {
            let mut tied = standing;
            for (tied, numbers) in tied.iter_mut().zip(NUMBERS) {
                *tied = u8x16::from(numbers) | !tied.simd_eq(debt);
            }
            let first = least(&tied);
            for (standing, numbers) in standing.iter_mut().zip(NUMBERS) {
                *standing |= first.simd_eq(u8x16::from(numbers));
            }
            (*leader, debt) = (first.to_array()[0].into(), least(&standing));
        }
    }

    #[inline]
    fn weigh(&mut self) {
        let mut total = 0;
        for rank in 0..LEADERS {
            let debt = usize::from(self.debt(rank));
            self.weights[rank] = (ODDS[debt % 8] >> (debt / 8)) + LEAST_ODDS;
            total += self.weights[rank];
        }
        let scale = (1 << 31) / total;
        self.weights.iter_mut().for_each(|weight| *weight = (*weight * scale) >> (31 - WEIGHT_BITS));
    }
}

/// In every lane.
#[inline(always)]
fn least(groups: &[u8x16; GROUPS]) -> u8x16 {
    let lanes = groups.iter().fold(u8x16::splat(u8::MAX), |least, &group| least.min(group));
    u8x16::splat(lanes.to_array().into_iter().fold(u8::MAX, u8::min))
}
