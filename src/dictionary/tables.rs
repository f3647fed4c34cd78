//! Typed reads of a dictionary's body. A row that a hostile file points outside its section reads as empty or zero.

use std::ops::Range;

use bytemuck::{Pod, cast_slice};

use super::index::Index;
use super::layout::{Counts, Entry, GATES, KINDS, MAX_CLASSES, Record, SECTIONS, STATES, Section};
use super::pages::Pages;
use crate::model::prefetch::prefetch;

/// The tables that a text changes as it is coded.
#[derive(Clone)]
pub(super) struct Habits {
    /// For each state, the weight of each kind of piece.
    pub(super) transitions: [[u16; KINDS]; STATES],
    /// The part that a list takes of what longer contexts have left, in 65,536ths.
    pub(super) gates: [u16; GATES],
}

/// The small tables, which are read and checked when a dictionary is opened.
pub(super) struct Outline {
    pub(super) counts: Counts,
    sections: [Range<usize>; SECTIONS],
    /// The first class of each kind, and then the number of classes.
    pub(super) first_class: [usize; KINDS + 1],
    /// The first piece of each kind, and then the number of pieces.
    pub(super) first_piece: [u32; KINDS + 1],
    /// The first piece of each class, and then the number of pieces.
    pub(super) class_starts: Vec<u32>,
    pub(super) kind_of_class: [u8; MAX_CLASSES],
    pub(super) habits: Habits,
    pub(super) byte_pieces: [u32; 256],
    pub(super) priors: Vec<u8>,
    pub(super) biases: Vec<[u16; KINDS]>,
}

impl Outline {
    /// `None` if the tables contradict each other.
    pub(super) fn read(counts: Counts, pages: &Pages) -> Option<Self> {
        let sections = counts.sections();
        let bytes = |section: Section| &pages.body()[sections[section as usize].clone()];
        pages.check(&pages.body()[..sections[Section::Biases as usize].end]);
        let words = |section| bytes(section).as_chunks().0.iter().map(|word| u32::from_le_bytes(*word));
        let halves = |section| bytes(section).as_chunks().0.iter().map(|half| u16::from_le_bytes(*half));
        let rows = |section| halves(section).collect::<Vec<_>>().as_chunks().0.to_vec();

        let first_class: Vec<_> = words(Section::Kinds).map(|class| class as usize).collect();
        let class_starts: Vec<_> = words(Section::Classes).collect();
        let is_sound = first_class.is_sorted()
            && (first_class[0], first_class[KINDS]) == (0, counts.classes)
            && class_starts.is_sorted_by(|a, b| a < b)
            && (class_starts[0], class_starts[counts.classes]) == (0, counts.pieces as u32)
            && words(Section::BytePieces).all(|piece| (1..counts.pieces).contains(&(piece as usize)));
        if !is_sound {
            return None;
        }
        let mut kind_of_class = [0; MAX_CLASSES];
        for kind in 0..KINDS {
            kind_of_class[first_class[kind]..first_class[kind + 1]].fill(kind as u8);
        }
        Some(Self {
            counts,
            first_piece: std::array::from_fn(|kind| class_starts[first_class[kind]]),
            first_class: first_class.try_into().ok()?,
            class_starts,
            kind_of_class,
            habits: Habits {
                transitions: rows(Section::Transitions).try_into().ok()?,
                gates: halves(Section::Gates).collect::<Vec<_>>().try_into().ok()?,
            },
            byte_pieces: words(Section::BytePieces).collect::<Vec<_>>().try_into().ok()?,
            priors: bytes(Section::Priors)[..counts.topics].to_vec(),
            biases: rows(Section::Biases),
            sections,
        })
    }
}

/// The large tables, for the length of one call.
pub(super) struct Tables<'a> {
    pub(super) outline: &'a Outline,
    /// `None` once every page is known to be good.
    unchecked: Option<&'a Pages>,
    bounds: &'a [[u8; 4]],
    costs: &'a [u8],
    pieces: &'a [[u8; 8]],
    text: &'a [u8],
    contexts: &'a [Entry],
    index: &'a [[u8; 8]],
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
            bounds: section(Section::Bounds).as_chunks().0,
            costs: section(Section::Costs),
            pieces: section(Section::Pieces).as_chunks().0,
            text: section(Section::Text),
            contexts: cast_slice(section(Section::Contexts)),
            index: section(Section::Index).as_chunks().0,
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

    /// For each kind, where each of its classes starts under `topic`, and where the last ends.
    #[inline(always)]
    pub(super) fn bounds(&self, topic: usize) -> &'a [[u8; 4]] {
        let len = self.outline.counts.bounds_row();
        &self.rows(self.bounds, topic * len, len)[..len]
    }

    /// What a piece of `class` counts against each topic.
    #[inline(always)]
    pub(super) fn costs(&self, class: usize) -> &'a [u8] {
        let len = self.outline.counts.topic_row();
        self.rows(self.costs, class * len, len)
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

    #[inline(always)]
    pub(super) fn records(&self, pieces: Range<u32>) -> &'a [[u8; 8]] {
        self.rows(self.pieces, pieces.start as usize, pieces.len())
    }

    #[inline(always)]
    pub(super) fn prefetch_record(&self, piece: u32) {
        prefetch(self.pieces, piece as usize);
    }

    #[inline(always)]
    pub(super) fn prefetch_text(&self, record: Record) {
        prefetch(self.text, record.text_start());
    }

    #[inline(always)]
    pub(super) fn prefetch_bound(&self, topic: usize, class: usize) {
        let kind = usize::from(self.outline.kind_of_class[class]);
        prefetch(self.bounds, topic * self.outline.counts.bounds_row() + class + kind);
    }

    #[inline(always)]
    pub(super) fn prefetch_costs(&self, class: usize) {
        let len = self.outline.counts.topic_row();
        [0, len / 2, len - 1].into_iter().for_each(|at| prefetch(self.costs, class * len + at));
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
        Index { slots: self.index, unchecked: self.unchecked }
    }
}
