//! The decoder. Every phrase already stands in the output, so an entry is only a place there.

use super::{LONG_PHRASE, PhraseReader, Variant, reset_size};
use crate::codec::CodecError;
use crate::codec::bounded;

/// Phrases up to this long are copied in one move of fixed size.
const SHORT_PHRASE: usize = 32;

#[derive(Clone, Copy, Default)]
struct Entry {
    start: u32,
    /// In bytes, as is `first_len`, the length of its first symbol.
    len: u16,
    first_len: u16,
}

/// Decodes phrases into the empty `out`, up to the end symbol.
pub(crate) fn decode(
    variant: Variant,
    reader: &mut impl PhraseReader,
    limit: usize,
    out: &mut Vec<u8>,
) -> Result<(), CodecError> {
    let mut entries = Vec::new();
    while !decode_until_reset(variant, &mut entries, reader, limit, out)? {
        reader.reset();
    }
    Ok(())
}

/// Decodes phrases with one dictionary. Returns whether it met the end.
fn decode_until_reset(
    variant: Variant,
    entries: &mut Vec<Entry>,
    reader: &mut impl PhraseReader,
    limit: usize,
    out: &mut Vec<u8>,
) -> Result<bool, CodecError> {
    entries.clear();
    bounded::reserve(entries, variant.first_entries().next_power_of_two())?;
    entries.resize(variant.first_entries(), Entry::default());
    // Whether the newest entry still lacks its last symbol, which is the first of the next phrase.
    let mut is_open = false;
    loop {
        let index = reader.index(entries.len() as u32)? as usize;
        let (start, newest) = (out.len(), entries.len() - 1);
        let is_single = index < variant.first_entries();
        let (len, first_len) = if is_single {
            let symbol = reader.single(index as u32)?;
            if symbol == variant.base.end() {
                return Ok(true);
            }
            let (bytes, len) = variant.base.spell(symbol);
            bounded::append(&bytes[..len], limit, out)?;
            (len as u16, len as u16)
        } else {
            let Entry { start: from, mut len, first_len } = entries[index];
            copy(from as usize, len.into(), limit, out)?;
            if is_open && index == newest {
                copy(from as usize, first_len.into(), limit, out)?;
                len += first_len;
            }
            (len, first_len)
        };
        if entries.len() == reset_size() || usize::from(len) >= LONG_PHRASE {
            return Ok(false);
        }
        if is_open {
            entries[newest].len += first_len;
        }
        bounded::push(entries, Entry { start: start as u32, len, first_len })?;
        is_open = !(is_single && variant.escapes);
    }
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
