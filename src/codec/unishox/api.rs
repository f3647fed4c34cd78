//! Unishox2 for short strings, interchangeable with Arundale Ramanathan's reference library.
//!
//! These are bare streams. They have no checksum and do not name their [`Preset`], so both sides must agree on it.
//! [`compress`] and [`decompress`] allocate nothing.
//!
//! ```
//! use ucz::unishox::{self, Preset};
//!
//! let text = "Rose is a rose is a rose is a rose.".as_bytes();
//! let (mut packed, mut back) = ([0; 64], [0; 64]);
//! let packed_len = unishox::compress(text, Preset::Default, &mut packed)?;
//! let len = unishox::decompress(&packed[..packed_len], Preset::Default, &mut back)?;
//! assert_eq!((packed_len, &back[..len]), (12, text));
//! # Ok::<(), unishox::Error>(())
//! ```

pub use super::error::Error;
pub use super::lines::{compress_lines, decompress_line};
pub use super::preset::Preset;
use super::{decode, encode, matches};
use crate::codec::MAX_BLOCK_SIZE;

/// A buffer size that is enough for [`compress`] on any `len` bytes.
pub const fn max_compressed_len(len: usize) -> usize {
    len.saturating_mul(4).saturating_add(1)
}

/// Compresses `input` into the start of `out`, and returns how many bytes that took.
///
/// The search for repeats lives on the stack: 1 KiB for up to 128 bytes of input, 16 KiB for up to 2 KiB, and
/// 330 KiB beyond.
pub fn compress(input: &[u8], preset: Preset, out: &mut [u8]) -> Result<usize, Error> {
    match input.len() {
        0..=128 => compress_with_tables::<128, 128>(input, preset, out),
        129..=2048 => compress_with_tables::<2048, 2048>(input, preset, out),
        2049..=MAX_BLOCK_SIZE => compress_with_tables::<{ 1 << 14 }, { matches::MAX_DISTANCE }>(input, preset, out),
        _ => Err(Error::Unrepresentable("it is longer than 1 GiB")),
    }
}

/// Never inlined, so that short strings do not pay for the stack of long ones.
#[inline(never)]
fn compress_with_tables<const HEADS: usize, const LINKS: usize>(
    input: &[u8],
    preset: Preset,
    out: &mut [u8],
) -> Result<usize, Error> {
    let (mut heads, mut links) = ([0; HEADS], [0; LINKS]);
    let mut finder = matches::Finder::new(input, &mut heads, &mut links);
    encode::encode(input, preset, |position| finder.longest(position), out)
}

/// Decompresses `stream` into the start of `out`, and returns how many bytes that took.
pub fn decompress(stream: &[u8], preset: Preset, out: &mut [u8]) -> Result<usize, Error> {
    decode::decode(stream, preset, None, out)
}
