//! Finds UTF-16 and UTF-32 by their looks, since a byte order mark may be missing or lie in another block.
//!
//! Each unit is evidence for or against its being text. A stretch starts from a seed with enough evidence, and grows
//! both ways for as long as the sum keeps rising.

use std::ops::Range;

use crate::token::{self, Token};

const SEED: usize = 192;
/// Readings that tie on a seed are compared over this much.
const TIE_BREAK: usize = 4096;
/// The evidence that pays for two changes of form, and the fall from its peak that ends a stretch.
const ENOUGH: i32 = 12;
const FALL: i32 = 48;
/// A stretch ends too if this many bytes bring no new peak.
const LULL: usize = 4096;
/// The evidence of what no character is.
const IMPOSSIBLE: i32 = -2 * FALL;

/// A form in which every character takes units of two or four bytes. Its number is its command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wide {
    Utf16Le = 1,
    Utf16Be = 2,
    Utf32Le = 3,
    Utf32Be = 4,
}

pub(super) fn surrogates(point: Token) -> [u32; 2] {
    [0xD7C0 + (point >> 10), 0xDC00 | point & 0x3FF]
}

impl Wide {
    pub(super) const ALL: [Self; 4] = [Self::Utf16Le, Self::Utf16Be, Self::Utf32Le, Self::Utf32Be];

    /// The bytes in a unit.
    #[inline(always)]
    pub(super) fn size(self) -> usize {
        if matches!(self, Self::Utf16Le | Self::Utf16Be) { 2 } else { 4 }
    }

    #[inline(always)]
    fn read(self, unit: &[u8]) -> u32 {
        match self {
            Self::Utf16Le => u16::from_le_bytes([unit[0], unit[1]]).into(),
            Self::Utf16Be => u16::from_be_bytes([unit[0], unit[1]]).into(),
            Self::Utf32Le => u32::from_le_bytes([unit[0], unit[1], unit[2], unit[3]]),
            Self::Utf32Be => u32::from_be_bytes([unit[0], unit[1], unit[2], unit[3]]),
        }
    }

    /// The bytes of `unit`, of which the first [`Wide::size`] count.
    #[inline(always)]
    pub(super) fn write(self, unit: u32) -> [u8; 4] {
        match self {
            Self::Utf16Le | Self::Utf32Le => unit.to_le_bytes(),
            Self::Utf16Be => (unit << 16).to_be_bytes(),
            Self::Utf32Be => unit.to_be_bytes(),
        }
    }

    #[inline(always)]
    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        bytes.chunks_exact(self.size()).map(move |unit| self.read(unit))
    }

    /// Appends the UTF-8 of `bytes`. A stretch holds no unit beyond Unicode; a probe may, and then loses it.
    pub(super) fn narrow(self, bytes: &[u8], text: &mut Vec<u8>) {
        if self.size() == 4 {
            return self.units(bytes).filter(|&unit| unit <= char::MAX.into()).for_each(|unit| token::push(unit, text));
        }
        for decoded in char::decode_utf16(self.units(bytes).map(|unit| unit as u16)) {
            token::push(decoded.map_or_else(|lone| lone.unpaired_surrogate().into(), Token::from), text);
        }
    }
}

/// Weighs units, one after another in either direction.
#[derive(Default)]
struct Witness {
    last: u32,
    before_last: u32,
    /// The upper byte of the last letter of an alphabet.
    page: u8,
}

impl Witness {
    /// How much more `unit` looks like text in this form than like anything else.
    #[inline(always)]
    fn weigh(&mut self, unit: u32, wide: Wide) -> i32 {
        let last = std::mem::replace(&mut self.last, unit);
        let before_last = std::mem::replace(&mut self.before_last, last);
        let is_counting = unit.wrapping_sub(last) == last.wrapping_sub(before_last) || unit.abs_diff(last) == 1;
        let [_, plane, high, low] = unit.to_be_bytes();
        let weight = match (high, low) {
            _ if unit > char::MAX.into() => return IMPOSSIBLE,
            _ if plane > 0 => return if matches!(unit >> 12, 0x1D | 0x1F | 0x20..0x2B) { 0 } else { -8 },
            // Padding comes in long runs, and tables of numbers have short ones.
            (0, 0) if last == 0 => return 0,
            // Tables count up, hold one value for long or go back to it, and text seldom does.
            _ if unit == last && unit != 0x20 => return 0,
            _ if unit == before_last && unit != 0 => return if high == 0 { 0 } else { -4 },
            _ if is_counting && unit != last => return -2,
            // White space in 8-bit text.
            (9 | 10 | 13, 9 | 10 | 13) => 0,
            (0, 0x20) => 6,
            (0, 9 | 10 | 13 | 0x21..0x7F) => 4,
            (0, 0xA0..) => 1,
            (0, _) => -16,
            // An alphabet keeps to its page.
            (1..0x20, _) => 5 * i32::from(std::mem::replace(&mut self.page, high) == high) - 3,
            (0x20, 0x0C..0x20) | (0xFE, 0xFF) => 2,
            (0x20, 0x26 | 0xAC) | (0x21..0x28, 0x80..) | (0x20, 0x70..0xA0) => 0,
            // Any two letters of ASCII read as an ideograph, so only what 8-bit text lacks counts.
            (0x30 | 0x4E..0xA0 | 0xAC..0xE0 | 0xFF, 1..9 | 0x0C | 0x0E..0x20) => 3,
            (0x4E, 0) => 1,
            (0x30, 0..0x20 | 0x40..) | (0xFB..=0xFE, _) => i32::from(std::mem::replace(&mut self.page, high) == high),
            (0x4E..0xA0 | 0xAC..0xE0 | 0xFF, 1..) | (0x25, _) => 0,
            (0x4E..0xA0 | 0xAC..0xE0, 0) => -2,
            _ => -8,
        };
        // The two zeros of a longer unit are evidence too.
        if wide.size() == 4 && weight >= 0 { 2 * weight.max(1) } else { weight }
    }
}

/// Whether `unit` parts words or clauses. No text goes long without one, and most tables of numbers do.
fn is_break(unit: u32) -> bool {
    matches!(unit, 9 | 10 | 0x20 | 0x22 | 0x2C | 0xF0B | 0x1361 | 0x200B | 0x3000..=0x3002 | 0xFF0C)
}

/// The form in which `probe` reads best as text, if it does in any, and where its first whole unit starts.
pub(super) fn recognise(probe: &[u8]) -> Option<(Wide, usize)> {
    readings(probe).max_by_key(|&(evidence, _, phase)| (evidence, phase == 0)).map(|(_, wide, phase)| (wide, phase))
}

/// Each form and phase in which `probe` may be text, after the evidence for it.
fn readings(probe: &[u8]) -> impl Iterator<Item = (i32, Wide, usize)> {
    // Wide text has bytes below the tab in every line, so most other text is dismissed at once. So is padding.
    let is_possible = probe.iter().fold(u8::MAX, |least, &byte| least.min(byte)) < b'\t'
        && 8 * probe.iter().fold(0_u16, |count, &byte| count + u16::from(byte != 0)) >= probe.len() as u16;
    let forms = Wide::ALL.into_iter().take(if is_possible { Wide::ALL.len() } else { 0 });
    forms.flat_map(|wide| (0..wide.size().min(probe.len())).map(move |phase| (wide, phase))).filter_map(
        |(wide, phase)| {
            let (mut witness, mut evidence, mut has_break) = (Witness::default(), 0, probe.len() < SEED);
            for unit in wide.units(&probe[phase..]) {
                evidence += witness.weigh(unit, wide);
                has_break |= is_break(unit);
                if evidence < -2 * ENOUGH {
                    return None;
                }
            }
            (has_break && evidence > ENOUGH.max(probe.len() as i32 / 16)).then_some((evidence, wide, phase))
        },
    )
}

/// The peak of the evidence as `units` are taken in, and how many bytes reach it.
#[inline(always)]
fn grow(units: impl Iterator<Item = u32>, wide: Wide) -> (i64, usize) {
    let (mut witness, mut evidence, mut peak, mut len) = (Witness::default(), 0, (0, 0), 0);
    for unit in units {
        evidence += i64::from(witness.weigh(unit, wide));
        len += wide.size();
        if evidence >= peak.0 && unit != 0 {
            peak = (evidence, len);
        } else if evidence < peak.0 - i64::from(FALL) || len > peak.1 + LULL {
            return peak;
        }
    }
    // At an end of the content there is no change of form to pay for.
    if evidence + i64::from(ENOUGH) >= peak.0 && witness.last != 0 { (evidence, len) } else { peak }
}

/// The stretch in this form that grows from `start` within `bounds`, and the evidence for it.
fn stretch(content: &[u8], wide: Wide, start: usize, bounds: Range<usize>) -> (i64, Range<usize>) {
    let (ahead, len) = grow(wide.units(&content[start..bounds.end]), wide);
    // Going back finds the true start, which may lie in the seed or before it.
    let before = content[bounds.start..start + len].rchunks_exact(wide.size()).map(|unit| wide.read(unit));
    let (evidence, whole) = Some(grow(before, wide)).filter(|(_, whole)| whole + SEED > len).unwrap_or((ahead, len));
    (evidence, start + len - whole..start + len)
}

/// The first stretch of wide text in `content` that starts at `from` or later.
pub(super) fn next_stretch(content: &[u8], from: usize) -> Option<(Wide, Range<usize>)> {
    let clamp = |position: usize| position.min(content.len());
    let starts = |seed: usize| {
        readings(&content[clamp(seed)..clamp(seed + SEED)]).map(move |(_, wide, phase)| (wide, seed + phase))
    };
    (from..content.len()).step_by(SEED / 2).filter(|&seed| starts(seed).next().is_some()).find_map(|seed| {
        // Text in one byte order is nearly the same text in the other, a byte on, and a seed may hold other bytes too.
        let (wide, start) = starts(seed).chain(starts(seed + SEED)).max_by_key(|&(wide, start)| {
            let (evidence, _) = stretch(content, wide, start, from..clamp(seed + TIE_BREAK));
            evidence + i64::from(if start % wide.size() == 0 { ENOUGH } else { 0 })
        })?;
        let (evidence, range) = stretch(content, wide, start, from..content.len());
        (evidence > ENOUGH.into()).then_some((wide, range))
    })
}
