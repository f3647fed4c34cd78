//! Unishox2, bit for bit as its reference library writes it (`format-spec/unishox.md`).

pub mod api;
mod decode;
mod encode;
mod lines;
mod matches;
mod patterns;
mod preset;
mod tables;

use super::{Codec, CodecError};
use api::Error;
use preset::Preset;

pub(super) struct Unishox;

impl Codec for Unishox {
    fn presets(&self) -> &'static [super::Preset] {
        preset::REGISTRY
    }

    fn encode(&self, preset: u8, input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
        let preset = Preset::ALL[usize::from(preset)];
        Ok(append(out, input.len(), usize::MAX, |room| api::compress(input, preset, room))?)
    }

    fn decode(&self, preset: u8, stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
        let preset = Preset::ALL[usize::from(preset)];
        Ok(append(out, 4 * stream.len(), limit, |room| api::decompress(stream, preset, room))?)
    }

    fn decode_memory(&self, _preset: u8, _limit: usize) -> u64 {
        0
    }
}

/// Appends what `write` puts in a buffer, which starts at about `guess` bytes and grows up to `limit` until it fits.
fn append(
    out: &mut Vec<u8>,
    guess: usize,
    limit: usize,
    mut write: impl FnMut(&mut [u8]) -> Result<usize, Error>,
) -> Result<(), Error> {
    let start = out.len();
    let mut room = (guess + 64).min(limit);
    loop {
        out.try_reserve_exact(room).map_err(|_| Error::OutOfMemory)?;
        out.resize(start + room, 0);
        let written = write(&mut out[start..]);
        out.truncate(start + written.unwrap_or(0));
        match written {
            Err(Error::OutputFull) if room < limit => room = room.saturating_mul(2).min(limit),
            _ => return written.map(drop),
        }
    }
}

impl From<Error> for CodecError {
    fn from(error: Error) -> Self {
        match error {
            Error::OutputFull => Self::TooLong,
            Error::Unrepresentable(reason) => Self::Unrepresentable(reason),
            Error::Corrupt(reason) => Self::Corrupt(reason),
            Error::OutOfMemory => Self::OutOfMemory,
        }
    }
}
