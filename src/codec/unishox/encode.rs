//! The encoder. Its rules and their order are the reference library's, which fixes every bit.

use super::error::Error;
use super::matches::{Match, Origin};
use super::patterns;
use super::preset::{Preset, Sequences, SetCodes};
use super::tables::*;
use crate::codec::bits::{Code, Writer};

/// So many capitals in a row turn the lock on.
const CAPITALS_TO_LOCK: usize = 5;

/// Compresses `input` into `out`. `find` gives the back-reference to use at a position.
#[inline(always)]
pub(super) fn encode(
    input: &[u8],
    preset: Preset,
    mut find: impl FnMut(usize) -> Option<Match>,
    out: &mut [u8],
) -> Result<usize, Error> {
    let mut encoder = Encoder::new(preset, out);
    let mut position = 0;
    while position < input.len() {
        let found = if encoder.has(Set::Dictionary) { find(position) } else { None };
        position += match found {
            Some(found) => encoder.back_reference(found)?,
            None => encoder.step(input, position)?,
        };
    }
    encoder.finish()
}

struct Encoder<'a> {
    bits: Writer<'a>,
    sets: &'static SetCodes,
    sequences: &'static Sequences,
    /// One bit for the low six bits of each sequence's first byte: a quick way to rule them all out.
    sequence_starts: u64,
    /// Alpha, Num or Unicode.
    state: Set,
    is_locked: bool,
    previous_point: u32,
}

impl<'a> Encoder<'a> {
    fn new(preset: Preset, out: &'a mut [u8]) -> Self {
        let (sets, sequences) = preset.tables();
        let sequence_starts = sequences.iter().fold(0, |starts, sequence| starts | 1 << (sequence[0] % 64));
        let mut bits = Writer::new(out);
        bits.put(Code::parse("1"));
        Self { bits, sets, sequences, sequence_starts, state: Set::Alpha, is_locked: false, previous_point: 0 }
    }

    fn finish(mut self) -> Result<usize, Error> {
        let terminator = match self.sets[Set::Num as usize] {
            None => Code { value: 0, len: if self.is_locked { 4 } else { 6 } },
            Some(_) if self.state == Set::Num => ROW_CODES[END_ROW],
            Some(num) => self.switch_code().then(num).then(ROW_CODES[END_ROW]),
        };
        // The terminator only fills the last byte. Where it is too short for that, the byte's top bit follows it.
        if let Code { value, len: used @ 1.. } = self.bits.partial_byte() {
            let filler = terminator.then(Code { value: 0xFF * (value >> (used - 1)), len: 8 });
            self.bits.put(Code { value: filler.value >> (filler.len - (8 - used)), len: 8 - used });
        }
        self.bits.finish().ok_or(Error::OutputFull)
    }

    fn back_reference(&mut self, Match { len, source }: Match) -> Result<usize, Error> {
        self.switch(Set::Dictionary)?;
        self.count(len - MIN_LENGTH)?;
        match source {
            Origin::Distance(distance) => self.count(distance - MIN_DISTANCE)?,
            Origin::Line { offset, lines_back } => self.count(offset).and_then(|()| self.count(lines_back))?,
        }
        Ok(len)
    }

    /// Codes what starts at `position`, and returns its length.
    #[inline(always)]
    fn step(&mut self, input: &[u8], position: usize) -> Result<usize, Error> {
        let rest = &input[position..];
        if self.has(Set::Num) {
            if patterns::starts_repeat(input, position) {
                let len = rest.iter().take_while(|&&byte| byte == rest[0]).count();
                self.cell(Set::Num, REPEAT_ROW)?;
                return self.count(len - MIN_REPEAT).map(|()| len);
            }
            if position == 0
                && let Some(escape) = patterns::guid(rest)
            {
                self.escape(escape)?;
                return Ok(self.fields(rest, GUID.iter().copied()));
            }
            if let Some((escape, len)) = patterns::hex_run(rest) {
                self.escape(escape)?;
                self.count(len)?;
                return Ok(self.fields(rest, std::iter::repeat_n(b'f', len)));
            }
        }
        if let Some((index, len)) = patterns::template(rest) {
            let (shape, _) = TEMPLATES[index];
            self.escape(Escape::Template)?;
            self.bits.put(Code::unary(index, TEMPLATES.len()));
            self.count(shape.len() - len)?;
            return Ok(self.fields(rest, shape[..len].iter().copied()));
        }
        if self.sequence_starts >> (rest[0] % 64) & 1 == 1 {
            for (sequence, (set, row)) in self.sequences.iter().zip(SEQUENCE_CELLS) {
                if rest[0] == sequence[0]
                    && rest.get(1) == sequence.get(1)
                    && rest.starts_with(sequence)
                    && self.has(set)
                {
                    return self.cell(set, row).map(|()| sequence.len());
                }
            }
        }
        self.character(input, position)
    }

    #[inline(always)]
    fn character(&mut self, input: &[u8], position: usize) -> Result<usize, Error> {
        let rest = &input[position..];
        let byte = rest[0];
        if self.is_locked && !byte.is_ascii_uppercase() {
            if !self.has(Set::Num) && !byte.is_ascii() {
                return Err(Error::Unrepresentable("this preset has no code for non-ASCII straight after capitals"));
            }
            self.switch(Set::Alpha)?;
            self.is_locked = false;
        }
        let Some((set, row)) = CELLS[usize::from(byte)] else {
            return match patterns::wide_character(rest) {
                Some((point, len)) => self.wide_character(point, &rest[len..]).map(|()| len),
                None => self.raw_bytes(input, position),
            };
        };
        if self.state == Set::Unicode
            && let Some(index) = UNICODE_EXTRAS.iter().position(|&extra| extra == byte)
        {
            self.bits.put(unicode_extra(index));
        } else if self.state == Set::Num && byte == b' ' {
            self.bits.put(ROW_CODES[NUM_SPACE_ROW]);
        } else if set == Set::Alpha {
            self.enter_alpha()?;
            if byte.is_ascii_uppercase() && !self.is_locked {
                self.switch(Set::Alpha)?;
                if rest.get(..CAPITALS_TO_LOCK).is_some_and(|word| word.iter().all(u8::is_ascii_uppercase)) {
                    self.switch(Set::Alpha)?;
                    self.is_locked = true;
                }
            }
            self.bits.put(ROW_CODES[usize::from(row)]);
        } else if rest.starts_with(b"\r\n") {
            return self.cell(Set::Sym, CRLF_ROW).map(|()| 2);
        } else {
            self.cell(set, row.into())?;
            if byte.is_ascii_digit() {
                self.state = Set::Num;
            }
        }
        Ok(1)
    }

    #[inline(always)]
    fn wide_character(&mut self, point: u32, following: &[u8]) -> Result<(), Error> {
        if self.state != Set::Unicode {
            if patterns::wide_character(following).is_some() {
                self.enter_alpha()?;
                self.switch(Set::Alpha)?;
                self.bits.put(ROW_CODES[SPACE_ROW]);
                self.state = Set::Unicode;
            } else {
                self.switch(Set::Unicode)?;
            }
        }
        let (class, distance) = classify(&DELTA_CLASSES, point.abs_diff(self.previous_point));
        let sign = Code { value: (point < self.previous_point).into(), len: 1 };
        self.bits.put(Code::unary(class, DELTA_CLASSES.len()).then(sign).then(distance));
        self.previous_point = point;
        Ok(())
    }

    fn raw_bytes(&mut self, input: &[u8], position: usize) -> Result<usize, Error> {
        let stops =
            |&at: &usize| patterns::wide_character(&input[at..]).is_some() || patterns::starts_repeat(input, at);
        let bytes = &input[position..(position + 1..input.len()).find(stops).unwrap_or(input.len())];
        self.escape(Escape::Bytes)?;
        self.count(bytes.len())?;
        bytes.iter().for_each(|&byte| self.bits.put(Code { value: byte.into(), len: 8 }));
        Ok(bytes.len())
    }

    /// Codes the digits of `text` that `shape` has fields for, and returns the length of the shape.
    fn fields(&mut self, text: &[u8], shape: impl ExactSizeIterator<Item = u8>) -> usize {
        let len = shape.len();
        for (&byte, bits) in text.iter().zip(shape.map(field_bits)) {
            // No template has a hex digit that stands for itself.
            self.bits.put(Code { value: patterns::digit(byte).unwrap_or(0), len: bits });
        }
        len
    }

    fn escape(&mut self, escape: Escape) -> Result<(), Error> {
        self.switch(Set::Num)?;
        self.bits.put(ROW_CODES[SWITCH_ROW].then(Code::unary(escape as usize, Escape::ALL.len() - 1)));
        Ok(())
    }

    fn count(&mut self, count: usize) -> Result<(), Error> {
        if count > MAX_COUNT {
            return Err(Error::Unrepresentable(
                "a run of equal bytes, hex digits or binary data, or a line, passes its greatest count of 67,731",
            ));
        }
        let (class, distance) = classify(&COUNT_CLASSES, count as u32);
        self.bits.put(Code::unary(class, COUNT_CLASSES.len() - 1).then(distance));
        Ok(())
    }

    /// Codes a row of Sym or Num.
    #[inline(always)]
    fn cell(&mut self, set: Set, row: usize) -> Result<(), Error> {
        if set != self.state {
            self.switch(set)?;
        }
        self.bits.put(ROW_CODES[row]);
        Ok(())
    }

    #[inline(always)]
    fn enter_alpha(&mut self) -> Result<(), Error> {
        if self.state != Set::Alpha {
            self.switch(Set::Alpha)?;
            self.state = Set::Alpha;
        }
        Ok(())
    }

    #[inline(always)]
    fn switch(&mut self, set: Set) -> Result<(), Error> {
        let code = self.sets[set as usize].ok_or(Error::Unrepresentable(match set {
            Set::Sym => "this preset has no code for symbols, tabs or line ends",
            Set::Num => "this preset has no code for digits, punctuation or binary data",
            _ => "this preset has no code for a lone non-ASCII character",
        }))?;
        self.bits.put(self.switch_code().then(code));
        Ok(())
    }

    fn switch_code(&self) -> Code {
        if self.state == Set::Unicode { unicode_extra(1) } else { ROW_CODES[SWITCH_ROW] }
    }

    fn has(&self, set: Set) -> bool {
        self.sets[set as usize].is_some()
    }
}

/// The class that holds `value`, and the value's distance from the start of it.
#[inline(always)]
fn classify(classes: &[(u32, u32); 5], value: u32) -> (usize, Code) {
    let class = classes[1..].iter().filter(|&&(first, _)| value >= first).count();
    let (first, len) = classes[class];
    (class, Code { value: value - first, len })
}
