//! The Burrows-Wheeler transform, [directly](direct) or by libsais, and its inverse along several strands at once.
//!
//! Each step along a strand misses the cache. The stream says where up to 16 strands start, so that their misses
//! overlap.

use libsais::bwt::AuxIndicesSamplingRate;
use libsais::{BwtConstruction, SuffixArrayConstruction};

use super::direct;
use crate::codec::CodecError;
use crate::codec::bounded::{BAD_HEADER, read_length, write_length};
use crate::codec::words::Symbol;

const STRANDS: usize = 16;
/// Shorter strands would not be worth the bytes that say where they start.
const MIN_STRAND: usize = 1 << 12;
/// Strands are written this many symbols apart, or they would all compete for one set of the cache.
const SKEW: usize = 32;
/// What the inverse needs beyond one `u32` for each symbol.
pub(super) const PADDING: usize = STRANDS * SKEW / 2;
/// libsais sets up 2 MiB for 16-bit symbols, so a text shorter than this goes in as 32-bit ones.
const NARROW_FROM: usize = 1 << 16;

/// How many symbols each strand but the last has, in a text of `len`.
fn strand_len(len: usize) -> usize {
    len.div_ceil(STRANDS).max(MIN_STRAND).next_power_of_two()
}

/// Where each strand's suffix stands among the sorted suffixes, of which the empty one is number 0.
pub(super) struct Starts {
    rows: [i32; STRANDS],
    count: usize,
}

impl Starts {
    fn new(len: usize) -> Self {
        Self { rows: [0; STRANDS], count: len.div_ceil(strand_len(len)) }
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) -> Result<(), CodecError> {
        self.rows[..self.count].iter().try_for_each(|&row| write_length(row as usize, out))
    }

    /// Takes those of a text of `len` symbols off the front of `stream`.
    pub(super) fn read(stream: &mut &[u8], len: usize) -> Result<Self, CodecError> {
        let mut starts = Self::new(len);
        for row in &mut starts.rows[..starts.count] {
            *row = read_length(stream, len).map_err(|_| BAD_HEADER)? as i32;
        }
        Ok(starts)
    }
}

/// Fills `column` with the symbol before each sorted suffix of `text`, which is not empty. Each symbol occurs as often
/// as `counts` says, and `room` is longer than the text.
pub(super) fn forward(
    text: &[Symbol],
    counts: &[u32],
    column: &mut [Symbol],
    room: &mut [u64],
) -> Result<Starts, CodecError> {
    let (mut starts, strand_len) = (Starts::new(text.len()), strand_len(text.len()));
    let note = |position, row| starts.rows[position >> strand_len.ilog2()] = row as i32;
    if direct::transform(text, counts, room, column, strand_len, note)? {
        Ok(starts)
    } else {
        by_libsais(text, column, room)
    }
}

/// The same in a time that does not depend on the text.
fn by_libsais(text: &[Symbol], column: &mut [Symbol], room: &mut [u64]) -> Result<Starts, CodecError> {
    let (len, room): (_, &mut [i32]) = (text.len(), bytemuck::cast_slice_mut(room));
    let (mut starts, strand_len) = (Starts::new(len), strand_len(len));
    // With arguments that fit, only allocation can fail.
    if len >= NARROW_FROM {
        let spare = (room.len() - len).min(1 << 20);
        BwtConstruction::for_text(text)
            .in_borrowed_buffer(column)
            .with_borrowed_temporary_array_buffer(&mut room[..len + spare])
            .single_threaded()
            .with_aux_indices_in_buffer(
                AuxIndicesSamplingRate::from(strand_len as i32),
                &mut starts.rows[..starts.count],
            )
            .run()
            .map_err(|_| CodecError::OutOfMemory)?;
        return Ok(starts);
    }
    let (wide, suffixes) = room.split_at_mut(len);
    wide.iter_mut().zip(text).for_each(|(wide, &symbol)| *wide = symbol.into());
    let sorter = SuffixArrayConstruction::for_text_mut(wide).in_borrowed_buffer(suffixes).single_threaded();
    sorter.run().map_err(|_| CodecError::OutOfMemory)?;
    let mut filled = 0;
    for (suffix, row) in std::iter::once(len).chain(suffixes[..len].iter().map(|&suffix| suffix as usize)).zip(0..) {
        if suffix < len && suffix % strand_len == 0 {
            starts.rows[suffix / strand_len] = row;
        }
        if let Some(before) = suffix.checked_sub(1) {
            column[filled] = text[before];
            filled += 1;
        }
    }
    Ok(starts)
}

/// A column, sorted by rank and then by row.
pub(super) struct Sorted<'a> {
    /// The row that each place's symbol stood in.
    pub(super) rows: &'a mut [u32],
    pub(super) symbols: &'a mut [Symbol],
    /// As long as `rows`, and [`PADDING`] more.
    pub(super) spare: &'a mut [u32],
}

/// The text, a strand at a time.
pub(super) fn inverse<'a>(
    column: Sorted<'a>,
    starts: &Starts,
) -> Result<impl Iterator<Item = &'a [Symbol]>, CodecError> {
    const BROKEN: CodecError = CodecError::Corrupt("its sorted symbols do not link up");
    let Sorted { rows, symbols, spare } = column;
    let (len, symbols, text): (_, _, &mut [Symbol]) =
        (rows.len(), &symbols[..rows.len()], bytemuck::cast_slice_mut(spare));
    let (strand_len, whole_text) = (strand_len(len), starts.rows[0] as u32);
    let last_len = len - (starts.count - 1) * strand_len;
    // A place is one less than a suffix's number, since the empty suffix has no first symbol.
    let mut places = starts.rows.map(|row| (row as u32).wrapping_sub(1));
    let firsts = places;
    for (steps, strands) in [(0..last_len, starts.count), (last_len..strand_len, starts.count - 1)] {
        for step in steps.take_while(|_| strands > 0) {
            for (strand, place) in places[..strands].iter_mut().enumerate() {
                let row = *rows.get(*place as usize).ok_or(BROKEN)?;
                text[strand * (strand_len + SKEW) + step] = symbols[*place as usize];
                // The column has no row for the whole text, which has no symbol before it.
                *place = row.wrapping_sub((row < whole_text).into());
            }
        }
    }
    let last = starts.count - 1;
    if places[..last] != firsts[1..=last] || places[last] != u32::MAX {
        return Err(BROKEN);
    }
    let text = &*text;
    Ok((0..=last)
        .map(move |strand| &text[strand * (strand_len + SKEW)..][..if strand < last { strand_len } else { last_len }]))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn noise(len: usize) -> Vec<Symbol> {
        let scatter = |n: usize| ((n as u64).pow(2).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 48) as Symbol;
        (0..len).map(|n| scatter(n) >> (scatter(n + 1) % 16)).collect()
    }

    /// Holds both sorters against the definition. Returns whether the direct one came through.
    fn check(text: &[Symbol]) -> bool {
        let (len, mut counts) = (text.len(), vec![0; usize::from(*text.iter().max().unwrap()) + 1]);
        text.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1);
        let mut suffixes: Vec<_> = (0..=len).collect();
        suffixes.sort_unstable_by_key(|&suffix| &text[suffix..]);
        for is_direct in [false, true] {
            let (mut column, mut room) = (vec![0; len], vec![u64::MAX; len + 1]);
            let starts = if is_direct {
                forward(text, &counts, &mut column, &mut room)
            } else {
                by_libsais(text, &mut column, &mut room)
            };
            assert!(column.into_iter().eq(suffixes.iter().filter_map(|suffix| Some(text[suffix.checked_sub(1)?]))));
            let Starts { rows, count } = starts.unwrap();
            assert!(rows[..count].iter().map(|&row| suffixes[row as usize]).eq((0..len).step_by(strand_len(len))));
        }
        direct::transform(text, &counts, &mut vec![0; len + 1], &mut vec![0; len], MIN_STRAND, |_, _| ()).unwrap()
    }

    #[test]
    fn texts_of_every_size_are_sorted() {
        for len in [MIN_STRAND, MIN_STRAND + 1, NARROW_FROM - 1, NARROW_FROM, 2 * NARROW_FROM + 5] {
            assert!(check(&noise(len)));
        }
        for len in 1..=7 {
            for digits in 0..3u16.pow(len) {
                check(&Vec::from_iter((0..len).map(|place| digits / 3u16.pow(place) % 3)));
            }
        }
    }

    #[test]
    fn some_repeats_are_untied_and_many_are_left_to_libsais() {
        let mut text = noise(20_000);
        for (start, len) in [(0, 300), (100, 30), (100, 31), (105, 60), (20_000, 400), (20_780, 35), (20_850, 6)] {
            text.extend_from_within(start..start + len);
        }
        assert!(check(&text));
        assert!(check(&[&text[..], &[0; 20], &text[..9], &[Symbol::MAX; 20], &[0; 20]].concat()));
        assert!(!check(&text[..500].repeat(9)));
        assert!(check(&[vec![1; 5000], vec![2]].concat().repeat(2)));
        assert!(!check(&[1, 2, 3].repeat(2000)));
    }
}
