//! What the encoder looks for at a position, apart from back-references.

use super::tables::{Escape, GUID, MIN_REPEAT, TEMPLATES, field_bits};

/// The value of a hex digit of either case.
pub(super) fn digit(byte: u8) -> Option<u32> {
    char::from(byte).to_digit(16)
}

/// Whether a run of the byte before `position` starts there, and is worth a repeat code.
#[inline(always)]
pub(super) fn starts_repeat(input: &[u8], position: usize) -> bool {
    position > 0
        && position + MIN_REPEAT < input.len()
        && input[position..position + MIN_REPEAT] == [input[position - 1]; MIN_REPEAT]
}

/// How many hex digits with letters of one case `bytes` starts with, and the first letter among them.
#[inline(always)]
fn hex_prefix(bytes: impl Iterator<Item = u8>) -> (usize, Option<u8>) {
    let mut letter: Option<u8> = None;
    let mut has_same_case = |byte: u8| letter.get_or_insert(byte).is_ascii_uppercase() == byte.is_ascii_uppercase();
    let len = bytes.take_while(|&byte| byte.is_ascii_hexdigit() && (byte.is_ascii_digit() || has_same_case(byte)));
    (len.count(), letter)
}

/// The escape for the GUID that `input` starts with.
pub(super) fn guid(input: &[u8]) -> Option<Escape> {
    let pairs = input.get(..GUID.len())?.iter().zip(GUID);
    let has_hyphens = pairs.clone().all(|(&byte, &shape)| (byte == b'-') == (shape == b'-'));
    let (digits, letter) = hex_prefix(pairs.map(|(&byte, _)| byte).filter(|&byte| byte != b'-'));
    let is_lower = letter.is_some_and(|letter| letter.is_ascii_lowercase());
    (has_hyphens && digits == 32).then_some(if is_lower { Escape::LowerGuid } else { Escape::UpperGuid })
}

/// The escape for the run of hex digits that `rest` starts with, and its length, if it is worth one.
#[inline(always)]
pub(super) fn hex_run(rest: &[u8]) -> Option<(Escape, usize)> {
    if rest.len() < 6 || !rest[..4].iter().fold(true, |all, byte| all & byte.is_ascii_hexdigit()) {
        return None;
    }
    match hex_prefix(rest.iter().copied()) {
        (len @ 4.., Some(b'A'..=b'F')) => Some((Escape::UpperHex, len)),
        (len @ 4.., Some(_)) | (len @ 11.., None) => Some((Escape::LowerHex, len)),
        _ => None,
    }
}

/// The first template that `rest` starts with enough of, and how much.
#[inline(always)]
pub(super) fn template(rest: &[u8]) -> Option<(usize, usize)> {
    if !matches!(rest[0], b'0'..=b'3' | b'(') {
        return None;
    }
    let fits = |&(&byte, &shape): &(&u8, &u8)| match field_bits(shape) {
        0 => byte == shape,
        bits => !byte.is_ascii_uppercase() && digit(byte).is_some_and(|value| value >> bits == 0),
    };
    TEMPLATES.iter().enumerate().find_map(|(index, &(shape, enough))| {
        let len = rest.iter().zip(shape).take_while(fits).count();
        (len >= enough).then_some((index, len))
    })
}

/// The character of several bytes that `rest` starts with, and its length.
/// Unlike UTF-8 proper, Unishox2 takes surrogates and values up to 0x1FFFFF.
#[inline(always)]
pub(super) fn wide_character(rest: &[u8]) -> Option<(u32, usize)> {
    let (len, least) = match rest.first()? {
        0xC0..=0xDF => (2, 0x80),
        0xE0..=0xEF => (3, 0x800),
        0xF0..=0xF7 => (4, 0x1_0000),
        _ => return None,
    };
    let add = |point: u32, &byte: &u8| is_continuation(byte).then_some(point << 6 | u32::from(byte & 0x3F));
    let point = rest.get(1..len)?.iter().try_fold(u32::from(rest[0] & 0x7F >> len), add)?;
    (point >= least).then_some((point, len))
}

#[inline(always)]
pub(super) fn is_continuation(byte: u8) -> bool {
    byte >> 6 == 2
}
