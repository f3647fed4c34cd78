//! Rising columns of 32-bit numbers in binary data, as differences (`format-spec/tables.md`).
//!
//! Catalogues, programs and fonts are full of tables of offsets. No two offsets are alike, and one more entry changes all
//! that follow, but their differences are small and recur.

use super::{Output, RestoreError};
use crate::model::table::{OutOfMemory, reserve};
use crate::varint;

const WORD: usize = 4;
/// The lengths of rows that are looked for.
const STRIDES: [usize; 5] = [4, 8, 12, 16, 24];
/// A column starts with this many rows that each rise by less than `FIRST_STEP`, which chance hardly ever gives...
const FIRST_ROWS: usize = 8;
const FIRST_STEP: u32 = 1 << 12;
/// ...and goes on while they rise by less than this.
const STEP: u32 = 1 << 16;

/// `rows` numbers, `stride` apart, that follow the one at `start`.
#[derive(Clone, Copy)]
struct Column {
    start: usize,
    stride: usize,
    rows: usize,
    /// Each number comes after a length, which is about what the next one rises by.
    has_lengths: bool,
}

impl Column {
    fn end(self) -> usize {
        self.start + self.rows * self.stride + WORD
    }

    /// Where each number after the first is.
    fn places(self) -> impl DoubleEndedIterator<Item = usize> {
        (1..=self.rows).map(move |row| self.start + row * self.stride)
    }

    /// What the row before `at` says that the number there is.
    fn guess(self, bytes: &[u8], at: usize) -> u32 {
        let before = at - self.stride;
        word(bytes, before).wrapping_add(if self.has_lengths { word(bytes, before - WORD) } else { 0 })
    }
}

fn word(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
}

/// The column that starts at `start`, if one does. The bytes before `free` belong to another.
fn column_at(bytes: &[u8], start: usize, stride: usize, free: usize) -> Option<Column> {
    let rise = |at: usize| word(bytes, at).wrapping_sub(word(bytes, at - stride));
    let mut column = Column { start, stride, rows: FIRST_ROWS, has_lengths: false };
    if column.end() > bytes.len() || !column.places().all(|at| (1..FIRST_STEP).contains(&rise(at))) {
        return None;
    }
    if stride >= 2 * WORD && start >= free + WORD {
        let gap = |at: usize| rise(at).wrapping_sub(word(bytes, at - stride - WORD));
        column.has_lengths = column.places().all(|at| gap(at) < 8);
    }
    while column.end() + stride <= bytes.len() && rise(column.end() - WORD + stride) < STEP {
        column.rows += 1;
    }
    Some(column)
}

/// The list of columns and then `content` with their differences, and how many numbers those are.
pub(super) fn rewrite(content: &[u8]) -> Result<(Vec<u8>, usize), OutOfMemory> {
    let (mut columns, mut start, mut free) = (Vec::new(), 0, 0);
    while let Some(ahead) = content.get(start..).and_then(<[u8]>::first_chunk::<32>) {
        let may_rise = |&stride: &usize| word(ahead, stride).wrapping_sub(word(ahead, 0)).wrapping_sub(1) < FIRST_STEP;
        match STRIDES.into_iter().filter(may_rise).find_map(|stride| column_at(content, start, stride, free)) {
            Some(column) => {
                reserve(&mut columns, 1)?;
                columns.push(column);
                (start, free) = (column.end(), column.end());
            }
            None => start += 1,
        }
    }
    let (mut out, mut end) = (Vec::new(), 0);
    reserve(&mut out, 12 * (columns.len() + 1) + content.len())?;
    varint::write(columns.len() as u64, &mut out);
    for column in &columns {
        let shape = 2 * (column.stride / WORD - 1) + usize::from(column.has_lengths);
        for number in [column.start - std::mem::replace(&mut end, column.end()), shape, column.rows] {
            varint::write(number as u64, &mut out);
        }
    }
    let list_len = out.len();
    out.extend_from_slice(content);
    for column in &columns {
        for at in column.places() {
            let difference = word(content, at).wrapping_sub(column.guess(content, at));
            out[list_len + at..][..WORD].copy_from_slice(&difference.to_le_bytes());
        }
    }
    Ok((out, columns.iter().map(|column| column.rows).sum()))
}

pub(super) fn restore(mut text: &[u8], mut out: Output) -> Result<(), RestoreError> {
    let count = varint::read(&mut text).ok_or(RestoreError::Damaged)?;
    let mut list = text;
    (0..count).try_for_each(|_| next_column(&mut text, 0).map(drop)).ok_or(RestoreError::Damaged)?;
    out.append(text)?;
    let (bytes, mut end) = (&mut out.bytes[..], 0);
    for _ in 0..count {
        let column = next_column(&mut list, end).filter(|column| column.end() <= bytes.len());
        let column =
            column.filter(|column| !column.has_lengths || column.start >= WORD).ok_or(RestoreError::Damaged)?;
        for at in column.places() {
            let number = word(bytes, at).wrapping_add(column.guess(bytes, at));
            bytes[at..at + WORD].copy_from_slice(&number.to_le_bytes());
        }
        end = column.end();
    }
    Ok(())
}

/// Takes a column off the front of `list`. The last one ended at `end`, and this one's end is below 2^32.
fn next_column(list: &mut &[u8], end: usize) -> Option<Column> {
    let mut number = |limit: u64| varint::read(list).filter(|&number| number < limit).map(|number| number as usize);
    let (gap, shape, rows) = (number(1 << 30)?, number(64)?, number(1 << 30)?);
    let stride = WORD * (shape / 2 + 1);
    rows.checked_mul(stride).filter(|&len| len < 1 << 30)?;
    Some(Column { start: end + gap, stride, rows, has_lengths: shape % 2 == 1 })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn restored(text: &[u8]) -> Result<Vec<u8>, RestoreError> {
        let mut content = Vec::new();
        restore(text, Output::new(&mut content, 1 << 16)?).map(|()| content)
    }

    #[test]
    fn offsets_after_lengths_become_one_number() {
        let (mut content, mut offset) = (b"odd".to_vec(), 70_000);
        for len in (0..100_u32).map(|row| (row * 37 + 50) % 91) {
            content.extend([len, offset].map(u32::to_le_bytes).concat());
            offset += len + 1;
        }
        let (text, rows) = rewrite(&content).unwrap();
        assert_eq!((&text[..4], rows), (&[1, 7, 3, 99][..], 99));
        assert!(text[4 + 15..].chunks(8).all(|row| row[..4] == [1, 0, 0, 0]));
        assert_eq!(restored(&text), Ok(content));
    }

    #[test]
    fn the_example_of_the_specification_is_restored_and_false_lists_are_refused() {
        let text = [1, 1, 0, 2, 0xAA, 0x10, 1, 0, 0, 5, 0, 0, 0, 0xFF, 0xFF, 0xFF, 0xFF];
        assert_eq!(restored(&text).unwrap(), [0xAA, 0x10, 1, 0, 0, 0x15, 1, 0, 0, 0x14, 1, 0, 0]);
        for list in [[1, 2, 0, 2], [1, 1, 1, 2], [1, 1, 64, 0], [2, 1, 0, 2]] {
            assert_eq!(restored(&[&list, &text[4..]].concat()), Err(RestoreError::Damaged), "{list:?}");
        }
    }
}
