//! Guesses the languages of many words from a few that are labelled.
//!
//! Each language has a model of which letter follows which, at first from its labelled words alone. In each round the
//! models divide every word among the languages, and are made again from those parts: expectation-maximisation.

use std::collections::HashMap;
use std::ops::Range;

use super::fixed::{self, ONE, PLACES};
use super::languages::WHOLE;
use super::meter::Meter;
use crate::model::logistic::lg;

/// What a word counts for, so that it can be split among languages.
const UNIT: u32 = 256;
/// Chances are out of this.
const CERTAIN: u64 = 1 << 23;
/// Longer runs, and more rounds, gain under 0.1%.
const LONGEST_RUN: u32 = 3;
const ROUNDS: usize = 7;
const LABELLED_WEIGHT: u32 = 3;
/// Taken from each run's count, and added to each context's, for the shorter runs.
const DISCOUNT: u32 = UNIT * 9 / 10;
const NOVELTY: u64 = 50 * UNIT as u64;
/// The models are too sure of themselves, so their evidence is divided by this many sixteenths.
const DOUBT: i32 = 24;
const LAST_DOUBT: i32 = 32;

/// A letter with some of those before it.
struct Run {
    /// The number of the letters before it.
    context: usize,
    /// The same letter with one fewer before it. That run has a lower number.
    shorter: Option<usize>,
}

#[derive(Default)]
struct Runs {
    runs: Vec<Run>,
    numbers: HashMap<u128, u32>,
    contexts: HashMap<u128, usize>,
    /// The longest run at each letter of each word.
    spellings: Vec<u32>,
}

/// For each of `words`, the part of it that is in each language, out of [`WHOLE`].
pub(super) fn guess<'a>(
    words: impl Iterator<Item = &'a str>,
    labelled: impl Iterator<Item = (&'a str, usize)>,
    languages: usize,
    meter: &mut Meter,
) -> Vec<u16> {
    let mut runs = Runs::default();
    let words: Vec<_> = words.map(|word| runs.spell(word)).collect();
    let labelled: Vec<_> = labelled.map(|(word, language)| (runs.spell(word), language)).collect();
    let row = |run: u32| run as usize * languages..(run as usize + 1) * languages;
    // Debts are in sixteenths of a bit.
    let odds: Vec<u32> = (0..256).map(|debt| (fixed::probability(debt << (PLACES - 4)) / (ONE >> 16)) as u32).collect();

    // At first, every language has a little of every word, which stands for the script as a whole.
    let mut guesses = vec![WHOLE / languages as u16 / 8; words.len() * languages];
    let (mut counts, mut scores) = (vec![0; runs.runs.len() * languages], vec![0; languages]);
    for round in 1..=ROUNDS {
        meter.step();
        counts.fill(0);
        for (word, language) in &labelled {
            runs.spellings[word.clone()].iter().for_each(|&run| counts[row(run)][*language] += LABELLED_WEIGHT * UNIT);
        }
        for (word, guess) in words.iter().zip(guesses.chunks(languages)) {
            for &run in &runs.spellings[word.clone()] {
                let parts = guess.iter().map(|&part| u32::from(part) / (u32::from(WHOLE) / UNIT));
                counts[row(run)].iter_mut().zip(parts).for_each(|(count, part)| *count = count.wrapping_add(part));
            }
        }
        let logs = runs.estimate(&mut counts, languages);
        let doubt = if round < ROUNDS { DOUBT } else { LAST_DOUBT };
        for (word, guess) in words.iter().zip(guesses.chunks_mut(languages)) {
            scores.fill(0);
            for &run in &runs.spellings[word.clone()] {
                scores.iter_mut().zip(&logs[row(run)]).for_each(|(score, &log)| *score += i32::from(log));
            }
            let (best, per_score) = (scores.iter().copied().max().unwrap_or(0), (1 << 10) / doubt);
            scores
                .iter_mut()
                .for_each(|score| *score = odds[(((best - *score) * per_score) >> 10).min(255) as usize] as i32);
            let scale = (1 << 31) / scores.iter().sum::<i32>() as u32;
            guess
                .iter_mut()
                .zip(&scores)
                .for_each(|(part, &odds)| *part = (odds as u32 * scale / ((1 << 31) / u32::from(WHOLE))) as u16);
        }
    }
    guesses
}

impl Runs {
    /// Adds a word, whose end counts as a letter.
    fn spell(&mut self, word: &str) -> Range<usize> {
        let (start, mut letters) = (self.spellings.len(), 0u128);
        for letter in word.chars().chain(['\n']) {
            letters = (letters << 32 | (u128::from(letter) + 1)) & (u128::MAX >> (128 - 32 * LONGEST_RUN));
            let run = self.number(letters);
            self.spellings.push(run);
        }
        start..self.spellings.len()
    }

    fn number(&mut self, letters: u128) -> u32 {
        if let Some(&number) = self.numbers.get(&letters) {
            return number;
        }
        let rest = letters % (1 << (letters.ilog2() / 32 * 32));
        let shorter = (rest > 0).then(|| self.number(rest) as usize);
        let contexts = self.contexts.len();
        self.runs.push(Run { context: *self.contexts.entry(letters >> 32).or_insert(contexts), shorter });
        self.numbers.insert(letters, self.runs.len() as u32 - 1);
        self.runs.len() as u32 - 1
    }

    /// The logarithm of each run's chance in each language, in 256ths of a bit. Counts are discounted, so that a word
    /// cannot hold itself in a language by a run that no other word has.
    fn estimate(&self, counts: &mut [u32], languages: usize) -> Vec<i16> {
        // For each context and language, the count of all its runs, and what is left for shorter ones.
        let mut totals = vec![(NOVELTY, NOVELTY); self.contexts.len() * languages];
        for (number, run) in self.runs.iter().enumerate().rev() {
            let (before, own) = counts.split_at_mut(number * languages);
            let own = &own[..languages];
            for (total, &count) in totals[run.context * languages..].iter_mut().zip(own) {
                *total = (total.0 + u64::from(count), total.1 + u64::from(count.min(DISCOUNT)));
            }
            if let Some(shorter) = run.shorter {
                before[shorter * languages..]
                    .iter_mut()
                    .zip(own)
                    .for_each(|(sum, &count)| *sum = sum.saturating_add(count));
            }
        }
        let letters = self.runs.iter().filter(|run| run.shorter.is_none()).count() as u64;
        for (number, run) in self.runs.iter().enumerate() {
            for (language, &(total, left)) in totals[run.context * languages..][..languages].iter().enumerate() {
                let shorter =
                    run.shorter.map_or(CERTAIN / letters, |shorter| counts[shorter * languages + language].into());
                let count = &mut counts[number * languages + language];
                *count = ((u64::from(count.saturating_sub(DISCOUNT)) * CERTAIN + left * shorter) / total) as u32;
            }
        }
        counts.iter().map(|&chance| lg(chance + 1) as i16).collect()
    }
}
