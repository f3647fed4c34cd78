//! Makes dictionaries. All of it is integer arithmetic in a fixed order, so the same input gives the same file.
//!
//! What a tokenizer alone gives must never change, since users are told that they can make a lost dictionary again.
//! A test pins it. What samples give may improve.

mod classes;
mod contexts;
mod fixed;
mod habits;
mod json;
mod languages;
mod letters;
mod merges;
mod meter;
mod roles;
mod samples;
mod spelling;
mod tokenizer;
mod topics;
mod trie;
mod usual;
mod vocabulary;
mod write;

use std::cmp::Reverse;

use habits::Habits;
use meter::Meter;
use vocabulary::Piece;
use write::Draft;

use super::Dictionary;
use super::layout::{Entry, MAX_CONTEXT_WORDS, MAX_PIECES, MAX_TEXT};
use crate::{Error, Result};

/// What the samples' contexts may take if no size is set.
const USUAL_CONTEXT_BYTES: usize = 16 << 20;

/// Makes a [`Dictionary`] from a tokenizer's vocabulary, from samples, or from both.
#[derive(Default)]
#[must_use]
pub struct Trainer<'a> {
    tokenizer: Option<&'a [u8]>,
    samples: Vec<&'a [u8]>,
    max_size: Option<usize>,
    on_progress: Option<Box<dyn FnMut(u8) + 'a>>,
}

/// What training gives.
#[derive(Debug)]
#[non_exhaustive]
pub struct Trained<'a> {
    /// Made from all the input.
    pub dictionary: Dictionary,
    /// `None` with fewer than ten samples.
    pub held_back: Option<HeldBack<'a>>,
}

/// The means to measure a dictionary fairly, which cannot be done on samples that it has seen.
#[derive(Debug)]
#[non_exhaustive]
pub struct HeldBack<'a> {
    /// Up to a tenth of the samples, or of their parts where they are over 32 KiB.
    pub samples: Vec<&'a [u8]>,
    /// Made in the same way, without them.
    pub dictionary: Dictionary,
}

impl<'a> Trainer<'a> {
    /// Samples beyond about this many bytes are not used. Those that are, are spread evenly over all.
    pub const MAX_SAMPLE_BYTES: usize = samples::MAX_TOTAL;

    /// With no input yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Starts from the vocabulary in the content of a Unigram `tokenizer.json`. With no samples, the same content
    /// and size give the same dictionary in every release.
    pub fn tokenizer(self, json: &'a [u8]) -> Self {
        Self { tokenizer: Some(json), ..self }
    }

    /// Adds samples, each like one string that will be compressed.
    pub fn samples<S: AsRef<[u8]> + ?Sized + 'a>(mut self, samples: impl IntoIterator<Item = &'a S>) -> Self {
        self.samples.extend(samples.into_iter().map(AsRef::as_ref));
        self
    }

    /// Leaves out the rarest pieces and contexts to keep the file within this many bytes. By default, all pieces are
    /// kept, and 16 MiB of contexts.
    pub fn max_size(self, bytes: usize) -> Self {
        Self { max_size: Some(bytes), ..self }
    }

    /// Calls `report` now and then with the percentage that is done.
    pub fn on_progress(self, report: impl FnMut(u8) + 'a) -> Self {
        Self { on_progress: Some(Box::new(report)), ..self }
    }

    /// Fails with [`Error::Training`] if the input cannot make a dictionary. Unlike coding, it may abort the process
    /// if the system refuses memory.
    pub fn train(self) -> Result<Trained<'a>> {
        let meter = &mut Meter::new(self.on_progress);
        let samples = samples::parts(&self.samples);
        if self.tokenizer.is_none() && samples.is_empty() {
            return Err(Error::Training { reason: "there is no tokenizer, and no sample with any content".into() });
        }
        meter.stage(if samples.is_empty() {
            80
        } else if self.tokenizer.is_some() {
            25
        } else {
            1
        });
        let pieces = vocabulary::gather(self.tokenizer.map(tokenizer::read).transpose()?.unwrap_or_default(), meter);
        let (mut habits, mut held_back) = (usual::habits(), None);
        if let Some([known, fitted, measured]) = samples::hold_back(&samples) {
            meter.stage(50);
            let (pieces, contexts) = learn(pieces.clone(), &known, self.max_size, meter)?;
            let draft = Draft::new(&pieces)?;
            let write = |habits: &Habits| draft.write(habits, &contexts);
            meter.stage(65);
            let fitted_only = habits::fit(write, &habits, &fitted, meter)?;
            habits = habits::fit(write, &habits, &[&fitted[..], &measured].concat(), meter)?;
            held_back = Some(HeldBack { samples: measured, dictionary: write(&fitted_only)? });
        }
        meter.stage(100);
        let (pieces, contexts) = learn(pieces, &samples, self.max_size, meter)?;
        let dictionary = Draft::new(&pieces)?.write(&habits, &contexts)?;
        meter.stage(100);
        Ok(Trained { dictionary, held_back })
    }
}

/// The pieces and the contexts for `samples`, within the size.
fn learn(
    mut pieces: Vec<Piece>,
    samples: &[&[u8]],
    max_size: Option<usize>,
    meter: &mut Meter,
) -> Result<(Vec<Piece>, Vec<Entry>)> {
    if samples.is_empty() {
        shrink(&mut pieces, max_size.unwrap_or(usize::MAX), max_size.unwrap_or(usize::MAX))?;
        return Ok((pieces, Vec::new()));
    }
    shrink(&mut pieces, usize::MAX, usize::MAX)?;
    samples::learn_pieces(&mut pieces, samples)?;
    meter.step();
    shrink(&mut pieces, max_size.map_or(usize::MAX, |size| size / 2), max_size.unwrap_or(usize::MAX))?;
    let mut text = samples::cut_with(&pieces, samples)?;
    meter.step();
    samples::weigh_unforeseen(&mut pieces, &text)?;
    meter.step();
    let draft = Draft::new(&pieces)?;
    let numbers = draft.classes.numbers();
    text.iter_mut().for_each(|piece| *piece = numbers[*piece as usize]);
    let size = draft.counts(0).body().end;
    let room = max_size.map_or(USUAL_CONTEXT_BYTES, |most| most.saturating_sub(size + most / 1000 + 128));
    let contexts = contexts::build(&text, (room / size_of::<Entry>()).min(MAX_CONTEXT_WORDS))?;
    Ok((pieces, contexts))
}

/// Drops the rarest pieces until a dictionary of the rest takes at most `wanted` bytes, or failing that, `most`.
fn shrink(pieces: &mut Vec<Piece>, wanted: usize, most: usize) -> Result<()> {
    loop {
        let text: usize = pieces.iter().map(|piece| piece.text.len()).sum();
        let fits_format = pieces.len() < MAX_PIECES && text <= MAX_TEXT;
        let size = if wanted < usize::MAX && fits_format { Draft::new(pieces)?.counts(0).body().end } else { 0 };
        let essential = pieces.iter().filter(|piece| piece.is_essential()).count();
        if fits_format && (size <= wanted || (pieces.len() == essential && size <= most)) {
            return Ok(());
        }
        if pieces.len() == essential {
            return Err(Error::Training {
                reason: format!("the size limit is too small: this dictionary needs {size} bytes"),
            });
        }
        let spare = (pieces.len() - essential) as u64;
        let kept = if fits_format {
            fixed::scaled(spare, wanted as u64, size as u64).min(spare * 63 / 64)
        } else {
            spare * 7 / 8
        };
        // The end mark has the least text, and so stays first.
        pieces.sort_by_key(|piece| (piece.text.len().min(2), Reverse(piece.weight + piece.in_samples)));
        pieces.truncate(essential + kept as usize);
    }
}
