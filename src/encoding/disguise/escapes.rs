//! Takes escapes out of 8-bit text, with few commands.
//!
//! Real encoders escape either by place, as in a URL within a line, or by character, as when only `<` or only what
//! Latin-1 lacks is escaped. The first costs a change of form at each place, and the second one change to the set of
//! escaped characters. Each segment is read twice: once to see which it is, and once to write it. Any set gives the
//! right bytes, so these choices affect only the size.

use super::syntax::{self, Escape, LOWER, SYNTAXES, UPPER};
use super::{COMMAND, Escaped, FLIP, Form, Writer};
use crate::model::table::{OutOfMemory, reserve};
use crate::token::{self, ERROR_BYTES, Token};

/// The set of escaped characters is reviewed after this many bytes.
const SEGMENT: usize = 32 << 10;
/// An ASCII character joins the set if it is escaped this many times for each change of form that this would cause.
/// Otherwise its escapes stay as they are, which the codec learns.
const ESCAPES_PER_CHANGE: u32 = 3;
/// Escaping goes by character if that saves all but one in this many changes of form.
const FEWER_CHANGES: u32 = 4;

/// How one character occurs in a segment.
#[derive(Clone, Copy, Default)]
struct Habit {
    /// How often it is plain, and how often escaped.
    counts: [u16; 2],
    /// How often it goes from one to the other.
    changes: u16,
    was_escaped: bool,
}

pub(super) struct Unescaper {
    escaped: Escaped,
    /// For each syntax, its latest letter case and its width.
    styles: [(bool, u8); SYNTAXES.len()],
    /// The bytes that may start a character of the set, or need care for another reason. Others are just copied.
    watched: [bool; 256],
    /// The segment's escapes, and where each starts.
    found: Vec<(usize, Escape)>,
    /// By [`Escaped::place`], as far as is needed. `met` lists those in use.
    habits: Vec<Habit>,
    met: Vec<Token>,
}

impl Unescaper {
    pub(super) fn new() -> Self {
        Self {
            escaped: Escaped::new(),
            styles: SYNTAXES.map(|syntax| (false, syntax.width)),
            watched: std::array::from_fn(|byte| byte >= 0x80),
            found: Vec::new(),
            habits: Vec::new(),
            met: Vec::new(),
        }
    }

    pub(super) fn rewrite(&mut self, mut bytes: &[u8], writer: &mut Writer) -> Result<(), OutOfMemory> {
        while !bytes.is_empty() {
            let segment;
            (segment, bytes) = bytes.split_at(self.find_escapes(bytes)?);
            if self.found.is_empty() {
                writer.copy(segment)?;
                continue;
            }
            let changes = self.note_habits(segment)?;
            // A byte may bring a change of form and be doubled, and a character may be flipped.
            reserve(&mut writer.text, 4 * segment.len() + 10 * self.met.len() + 8)?;
            self.review_set(changes, &mut writer.text);
            self.write(segment, writer);
        }
        Ok(())
    }

    /// Finds the escapes of the first segment of `bytes`, and returns its length, which cuts no character.
    fn find_escapes(&mut self, bytes: &[u8]) -> Result<usize, OutOfMemory> {
        let goes_on = bytes.iter().skip(SEGMENT).take(3).take_while(|&&byte| byte & 0xC0 == 0x80).count();
        let (mut done, end) = (0, bytes.len().min(SEGMENT + goes_on));
        self.found.clear();
        reserve(&mut self.found, end / 3 + 1)?;
        while let Some((start, escape)) = syntax::find(bytes, done, end) {
            self.watched[escape.point.min(0x80) as usize] = true;
            self.found.push((start, escape));
            done = start + escape.len;
        }
        Ok(end.max(done))
    }

    /// Returns how often the characters beyond ASCII go from plain to escaped, or back.
    fn note_habits(&mut self, segment: &[u8]) -> Result<u32, OutOfMemory> {
        let Self { habits, met, watched, found, .. } = self;
        reserve(habits, Escaped::LAST + 1 - habits.len())?;
        reserve(met, segment.len())?;
        let (mut changes, mut was_escaped) = (0, true);
        let mut note = |point: Token, is_escaped: bool| {
            let place = Escaped::place(point);
            if place >= habits.len() {
                habits.resize(place + 1, Habit::default());
            }
            let habit = &mut habits[place];
            if habit.counts == [0, 0] {
                met.push(place as Token);
                habit.was_escaped = is_escaped;
            }
            habit.counts[usize::from(is_escaped)] += 1;
            habit.changes += u16::from(std::mem::replace(&mut habit.was_escaped, is_escaped) != is_escaped);
            if point >= 0x80 {
                changes += u32::from(std::mem::replace(&mut was_escaped, is_escaped) != is_escaped);
            }
        };
        let mut done = 0;
        for &(start, escape) in found.iter().chain(&[(segment.len(), Escape::default())]) {
            while let Some(skipped) = segment[done..start].iter().position(|&byte| watched[usize::from(byte)]) {
                let (token, len) = token::first(&segment[done + skipped..start]);
                if token < ERROR_BYTES {
                    note(token, false);
                }
                done += skipped + len;
            }
            if escape.len > 0 {
                note(escape.point, true);
            }
            done = start + escape.len;
        }
        Ok(changes)
    }

    /// Flips each run of characters that the set has wrong for this segment, and forgets their habits.
    fn review_set(&mut self, changes: u32, text: &mut Vec<u8>) {
        let Self { habits, met, escaped, .. } = self;
        let beyond_ascii = met.iter().filter(|&&point| point >= 0x80).map(|&point| habits[point as usize]);
        let exceptions: u32 = beyond_ascii.map(|Habit { counts, .. }| u32::from(counts[0].min(counts[1]))).sum();
        let goes_by_character = FEWER_CHANGES * (2 * exceptions + 1) < changes;
        let is_wrong = |escaped: &Escaped, point: Token| {
            let Habit { counts: [as_plain, as_escape], changes, .. } = habits[point as usize];
            let belongs = match point {
                0..0x80 => u32::from(as_escape) > ESCAPES_PER_CHANGE * u32::from(changes),
                _ if goes_by_character => as_escape > as_plain,
                _ => as_escape > 0 || escaped.has(point),
            };
            belongs != escaped.has(point)
        };
        if met.iter().any(|&point| is_wrong(escaped, point)) {
            met.sort_unstable();
            let mut rest = &met[..];
            while let Some(start) = rest.iter().position(|&point| is_wrong(escaped, point)) {
                // A run takes in the characters between that did not occur, but not in ASCII, where few were noted.
                let joins = |pair: &&[Token]| {
                    let is_near = pair[0] >= 0x80 || pair[1] == pair[0] + 1;
                    is_near && is_wrong(escaped, pair[1]) && escaped.has(pair[0]) == escaped.has(pair[1])
                };
                let end = start + rest[start..].windows(2).take_while(joins).count();
                text.extend([COMMAND, FLIP]);
                [rest[start], rest[end]].into_iter().for_each(|point| token::push(point, text));
                escaped.flip(rest[start], rest[end]);
                rest = &rest[end + 1..];
            }
        }
        met.drain(..).for_each(|point| habits[point as usize] = Habit::default());
    }

    fn write(&mut self, segment: &[u8], writer: &mut Writer) {
        let mut done = 0;
        for &(start, escape) in &self.found {
            if !self.escaped.has(escape.point) {
                continue;
            }
            if done < start {
                self.write_plain(&segment[done..start], writer);
            }
            let (is_upper, width) = &mut self.styles[usize::from(escape.syntax)];
            *is_upper = (*is_upper | (escape.case == UPPER)) & (escape.case != LOWER);
            writer.change_to(Form::Escapes { syntax: escape.syntax, is_upper: *is_upper });
            if *width > escape.digits || (*width < escape.digits && escape.is_padded) {
                *width = if escape.is_padded { escape.digits } else { 1 };
                writer.text.extend([COMMAND, FLIP + *width]);
            }
            token::push(escape.point, &mut writer.text);
            done = start + escape.len;
        }
        self.write_plain(&segment[done..], writer);
    }

    /// Writes bytes that stand for themselves, and leaves the form only where it would change them.
    #[inline(always)]
    fn write_plain(&self, mut bytes: &[u8], writer: &mut Writer) {
        if matches!(writer.form, Form::Wide(_)) {
            writer.change_to(Form::Plain);
        }
        while let Some(skipped) = bytes.iter().position(|&byte| self.watched[usize::from(byte)]) {
            let (token, len) = token::first(&bytes[skipped..]);
            if skipped > 0 {
                writer.text.extend_from_slice(&bytes[..skipped]);
            }
            if token < ERROR_BYTES && self.escaped.has(token) {
                writer.change_to(Form::Plain);
            } else if bytes[skipped] == COMMAND {
                writer.text.push(COMMAND);
            }
            token::push(token, &mut writer.text);
            bytes = &bytes[skipped + len..];
        }
        writer.text.extend_from_slice(bytes);
    }
}
