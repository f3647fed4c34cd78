//! Not built yet: stands in with Zstandard.

use crate::codec::zstd::Zstd;
use crate::codec::{Codec, CodecError};

pub(super) fn encode(_preset: u8, input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
    Zstd.encode(3, input, out)
}

pub(super) fn decode(_preset: u8, stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
    Zstd.decode(3, stream, limit, out)
}

pub(super) fn memory(_preset: u8, len: usize) -> u64 {
    Zstd.encode_memory(3, len)
}
