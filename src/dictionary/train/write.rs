//! Writes a dictionary file.

use super::classes::{Classes, bounds, weight_in_class};
use super::habits::Habits;
use super::topics::{self, Topic};
use super::trie::Trie;
use super::vocabulary::Piece;
use crate::dictionary::layout::{Counts, END, Entry, MAX_TOPICS, Record, SHARE_BITS, Section};
use crate::dictionary::{Dictionary, filled, guide};
use crate::{Error, Result};

/// A vocabulary, numbered and weighed: all of a dictionary but its contexts and habits.
pub(super) struct Draft<'a> {
    pieces: &'a [Piece],
    pub(super) classes: Classes,
    topics: Vec<Topic>,
    trie: Trie,
}

impl<'a> Draft<'a> {
    pub(super) fn new(pieces: &'a [Piece]) -> Result<Self> {
        let classes = Classes::new(pieces);
        let numbered: Vec<_> = classes.order.iter().map(|&index| &pieces[index as usize]).collect();
        Ok(Self { pieces, topics: topics::make(pieces, &classes), trie: Trie::new(&numbered)?, classes })
    }

    pub(super) fn counts(&self, context_words: usize) -> Counts {
        Counts {
            pieces: self.pieces.len(),
            classes: self.classes.len(),
            topics: self.topics.len(),
            text: self.pieces.iter().map(|piece| piece.text.len()).sum(),
            context_words,
            slots: self.trie.slots.len(),
            cells: self.trie.cells.len(),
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
        let (records, guides) = self.records();
        let transitions = |topic: &Topic| topic.transitions(habits, &topics[0], classes);
        let costs = |class| topics::costs(topics, class).chain(std::iter::repeat(u8::MAX)).take(MAX_TOPICS);

        body.put(Section::Kinds, classes.of_kinds.map(u32::to_le_bytes));
        body.put(Section::Gates, habits.gates.map(u16::to_le_bytes));
        body.put(Section::BytePieces, byte_pieces.map(u32::to_le_bytes));
        body.put(Section::Classes, classes.starts.iter().map(|start| start.to_le_bytes()));
        body.put(Section::Priors, topics::priors(topics).map(u8::to_le_bytes));
        body.put(Section::Transitions, topics.iter().flat_map(transitions).map(u16::to_le_bytes));
        body.put(
            Section::Bounds,
            topics.iter().flat_map(|topic| topic.bounds(classes)).flatten().map(u32::to_le_bytes),
        );
        body.put(Section::ClassGuides, topics.iter().flat_map(|topic| topic.guides(classes)).map(u16::to_le_bytes));
        body.put(Section::Costs, (0..counts.classes).flat_map(costs).map(u8::to_le_bytes));
        body.put(Section::Pieces, records.iter().map(|record| record.0.to_le_bytes()));
        body.put(Section::PieceGuides, guides.iter().map(|item| item.to_le_bytes()));
        body.put(Section::Text, numbered().flat_map(|piece| &piece.text).map(|&byte| [byte]));
        body.put(Section::Contexts, contexts.iter().map(|&entry| bytemuck::cast::<_, [u8; 8]>(entry)));
        body.put(Section::Units, self.trie.slots.iter().map(|slot| slot.to_le_bytes()));
        body.put(Section::Trie, self.trie.cells.iter().map(|cell| cell.to_le_bytes()));
        counts.seal(&mut file);
        Dictionary::from_bytes(file)
    }

    /// The pieces' records, and their classes' guides.
    fn records(&self) -> (Vec<Record>, Vec<u16>) {
        let (mut records, mut guides, mut text_start) = (Vec::new(), Vec::new(), 0);
        for (class, members) in self.classes.members().enumerate() {
            let pieces = members.iter().map(|&index| &self.pieces[index as usize]);
            let weights: Vec<_> = pieces.clone().map(weight_in_class).collect();
            let starts: Vec<_> = bounds(&weights, 1 << SHARE_BITS, 1).take(weights.len()).collect();
            guides.extend(guide::make(&starts, SHARE_BITS));
            for (piece, share_start) in pieces.zip(starts) {
                records.push(Record::new(share_start, class, piece.state, text_start));
                text_start += piece.text.len();
            }
        }
        records.push(Record::new(0, 0, 0, text_start));
        (records, guides)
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
