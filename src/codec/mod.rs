//! The codecs, behind one buffer-to-buffer interface.

mod acm;
#[cfg(target_arch = "x86_64")]
mod avx2;
mod bits;
mod bounded;
pub(crate) mod ceilings;
mod coding;
mod dictionary;
mod lpt;
mod lzw;
mod method;
mod mix;
mod pack;
mod ppt;
mod sort;
mod store;
pub(crate) mod unishox;
pub(crate) mod vectors;
mod words;
mod zstd;

pub(crate) use coding::{Coding, TextEncoding};
pub use method::{Algorithm, Method, Preset};

/// The most bytes that one block or raw stream holds. Codecs rely on it to index with 32 bits.
pub(crate) const MAX_BLOCK_SIZE: usize = 1 << 30;

/// Why a codec gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CodecError {
    /// Encoding: this preset cannot hold the input, for the reason given.
    Unrepresentable(&'static str),
    /// Decoding: no encoder wrote this stream, for the reason given.
    Corrupt(&'static str),
    /// Decoding: the output would pass the limit.
    TooLong,
    /// The system refused memory for the model.
    OutOfMemory,
}

impl From<crate::model::table::OutOfMemory> for CodecError {
    fn from(_: crate::model::table::OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

/// One algorithm. `preset` is always the id of one of [`Codec::presets`].
trait Codec: Sync {
    /// Every preset. The first is the default.
    fn presets(&self) -> &'static [Preset];

    /// Appends the stream for `input`, which is at most [`MAX_BLOCK_SIZE`] bytes, to `out`.
    fn encode(&self, preset: u8, input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError>;

    /// Decodes all of `stream` into the empty `out`. The stream says where it ends; `limit` only bounds the output.
    fn decode(&self, preset: u8, stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError>;

    /// An upper bound on what `decode` allocates under this `limit`, beside `out`, for any stream.
    fn decode_memory(&self, preset: u8, limit: usize) -> u64;

    /// About what `encode` allocates for `len` bytes, beside `out`.
    fn encode_memory(&self, preset: u8, len: usize) -> u64 {
        self.decode_memory(preset, len)
    }
}
