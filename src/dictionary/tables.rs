//! Typed reads of a dictionary's body. A row that a hostile file points outside its section reads as empty or zero.

use std::ops::Range;

use bytemuck::{Pod, cast_slice};

use super::index::Index;
use super::layout::{
    Counts, Entry, GATES, KINDS, KindStarts, MAX_CLASSES, MAX_PRIOR, MAX_TOPICS, Record, SECTIONS, STATES, Section,
};
use super::pages::Pages;
use crate::model::prefetch::prefetch;

/// The small tables, which are read and checked when a dictionary is opened.
pub(super) struct Outline {
    pub(super) counts: Counts,
    sections: [Range<usize>; SECTIONS],
    /// The first class of each kind, and then the number of classes.
    pub(super) first_class: [usize; KINDS + 1],
    /// The first piece of each class, and then the number of pieces.
    pub(super) class_starts: Vec<u32>,
    pub(super) kind_of_class: [u8; MAX_CLASSES],
    /// The part that a list takes of what longer contexts have left, in 65,536ths.
    pub(super) gates: [u16; GATES],
    pub(super) byte_pieces: [u32; 256],
    /// The bits by which each topic is less likely than the likeliest.
    pub(super) priors: Vec<u8>,
    /// The weight of the topics before each, and then of all.
    pub(super) topic_starts: Vec<u32>,
}

impl Outline {
    /// `None` if the tables contradict each other.
    pub(super) fn read(counts: Counts, pages: &Pages) -> Option<Self> {
        let sections = counts.sections();
        let bytes = |section: Section| &pages.body()[sections[section as usize].clone()];
        pages.check(&pages.body()[..sections[Section::Priors as usize].end]);
        let words = |section| bytes(section).as_chunks().0.iter().map(|word| u32::from_le_bytes(*word));
        let halves = |section| bytes(section).as_chunks().0.iter().map(|half| u16::from_le_bytes(*half));

        let first_class: Vec<_> = words(Section::Kinds).map(|class| class as usize).collect();
        let class_starts: Vec<_> = words(Section::Classes).collect();
        let is_sound = first_class.is_sorted()
            && (first_class[0], first_class[KINDS]) == (0, counts.classes)
            && class_starts.is_sorted_by(|a, b| a < b)
            && (class_starts[0], class_starts[counts.classes]) == (0, counts.pieces as u32)
            && bytes(Section::Priors).iter().all(|&prior| prior <= MAX_PRIOR)
            && words(Section::BytePieces).all(|piece| (1..counts.pieces).contains(&(piece as usize)));
        if !is_sound {
            return None;
        }
        let mut kind_of_class = [0; MAX_CLASSES];
        for kind in 0..KINDS {
            kind_of_class[first_class[kind]..first_class[kind + 1]].fill(kind as u8);
        }
        let (priors, mut topic_starts) = (bytes(Section::Priors).to_vec(), vec![0]);
        for (topic, prior) in priors.iter().enumerate() {
            topic_starts.push(topic_starts[topic] + (1 << (MAX_PRIOR - prior)));
        }
        Some(Self {
            counts,
            first_class: first_class.try_into().ok()?,
            class_starts,
            kind_of_class,
            gates: halves(Section::Gates).collect::<Vec<_>>().try_into().ok()?,
            byte_pieces: words(Section::BytePieces).collect::<Vec<_>>().try_into().ok()?,
            priors,
            topic_starts,
            sections,
        })
    }
}

/// The large tables, for the length of one call.
pub(super) struct Tables<'a> {
    pub(super) outline: &'a Outline,
    /// `None` once every page is known to be good.
    unchecked: Option<&'a Pages>,
    transitions: &'a [Transitions],
    bounds: &'a [[u8; 4]],
    class_guides: &'a [[u8; 2]],
    piece_guides: &'a [[u8; 2]],
    costs: &'a [[u8; MAX_TOPICS]],
    pieces: &'a [[u8; 8]],
    text: &'a [u8],
    contexts: &'a [Entry],
    slots: &'a [[u8; 8]],
    cells: &'a [[u8; 8]],
}

type Transitions = [[[u8; 2]; KINDS]; STATES];

/// One topic's weights.
#[derive(Clone, Copy)]
pub(super) struct Topic<'a> {
    pub(super) number: usize,
    transitions: &'a Transitions,
    /// For each kind, where each of its classes starts, and where the last ends.
    bounds: &'a [[u8; 4]],
}

impl Topic<'_> {
    #[inline(always)]
    pub(super) fn kind_starts(self, state: usize) -> KindStarts {
        self.transitions[state % STATES].map(u16::from_le_bytes)
    }

    /// The start and the width of `class` within its kind.
    #[inline(always)]
    pub(super) fn class(self, kind: usize, class: usize) -> (u32, u32) {
        match self.bounds.get(class + kind..class + kind + 2) {
            Some(&[start, end]) => {
                let [start, end] = [start, end].map(u32::from_le_bytes);
                (start, end.saturating_sub(start))
            }
            _ => (0, 0),
        }
    }
}

/// What the samples showed after some run of pieces.
pub(super) struct Context<'a> {
    pub(super) gate: usize,
    pub(super) followers: &'a [Entry],
    /// The contexts that go one piece further back: that piece, and where the context is.
    pub(super) longer: &'a [Entry],
}

impl<'a> Tables<'a> {
    /// `work` is about how many bytes will be coded.
    pub(super) fn new(outline: &'a Outline, pages: &'a Pages, work: usize) -> Self {
        let body = pages.body();
        let section = |section: Section| &body[outline.sections[section as usize].clone()];
        Self {
            outline,
            unchecked: (!pages.are_all_good(work)).then_some(pages),
            transitions: cast_slice(section(Section::Transitions)),
            bounds: section(Section::Bounds).as_chunks().0,
            class_guides: section(Section::ClassGuides).as_chunks().0,
            piece_guides: section(Section::PieceGuides).as_chunks().0,
            costs: section(Section::Costs).as_chunks().0,
            pieces: section(Section::Pieces).as_chunks().0,
            text: section(Section::Text),
            contexts: cast_slice(section(Section::Contexts)),
            slots: section(Section::Units).as_chunks().0,
            cells: section(Section::Trie).as_chunks().0,
        }
    }

    #[inline(always)]
    fn rows<T: Pod>(&self, table: &'a [T], start: usize, len: usize) -> &'a [T] {
        let rows = table.get(start..start.wrapping_add(len)).unwrap_or_default();
        if let Some(pages) = self.unchecked {
            pages.check(cast_slice(rows));
        }
        rows
    }

    pub(super) fn topic(&self, number: usize) -> Topic<'a> {
        let len = self.outline.counts.bounds_row();
        let (transitions, bounds) =
            (&self.rows(self.transitions, number, 1)[0], self.rows(self.bounds, number * len, len));
        Topic { number, transitions, bounds }
    }

    /// What a piece of `class` counts against each topic.
    #[inline(always)]
    pub(super) fn costs(&self, class: usize) -> &'a [u8; MAX_TOPICS] {
        self.rows(self.costs, class, 1).first().unwrap_or(&[0; MAX_TOPICS])
    }

    #[inline(always)]
    pub(super) fn record_and_next(&self, piece: u32) -> (Record, Record) {
        match *self.rows(self.pieces, piece as usize, 2) {
            [own, next] => (Record(u64::from_le_bytes(own)), Record(u64::from_le_bytes(next))),
            _ => Default::default(),
        }
    }

    #[inline(always)]
    pub(super) fn record(&self, piece: u32) -> Record {
        self.record_and_next(piece).0
    }

    /// `classes` are all of one kind.
    #[inline(always)]
    pub(super) fn class_guide(&self, topic: Topic, classes: Range<usize>) -> &'a [[u8; 2]] {
        self.rows(self.class_guides, topic.number * self.outline.counts.classes + classes.start, classes.len())
    }

    /// `pieces` are all of one class.
    #[inline(always)]
    pub(super) fn piece_guide(&self, pieces: Range<usize>) -> &'a [[u8; 2]] {
        self.rows(self.piece_guides, pieces.start, pieces.len())
    }

    #[inline(always)]
    pub(super) fn prefetch_record(&self, piece: u32) {
        prefetch(self.pieces, piece as usize);
    }

    #[inline(always)]
    pub(super) fn text(&self, piece: u32) -> &'a [u8] {
        let (own, next) = self.record_and_next(piece);
        self.rows(self.text, own.text_start(), next.text_start().saturating_sub(own.text_start()))
    }

    #[inline]
    pub(super) fn has_contexts(&self) -> bool {
        !self.contexts.is_empty()
    }

    /// The context that starts at this word of its section. The empty one is at 0.
    #[inline(always)]
    pub(super) fn context(&self, at: usize) -> Context<'a> {
        let head = self.rows(self.contexts, at, 1).first().copied().unwrap_or_default();
        let (followers, longer) = (head.piece() as usize, head.value() as usize);
        Context {
            gate: usize::from(head.tag()) % GATES,
            followers: self.rows(self.contexts, at + 1, followers),
            longer: self.rows(self.contexts, at + 1 + followers, longer),
        }
    }

    #[inline(always)]
    pub(super) fn index(&self) -> Index<'a> {
        Index { slots: self.slots, cells: self.cells, unchecked: self.unchecked }
    }
}
