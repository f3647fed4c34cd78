//! Columns of numbers rewritten as differences (`format-spec/differences.md`).
//!
//! Running ids and times never repeat, so no codec learns them, but their steps do. A number becomes the name of a
//! *register* and its distance from what that register held. Which numbers make a column is the encoder's guess
//! alone: a decoder only adds and prints.

mod columns;
mod number;
mod scan;

use self::columns::Columns;
use self::number::Number;
use super::Output;
use super::RestoreError::{self, Damaged};
use crate::model::table::{OutOfMemory, reserve};

/// These bytes, and the names of the registers, are control characters that text seldom has.
const QUOTE: u8 = 0x0E;
const SET: u8 = 0x0F;
const FIRST_REGISTER: u8 = 0x10;
const REGISTERS: usize = 16;

/// Columns are chosen anew after this many bytes, since one table follows another.
const SEGMENT: usize = 64 << 10;

/// Where the first byte with a meaning of its own stands.
#[inline(always)]
fn find_special(text: &[u8]) -> Option<usize> {
    text.iter().position(|byte| (QUOTE..FIRST_REGISTER + REGISTERS as u8).contains(byte))
}

#[inline(always)]
fn copy(mut bytes: &[u8], text: &mut Vec<u8>) {
    while let Some(at) = find_special(bytes) {
        text.extend_from_slice(&bytes[..at]);
        text.extend([QUOTE, bytes[at]]);
        bytes = &bytes[at + 1..];
    }
    text.extend_from_slice(bytes);
}

/// `content` with its running columns as differences, and about how many bytes that saves a codec.
pub(super) fn rewrite(content: &[u8]) -> Result<(Vec<u8>, usize), OutOfMemory> {
    let (mut text, mut found, mut saved_bits) = (Vec::new(), Vec::new(), 0);
    reserve(&mut text, content.len())?;
    let (mut scanner, mut columns) = (scan::Scanner::default(), Columns::new(content.len())?);
    let mut registers = [Number::default(); REGISTERS];
    let mut done = 0;
    while done < content.len() {
        let end = scanner.scan(content, SEGMENT, &mut found)?;
        saved_bits += columns.choose(&found);
        // At worst, a digit and a control character become six bytes.
        reserve(&mut text, 3 * (end - done) + 32)?;
        for place in &found {
            let Some(index) = columns.register(place.column) else { continue };
            copy(&content[done..place.range.start], &mut text);
            done = place.range.end;
            text.push(FIRST_REGISTER + index as u8);
            let register = &mut registers[index];
            if let Some(difference) = register.distance_to(&place.number) {
                register.value = place.number.value;
                text.extend((difference < 0).then_some(b'-'));
                if difference != 0 || content.get(done) == Some(&b'-') {
                    number::push_decimal(difference.unsigned_abs(), &mut text);
                }
            } else {
                *register = place.number;
                text.push(SET);
                text.extend_from_slice(&content[place.range.clone()]);
                text.push(SET);
            }
        }
        copy(&content[done..end], &mut text);
        done = end;
    }
    Ok((text, (saved_bits / 8) as usize))
}

pub(super) fn restore(mut text: &[u8], mut out: Output) -> Result<(), RestoreError> {
    let mut registers = [Number::default(); REGISTERS];
    while let Some(at) = find_special(text) {
        out.append(&text[..at])?;
        let (special, rest) = (text[at], &text[at + 1..]);
        if special == QUOTE {
            out.append(rest.get(..1).ok_or(Damaged)?)?;
            text = &rest[1..];
            continue;
        }
        let register = &mut registers[usize::from(special.checked_sub(FIRST_REGISTER).ok_or(Damaged)?)];
        if let [SET, spelled @ ..] = rest {
            let len;
            (*register, len) = Number::read(spelled, |_, next| next[0] != SET).ok_or(Damaged)?;
            text = spelled[len..].strip_prefix(&[SET]).ok_or(Damaged)?;
        } else {
            let digits = rest.strip_prefix(b"-").unwrap_or(rest);
            let (distance, len) = number::read_decimal(digits).ok_or(Damaged)?;
            let difference = if digits.len() < rest.len() { -distance } else { distance };
            register.value = register.value.checked_add(difference).filter(|&value| value >= 0).ok_or(Damaged)?;
            text = &digits[len..];
        }
        out.append(register.spell(&mut [0; number::MAX_SPELLING]))?;
    }
    out.append(text)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::encoding::TextEncoding;

    fn restored(text: &[u8]) -> Result<Vec<u8>, RestoreError> {
        let mut out = Vec::new();
        TextEncoding::Differences.restore(text, &[], 1 << 20, &mut out).map(|()| out)
    }

    /// The rewritten text, checked to give `content` back.
    fn rewritten(content: &[u8]) -> Vec<u8> {
        let (text, _) = rewrite(content).unwrap();
        assert!(restored(&text).unwrap() == content, "{}", content.escape_ascii());
        text
    }

    #[test]
    fn ids_and_times_become_steps_and_other_numbers_stay() {
        let row = |row: u32| {
            let (seconds, status) = (86_000 + 7 * row, [200, 404, 200, 301, 503][(row * row / 3 % 5) as usize]);
            let [day, hour, minute] = [9 + seconds / 86_400, seconds / 3600 % 24, seconds / 60 % 60];
            format!("{},\"a, b\",{status},2026-01-{day:02}T{hour:02}:{minute:02}:{:02}Z\n", 95 + row, seconds % 60)
        };
        let text = String::from_utf8(rewritten((0..5000).map(row).collect::<String>().as_bytes())).unwrap();
        for line in text.lines().skip(1) {
            assert!(line.starts_with("\x111,\"a, b\",") && line.ends_with(",\x107Z") && line.len() == 17, "{line:?}");
        }
    }

    #[test]
    fn the_examples_of_the_specification_decode() {
        let text = b"\x10\x0F09:59:58\x0F \x103 \x1198 \x112 \x11-91 \x11\x0E\x10";
        assert_eq!(restored(text).unwrap(), b"09:59:58 10:00:01 98 100 9 9\x10");
        let too_large = b"\x10999999999999999999".repeat(10);
        for text in [&b"\x0E"[..], b"\x0F", b"\x10-1", b"\x10\x0F\x0F", b"\x10\x0F1", b"\x10\x0F1..2\x0F", &too_large] {
            assert_eq!(restored(text), Err(Damaged), "{text:x?}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_columns_come_back(
            columns in prop::collection::vec((0..64u32, -70..70i64, 0..22usize, "[-.:/, T\n(\x0E\x0F\x10a=]{0,2}"), 1..24),
        ) {
            let rows = (0..150).flat_map(|row| columns.iter().map(move |(size, step, width, after)| {
                let value = (u64::MAX >> size).wrapping_add_signed(row * step);
                if width % 2 == 0 { format!("{:02}{after}", value % 64) } else { format!("{value:0width$}{after}") }
            }));
            rewritten(rows.collect::<String>().as_bytes());
        }
    }
}
