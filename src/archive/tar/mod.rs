//! Tar headers (`format-spec/archive.md`).
//!
//! The `tar` crate lays out header blocks and writes pax records. Reading is ours, because the crate splits pax
//! records at newlines, reads them without a limit, and knows neither negative times nor pax sparse files.

mod content;
mod fields;
mod pax;
mod reader;
mod writer;

pub(super) use content::Content;
pub(super) use fields::is_header;
pub(super) use reader::{Entry, Reader};
pub(super) use writer::HeaderWriter;

/// Headers take this many bytes, and content is padded to a multiple of it.
pub(super) const BLOCK: usize = 512;

/// The two blocks of zeros that end a tar.
pub(super) const END_MARKER: [u8; 2 * BLOCK] = [0; 2 * BLOCK];

/// Why a header is refused.
type Refusal = &'static str;

/// The zeros that follow `len` bytes of content.
pub(super) fn padding(len: u64) -> &'static [u8] {
    &END_MARKER[..(len.wrapping_neg() % BLOCK as u64) as usize]
}
