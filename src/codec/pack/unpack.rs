//! Codes back to characters.

use super::{CODES, ESCAPE, FIRST_CODE};
use crate::codec::CodecError;
use crate::codec::bounded::{BAD_HEADER, push};
use crate::token::{self, END, Token};
use crate::varint;

/// How many packed bytes one step takes.
const STEP: usize = 32;
/// A step writes no more than this.
const ROOM: usize = 256 + 4;
/// Text is unpacked through a buffer that stays in the cache.
const BATCH: usize = 4 << 10;

/// A token's bytes, and how many they are: none for a byte that is not a whole code.
#[derive(Clone, Copy)]
#[repr(align(8))]
struct Spelling([u8; 4], u8);

/// The one-byte codes before a table is read.
const ASCII: [Spelling; 256] = {
    let (mut spellings, mut byte) = ([Spelling([0; 4], 0); 256], 0);
    while byte < FIRST_CODE {
        spellings[byte] = Spelling([byte as u8, 0, 0, 0], 1);
        byte += 1;
    }
    spellings
};

pub(super) struct Spellings {
    singles: [Spelling; 256],
    first_lead: usize,
    doubles: Vec<Spelling>,
}

impl Spellings {
    /// Reads a table whose first `singles` tokens have one-byte codes.
    pub(super) fn read(mut table: &[u8], singles: usize) -> Result<Self, CodecError> {
        let most_doubles = 256 * CODES.checked_sub(singles).ok_or(BAD_HEADER)?;
        let mut spellings = Self { singles: ASCII, first_lead: FIRST_CODE + singles, doubles: Vec::new() };
        let mut last = 0;
        for single in &mut spellings.singles[FIRST_CODE..][..singles] {
            *single = read_token(&mut table, &mut last).ok_or(BAD_HEADER)?;
        }
        while !table.is_empty() {
            push(&mut spellings.doubles, read_token(&mut table, &mut last).ok_or(BAD_HEADER)?)?;
        }
        if spellings.doubles.len() <= most_doubles { Ok(spellings) } else { Err(BAD_HEADER) }
    }

    /// Appends the `len` bytes that `packed` must stand for.
    pub(super) fn unpack(&self, mut packed: &[u8], len: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
        const WRONG_LENGTH: CodecError = CodecError::Corrupt("its text is not of the stated length");
        out.try_reserve_exact(len.min(packed.len().saturating_mul(4))).map_err(|_| CodecError::OutOfMemory)?;
        let mut batch = [0; BATCH + ROOM];
        while !packed.is_empty() {
            let mut filled = 0;
            while let Some(room) = batch[filled..].first_chunk_mut().filter(|_| !packed.is_empty()) {
                let (taken, made) =
                    self.step(packed, room).ok_or(CodecError::Corrupt("it has a code that its table lacks"))?;
                packed = &packed[taken..];
                filled += made;
            }
            if out.len() + filled > len {
                return Err(WRONG_LENGTH);
            }
            out.extend_from_slice(&batch[..filled]);
        }
        if out.len() == len { Ok(()) } else { Err(WRONG_LENGTH) }
    }

    /// Unpacks some of `packed`, and returns the bytes taken and made.
    #[inline(always)]
    fn step(&self, packed: &[u8], room: &mut [u8; ROOM]) -> Option<(usize, usize)> {
        if let Some(run) = packed.first_chunk::<STEP>() {
            let highest = usize::from(run.iter().fold(0, |highest, &byte| byte.max(highest)));
            if highest < FIRST_CODE {
                room[..STEP].copy_from_slice(run);
                return Some((STEP, STEP));
            }
            if highest < self.first_lead {
                return Some((
                    STEP,
                    run.iter().fold(0, |made, &byte| put(self.singles[usize::from(byte)], made, room)).into(),
                ));
            }
        }
        let (mut taken, mut made) = (0, 0);
        while taken < STEP.min(packed.len()) {
            let byte = packed[taken];
            let mut spelling = self.singles[usize::from(byte)];
            if spelling.1 == 0 {
                taken += 1;
                spelling = match (byte, *packed.get(taken)?) {
                    (ESCAPE, second) => Spelling([second; 4], 1),
                    (lead, second) => {
                        *self.doubles.get((usize::from(lead) - self.first_lead) * 256 + usize::from(second))?
                    }
                };
            }
            made = put(spelling, made, room);
            taken += 1;
        }
        Some((taken, made.into()))
    }
}

/// Takes the step from the `last` token to the next off the front of `table`.
fn read_token(table: &mut &[u8], last: &mut i64) -> Option<Spelling> {
    let step = varint::read(table)?;
    *last = ((step >> 1) as i64 ^ -((step & 1) as i64)).checked_add(*last)?;
    let (bytes, len) = token::spell(Token::try_from(*last).ok().filter(|&token| token < END)?);
    Some(Spelling(bytes, len as u8))
}

/// Writes all four bytes, and returns where the next character goes.
#[inline(always)]
fn put(Spelling(bytes, len): Spelling, at: u8, room: &mut [u8; ROOM]) -> u8 {
    room[usize::from(at)..][..4].copy_from_slice(&bytes);
    at + len
}
