//! The pieces of a dictionary that is being made.

use std::collections::BTreeMap;

use super::fixed::{ONE, scaled};
use super::languages::{self, Group};
use super::meter::Meter;
use super::roles::{self, Kind};
use crate::dictionary::index::MAX_UNITS;

#[derive(Clone, Default)]
pub(super) struct Piece {
    pub(super) text: Vec<u8>,
    /// Its probability before any samples.
    pub(super) weight: u64,
    /// Whose piece it is: parts of `weight`, out of [`languages::WHOLE`], the largest first.
    pub(super) owners: Vec<(Group, u16)>,
    /// Its probability in the samples, which decides where a text is cut.
    pub(super) in_samples: u64,
    /// Its probability in the samples where no context foresaw it.
    pub(super) unforeseen: u64,
    pub(super) kind: Kind,
    pub(super) state: u8,
    pub(super) is_common_word: bool,
}

impl Piece {
    pub(super) fn new(text: Vec<u8>, weight: u64) -> Self {
        Self { kind: roles::kind(&text), text, weight, ..Self::default() }
    }

    /// The end mark and the single bytes, which make any input possible.
    pub(super) fn is_essential(&self) -> bool {
        self.text.len() <= 1
    }
}

/// Tokenizers normalise their text, so that these never reach the vocabulary, or do so too rarely. With each is its
/// cost in bits. Those of one script count against that script's share of the whole.
const UNNORMALISED: [(&str, u32); 30] = [
    ("\n", 6),
    ("\r\n", 10),
    ("\t", 12),
    ("  ", 12),
    ("    ", 13),
    ("        ", 15),
    (" \r\n", 12),
    ("\u{A0}", 11),
    ("\u{202F}", 15),
    ("\u{FEFF}", 20),
    ("\u{AD}", 19),
    ("\u{FE0F}", 15),
    ("\u{200B}", 13),
    ("\u{200C}", 10),
    ("\u{200D}", 12),
    ("\u{200E}", 16),
    ("\u{200F}", 16),
    ("…", 12),
    ("º", 16),
    ("ª", 17),
    ("²", 17),
    ("™", 18),
    ("，", 6),
    ("。", 7),
    ("：", 10),
    ("；", 11),
    ("？", 11),
    ("！", 11),
    ("（", 11),
    ("）", 11),
];

/// What normalising makes of some letters, and those letters. People write both.
const DECOMPOSED: [(&str, &str); 14] = [
    ("\u{E4D}\u{E32}", "\u{E33}"),
    ("\u{ECD}\u{EB2}", "\u{EB3}"),
    ("\u{EAB}\u{E99}", "\u{EDC}"),
    ("\u{EAB}\u{EA1}", "\u{EDD}"),
    ("\u{565}\u{582}", "\u{587}"),
    ("\u{91C}\u{93C}", "\u{95B}"),
    ("\u{921}\u{93C}", "\u{95C}"),
    ("\u{922}\u{93C}", "\u{95D}"),
    ("\u{92B}\u{93C}", "\u{95E}"),
    ("\u{9A1}\u{9BC}", "\u{9DC}"),
    ("\u{9AF}\u{9BC}", "\u{9DF}"),
    ("\u{A38}\u{A3C}", "\u{A36}"),
    ("\u{A1C}\u{A3C}", "\u{A5B}"),
    ("\u{B21}\u{B3C}", "\u{B5C}"),
];

/// The end mark, then in byte order the `published` pieces and what any text needs beside them.
pub(super) fn gather(published: Vec<(String, u64)>, meter: &mut Meter) -> Vec<Piece> {
    meter.step();
    let is_published = !published.is_empty();
    let total: u128 = published.iter().map(|&(_, weight)| u128::from(weight)).sum();
    let mut weights = BTreeMap::new();
    let mut add = |text: &[u8], weight: u64| {
        let known: &mut u64 = weights.entry(text.to_vec()).or_default();
        *known = weight.max(*known).max(1);
    };
    for (text, weight) in published.iter().filter(|(text, _)| !text.is_empty() && is_cuttable(text.as_bytes())) {
        let weight = (u128::from(*weight) * u128::from(ONE) / total.max(1)) as u64;
        let composed = DECOMPOSED.iter().fold(text.clone(), |text, (parts, letter)| text.replace(parts, letter));
        add(text.as_bytes(), weight);
        add(composed.as_bytes(), weight);
    }
    if is_published {
        UNNORMALISED.iter().for_each(|(text, cost)| add(text.as_bytes(), ONE >> cost));
    }
    add(b"", ONE >> 6);
    // For the padding in a tar.
    [4, 16, 64, MAX_UNITS].into_iter().for_each(|len| add(&vec![0; len], ONE >> 16));
    for byte in 0..=u8::MAX {
        let printable_cost = if is_published { 20 } else { 8 };
        add(&[byte], ONE >> if matches!(byte, b' '..=b'~' | b'\n') { printable_cost } else { printable_cost.max(14) });
    }
    // Every 64 characters of the basic plane, and of the emoji.
    for first in (0x800..0x1_0000).chain(0x1_F000..0x1_FB00).step_by(64).filter_map(char::from_u32) {
        let cost = if matches!(first, '\u{1F300}'..'\u{1FB00}') { 19 } else { 23 };
        add(&first.to_string().as_bytes()[..first.len_utf8() - 1], ONE >> cost);
    }
    let mut pieces: Vec<Piece> = weights.into_iter().map(|(text, weight)| Piece::new(text, weight)).collect();
    languages::attribute(&mut pieces, is_published, meter);
    roles::assign_states(&mut pieces);
    pieces
}

/// Whether the encoder could ever find this piece, since it cuts a line at a time.
pub(super) fn is_cuttable(text: &[u8]) -> bool {
    text.len() <= MAX_UNITS && text.iter().rev().skip(1).all(|&byte| byte != b'\n')
}

/// Sets one of the pieces' probabilities from counts.
pub(super) fn share_out(pieces: &mut [Piece], counts: &[u64], field: fn(&mut Piece) -> &mut u64) {
    let total = counts.iter().sum();
    pieces.iter_mut().zip(counts).for_each(|(piece, &count)| *field(piece) = scaled(ONE, count, total));
}
