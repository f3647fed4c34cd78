//! The codec that copies.

use super::{Codec, CodecError, Preset};

pub(super) struct Store;

impl Codec for Store {
    fn presets(&self) -> &'static [Preset] {
        &[Preset { id: 0, name: "plain", summary: "the bytes as they are" }]
    }

    fn encode(&self, _preset: u8, input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
        out.extend_from_slice(input);
        Ok(())
    }

    fn decode(&self, _preset: u8, stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
        if stream.len() > limit {
            return Err(CodecError::TooLong);
        }
        out.extend_from_slice(stream);
        Ok(())
    }

    fn decode_memory(&self, _preset: u8, _limit: usize) -> u64 {
        0
    }
}
