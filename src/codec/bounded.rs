//! Checks that keep a decoder within its stream, its output limit and the memory that it can get.

use super::CodecError;
use crate::model::range::Decoder;
use crate::token::{self, Token};
use crate::varint;

pub(super) const CUT_OFF: CodecError = CodecError::Corrupt("the stream stops before its end mark");
pub(super) const NONE_LEFT: CodecError = CodecError::Corrupt("it asks for a new symbol when all are known");
pub(super) const BAD_HEADER: CodecError = CodecError::Corrupt("the codec's header is damaged");
pub(super) const GOES_ON: CodecError = CodecError::Corrupt("the stream does not stop at its end mark");

/// Makes room for `extra` more items.
#[inline(always)]
pub(super) fn reserve<T>(items: &mut Vec<T>, extra: usize) -> Result<(), CodecError> {
    items.try_reserve(extra).map_err(|_| CodecError::OutOfMemory)
}

/// A vector of `len` zeros.
pub(super) fn zeros<T: bytemuck::Zeroable>(len: usize) -> Result<Vec<T>, CodecError> {
    bytemuck::try_zeroed_vec(len).map_err(|()| CodecError::OutOfMemory)
}

/// Adds `item` to `items`.
#[inline(always)]
pub(super) fn push<T>(items: &mut Vec<T>, item: T) -> Result<(), CodecError> {
    reserve(items, 1)?;
    items.push(item);
    Ok(())
}

/// Gathers `items` into a vector.
pub(super) fn collect<T>(items: impl IntoIterator<Item = T>) -> Result<Vec<T>, CodecError> {
    let (mut items, mut all) = (items.into_iter(), Vec::new());
    reserve(&mut all, items.size_hint().0)?;
    items.try_for_each(|item| push(&mut all, item))?;
    Ok(all)
}

/// Makes room for `extra` more bytes of output, if `limit` allows them.
#[inline(always)]
pub(super) fn make_room(extra: usize, limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
    if out.len() + extra > limit {
        return Err(CodecError::TooLong);
    }
    reserve(out, extra)
}

/// Appends `bytes` to the output, if `limit` allows them.
#[inline(always)]
pub(super) fn append(bytes: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
    make_room(bytes.len(), limit, out)?;
    out.extend_from_slice(bytes);
    Ok(())
}

/// Checks that a range-coded stream stops with the end mark just decoded.
pub(super) fn expect_end(decoder: &Decoder) -> Result<(), CodecError> {
    if decoder.is_at_end() { Ok(()) } else { Err(GOES_ON) }
}

/// Appends a length to a stream.
pub(super) fn write_length(len: usize, stream: &mut Vec<u8>) -> Result<(), CodecError> {
    reserve(stream, u64::BITS.div_ceil(7) as usize)?;
    varint::write(len as u64, stream);
    Ok(())
}

/// Takes a length off the front of `stream`, where one over `limit` means too much output.
pub(super) fn read_length(stream: &mut &[u8], limit: usize) -> Result<usize, CodecError> {
    let len = varint::read(stream).ok_or(BAD_HEADER)?;
    if len > limit as u64 { Err(CodecError::TooLong) } else { Ok(len as usize) }
}

/// Appends the bytes of `token`, unless they would pass `limit`.
#[inline(always)]
pub(super) fn append_token(token: Token, limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
    reserve(out, 4)?;
    token::push(token, out);
    if out.len() > limit { Err(CodecError::TooLong) } else { Ok(()) }
}
