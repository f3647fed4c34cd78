//! Unishox2, bit for bit as its reference library writes it (`format-spec/unishox.md`).

pub mod api;
mod decode;
mod encode;
mod error;
mod growth;
mod lines;
mod matches;
mod patterns;
mod preset;
mod tables;

use super::{Codec, CodecError};
use error::Error;
use growth::append;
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
