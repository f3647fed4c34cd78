//! Blocks and raw streams that are coded with a dictionary.

use crate::codec::{Algorithm, CodecError, Coding, TextEncoding};
use crate::dictionary::{Compressor, Decompressor, Dictionary};
use crate::encoding::Text;
use crate::plan::Encoded;
use crate::{Error, Result};

/// Well before this size, a text has taught the default level all that a dictionary knows, and that is several times faster.
const MAX_TRIED: usize = 256 << 10;
/// A larger block that no codec could shrink is noise, which the dictionary would be slow to fail on.
const MAX_NOISE_TRIED: usize = 16 << 10;
/// A block that takes the dictionary names it.
const ID_LEN: usize = 4;

/// Replaces `best` if the dictionary makes `content` smaller, id and all.
pub(super) fn improve(dictionary: &Dictionary, content: &[u8], best: &mut Encoded) -> Result<()> {
    if content.len() > if best.payload.len() < content.len() { MAX_TRIED } else { MAX_NOISE_TRIED } {
        return Ok(());
    }
    // Samples may have had the same escapes as the content, and a vocabulary has none, so both forms are tried.
    let unmasked = Some(Text::unmasked(content)?).filter(|text| text.encoding != TextEncoding::Bytes);
    let joined = unmasked.as_ref().unwrap_or(&Text::plain(content)).with_lines_joined()?;
    let (mut compressor, mut winner, mut bar) = (Compressor::new(dictionary)?, None, best.payload.len());
    for text in [Some(Text::plain(content)), unmasked, joined].into_iter().flatten() {
        let mut payload = text.prefix.clone();
        compressor.compress(&text.bytes, &mut payload)?;
        let cost = payload.len() + header_cost(text.encoding);
        if cost < bar {
            (bar, winner) = (cost, Some((text, payload)));
        }
    }
    if let Some((text, payload)) = winner {
        expect_round_trip(dictionary, &text.bytes, &payload[text.prefix.len()..])?;
        let coding = Coding { method: Algorithm::Dictionary.into(), encoding: text.encoding };
        *best = Encoded { coding, payload: payload.into() };
    }
    Ok(())
}

/// The most that a header grows. With a text encoding, a short frame is a wide one.
fn header_cost(encoding: TextEncoding) -> usize {
    ID_LEN + if encoding == TextEncoding::Bytes { 0 } else { 2 }
}

/// Checksums show that a dictionary is as it was made, not that a trainer made it. This shows that it works.
fn expect_round_trip(dictionary: &Dictionary, content: &[u8], stream: &[u8]) -> Result<()> {
    let mut back = Vec::new();
    match Decompressor::new(dictionary)?.decompress(stream, content.len(), &mut back) {
        Ok(()) if back == content => Ok(()),
        Ok(()) | Err(Error::Corrupt { .. } | Error::OutputLimit { .. }) => Err(dictionary.inconsistent()),
        Err(error) => Err(error),
    }
}

pub(super) fn encode_raw(dictionary: &Dictionary, content: &[u8]) -> Result<Vec<u8>> {
    let mut stream = Vec::new();
    Compressor::new(dictionary)?.compress(content, &mut stream)?;
    expect_round_trip(dictionary, content, &stream).map(|()| stream)
}

/// As [`Method::decode`](crate::Method). The outer error is the dictionary's fault, and the inner one the stream's.
pub(super) fn decode(
    dictionary: &Dictionary,
    stream: &[u8],
    limit: usize,
    out: &mut Vec<u8>,
) -> Result<Result<(), CodecError>> {
    out.clear();
    match Decompressor::new(dictionary)?.decompress(stream, limit, out) {
        Err(Error::Corrupt { reason, .. }) => Ok(Err(CodecError::Corrupt(reason))),
        Err(Error::OutputLimit { .. }) => Ok(Err(CodecError::TooLong)),
        outcome => outcome.map(Ok),
    }
}

/// As [`Coding::decode`], with errors as from [`decode`].
pub(super) fn decode_block(
    dictionary: &Dictionary,
    coding: Coding,
    payload: &[u8],
    len: usize,
    out: &mut Vec<u8>,
) -> Result<Result<(), CodecError>> {
    let mut failure = None;
    let decoded = coding.decode_with(payload, len, out, |stream, limit, out| {
        decode(dictionary, stream, limit, out).unwrap_or_else(|error| {
            failure = Some(error);
            Err(CodecError::OutOfMemory)
        })
    });
    failure.map_or(Ok(decoded), Err)
}
