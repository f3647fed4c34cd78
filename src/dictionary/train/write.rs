//! Writes a dictionary file.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::classes::{Classes, bounds, weight_in_class};
use super::fixed::{self, ONE};
use super::topics::{self, Topic};
use super::vocabulary::Piece;
use crate::dictionary::index::{COST_PER_BIT, Key, MAX_PROBES, Slot, first_unit, follower_bit};
use crate::dictionary::layout::{Counts, END, Entry, Record, SHARE_BITS, Section};
use crate::dictionary::tables::Habits;
use crate::dictionary::{Dictionary, filled};
use crate::{Error, Result};

/// A vocabulary, numbered and weighed: all of a dictionary but its contexts and habits.
pub(super) struct Draft<'a> {
    pieces: &'a [Piece],
    pub(super) classes: Classes,
    topics: Vec<Topic>,
    index: Vec<u64>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(pieces: &'a [Piece]) -> Result<Self> {
        let classes = Classes::new(pieces);
        Ok(Self { pieces, topics: topics::make(pieces, &classes), index: index(pieces, &classes)?, classes })
    }

    pub(super) fn counts(&self, context_words: usize) -> Counts {
        Counts {
            pieces: self.pieces.len(),
            classes: self.classes.len(),
            topics: self.topics.len(),
            text: self.pieces.iter().map(|piece| piece.text.len()).sum(),
            context_words,
            slots: self.index.len(),
        }
    }

    pub(super) fn write(&self, habits: &Habits, contexts: &[Entry]) -> Result<Dictionary> {
        let (Self { classes, topics, .. }, counts) = (self, self.counts(contexts.len()));
        if !counts.are_in_range() {
            return Err(Error::Training { reason: "the vocabulary is too large for a dictionary".into() });
        }
        let mut file = filled(0, counts.body().end)?;
        let mut body = Body { sections: counts.sections(), bytes: &mut file[counts.body()] };
        let numbered = || classes.order.iter().map(|&index| &self.pieces[index as usize]);
        let mut byte_pieces = [END; 256];
        for (number, piece) in (0..).zip(numbered()).filter(|(_, piece)| piece.text.len() == 1) {
            byte_pieces[usize::from(piece.text[0])] = number;
        }
        let costs = |class| topics::costs(topics, class).chain(std::iter::repeat(0)).take(counts.topic_row());

        body.put(Section::Kinds, classes.of_kinds.map(u32::to_le_bytes));
        body.put(Section::Transitions, habits.transitions.as_flattened().iter().map(|weight| weight.to_le_bytes()));
        body.put(Section::Gates, habits.gates.map(u16::to_le_bytes));
        body.put(Section::BytePieces, byte_pieces.map(u32::to_le_bytes));
        body.put(Section::Classes, classes.starts.iter().map(|start| start.to_le_bytes()));
        body.put(Section::Priors, topics::priors(topics).map(u8::to_le_bytes));
        body.put(
            Section::Biases,
            topics.iter().flat_map(|topic| topic.biases(&topics[0], classes)).map(u16::to_le_bytes),
        );
        body.put(Section::Bounds, topics.iter().flat_map(|topic| topic.bounds(classes)).map(u32::to_le_bytes));
        body.put(Section::Costs, (0..counts.classes).flat_map(costs).map(u8::to_le_bytes));
        body.put(Section::Pieces, self.records().iter().map(|record| record.0.to_le_bytes()));
        body.put(Section::Text, numbered().flat_map(|piece| &piece.text).map(|&byte| [byte]));
        body.put(Section::Contexts, contexts.iter().map(|&entry| bytemuck::cast::<_, [u8; 8]>(entry)));
        body.put(Section::Index, self.index.iter().map(|slot| slot.to_le_bytes()));
        counts.seal(&mut file);
        Dictionary::from_bytes(file)
    }

    fn records(&self) -> Vec<Record> {
        let (mut records, mut text_start) = (Vec::new(), 0);
        for (class, members) in self.classes.members().enumerate() {
            let pieces = members.iter().map(|&index| &self.pieces[index as usize]);
            let weights: Vec<_> = pieces.clone().map(weight_in_class).collect();
            for (piece, share_start) in pieces.zip(bounds(&weights, 1 << SHARE_BITS, 1)) {
                records.push(Record::new(share_start, class, piece.state, text_start));
                text_start += piece.text.len();
            }
        }
        records.push(Record::new(0, 0, 0, text_start));
        records
    }
}

struct Body<'a> {
    sections: [std::ops::Range<usize>; crate::dictionary::layout::SECTIONS],
    bytes: &'a mut [u8],
}

impl Body<'_> {
    fn put<const N: usize>(&mut self, section: Section, rows: impl IntoIterator<Item = [u8; N]>) {
        let places = self.bytes[self.sections[section as usize].clone()].as_chunks_mut().0;
        places.iter_mut().zip(rows).for_each(|(place, row)| *place = row);
    }
}

/// A run of units that starts some pieces.
#[derive(Default)]
struct Run {
    piece: u32,
    cost: u8,
    followers: u16,
    /// Of all the pieces that it starts.
    weight: u64,
}

fn index(pieces: &[Piece], classes: &Classes) -> Result<Vec<u64>> {
    let mut runs: HashMap<Key, Run> = HashMap::new();
    runs.try_reserve(2 * pieces.len()).map_err(|_| Error::OutOfMemory)?;
    for (number, piece) in (0..).zip(&classes.order).map(|(number, &index)| (number, &pieces[index as usize])) {
        let weight = piece.in_samples + piece.weight;
        let (mut key, mut rest) = (Key::default(), &piece.text[..]);
        while !rest.is_empty() {
            let (unit, len) = first_unit(rest);
            (key, rest) = (key.then(unit), &rest[len..]);
            let run = runs.entry(key).or_default();
            run.weight += weight;
            if rest.is_empty() {
                (run.piece, run.cost) = (number, fixed::cost(weight, ONE, COST_PER_BIT));
            } else {
                run.followers |= follower_bit(first_unit(rest).0);
            }
        }
    }
    // The likeliest runs get their homes, and so are found at the first try.
    let mut runs: Vec<_> = runs.into_iter().collect();
    runs.sort_unstable_by_key(|(key, run)| (Reverse(run.weight), *key));
    let mut index = filled(0, runs.len() * 3 / 2 + 1)?;
    for (key, run) in runs {
        let home = key.home(index.len());
        // A run that finds no place is rare, and its pieces are spelt with shorter ones.
        if let Some(slot) = index[home..].iter_mut().take(MAX_PROBES).find(|slot| **slot == 0) {
            *slot = Slot::new(key, run.piece, run.cost, run.followers).0;
        }
    }
    Ok(index)
}
