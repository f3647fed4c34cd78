//! The script of a splice: commands in columns, since like values compress best together.

mod edit;
mod read;
mod write;

use std::ops::Range;

pub(super) use write::{Step, write};

use super::tar::{self, BLOCK, Header};
use crate::frame::MAX_SOURCES;

/// These bound what a script can make a decoder hold.
pub(super) const MAX_PIECES: usize = 1 << 18;
pub(super) const MAX_OWN: usize = 4 << 20;
pub(super) const MAX_NOTE: usize = 4096;

// Commands. The first three have a source in their low four bits.
const NEXT: u8 = 0x00;
const JUMP: u8 = 0x10;
const COPY: u8 = 0x20;
const REPEAT: u8 = 0x30;
const ZEROS: u8 = 0x31;
const HEADER: u8 = 0x32;
const NOTE: u8 = 0x33;

/// The columns, in the order in which they are stored.
#[derive(Default)]
struct Columns<T> {
    commands: T,
    lengths: T,
    moves: T,
    sizes: T,
    edits: T,
    texts: T,
}

impl<T> Columns<T> {
    fn each(&mut self) -> [&mut T; 6] {
        [&mut self.commands, &mut self.lengths, &mut self.moves, &mut self.sizes, &mut self.edits, &mut self.texts]
    }
}

/// What the writer and the reader of a script both know, and so need not spell out.
struct State {
    /// The content made so far.
    made: u64,
    /// For each source, where the last `NEXT` or `JUMP` ended, and where the last `COPY` did.
    cursors: [u64; MAX_SOURCES],
    marks: [u64; MAX_SOURCES],
    /// That of the last `REPEAT`, or from the start of one file to that of the next.
    distance: u64,
    /// The data that the last header announced, and where that of the last file started.
    data: Range<u64>,
    file_start: u64,
    /// The last header of a member and of an extension, both blank.
    headers: [Header; 2],
    note: Vec<u8>,
}

impl State {
    fn new() -> Self {
        let (cursors, marks, headers) = ([0; MAX_SOURCES], [0; MAX_SOURCES], [[0; BLOCK]; 2]);
        Self { made: 0, cursors, marks, distance: 0, data: 0..0, file_start: 0, headers, note: Vec::new() }
    }

    /// Takes note of a header that was just made.
    fn announce(&mut self, header: &Header, size: u64) {
        self.data = self.made..self.made + size;
        if size > 0 && !tar::is_extension(header) {
            self.distance = self.made - std::mem::replace(&mut self.file_start, self.made);
        }
    }

    /// What a length of 0 stands for in `command`.
    fn usual_len(&self, command: u8) -> u64 {
        let size = self.data.end - self.data.start;
        let end = self.data.start + if command == ZEROS { size.next_multiple_of(BLOCK as u64) } else { size };
        end.saturating_sub(self.made)
    }
}

/// The decoded bytes of each source of a splice, where they are at hand.
pub(crate) type Sources<'a> = [Option<&'a [u8]>; MAX_SOURCES];

/// Where a piece comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Source(u8),
    /// The headers and notes that the script spells.
    Own,
    Zeros,
}

/// A stretch of the content that is one stretch of its origin. It starts where the one before it ends.
#[derive(Clone, Copy)]
struct Piece {
    end: u32,
    from: u32,
    origin: Origin,
}

/// A script that was read: where each byte of the content comes from.
pub(crate) struct Script {
    pieces: Vec<Piece>,
    own: Vec<u8>,
    /// How long each source must be.
    extents: [usize; MAX_SOURCES],
}

impl Script {
    /// An upper bound on what the script for `size` bytes of content takes once it is read.
    pub(crate) fn memory(size: usize) -> u64 {
        (size.min(MAX_PIECES).next_power_of_two() * size_of::<Piece>() + size.min(MAX_OWN).next_power_of_two()) as u64
    }

    /// Whether `bytes` are long enough to be source `number`.
    pub(crate) fn fits(&self, number: usize, bytes: &[u8]) -> bool {
        self.extents[number] <= bytes.len()
    }

    /// The pieces of `range` of the content: each one's origin, and its range there.
    fn stretches(&self, range: Range<usize>) -> impl Iterator<Item = (Origin, Range<usize>)> {
        let first = self.pieces.partition_point(|piece| piece.end as usize <= range.start);
        let mut start = first.checked_sub(1).map_or(0, |before| self.pieces[before].end as usize);
        self.pieces[first..].iter().map_while(move |piece| {
            let (whole, from) =
                (std::mem::replace(&mut start, piece.end as usize)..piece.end as usize, piece.from as usize);
            let part = whole.start.max(range.start)..whole.end.min(range.end);
            (!part.is_empty()).then(|| (piece.origin, from + part.start - whole.start..from + part.end - whole.start))
        })
    }

    /// The source and the length of each piece of `range`. There is no source for what the script makes by itself.
    pub(crate) fn needs(&self, range: Range<usize>) -> impl Iterator<Item = (Option<usize>, usize)> {
        self.stretches(range).map(|(origin, from)| match origin {
            Origin::Source(number) => (Some(number.into()), from.len()),
            Origin::Own | Origin::Zeros => (None, from.len()),
        })
    }

    /// The bytes of `range`, up to the first whose source is not at hand. Those that are must [fit](Self::fits).
    pub(crate) fn slices<'a>(&'a self, range: Range<usize>, sources: Sources<'a>) -> impl Iterator<Item = &'a [u8]> {
        self.stretches(range).map_while(move |(origin, from)| match origin {
            Origin::Source(number) => Some(&sources[usize::from(number)]?[from]),
            Origin::Own => Some(&self.own[from]),
            Origin::Zeros => Some(&[0; BLOCK][from]),
        })
    }

    /// The checksum of all the content.
    pub(crate) fn crc(&self, sources: Sources<'_>) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        self.slices(0..usize::MAX, sources).for_each(|bytes| hasher.update(bytes));
        hasher.finalize()
    }
}
