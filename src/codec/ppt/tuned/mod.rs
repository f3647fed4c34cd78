//! PPM over tokens with inherited counts, secondary estimation and a match model (`format-spec/ppt-tuned.md`).

mod exclusions;
mod learn;
mod model;
mod root;
mod shape;
mod trie;

use self::model::{Model, NOVEL};
use self::shape::Shape;
use self::trie::{Entry, SLACK};
use crate::codec::bounded::{self, BAD_HEADER, CUT_OFF, NONE_LEFT};
use crate::codec::{CodecError, repeats};
use crate::model::matcher::{MAX_HISTORY, Matcher};
use crate::model::polya::PolyaTree;
use crate::model::range::{Decoder, Encoder};
use crate::model::table::Table;
use crate::token::{self, END, Reading};
use crate::varint;

const QUICK: u8 = 4;

/// The contexts of a block this short stay in the cache, where long ones cost little time.
const CACHED: usize = 256 << 10;

/// Presets differ only in this choice. In markup, long contexts save enough to be worth their time.
fn shape(preset: u8, input: &[u8], reading: Reading) -> Shape {
    match (preset, repeats::abound(input)) {
        (QUICK, false) => Shape::new(4, 3, 3),
        (QUICK, true) => Shape::new(5, 5, 1),
        // In a legacy encoding a character may be two tokens.
        (_, false) if input.len() <= CACHED || reading == Reading::Bytewise => Shape::new(6, 5, 0),
        (_, false) if has_long_words(input) => Shape::new(5, 3, 3),
        (_, false) => Shape::new(5, 4, 3),
        (_, true) => Shape::new(8, 8, 0),
    }
}

/// Whether words average five tokens or more. The end of one then says little about the next.
fn has_long_words(input: &[u8]) -> bool {
    let (mut letters, mut words, mut in_word) = (0, 0, false);
    for token in token::sample(input) {
        let is_letter = !shape::separates_words(token);
        letters += usize::from(is_letter);
        words += usize::from(is_letter && !in_word);
        in_word = is_letter;
    }
    letters >= 5 * words
}

/// The model starts afresh once its contexts take more units than this.
fn budget(len: usize) -> usize {
    len.saturating_mul(16).min(24 << 20)
}

pub(super) fn encode(preset: u8, mut input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
    let (reading, len) = (Reading::of(input), input.len());
    let shape = shape(preset, input, reading);
    out.push(shape.0);
    varint::write(len as u64, out);
    let mut encoder = Encoder::new(out);
    let (budget, mut units) = (budget(len), Table::new(budget(len) + SLACK)?);
    while !input.is_empty() {
        let (mut model, mut base) = (Model::new(&mut units, shape, len)?, PolyaTree::new());
        // Each token's symbol plus one, so that untouched pages stand for novel tokens.
        let symbols = &mut *Table::<u16>::sparse(END as usize)?;
        while !input.is_empty() && !model.is_full(budget) {
            let (token, token_len) = reading.first(input);
            input = &input[token_len..];
            let known = symbols[token as usize].wrapping_sub(1);
            let symbol = model.code(&mut encoder, known);
            if known == NOVEL {
                base.encode(token, &mut encoder);
                symbols[token as usize] = symbol + 1;
                model.introduce(token);
            }
        }
    }
    encoder.finish();
    Ok(())
}

pub(super) fn decode(stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
    let (&shape, mut stream) = stream.split_first().ok_or(BAD_HEADER)?;
    let len = bounded::read_length(&mut stream, limit)?;
    let mut decoder = Decoder::new(stream);
    let (budget, mut units) = (budget(len), Table::new(budget(len) + SLACK)?);
    // Each token is written as four bytes and then cut.
    out.try_reserve_exact(len + 4).map_err(|_| CodecError::OutOfMemory)?;
    while out.len() < len {
        let (mut model, mut base) = (Model::new(&mut units, Shape(shape), len)?, PolyaTree::new());
        let mut spellings = Vec::new();
        while out.len() < len && !model.is_full(budget) {
            let symbol = usize::from(model.code(&mut decoder, NOVEL));
            if symbol == spellings.len() {
                let token = base.decode(&mut decoder).filter(|&token| token != END).ok_or(NONE_LEFT)?;
                spellings.push(token::spell(token));
                model.introduce(token);
            }
            let (bytes, token_len) = spellings[symbol];
            out.extend_from_slice(&bytes);
            out.truncate(out.len() - 4 + token_len);
            if decoder.overran() {
                return Err(CUT_OFF);
            }
        }
    }
    if out.len() > len {
        return Err(CodecError::Corrupt("its last character passes the stated length"));
    }
    bounded::expect_end(&decoder)
}

pub(super) fn memory(len: usize) -> u64 {
    let contexts = (budget(len) + SLACK) * size_of::<Entry>() + 2 * len.min(MAX_HISTORY);
    contexts as u64 + Matcher::memory(len) + PolyaTree::memory(len.min(NOVEL.into())) + (10 << 20)
}
