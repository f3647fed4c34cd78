//! Puts the disguises back on.

use super::syntax::{MAX_WIDTH, SYNTAXES};
use super::wide::{Wide, surrogates};
use super::{COMMAND, Escaped, FLIP, Form};
use crate::encoding::RestoreError::{self, Damaged};
use crate::encoding::{Output, TextEncoding};
use crate::token::{self, ERROR_BYTES, Token};

/// Escapes are remembered in this many places, by the low bits of their character.
const REMEMBERED: usize = 256;

/// How a character was last escaped.
#[derive(Clone, Copy, Default)]
struct Spelling {
    /// The character, form and width; never 0.
    key: u32,
    len: u8,
    bytes: [u8; 32],
}

struct Escaper {
    escaped: Escaped,
    widths: [u8; SYNTAXES.len()],
    spellings: [Spelling; REMEMBERED],
}

pub(in crate::encoding) fn restore(
    mut text: &[u8],
    encoding: TextEncoding,
    mut out: Output,
) -> Result<(), RestoreError> {
    let mut form = Form::Plain;
    let mut escaper = Escaper {
        escaped: Escaped::new(),
        widths: SYNTAXES.map(|syntax| syntax.width),
        spellings: [Spelling::default(); REMEMBERED],
    };
    loop {
        let (stretch, rest) = text.split_at(memchr::memchr(COMMAND, text).unwrap_or(text.len()));
        match form {
            Form::Plain => out.append(stretch)?,
            Form::Wide(wide) => widen(stretch, wide, &mut out)?,
            Form::Escapes { syntax, is_upper } => escaper.escape(stretch, syntax, is_upper, &mut out)?,
        }
        let command = match *rest {
            [] => return Ok(()),
            [_] => return Err(Damaged),
            [_, command, ..] => command,
        };
        text = &rest[2..];
        match (command.wrapping_sub(FLIP), form) {
            _ if command == COMMAND && !matches!(form, Form::Wide(_)) => out.append(&[COMMAND])?,
            (0, _) if encoding != TextEncoding::Utf16 => {
                let (first, last) = (take_character(&mut text)?, take_character(&mut text)?);
                if first > last {
                    return Err(Damaged);
                }
                escaper.escaped.flip(first, last);
            }
            (width @ 1..=MAX_WIDTH, Form::Escapes { syntax, .. }) if SYNTAXES[usize::from(syntax)].has_free_width() => {
                escaper.widths[usize::from(syntax)] = width;
            }
            _ => {
                let is_allowed = |form: &Form| encoding != TextEncoding::Utf16 || form.is_in_utf16_encoding();
                form = Form::from_command(command).filter(is_allowed).ok_or(Damaged)?;
            }
        }
    }
}

/// Takes a character, or a surrogate that is spelled like one, off the front of `text`.
#[inline(always)]
fn take_character(text: &mut &[u8]) -> Result<Token, RestoreError> {
    let (point, len) = match **text {
        [] => return Err(Damaged),
        [0xED, high @ 0xA0..=0xBF, low @ 0x80..=0xBF, ..] => {
            (0xD000 | u32::from(high & 63) << 6 | u32::from(low & 63), 3)
        }
        _ => token::first(text),
    };
    *text = &text[len..];
    if point < ERROR_BYTES { Ok(point) } else { Err(Damaged) }
}

fn widen(mut text: &[u8], wide: Wide, out: &mut Output) -> Result<(), RestoreError> {
    while !text.is_empty() {
        let mut unit = take_character(&mut text)?;
        if unit > 0xFFFF && wide.size() == 2 {
            let [high, low] = surrogates(unit);
            out.append_front(&wide.write(high), 2)?;
            unit = low;
        }
        out.append_front(&wide.write(unit), wide.size())?;
    }
    Ok(())
}

impl Escaper {
    fn escape(&mut self, mut text: &[u8], syntax: u8, is_upper: bool, out: &mut Output) -> Result<(), RestoreError> {
        let width = self.widths[usize::from(syntax)];
        let style = (u32::from(width) << 5 | u32::from(syntax) << 1 | u32::from(is_upper)) << 21;
        while !text.is_empty() {
            let (token, len) = token::first(text);
            if token < ERROR_BYTES && self.escaped.has(token) {
                let spelling = &mut self.spellings[token as usize % REMEMBERED];
                if spelling.key != style | token {
                    let (bytes, len) = SYNTAXES[usize::from(syntax)].spell(token, is_upper, width);
                    *spelling = Spelling { key: style | token, len: len as u8, bytes };
                }
                out.append_front(&spelling.bytes, spelling.len.into())?;
            } else if let Some(front) = text.first_chunk::<4>() {
                out.append_front(front, len)?;
            } else {
                out.append(&text[..len])?;
            }
            text = &text[len..];
        }
        Ok(())
    }
}
