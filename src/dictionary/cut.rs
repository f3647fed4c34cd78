//! Cuts a text into the pieces of least total cost: a shortest path over its units, a line at a time.
//!
//! A space is put before each line that is not empty, since a vocabulary knows words with the space before them.
//! Most of the time goes on cache misses in the index, so a place is not searched from if the path has already got
//! further for about the same cost. That leaves one or two searches in a word that is a piece.

use std::hint::select_unpredictable;

use super::index::{COST_PER_BIT, Index, Key, MAX_UNITS, first_unit, follower_bit};
use super::layout::END;
use super::tables::Tables;
use crate::model::table::OutOfMemory;

/// A longer line is cut in parts.
const WINDOW: usize = 2048;
/// For a unit that is no piece, and so goes as bytes.
const UNKNOWN_COST: u32 = 32 * COST_PER_BIT;
/// Inside a word, the slots for this many more units are fetched at once.
const LOOK_AHEAD: usize = 4;
/// A place is passed over if a further one costs at most this much more. Few pieces go past a word's end, so more is
/// allowed there.
const SLACK: u32 = 2 * COST_PER_BIT;
const SLACK_AT_WORD_END: u32 = 7 * COST_PER_BIT;

/// The dictionary's piece for some byte is not that byte.
#[derive(Debug)]
pub(super) struct NoPiece;

/// A place between units, and the cheapest way to it.
#[derive(Clone, Copy, Default)]
struct Place {
    /// The unit that starts here, and its offset in the window.
    unit: u32,
    offset: u32,
    /// The cost, the last piece's length in units and that piece, from the top bits down, so that the least is best.
    way: u64,
}

#[inline]
fn way(cost: u32, units: usize, piece: u32) -> u64 {
    u64::from(cost) << 32 | (units as u64) << 24 | u64::from(piece)
}

pub(super) struct Cutter {
    window: Vec<u8>,
    places: Vec<Place>,
    /// Each piece's end among the places, last first.
    path: Vec<u32>,
    pieces: Vec<u32>,
}

impl Cutter {
    pub(super) fn new() -> Result<Self, OutOfMemory> {
        use super::with_room;
        let most = WINDOW + 2;
        Ok(Self {
            window: with_room(most)?,
            places: with_room(most)?,
            path: with_room(most)?,
            pieces: with_room(most)?,
        })
    }

    /// Cuts some of `text`, from `*done` on, and moves that. The pieces spell exactly what was passed.
    pub(super) fn next(&mut self, tables: &Tables, text: &[u8], done: &mut usize) -> Result<&[u32], NoPiece> {
        let rest = &text[*done..];
        let part = &rest[..part_len(rest)];
        self.window.clear();
        if text[..*done].last().is_none_or(|&byte| byte == b'\n') && part != b"\n" {
            self.window.push(b' ');
        }
        self.window.extend_from_slice(part);
        *done += part.len();
        self.split(tables.index());
        self.search(tables.index());
        self.spell(tables)?;
        Ok(&self.pieces)
    }

    fn split(&mut self, index: Index) {
        self.places.clear();
        let (mut offset, mut word, mut last) = (0, Key::default(), Key::default());
        while offset < self.window.len() {
            let (unit, len) = first_unit(&self.window[offset..]);
            // The runs that will be looked for are those that start at a space, and in Chinese the short ones.
            word = select_unpredictable(unit == u32::from(b' '), Key::default(), word).then(unit);
            index.prefetch(word);
            if len > 2 {
                let pair = last.then(unit);
                last = Key::default().then(unit);
                [last, pair].into_iter().for_each(|key| index.prefetch(key));
            }
            self.places.push(Place { unit, offset: offset as u32, way: u64::MAX });
            offset += len;
        }
        self.places.push(Place { unit: 0, offset: offset as u32, way: u64::MAX });
        self.places[0].way = 0;
    }

    fn search(&mut self, index: Index) {
        let cost_of = |place: &Place| (place.way >> 32) as u32;
        // The furthest place that is reached, and the least cost for which one before it is passed over.
        let (mut furthest, mut bar) = (0, 0);
        for start in 0..self.places.len() - 1 {
            let cost = cost_of(&self.places[start]);
            if start < furthest && cost >= bar {
                continue;
            }
            let (mut unit, mut key) = (self.places[start].unit, Key::default());
            let ahead = &mut self.places[start + 1..];
            if unit != u32::from(b' ') {
                ahead.iter().take(LOOK_AHEAD).fold(key.then(unit), |key, place| {
                    index.prefetch(key.then(place.unit));
                    key.then(place.unit)
                });
            }
            ahead[0].way = ahead[0].way.min(way(cost + UNKNOWN_COST, 1, END));
            let mut longest = 1;
            for (units, place) in (1..MAX_UNITS + 1).zip(ahead) {
                key = key.then(unit);
                let slot = index.find(key);
                let (is_piece, through) = (slot.piece() != END, way(cost + slot.cost(), units, slot.piece()));
                place.way = place.way.min(select_unpredictable(is_piece, through, u64::MAX));
                longest = select_unpredictable(is_piece, units, longest);
                unit = place.unit;
                if slot.followers() & follower_bit(unit) == 0 {
                    break;
                }
            }
            furthest = furthest.max(start + longest);
            let place = &self.places[furthest];
            bar = cost_of(place).saturating_sub(if place.unit < u32::from(b'0') { SLACK_AT_WORD_END } else { SLACK });
        }
    }

    /// Lists the pieces of the best path.
    fn spell(&mut self, tables: &Tables) -> Result<(), NoPiece> {
        let piece_of = |place: &Place| place.way as u32 % (1 << 24);
        self.path.clear();
        let mut end = self.places.len() - 1;
        while end > 0 {
            self.path.push(end as u32);
            tables.prefetch_record(piece_of(&self.places[end]));
            end -= usize::from((self.places[end].way >> 24) as u8);
        }
        for place in self.path.iter().map(|&end| &self.places[end as usize]) {
            let record = tables.record(piece_of(place));
            tables.prefetch_text(record);
            tables.prefetch_costs(record.class());
        }
        self.pieces.clear();
        let mut start = 0;
        for place in self.path.iter().rev().map(|&end| &self.places[end as usize]) {
            let text = &self.window[start..place.offset as usize];
            start += text.len();
            if piece_of(place) != END && tables.text(piece_of(place)) == text {
                self.pieces.push(piece_of(place));
            } else {
                spell_in_bytes(tables, text, &mut self.pieces)?;
            }
        }
        Ok(())
    }
}

/// Up to the end of the line, or else to a space or a character near the end of the window.
fn part_len(rest: &[u8]) -> usize {
    let window = &rest[..rest.len().min(WINDOW)];
    if let Some(newline) = memchr::memchr(b'\n', window) {
        return newline + 1;
    }
    let last_where = |wanted: fn(u8) -> bool| (WINDOW - MAX_UNITS..WINDOW).rev().find(|&at| wanted(rest[at]));
    if rest.len() <= WINDOW {
        return rest.len();
    }
    last_where(|byte| byte == b' ').or_else(|| last_where(|byte| byte & 0xC0 != 0x80)).unwrap_or(WINDOW)
}

/// All of a character but its last byte can be one piece, which stands for 64 neighbours in Unicode.
#[cold]
fn spell_in_bytes(tables: &Tables, mut text: &[u8], pieces: &mut Vec<u32>) -> Result<(), NoPiece> {
    if let [page @ .., _] = text
        && page.len() > 1
    {
        let piece = tables.index().find(Key::default().then(first_unit(page).0)).piece();
        if piece != END && tables.text(piece) == page {
            pieces.push(piece);
            text = &text[page.len()..];
        }
    }
    for &byte in text {
        let piece = tables.outline.byte_pieces[usize::from(byte)];
        if tables.text(piece) != [byte] {
            return Err(NoPiece);
        }
        pieces.push(piece);
    }
    Ok(())
}
