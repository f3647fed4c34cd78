//! From one buffer to another, in one call.

use std::io::BufRead;

use super::{Decoder, Encoder, with_dictionary};
use crate::codec::{Algorithm, CodecError, MAX_BLOCK_SIZE, Method};
use crate::{Dictionary, Error, Options, Result};

/// Compresses `input` into one frame.
pub fn compress(input: &[u8], options: &Options) -> Result<Vec<u8>> {
    let mut encoder = Encoder::new(Vec::new(), options)?;
    encoder.read_from(input)?;
    encoder.finish()
}

/// Decompresses a whole stream. Set [`Options::max_output`] where `input` is not trusted.
pub fn decompress(input: &[u8], options: &Options) -> Result<Vec<u8>> {
    let (mut decoder, mut content) = (Decoder::new(input, options), Vec::new());
    while let block @ [_, ..] = decoder.fill_buf()? {
        let len = block.len();
        content.try_reserve(len).map_err(|_| Error::OutOfMemory)?;
        content.extend_from_slice(block);
        decoder.consume(len);
    }
    Ok(content)
}

/// The bare codec stream for at most 1 GiB of `input`: no frame, no checksum and no fallback.
///
/// It uses [`Options::dictionary`] or [`Options::method`], or else the level's main method.
pub fn compress_raw(input: &[u8], options: &Options) -> Result<Vec<u8>> {
    let (method, dictionary) = raw_method(options)?;
    if input.len() > MAX_BLOCK_SIZE {
        return Err(Error::Unrepresentable { reason: "it is over 1 GiB" });
    }
    match dictionary {
        Some(dictionary) => with_dictionary::encode_raw(dictionary, input),
        None => method.encode(input).map_err(|error| Error::from_codec(error, 0)),
    }
}

/// Decodes what [`compress_raw`] made with the same method or dictionary. Damage may go unnoticed, as there is no checksum.
pub fn decompress_raw(input: &[u8], options: &Options) -> Result<Vec<u8>> {
    let (method, dictionary) = raw_method(options)?;
    let most = options.max_output.unwrap_or(u64::MAX).min(MAX_BLOCK_SIZE as u64) as usize;
    // The stream does not state its size, so the memory limit becomes a bound on the output.
    let memory = |len: usize| method.decode_memory(len) + len as u64;
    let limit = longest(most, |len| options.check_memory(memory(len)).is_ok());
    options.check_memory(memory(limit))?;
    let mut content = Vec::new();
    let decoded = match dictionary {
        Some(dictionary) => with_dictionary::decode(dictionary, input, limit, &mut content)?,
        None => method.decode(input, limit, &mut content),
    };
    let Err(error) = decoded else { return Ok(content) };
    if error == CodecError::TooLong {
        options.check_output(limit as u64 + 1)?;
        options.check_memory(memory(most.min(2 * limit + 1)))?;
    }
    Err(Error::from_codec(error, 0))
}

/// The greatest length up to `most` that `fits`, or 0.
fn longest(most: usize, fits: impl Fn(usize) -> bool) -> usize {
    if fits(most) {
        return most;
    }
    let (mut fitting, mut too_long) = (0, most);
    while too_long - fitting > 1 {
        let len = fitting.midpoint(too_long);
        if fits(len) { fitting = len } else { too_long = len }
    }
    fitting
}

fn raw_method(options: &Options) -> Result<(Method, Option<&Dictionary>)> {
    let (planner, _) = options.plan()?;
    match (options.dictionaries.chosen(), planner.method) {
        (None, _) => Ok((planner.main_method(), None)),
        (dictionary, None) => Ok((Algorithm::Dictionary.into(), dictionary)),
        _ => Err(Error::InvalidOption {
            reason: "a raw stream has one method: name an algorithm or a dictionary, not both",
        }),
    }
}
