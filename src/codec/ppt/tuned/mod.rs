//! PPM over tokens, tuned for size and speed (`format-spec/ppt-tuned.md`).
//!
//! The state is a trie of the contexts that have occurred twice, each with a list of the symbols that have followed it
//! and their counts. A symbol is looked for in the longest context first, and then in ever shorter ones, without the
//! symbols that were refused above. Three things make that better than plain PPM:
//!
//! - The likeliest symbol, the *favourite*, gets a yes-or-no question of its own. More than half of all symbols end
//!   there, with no list read.
//! - That question, and whether to escape, are not left to the counts. Estimators learn how far the counts are off.
//! - A new entry or context starts with a count inherited from the shorter context, so it is of use at once.
//!
//! A match model finds what the contexts are too short to see. In `tuned` it nominates the favourite. In
//! `brisk` it takes over for as long as it is right: see [`runs`].

mod exclusions;
mod learn;
mod model;
mod root;
mod rules;
mod runs;
mod shape;
mod trie;

use self::model::Model;
use self::shape::Shape;
use self::trie::{Entry, SLACK, Symbol};
use crate::codec::CodecError;
use crate::codec::bounded::{self, BAD_HEADER, CUT_OFF};
use crate::codec::ceilings::ceiling;
use crate::model::matcher::{MAX_HISTORY, Matcher};
use crate::model::polya::PolyaTree;
use crate::model::range::{Decoder, Encoder};
use crate::model::table::{Table, reserve};
use crate::model::token_map::TokenMap;
use crate::token::{self, Reading};
use crate::varint;

/// `quick` decodes as `tuned` does. Only the shape that its encoder picks differs.
pub(super) const QUICK: u8 = 4;
pub(super) const BRISK: u8 = 5;

/// The model starts afresh once its contexts take more units than this for each byte of the block, or in all.
const UNITS_PER_BYTE: usize = 16;
const MAX_UNITS: usize = 24 << 20;
/// More than any token is coded in, or spelled in.
const MAX_CODE: usize = 80;
const MAX_SPELLING: usize = 4;
/// More than the tables of fixed size take, with those that grow with the alphabet and what huge pages round up.
const FIXED_MEMORY: u64 = 10 << 20;

fn budget(len: usize) -> usize {
    len.saturating_mul(UNITS_PER_BYTE).min(ceiling(MAX_UNITS, 6000))
}

fn arena(len: usize) -> Result<Table<Entry>, CodecError> {
    Ok(Table::new(budget(len) + trie::slack(len))?)
}

pub(super) fn encode(preset: u8, input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
    let reading = Reading::of(input);
    let shape = Shape::choose(preset, input, reading);
    reserve(out, MAX_CODE)?;
    out.push(shape.0);
    varint::write(input.len() as u64, out);
    let code = if preset == BRISK { encode_tokens::<true> } else { encode_tokens::<false> };
    code(shape, reading, input, Encoder::new(out))
}

fn encode_tokens<const IS_BRISK: bool>(
    shape: Shape,
    reading: Reading,
    mut input: &[u8],
    mut encoder: Encoder,
) -> Result<(), CodecError> {
    let (len, mut symbols) = (input.len(), Vec::new());
    let mut units = arena(len)?;
    while !input.is_empty() {
        let mut model = Model::<IS_BRISK>::new(&mut units, shape, len)?;
        // Each token's symbol plus one, or 0 if it is novel.
        let mut numbers = TokenMap::<Symbol>::new();
        while let count @ 1.. = model.prepare(budget(len), input.len())? {
            symbols.clear();
            reserve(&mut symbols, count)?;
            while symbols.len() < count && !input.is_empty() {
                let (token, token_len) = reading.first(input);
                input = &input[token_len..];
                let number = numbers.entry(token)?;
                if *number == 0 {
                    model.root.tokens.push(token);
                    *number = model.root.tokens.len() as Symbol;
                }
                symbols.push(*number - 1);
            }
            encoder.reserve(MAX_CODE * (count + 1))?;
            model.code(&mut encoder, &symbols, symbols.len())?;
        }
    }
    encoder.finish();
    Ok(())
}

pub(super) fn decode(preset: u8, stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
    let (&shape, mut stream) = stream.split_first().ok_or(BAD_HEADER)?;
    let len = bounded::read_length(&mut stream, limit)?;
    let code = if preset == BRISK { decode_tokens::<true> } else { decode_tokens::<false> };
    code(Shape(shape), len, Decoder::new(stream), out)
}

fn decode_tokens<const IS_BRISK: bool>(
    shape: Shape,
    len: usize,
    mut decoder: Decoder,
    out: &mut Vec<u8>,
) -> Result<(), CodecError> {
    let mut units = arena(len)?;
    out.try_reserve_exact(len + MAX_SPELLING).map_err(|_| CodecError::OutOfMemory)?;
    while out.len() < len {
        let (mut model, mut spellings) = (Model::<IS_BRISK>::new(&mut units, shape, len)?, Vec::new());
        while let count @ 1.. = model.prepare(budget(len), len.saturating_sub(out.len()).div_ceil(MAX_SPELLING))? {
            let coded = model.code(&mut decoder, &[], count);
            if decoder.overran() {
                return Err(CUT_OFF);
            }
            coded?;
            let novel = &model.root.tokens[spellings.len()..];
            reserve(&mut spellings, novel.len())?;
            spellings.extend(novel.iter().map(|&token| token::spell(token)));
            spell(&model.history[model.history.len() - count..], &spellings, out);
        }
    }
    if out.len() > len {
        return Err(CodecError::Corrupt("its last character passes the stated length"));
    }
    bounded::expect_end(&decoder)
}

/// Writes each token as four bytes, of which the next may overwrite some.
fn spell(symbols: &[Symbol], spellings: &[([u8; MAX_SPELLING], usize)], out: &mut Vec<u8>) {
    let mut end = out.len();
    out.resize(end + MAX_SPELLING * symbols.len(), 0);
    let room = &mut out[..];
    for &symbol in symbols {
        let (bytes, len) = spellings[usize::from(symbol)];
        room[end..end + MAX_SPELLING].copy_from_slice(&bytes);
        end += len;
    }
    out.truncate(end);
}

pub(super) fn memory(len: usize) -> u64 {
    let contexts =
        (budget(len) + SLACK) * size_of::<Entry>() + (size_of::<Symbol>() + size_of::<u8>()) * len.min(MAX_HISTORY);
    contexts as u64 + Matcher::memory(len) + PolyaTree::memory(len.min(root::MAX_SYMBOLS)) + FIXED_MEMORY
}
