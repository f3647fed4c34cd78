//! Where things are in a dictionary file (`format-spec/dictionary.md`). The reader and the trainer both go by this.

use std::ops::Range;

use sha2::{Digest, Sha256};

use super::Id;

pub(super) const MAGIC: [u8; 4] = *b"\xF5UCD";
/// No release wrote version 1.
const VERSION: u32 = 2;
/// The magic, the version and the counts.
const FIELDS_LEN: usize = 32;
/// The fields, their CRC and the id. The pages' checksums follow.
pub(super) const HEADER_LEN: usize = FIELDS_LEN + 8;
/// The body is checked in parts of this size, each when it is first read.
pub(super) const PAGE: usize = 4096;
/// The body and each section start on a cache line.
const ALIGNMENT: usize = 64;

/// Sorts of piece, such as a word's start or a comma.
pub(super) const KINDS: usize = 16;
/// What a piece can say about the kind of the next.
pub(super) const STATES: usize = 32;
pub(super) const GATES: usize = 512;
pub(super) const MAX_PIECES: usize = 1 << 20;
pub(super) const MAX_CLASSES: usize = 1 << 12;
pub(super) const MAX_TOPICS: usize = 128;
pub(super) const MAX_TEXT: usize = (1 << 24) - 1;
pub(super) const MAX_CONTEXT_WORDS: usize = 1 << 27;
const MAX_SLOTS: usize = 1 << 17;
pub(super) const MAX_CELLS: usize = 1 << 22;
/// A state divides `1 << KIND_BITS` among the kinds.
pub(super) const KIND_BITS: u32 = 16;
pub(super) type KindStarts = [u16; KINDS];
/// A topic divides each kind's `1 << CLASS_BITS`, less one, among its classes.
pub(super) const CLASS_BITS: u32 = 32;
/// A class divides `1 << SHARE_BITS` among its pieces.
pub(super) const SHARE_BITS: u32 = 20;
/// The least likely topic costs this many bits more than the likeliest.
pub(super) const MAX_PRIOR: u8 = 15;
/// Topics' costs are in these parts of a bit.
pub(super) const TOPIC_COST_PER_BIT: u8 = 4;
/// The piece that ends a text. It has no bytes.
pub(super) const END: u32 = 0;

/// The header's counts, from which the rest of the layout follows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Counts {
    pub(super) pieces: usize,
    pub(super) classes: usize,
    pub(super) topics: usize,
    pub(super) text: usize,
    pub(super) context_words: usize,
    pub(super) slots: usize,
    pub(super) cells: usize,
}

/// The parts of the body, in their order.
#[derive(Clone, Copy)]
pub(super) enum Section {
    Kinds,
    Gates,
    BytePieces,
    Classes,
    Priors,
    Transitions,
    Bounds,
    ClassGuides,
    Costs,
    Pieces,
    PieceGuides,
    Text,
    Contexts,
    Units,
    Trie,
}

pub(super) const SECTIONS: usize = Section::Trie as usize + 1;

impl Counts {
    /// Each kind has one more bound than classes.
    #[inline]
    pub(super) fn bounds_row(&self) -> usize {
        self.classes + KINDS
    }

    /// Where each [`Section`] lies in the body.
    pub(super) fn sections(&self) -> [Range<usize>; SECTIONS] {
        let lens = [
            4 * (KINDS + 1),
            2 * GATES,
            4 * 256,
            4 * (self.classes + 1),
            self.topics,
            2 * self.topics * STATES * KINDS,
            4 * self.topics * self.bounds_row(),
            2 * self.topics * self.classes,
            if self.topics > 1 { self.classes * MAX_TOPICS } else { 0 },
            8 * (self.pieces + 1),
            2 * self.pieces,
            self.text,
            8 * self.context_words,
            8 * self.slots,
            8 * self.cells,
        ];
        let mut end = 0usize;
        lens.map(|len| {
            let start = end.next_multiple_of(ALIGNMENT);
            end = start + len;
            start..end
        })
    }

    /// Where the body lies in the file, which ends with it.
    pub(super) fn body(&self) -> Range<usize> {
        let len = self.sections()[SECTIONS - 1].end;
        let start = (HEADER_LEN + 4 * len.div_ceil(PAGE)).next_multiple_of(ALIGNMENT);
        start..start + len
    }

    pub(super) fn are_in_range(&self) -> bool {
        (1..=MAX_PIECES).contains(&self.pieces)
            && (1..=MAX_CLASSES).contains(&self.classes)
            && (1..=MAX_TOPICS).contains(&self.topics)
            && self.text <= MAX_TEXT
            && self.context_words <= MAX_CONTEXT_WORDS
            && self.slots <= MAX_SLOTS
            && (1..=MAX_CELLS).contains(&self.cells)
    }

    /// Fills in the head of a file whose body is in place.
    pub(super) fn seal(&self, file: &mut [u8]) {
        let (head, body) = file.split_at_mut(self.body().start);
        let counts =
            [self.pieces, self.classes | self.topics << 16, self.text, self.context_words, self.slots, self.cells];
        let words = head.as_chunks_mut().0;
        (words[0], words[1]) = (MAGIC, VERSION.to_le_bytes());
        words[2..8].copy_from_slice(&counts.map(|count| (count as u32).to_le_bytes()));
        words[8] = crc32fast::hash(words[..8].as_flattened()).to_le_bytes();
        for (checksum, page) in words[HEADER_LEN / 4..].iter_mut().zip(body.chunks(PAGE)) {
            *checksum = crc32fast::hash(page).to_le_bytes();
        }
        let id = id_of(head);
        head[HEADER_LEN - 4..HEADER_LEN].copy_from_slice(&id.to_bytes());
    }

    /// Checks all that comes before the body.
    pub(super) fn read(file: &[u8]) -> Result<(Self, Id), &'static str> {
        const CUT_SHORT: &str = "it is cut short";
        if !file.starts_with(&MAGIC) {
            let is_zstd = file.starts_with(b"\x37\xA4\x30\xEC");
            return Err(if is_zstd {
                "it is zstd's; make one with `ucz --train`"
            } else {
                "it is not a ucz dictionary; make one with `ucz --train`"
            });
        }
        let words = file.get(..HEADER_LEN).ok_or(CUT_SHORT)?.as_chunks().0;
        let word = |index: usize| u32::from_le_bytes(words[index]);
        if word(8) != crc32fast::hash(&file[..FIELDS_LEN]) {
            return Err("its header is damaged");
        }
        match word(1) {
            ..VERSION => return Err("it was made by an unreleased version of ucz, which alone reads it"),
            VERSION => {}
            _ => return Err("it was made by a newer version of ucz"),
        }
        let [pieces, halves, text, context_words, slots, cells] = [2, 3, 4, 5, 6, 7].map(|at| word(at) as usize);
        let (classes, topics) = (halves % (1 << 16), halves >> 16);
        let counts = Self { pieces, classes, topics, text, context_words, slots, cells };
        if !counts.are_in_range() {
            return Err("a count in its header is out of range");
        }
        let body = counts.body();
        if file.len() != body.end {
            return Err(if file.len() < body.end { CUT_SHORT } else { "other data follows it" });
        }
        let id = id_of(&file[..body.start]);
        if stated_id(file) == Some(id) { Ok((counts, id)) } else { Err("its checksums are damaged") }
    }
}

/// The id that a file's header claims.
pub(super) fn stated_id(file: &[u8]) -> Option<Id> {
    let header = file.get(..HEADER_LEN).filter(|header| header.starts_with(&MAGIC))?;
    Id::from_bytes(*header.last_chunk()?)
}

/// The head holds a checksum of every page, so its hash stands for the whole file.
fn id_of(head: &[u8]) -> Id {
    let hash = Sha256::new().chain_update(&head[..FIELDS_LEN]).chain_update(&head[HEADER_LEN..]).finalize();
    Id::from_bytes([hash[0], hash[1], hash[2], hash[3]]).unwrap_or(Id::LEAST)
}

/// A row of [`Section::Pieces`]. Its text and its share end where the next piece's start.
#[derive(Clone, Copy, Default)]
pub(super) struct Record(pub(super) u64);

impl Record {
    #[inline]
    pub(super) fn new(share_start: u32, class: usize, state: u8, text_start: usize) -> Self {
        Self(u64::from(share_start) | (class as u64) << 20 | u64::from(state) << 32 | (text_start as u64) << 40)
    }

    #[inline]
    pub(super) fn share_start(self) -> u64 {
        self.0 % (1 << SHARE_BITS)
    }

    /// `next` is the row after it.
    #[inline]
    pub(super) fn share(self, next: Self) -> u64 {
        let end = std::hint::select_unpredictable(
            next.share_start() > self.share_start(),
            next.share_start(),
            1 << SHARE_BITS,
        );
        end - self.share_start()
    }

    #[inline]
    pub(super) fn class(self) -> usize {
        (self.0 >> 20) as usize % MAX_CLASSES
    }

    #[inline]
    pub(super) fn state(self) -> usize {
        (self.0 >> 32) as usize % STATES
    }

    #[inline]
    pub(super) fn text_start(self) -> usize {
        (self.0 >> 40) as usize
    }
}

/// A row of a list that is sorted by piece: in a context of the file, or in the model's memory of the text.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(super) struct Entry([u8; 8]);

impl Entry {
    #[inline]
    pub(super) fn new(piece: u32, tag: u16, value: u32) -> Self {
        Self((u64::from(piece) << 44 | u64::from(tag) << 28 | u64::from(value)).to_le_bytes())
    }

    #[inline]
    pub(super) fn piece(self) -> u32 {
        (u64::from_le_bytes(self.0) >> 44) as u32
    }

    /// What the list's owner keeps beside the value.
    #[inline]
    pub(super) fn tag(self) -> u16 {
        (u64::from_le_bytes(self.0) >> 28) as u16
    }

    /// In a list of weights, the sum of this one and all before it.
    #[inline]
    pub(super) fn value(self) -> u32 {
        u64::from_le_bytes(self.0) as u32 % (1 << 28)
    }

    #[inline]
    pub(super) fn plus(self, value: u32) -> Self {
        Self((u64::from_le_bytes(self.0) + u64::from(value)).to_le_bytes())
    }
}
