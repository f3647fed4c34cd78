//! The decoder.

use super::error::Error;
use super::preset::{Preset, Sequences, SetCodes};
use super::tables::*;
use crate::codec::bits::{Code, Reader};

/// Fills its third argument from so many lines back, at an offset.
pub(super) type CopyFromLine<'a> = dyn FnMut(usize, usize, &mut [u8]) -> Result<(), Error> + 'a;

const CUT_OFF: Error = Error::Corrupt("it stops in the middle of a code");
const UNASSIGNED: Error = Error::Corrupt("it has a code with no meaning");

/// Decompresses `stream` into `out`. With `lines`, it is one of an array of lines.
pub(super) fn decode(
    stream: &[u8],
    preset: Preset,
    mut lines: Option<&mut CopyFromLine>,
    out: &mut [u8],
) -> Result<usize, Error> {
    if stream.is_empty() {
        return Err(CUT_OFF);
    }
    let (sets, sequences) = preset.tables();
    let bits = Reader::new(stream);
    let mut decoder = Decoder { bits, sets, sequences, state: Set::Alpha, is_locked: false, point: 0, out, len: 0 };
    decoder.bits.take(1);
    loop {
        let (left, len) = (decoder.bits.left(), decoder.len);
        let more = decoder.step(&mut lines);
        if decoder.bits.left() < 0 {
            // Padding is the start of a terminator, and never a whole byte.
            return if left < 8 { Ok(len) } else { Err(CUT_OFF) };
        }
        if !more? {
            return Ok(len);
        }
    }
}

struct Decoder<'a> {
    bits: Reader<'a>,
    sets: &'static SetCodes,
    sequences: &'static Sequences,
    /// Alpha, Num or Unicode.
    state: Set,
    is_locked: bool,
    point: u32,
    out: &'a mut [u8],
    len: usize,
}

impl Decoder<'_> {
    /// Decodes one code with all that belongs to it. Returns false at the end.
    #[inline(always)]
    fn step(&mut self, lines: &mut Option<&mut CopyFromLine>) -> Result<bool, Error> {
        if self.state == Set::Unicode {
            if self.unicode()? {
                return Ok(true);
            }
        } else {
            let row = self.row();
            if row != SWITCH_ROW {
                return self.cell(self.state, row);
            }
            // With no Num set, the end is a switch too many.
            let end = Code { value: 0, len: if self.is_locked { 2 } else { 4 } };
            if self.sets[Set::Num as usize].is_none() && self.bits.eat(end) {
                return Ok(false);
            }
        }
        match self.set()? {
            Set::Alpha => self.switch_to_alpha()?,
            Set::Dictionary => self.back_reference(lines)?,
            // In the Unicode state, a switch to Unicode does nothing.
            Set::Unicode if self.state == Set::Unicode || self.unicode()? => {}
            Set::Unicode => return Err(UNASSIGNED),
            set => {
                let row = self.row();
                return self.cell(set, row);
            }
        }
        Ok(true)
    }

    /// Acts on a row of Alpha, Sym or Num. Returns false at the end.
    #[inline(always)]
    fn cell(&mut self, set: Set, row: usize) -> Result<bool, Error> {
        match (COLUMNS[set as usize][row], set, row) {
            (_, _, SPACE_ROW) if self.is_locked => self.state = Set::Unicode,
            (byte @ 1.., Set::Alpha, _) => {
                self.put(&[if self.is_locked { byte.to_ascii_uppercase() } else { byte }])?
            }
            (byte @ 1.., ..) => {
                self.put(&[byte])?;
                if byte.is_ascii_digit() {
                    self.state = Set::Num;
                }
            }
            (_, Set::Sym, CRLF_ROW) => self.put(b"\r\n")?,
            (_, Set::Num, SWITCH_ROW) => self.escape()?,
            (_, Set::Num, REPEAT_ROW) => {
                let len = self.count() + MIN_REPEAT;
                self.copy(self.len.checked_sub(1), len)?;
            }
            (_, Set::Num, END_ROW) => return Ok(false),
            _ => {
                let index = SEQUENCE_CELLS.iter().position(|&cell| cell == (set, row));
                self.put(self.sequences[index.ok_or(UNASSIGNED)?])?;
            }
        }
        Ok(true)
    }

    #[inline(always)]
    fn switch_to_alpha(&mut self) -> Result<(), Error> {
        if self.state != Set::Alpha {
            self.state = Set::Alpha;
        } else if self.is_locked {
            self.is_locked = false;
        } else {
            match self.row() {
                SWITCH_ROW if self.set()? == Set::Alpha => self.is_locked = true,
                SWITCH_ROW => return Err(UNASSIGNED),
                SPACE_ROW => self.state = Set::Unicode,
                row => self.put(&[COLUMNS[Set::Alpha as usize][row].to_ascii_uppercase()])?,
            }
        }
        Ok(())
    }

    /// Decodes a code of the Unicode state. Returns false if it is the switch.
    #[inline(always)]
    fn unicode(&mut self) -> Result<bool, Error> {
        let Some(&(first, len)) = DELTA_CLASSES.get(self.bits.unary(DELTA_CLASSES.len())) else {
            return match UNICODE_EXTRAS[self.bits.unary(UNICODE_EXTRAS.len() - 1)] {
                0 => Ok(false),
                _ if self.state != Set::Unicode => Err(UNASSIGNED),
                byte => self.put(&[byte]).map(|()| true),
            };
        };
        let (is_negative, distance) = (self.bits.take(1) == 1, first + self.bits.take(len));
        let point = self.point.wrapping_add(if is_negative { distance.wrapping_neg() } else { distance });
        self.point = point;
        let tail = |shift: u32| 0x80 | (point >> shift & 0x3F) as u8;
        match point {
            0x80..0x800 => self.put(&[0xC0 | (point >> 6) as u8, tail(0)]),
            0x800..0x1_0000 => self.put(&[0xE0 | (point >> 12) as u8, tail(6), tail(0)]),
            0x1_0000..0x20_0000 => self.put(&[0xF0 | (point >> 18) as u8, tail(12), tail(6), tail(0)]),
            _ => Err(Error::Corrupt("a code point is out of range")),
        }
        .map(|()| true)
    }

    #[inline(always)]
    fn back_reference(&mut self, lines: &mut Option<&mut CopyFromLine>) -> Result<(), Error> {
        let (len, place) = (self.count() + MIN_LENGTH, self.count());
        match lines {
            None => self.copy(self.len.checked_sub(place + MIN_DISTANCE), len),
            Some(copy_from_line) => match self.count() {
                0 => self.copy(Some(place), len),
                // Padding that spells the start of a reference must not ask for a line.
                _ if self.bits.left() < 0 => Err(CUT_OFF),
                lines_back => copy_from_line(lines_back, place, self.claim(len)?),
            },
        }
    }

    fn escape(&mut self) -> Result<(), Error> {
        const LOWER: &[u8; 16] = b"0123456789abcdef";
        const UPPER: &[u8; 16] = b"0123456789ABCDEF";
        let escape = Escape::ALL[self.bits.unary(Escape::ALL.len() - 1)];
        let digits = if matches!(escape, Escape::UpperHex | Escape::UpperGuid) { UPPER } else { LOWER };
        let (shape, times) = match escape {
            Escape::Template => {
                let (shape, _) = TEMPLATES.get(self.bits.unary(TEMPLATES.len())).ok_or(UNASSIGNED)?;
                (&shape[..shape.len().checked_sub(self.count()).ok_or(UNASSIGNED)?], 1)
            }
            Escape::LowerGuid | Escape::UpperGuid => (GUID, 1),
            Escape::LowerHex | Escape::UpperHex => (&b"f"[..], self.nonzero_count()?),
            Escape::Bytes => {
                return (0..self.nonzero_count()?).try_for_each(|_| {
                    let byte = self.bits.take(8) as u8;
                    self.put(&[byte])
                });
            }
        };
        std::iter::repeat_n(shape, times).flatten().try_for_each(|&character| match field_bits(character) {
            0 => self.put(&[character]),
            len => {
                let digit = digits[self.bits.take(len) as usize];
                self.put(&[digit])
            }
        })
    }

    /// Appends `len` bytes of the output from `source` on, which may run into the copy itself.
    #[inline(always)]
    fn copy(&mut self, source: Option<usize>, len: usize) -> Result<(), Error> {
        let mut target = self.len;
        let source = source.filter(|&source| source < target).ok_or(Error::Corrupt("it copies what is not there"))?;
        self.claim(len)?;
        while target < self.len {
            let piece = (target - source).min(self.len - target);
            self.out.copy_within(source..source + piece, target);
            target += piece;
        }
        Ok(())
    }

    #[inline(always)]
    fn put(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.claim(bytes.len()).map(|room| room.copy_from_slice(bytes))
    }

    #[inline(always)]
    fn claim(&mut self, len: usize) -> Result<&mut [u8], Error> {
        let room = self.out.get_mut(self.len..self.len + len).ok_or(Error::OutputFull)?;
        self.len += len;
        Ok(room)
    }

    #[inline(always)]
    fn row(&mut self) -> usize {
        let (row, len) = ROW_OF_BITS[self.bits.peek(8) as usize];
        self.bits.skip(len.into());
        row.into()
    }

    #[inline(always)]
    fn set(&mut self) -> Result<Set, Error> {
        let index = self.sets.iter().position(|code| code.is_some_and(|code| self.bits.eat(code)));
        index.map(|index| Set::ALL[index]).ok_or(UNASSIGNED)
    }

    #[inline(always)]
    fn count(&mut self) -> usize {
        let (first, len) = COUNT_CLASSES[self.bits.unary(COUNT_CLASSES.len() - 1)];
        (first + self.bits.take(len)) as usize
    }

    fn nonzero_count(&mut self) -> Result<usize, Error> {
        Some(self.count()).filter(|&count| count > 0).ok_or(UNASSIGNED)
    }
}
