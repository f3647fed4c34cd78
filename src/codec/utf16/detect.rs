//! Finding UTF-16 by its looks, since a byte order mark may be missing or lie in another block.

use std::ops::Range;

use super::Mode;

/// The mode may change at multiples of this.
const CELL: usize = 32;
/// The evidence that a change of mode takes.
const SWITCH: i32 = 12;
/// A first look takes one probe in every stride, which is odd in cells so that it meets all parts of a tar's records.
const PROBE: usize = 192;
const STRIDE: usize = 127 * CELL;
const MIN_PROBES: usize = 64;

/// How much more `bytes` look like UTF-16 text in this mode than like anything else.
fn evidence(bytes: &[u8], mode: Mode) -> i32 {
    let (mut page, mut in_padding) = (0, true);
    let units = bytes.as_chunks().0.iter().map(|&unit| mode.read(unit).to_be_bytes());
    units
        .map(|[high, low]| match (high, low) {
            // Padding comes in long runs, and tables of numbers have short ones.
            _ if std::mem::replace(&mut in_padding, high | low == 0) && in_padding => 0,
            // White space in 8-bit text.
            (9 | 10 | 13, 9 | 10 | 13) => 0,
            (0, 9 | 10 | 13 | 0x20..0x7F | 0xA0..) => 4,
            (0, _) => -16,
            // An alphabet keeps to its page.
            (1..0x20, _) => 5 * i32::from(std::mem::replace(&mut page, high) == high) - 3,
            (0x20, 0x0C..0x20) | (0xFE, 0xFF) => 2,
            (0x20, 0x26 | 0xAC) | (0x21..0x28, 0x80..) | (0x20, 0x70..0xA0) => 0,
            // Any two letters of ASCII read as an ideograph, so only what 8-bit text lacks counts.
            (0x30 | 0x4E..0xA0 | 0xAC..0xE0 | 0xFF, 1..9 | 0x0C | 0x0E..0x20) => 3,
            (0x4E, 0) => 1,
            (0x30, 0..0x20 | 0x40..) | (0xFB..=0xFE, _) => i32::from(std::mem::replace(&mut page, high) == high),
            (0x4E..0xA0 | 0xAC..0xE0 | 0xFF, 1..) | (0x25, _) => 0,
            (0x4E..0xA0 | 0xAC..0xE0, 0) => -2,
            _ => -8,
        })
        .sum()
}

/// Whether `probe`, which starts at an even position, is UTF-16 text.
pub(crate) fn looks_like(probe: &[u8]) -> bool {
    // UTF-16 text has bytes below the tab in every line, so most other text is dismissed at once.
    probe.iter().fold(false, |any, &byte| any | (byte < 9))
        && [Mode::LittleEndian, Mode::BigEndian]
            .iter()
            .any(|&mode| evidence(probe, mode) > SWITCH.max(probe.len() as i32 / 16))
}

/// Cuts `content` into the likeliest stretches; `None` if none is UTF-16. Those in UTF-16 are of even length.
pub(super) fn stretches(content: &[u8]) -> Option<Vec<(Mode, Range<usize>)>> {
    let stride = if content.len() < MIN_PROBES * STRIDE { PROBE } else { STRIDE };
    if !content.chunks(stride).any(|part| looks_like(&part[..part.len().min(PROBE)])) {
        return None;
    }
    // Viterbi's algorithm: for each cell and mode, the mode of the cell before on the best path.
    let even = &content[..content.len() & !1];
    let mut scores = [0, -SWITCH, -SWITCH];
    let best =
        |scores: [i32; 3]| Mode::ALL.into_iter().rev().max_by_key(|&mode| scores[mode as usize]).unwrap_or(Mode::Bytes);
    let mut trail = Vec::with_capacity(even.len().div_ceil(CELL));
    for cell in even.chunks(CELL) {
        let leader = best(scores);
        let behind = scores.map(|score| score - scores[leader as usize]);
        trail.push(Mode::ALL.map(|mode| if behind[mode as usize] >= -SWITCH { mode } else { leader }));
        scores = Mode::ALL.map(|mode| {
            behind[mode as usize].max(-SWITCH) + if mode == Mode::Bytes { 0 } else { evidence(cell, mode) }
        });
    }

    let mut found = vec![(Mode::Bytes, even.len()..content.len()); content.len() % 2];
    let mut mode = best(scores);
    for (index, before) in trail.iter().enumerate().rev() {
        match found.last_mut() {
            Some((last, range)) if *last == mode => range.start = index * CELL,
            _ => found.push((mode, index * CELL..even.len().min((index + 1) * CELL))),
        }
        mode = before[mode as usize];
    }
    found.reverse();
    found.iter().any(|(mode, _)| *mode != Mode::Bytes).then_some(found)
}
