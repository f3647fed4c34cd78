//! The decoder. Every phrase already stands in the output, so an entry is only a place there.

use super::{LONG_PHRASE, MAX_ENTRIES, Variant};
use crate::codec::CodecError;
use crate::codec::bounded::{self, CUT_OFF};
use crate::model::base::BaseModel;
use crate::model::range::Decoder;

/// Phrases up to this long are copied in one move of fixed size.
const SHORT_PHRASE: usize = 32;

#[derive(Clone, Copy, Default)]
struct Entry {
    start: u32,
    /// In bytes, as is `first_len`, the length of its first symbol.
    len: u16,
    first_len: u16,
}

pub(super) fn decode(variant: Variant, stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
    let mut decoder = Decoder::new(stream);
    let mut entries = Vec::new();
    while !decode_until_reset(variant, &mut entries, &mut decoder, limit, out)? {}
    bounded::expect_end(&decoder)
}

/// Decodes phrases with one dictionary. Returns whether it met the end.
fn decode_until_reset(
    variant: Variant,
    entries: &mut Vec<Entry>,
    decoder: &mut Decoder,
    limit: usize,
    out: &mut Vec<u8>,
) -> Result<bool, CodecError> {
    let mut base = BaseModel::new(variant.base);
    entries.clear();
    entries.resize(variant.first_entries(), Entry::default());
    // Whether the newest entry still lacks its last symbol, which is the first of the next phrase.
    let mut is_open = false;
    while !decoder.overran() {
        let index = decoder.peek(entries.len() as u64) as usize;
        decoder.consume(index as u64, 1);
        let (start, newest) = (out.len(), entries.len() - 1);
        let is_single = index < variant.first_entries();
        let (len, first_len) = if is_single {
            let symbol = if variant.escapes { base.decode(decoder) } else { Some(index as u32) };
            let symbol = symbol.ok_or(CodecError::Corrupt("no new symbol is left"))?;
            if symbol == variant.base.end() {
                return Ok(true);
            }
            let (bytes, len) = variant.base.spell(symbol);
            bounded::append(&bytes[..len], limit, out)?;
            (len as u16, len as u16)
        } else {
            let Entry { start: source, mut len, first_len } = entries[index];
            copy(source as usize, len.into(), limit, out)?;
            if is_open && index == newest {
                copy(source as usize, first_len.into(), limit, out)?;
                len += first_len;
            }
            (len, first_len)
        };
        if entries.len() == MAX_ENTRIES || usize::from(len) >= LONG_PHRASE {
            return Ok(false);
        }
        if is_open {
            entries[newest].len += first_len;
        }
        bounded::reserve(entries, 1)?;
        entries.push(Entry { start: start as u32, len, first_len });
        is_open = !(is_single && variant.escapes);
    }
    Err(CUT_OFF)
}

#[inline(always)]
fn copy(source: usize, len: usize, limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
    bounded::make_room(len, limit, out)?;
    let end = out.len() + len;
    match out[source..].first_chunk::<SHORT_PHRASE>() {
        Some(&chunk) if len <= SHORT_PHRASE && out.capacity() - out.len() >= SHORT_PHRASE => {
            out.extend_from_slice(&chunk);
            out.truncate(end);
        }
        _ => out.extend_from_within(source..source + len),
    }
    Ok(())
}
