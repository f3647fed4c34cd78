//! Gives each piece its kind, by how it starts, and its state, by how it ends.

use std::collections::HashMap;

use super::fixed::scaled;
use super::letters::{Sort, sort};
use super::vocabulary::Piece;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    #[default]
    End,
    Newline,
    Space,
    SpacedNumber,
    SpacedSymbol,
    Number,
    Stop,
    Comma,
    Symbol,
    /// The last byte of a character that is no piece.
    Trail,
    /// This and the kinds after it are of letters.
    Word,
    CapitalWord,
    Vowel,
    Consonant,
    Capital,
    Unspaced,
}

/// The states other than those of small letters, which take the numbers from [`LETTER_STATES`] on.
#[derive(Clone, Copy)]
enum State {
    /// State 0 is the start of the text.
    Newline = 1,
    Space,
    Stop,
    Comma,
    Opener,
    SpacedSymbol,
    Joiner,
    Symbol,
    Digit,
    /// Inside a character.
    Partial,
    Trail,
    Unspaced,
    Capital,
    WideStop,
    WideSymbol,
}

const LETTER_STATES: u8 = 16;
/// A piece's last letters say whether its word is likely to go on.
const ENDING_LEN: usize = 3;
/// Each of these percentages that an ending reaches, in its uses at the ends of pieces, makes a piece more final. A
/// word's first piece is in the top class only if it is a common word.
const FINAL_WORDS: [u64; 2] = [25, 60];
const FINAL_PARTS: [u64; 3] = [20, 40, 70];

pub(super) fn kind(text: &[u8]) -> Kind {
    let spaced = text.strip_prefix(b" ");
    let rest = spaced.unwrap_or(text);
    match (spaced.is_some(), first_character(rest).map(sort)) {
        _ if text.is_empty() => Kind::End,
        (false, None) if (0x80..0xC0).contains(&rest[0]) => Kind::Trail,
        (_, Some(Sort::Newline)) => Kind::Newline,
        (true, None) | (_, Some(Sort::Space)) => Kind::Space,
        (true, Some(Sort::Digit)) => Kind::SpacedNumber,
        (true, Some(Sort::Capital)) => Kind::CapitalWord,
        (true, Some(Sort::Vowel | Sort::Consonant | Sort::Unspaced)) => Kind::Word,
        (true, _) => Kind::SpacedSymbol,
        (_, Some(Sort::Digit)) => Kind::Number,
        (_, Some(Sort::Stop)) => Kind::Stop,
        (_, Some(Sort::Comma)) => Kind::Comma,
        (_, Some(Sort::Capital)) => Kind::Capital,
        (_, Some(Sort::Vowel)) => Kind::Vowel,
        (_, Some(Sort::Consonant)) => Kind::Consonant,
        (_, Some(Sort::Unspaced)) => Kind::Unspaced,
        _ => Kind::Symbol,
    }
}

/// For all of a character but its last byte, one of the 64 that it can be.
pub(super) fn first_character(text: &[u8]) -> Option<char> {
    let first = |text: &[u8]| text.utf8_chunks().next()?.valid().chars().next();
    first(text).or_else(|| first(&[text, &[0x95]].concat()))
}

/// Sets every piece's state.
pub(super) fn assign_states(pieces: &mut [Piece]) {
    let texts: Vec<Option<&str>> = pieces.iter().map(|piece| str::from_utf8(&piece.text).ok()).collect();
    // For each run of letters, its weight at the ends of pieces, and inside them.
    let mut endings: HashMap<&str, [u64; 2]> = HashMap::new();
    for (text, piece) in texts.iter().zip(&*pieces).filter_map(|(text, piece)| Some(((*text)?, piece))) {
        for (at, last) in text.char_indices() {
            let end = at + last.len_utf8();
            endings.entry(ending(&text[..end])).or_default()[usize::from(end < text.len())] += piece.weight;
        }
    }
    let state = |(text, piece): (&Option<&str>, &Piece)| {
        let Some((text, last)) = text.and_then(|text| Some((text, text.chars().last()?))) else {
            return if piece.kind == Kind::Trail { State::Trail } else { State::Partial } as u8;
        };
        let (is_spaced, is_wide) = (text.starts_with(' '), last >= '\u{3000}');
        let state = match sort(last) {
            Sort::Newline => State::Newline,
            Sort::Space => State::Space,
            Sort::Digit => State::Digit,
            Sort::Stop if is_wide => State::WideStop,
            Sort::Stop => State::Stop,
            Sort::Comma | Sort::Opener | Sort::Symbol if is_wide => State::WideSymbol,
            Sort::Comma => State::Comma,
            Sort::Opener => State::Opener,
            Sort::Symbol | Sort::Joiner if is_spaced && "\"'“‘#$£@".contains(last) => State::Opener,
            Sort::Symbol | Sort::Joiner if is_spaced => State::SpacedSymbol,
            Sort::Joiner => State::Joiner,
            Sort::Symbol => State::Symbol,
            Sort::Capital => State::Capital,
            Sort::Unspaced => State::Unspaced,
            letter @ (Sort::Vowel | Sort::Consonant) => {
                let [at_end, inside] = endings[ending(text)];
                let percent = scaled(100, at_end, at_end + inside);
                let limits: &[u64] = if is_spaced { &FINAL_WORDS } else { &FINAL_PARTS };
                let finality =
                    if piece.is_common_word { 3 } else { limits.iter().filter(|&&limit| percent >= limit).count() };
                return LETTER_STATES + 8 * u8::from(is_spaced) + 4 * u8::from(letter == Sort::Vowel) + finality as u8;
            }
        };
        state as u8
    };
    let states: Vec<u8> = texts.iter().zip(&*pieces).map(state).collect();
    pieces.iter_mut().zip(states).for_each(|(piece, state)| piece.state = state);
}

fn ending(text: &str) -> &str {
    &text[text.char_indices().rev().nth(ENDING_LEN - 1).map_or(0, |(at, _)| at)..]
}
