//! Makes the topics: one for each language, each script and the samples, and one for the whole world. A topic is a
//! blend of groups, and so gives each class a weight.

use std::collections::BTreeMap;

use super::classes::{Classes, bounds};
use super::fixed::{self, ONE, scaled};
use super::habits::Habits;
use super::languages::{ENGLISH, Group, LANGUAGES, WHOLE};
use super::roles::Kind;
use super::vocabulary::Piece;
use crate::dictionary::guide;
use crate::dictionary::layout::{CLASS_BITS, KIND_BITS, KINDS, MAX_PRIOR, TOPIC_COST_PER_BIT};

/// A bias that leaves a kind's weight as it is.
const UNBIASED: u64 = 1 << 10;

/// A topic in thousandths: its own pieces, digits and punctuation, and loans from English and from the whole world.
const OWN: u64 = 830;
const SHARED: u64 = 150;
const LOANS: u64 = 10;
/// The thousandths of a language's own pieces that were wrongly given to others in its script.
const KIN: u64 = 60;
/// The thousandths of what no context foresees that the samples do not have at all, with a tokenizer and without.
const NEW_WORDS: u64 = 300;
const NEW_BYTES: u64 = 60;

pub(super) struct Topic {
    /// How likely a text is to be in it.
    pub(super) prior: u64,
    /// For each class.
    weights: Vec<u64>,
}

/// Each group's weight in each class.
struct Groups(BTreeMap<Group, Vec<u64>>, usize);

impl Groups {
    fn new(pieces: &[Piece], classes: &Classes) -> Self {
        let mut groups = BTreeMap::new();
        for (class, members) in classes.members().enumerate() {
            for piece in members.iter().map(|&index| &pieces[index as usize]) {
                let owned =
                    piece.owners.iter().map(|&(owner, part)| (owner, scaled(piece.weight, part.into(), WHOLE.into())));
                for (group, weight) in
                    owned.chain([(Group::Samples, piece.unforeseen)]).filter(|&(_, weight)| weight > 0)
                {
                    groups.entry(group).or_insert_with(|| vec![0; classes.len()])[class] += weight;
                }
            }
        }
        Self(groups, classes.len())
    }

    fn sum(&self, is_wanted: impl Fn(Group) -> bool) -> Vec<u64> {
        let mut sum = vec![0; self.1];
        for (_, weights) in self.0.iter().filter(|(group, _)| is_wanted(**group)) {
            sum.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight);
        }
        sum
    }
}

fn total(weights: &[u64]) -> u64 {
    weights.iter().sum()
}

/// Weights for the classes in which each ingredient has its given part.
fn blend(ingredients: &[(&[u64], u64)]) -> Vec<u64> {
    let parts = ingredients.iter().filter(|(weights, _)| total(weights) > 0).map(|(_, part)| part).sum();
    let mut blend = vec![0; ingredients[0].0.len()];
    for &(weights, part) in ingredients {
        let (room, total) = (scaled(ONE, part, parts), total(weights));
        blend.iter_mut().zip(weights).for_each(|(sum, &weight)| *sum += scaled(room, weight, total));
    }
    blend
}

fn script_of(group: Group) -> Option<usize> {
    match group {
        Group::Script(script) => Some(script.into()),
        Group::Language(language) => Some(LANGUAGES[usize::from(language)].script),
        _ => None,
    }
}

/// The first is the widest.
pub(super) fn make(pieces: &[Piece], classes: &Classes) -> Vec<Topic> {
    let groups = Groups::new(pieces, classes);
    let world = groups.sum(|group| group != Group::Samples);
    let [shared, english, samples] =
        [Group::Shared, ENGLISH, Group::Samples].map(|one| groups.sum(|group| group == one));
    let with_loans = |own: &[u64]| blend(&[(own, OWN), (&shared, SHARED), (&english, LOANS), (&world, LOANS)]);

    let mut topics = vec![Topic { prior: ONE / 4, weights: blend(&[(&world, 1)]) }];
    let mut scripts: Vec<_> = groups.0.keys().filter_map(|&group| script_of(group)).collect();
    scripts.sort_unstable();
    scripts.dedup();
    for script in scripts {
        let all = groups.sum(|group| script_of(group) == Some(script));
        let marks = groups.sum(|group| group == Group::Script(script as u8));
        topics.push(Topic { prior: total(&all) / 2, weights: with_loans(&all) });
        let is_language = |group| matches!(group, Group::Language(_)) && script_of(group) == Some(script);
        for (&language, own) in groups.0.iter().filter(|(group, _)| is_language(**group)) {
            let of_marks = scaled(1000, total(&marks), total(&all));
            let weights = with_loans(&blend(&[
                (own, (1000 - of_marks).saturating_sub(KIN).max(1)),
                (&marks, of_marks),
                (&all, KIN),
            ]));
            topics.push(Topic { prior: total(own) * if language == ENGLISH { 8 } else { 1 }, weights });
        }
    }
    if let Some(others) = groups.0.get(&Group::OtherScripts) {
        topics.push(Topic { prior: ONE >> 10, weights: with_loans(others) });
    }
    if total(&samples) == 0 {
        return topics;
    }

    // What the samples lack is most likely a piece of the languages that they have.
    let mut affinity = BTreeMap::new();
    for piece in pieces.iter().filter(|piece| piece.unforeseen > 0) {
        piece.owners.iter().for_each(|&(owner, part)| *affinity.entry(owner).or_insert(0) += u64::from(part));
    }
    let mut kin: Vec<_> =
        affinity.iter().filter_map(|(group, &part)| Some((&groups.0.get(group)?[..], part))).collect();
    let all = kin.iter().map(|(_, part)| part).sum::<u64>();
    kin.push((&world, all / 32 + 1));
    let novelty = if topics.len() > 1 { NEW_WORDS } else { NEW_BYTES };
    let weights = blend(&[(&samples, 1000 - novelty), (&blend(&kin), novelty)]);
    if topics.len() == 1 {
        topics.clear();
    }
    topics.push(Topic { prior: 8 * ONE, weights });
    topics
}

impl Topic {
    /// For each kind, where each of its classes starts, and where the last ends.
    pub(super) fn bounds(&self, classes: &Classes) -> impl Iterator<Item = Vec<u32>> {
        let weights = classes.of_kinds.windows(2).map(|kind| &self.weights[kind[0] as usize..kind[1] as usize]);
        weights.map(|weights| bounds(weights, u32::MAX, 0).collect())
    }

    pub(super) fn guides(&self, classes: &Classes) -> Vec<u16> {
        let mut guides = Vec::new();
        self.bounds(classes).for_each(|row| guides.extend(guide::make(&row[..row.len() - 1], CLASS_BITS)));
        guides
    }

    /// For each state, where each kind starts.
    pub(super) fn transitions(&self, habits: &Habits, widest: &Self, classes: &Classes) -> Vec<u16> {
        let biases = self.biases(widest, classes);
        let starts = |row: &[u16; KINDS]| {
            let weights: [u64; KINDS] = std::array::from_fn(|kind| u64::from(row[kind]) * biases[kind]);
            bounds(&weights, 1 << KIND_BITS, 1).take(KINDS).map(|start| start as u16).collect::<Vec<_>>()
        };
        habits.transitions.iter().flat_map(starts).collect()
    }

    /// How much more than `widest` it uses each kind of letters. A tokenizer cannot tell how it uses the others.
    fn biases(&self, widest: &Self, classes: &Classes) -> [u64; KINDS] {
        std::array::from_fn(|kind| {
            let of_kind = |topic: &Self| {
                total(&topic.weights[classes.of_kinds[kind] as usize..classes.of_kinds[kind + 1] as usize])
            };
            let bias = scaled(UNBIASED, of_kind(self) + 1, of_kind(widest) + 1).min(u16::MAX.into());
            // The transitions explain some of it, so the ratio is taken to the power of 3/4.
            let bias = (bias * (bias * UNBIASED).isqrt()).isqrt();
            if of_kind(widest) == 0 {
                0
            } else if kind < Kind::Word as usize {
                UNBIASED
            } else {
                bias.max(1)
            }
        })
    }
}

/// How much less likely than the likeliest each of `weights` is, in parts of a bit.
fn excess(weights: impl Iterator<Item = u64> + Clone, per_bit: u8) -> impl Iterator<Item = u8> {
    let best = weights.clone().max().unwrap_or(0);
    weights.map(move |weight| fixed::cost(weight, best, per_bit.into()))
}

pub(super) fn priors(topics: &[Topic]) -> impl Iterator<Item = u8> {
    excess(topics.iter().map(|topic| topic.prior), 1).map(|bits| bits.min(MAX_PRIOR))
}

pub(super) fn costs(topics: &[Topic], class: usize) -> impl Iterator<Item = u8> {
    excess(topics.iter().map(move |topic| topic.weights[class]), TOPIC_COST_PER_BIT)
}
