//! Codes back to characters.

use super::{CODES, ESCAPE, FIRST_CODE};
use crate::codec::CodecError;
use crate::token::{self, END, Token};
use crate::varint;

/// How many packed bytes one step takes.
const STEP: usize = 32;
/// A step writes no more than this.
const ROOM: usize = 256 + 4;
/// Text is unpacked through a buffer that stays in the cache.
const BATCH: usize = 16 << 10;

/// A token's bytes, and how many they are: none for a byte that is not a whole code.
#[derive(Clone, Copy, Default)]
#[repr(align(8))]
struct Spelling([u8; 4], u8);

pub(super) struct Spellings {
    singles: [Spelling; 256],
    first_lead: usize,
    doubles: Vec<Spelling>,
}

impl Spellings {
    /// Reads a table whose first `singles` tokens have one-byte codes.
    pub(super) fn read(mut table: &[u8], singles: usize) -> Option<Self> {
        let spell = |token| {
            let (bytes, len) = token::spell(token);
            Spelling(bytes, len as u8)
        };
        let mut all: Vec<_> = (0..FIRST_CODE as Token).map(spell).collect();
        let mut last = 0;
        while !table.is_empty() {
            let step = varint::read(&mut table)?;
            last = ((step >> 1) as i64 ^ -((step & 1) as i64)).checked_add(last)?;
            all.push(spell(Token::try_from(last).ok().filter(|&token| token < END)?));
        }
        let first_lead = FIRST_CODE + singles;
        let doubles = all.get(first_lead..)?.to_vec();
        let singles_by_byte =
            std::array::from_fn(|byte| if byte < first_lead { all[byte] } else { Spelling::default() });
        (doubles.len() <= 256 * CODES.checked_sub(singles)?).then_some(Self {
            singles: singles_by_byte,
            first_lead,
            doubles,
        })
    }

    /// Appends the `len` bytes that `packed` must stand for.
    pub(super) fn unpack(&self, mut packed: &[u8], len: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
        const WRONG_LENGTH: CodecError = CodecError::Corrupt("its text is not of the stated length");
        out.try_reserve_exact(len.min(4 * packed.len())).map_err(|_| CodecError::OutOfMemory)?;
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

/// Writes all four bytes, and returns where the next character goes.
#[inline(always)]
fn put(Spelling(bytes, len): Spelling, at: u8, room: &mut [u8; ROOM]) -> u8 {
    room[usize::from(at)..][..4].copy_from_slice(&bytes);
    at + len
}
