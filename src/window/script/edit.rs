//! One text as an edit of another: what to keep at the front, what to remove after that, and what to put in its place.

use super::Columns;
use crate::varint;

const END: u8 = 0;
/// Makes the next byte stand for itself.
const ESCAPE: u8 = 1;
/// A shorter common end is chance, and costs more to state than to spell.
const MIN_TAIL: usize = 8;

/// A field without the zeros that fill it.
pub(super) fn trimmed(field: &[u8]) -> &[u8] {
    &field[..field.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]
}

pub(super) fn write(old: &[u8], new: &[u8], columns: &mut Columns<Vec<u8>>) {
    let front = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    let (old, new) = (&old[front..], &new[front..]);
    let tail = old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count();
    let tail = if tail < MIN_TAIL { 0 } else { tail };
    varint::write(front as u64, &mut columns.edits);
    varint::write(if tail == 0 { 0 } else { (old.len() - tail) as u64 + 1 }, &mut columns.edits);
    for &byte in &new[..new.len() - tail] {
        columns.texts.extend((byte <= ESCAPE).then_some(ESCAPE));
        columns.texts.push(byte);
    }
    columns.texts.push(END);
}

/// The edited text; `None` if the edit is malformed or makes it longer than `limit`.
pub(super) fn read(old: &[u8], limit: usize, columns: &mut Columns<&[u8]>) -> Option<Vec<u8>> {
    let mut number = || usize::try_from(varint::read(&mut columns.edits)?).ok();
    let (front, rest) = old.split_at_checked(number()?)?;
    let tail = rest.get(number()?.checked_sub(1).unwrap_or(rest.len())..)?;
    let mut new = front.to_vec();
    while new.len() + tail.len() <= limit {
        match *columns.texts.split_off_first()? {
            END => {
                new.extend_from_slice(tail);
                return Some(new);
            }
            ESCAPE => new.push(*columns.texts.split_off_first()?),
            byte => new.push(byte),
        }
    }
    None
}
