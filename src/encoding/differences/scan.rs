//! Finds the numbers of a text, and guesses the column of each: by its label, or else by its place in its record.

use std::ops::Range;

use super::number::{Number, Part};
use crate::model::matcher::scramble;
use crate::model::table::{OutOfMemory, reserve};

/// From here on the fields of a record, or the numbers of a field, count as one column: they are a list.
const LIST: u8 = 48;
/// A label ends at most this many bytes before its number, as in `"id": "7"`.
const LABEL_GAP: usize = 4;
/// So many of its last letters tell labels apart.
const LABEL: usize = 8;

pub(super) struct Place {
    pub(super) range: Range<usize>,
    pub(super) number: Number,
    /// A hash that the numbers of one column share.
    pub(super) column: u32,
}

#[derive(Default)]
pub(super) struct Scanner {
    position: usize,
    /// Whether the record began at a bracket, as a row of SQL does, and not with its line.
    in_brackets: bool,
    field: u8,
    /// The numbers so far in this field.
    ordinal: u8,
    /// What will close the open quotation, or 0.
    quote: u8,
}

/// The bytes that the scanner stops at.
static MATTERS: [bool; 256] = {
    let (mut table, bytes, mut index) = ([false; 256], b"0123456789\n,;\t|([\"'", 0);
    while index < bytes.len() {
        table[bytes[index] as usize] = true;
        index += 1;
    }
    table
};

/// Whether the group after the separator that starts `next` belongs with the `parts` before it.
#[inline(always)]
fn joins(parts: &[Part], next: &[u8]) -> bool {
    match next {
        [b'.' | b':' | b'-' | b'/', ..] => true,
        // A time after a date, and milliseconds after a time.
        [b' ' | b'T', _, _, b':', ..] => {
            matches!(parts, [month, day] if month.separator == day.separator && day.separator != b':')
        }
        [b',', _, _, _, b' ', ..] => parts.last().is_some_and(|part| part.separator == b':'),
        _ => false,
    }
}

/// The last letters of the word that `before` nearly ends with, if that is in the same field.
#[inline(always)]
fn label(before: &[u8]) -> Option<u64> {
    let ends_search =
        |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'\n' | b',' | b';' | b'\t' | b'|' | b'(');
    let gap = before.iter().rev().take(LABEL_GAP + 1).position(ends_search)?;
    let letters = before[..before.len() - gap].iter().rev().take(LABEL).take_while(|byte| byte.is_ascii_alphabetic());
    Some(letters.fold(0, |label, &letter| label << 8 | u64::from(letter))).filter(|&label| label != 0)
}

impl Scanner {
    /// Replaces `found` with the numbers that start in the next `len` bytes of `text`, and returns how far it read.
    pub(super) fn scan(&mut self, text: &[u8], len: usize, found: &mut Vec<Place>) -> Result<usize, OutOfMemory> {
        let (mut at, end) = (self.position, text.len().min(self.position + len));
        found.clear();
        reserve(found, (end - at).div_ceil(2))?;
        while let Some(skipped) =
            text.get(at..end).and_then(|rest| rest.iter().position(|&byte| MATTERS[usize::from(byte)]))
        {
            at += skipped;
            let (byte, before) = (text[at], text[at.saturating_sub(1)]);
            match byte {
                b'0'..=b'9' => {
                    at = self.take_number(text, at, found);
                    continue;
                }
                b'\n' => *self = Self::default(),
                _ if self.quote != 0 => self.quote *= u8::from(byte != self.quote || before == b'\\'),
                b'"' => self.quote = byte,
                // An apostrophe within a word opens nothing, unless it is doubled.
                b'\'' => self.quote = byte * u8::from(!before.is_ascii_alphanumeric()),
                b'(' | b'[' => (self.in_brackets, self.field, self.ordinal) = (true, 0, 0),
                _ => (self.field, self.ordinal) = (LIST.min(self.field + 1), 0),
            }
            at += 1;
        }
        self.position = at.max(end);
        Ok(self.position)
    }

    /// Notes the number at `start`, and returns where it ends.
    #[inline(always)]
    fn take_number(&mut self, text: &[u8], start: usize, found: &mut Vec<Place>) -> usize {
        let in_hash = |&(_, len): &(Number, usize)| text.get(start + len).is_some_and(u8::is_ascii_hexdigit);
        let Some((number, len)) = Number::read(&text[start..], joins).filter(|read| !in_hash(read)) else {
            return start + text[start..].iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
        };
        let place = u64::from_le_bytes([self.ordinal, self.field, self.in_brackets.into(), 0, 0, 0, 0, u8::MAX]);
        let name = label(&text[..start]).unwrap_or(place);
        let add = |hash: u64, part: &Part| {
            scramble(hash.rotate_left(32) ^ (u64::from(part.separator) << 8 | u64::from(part.digits)))
        };
        let column = (number.parts().iter().fold(scramble(name ^ name >> 32), add) >> 32) as u32;
        self.ordinal = LIST.min(self.ordinal + 1);
        found.push(Place { range: start..start + len, number, column });
        start + len
    }
}
