//! Tar headers (`format-spec/archive.md`).

mod content;
mod fields;
mod input;
mod keywords;
mod pax;
mod reader;
mod sparse;
mod writer;

pub(super) use content::{Content, MAX_SEGMENTS, Segment};
pub use fields::Format;
pub(super) use fields::is_header;
pub(super) use input::seek_past;
pub use keywords::PaxOptions;
pub(super) use reader::{Entry, Reader};
pub use sparse::SparseVersion;
pub(super) use writer::HeaderWriter;

/// Headers take this many bytes, and content is padded to a multiple of it.
pub(super) const BLOCK: usize = 512;

/// The two blocks of zeros that end a tar.
pub(super) const END_MARKER: [u8; 2 * BLOCK] = [0; 2 * BLOCK];

/// The most bytes that all pax headers and long names before one member may take, their own headers included.
const MAX_EXTENSIONS: u64 = 16 << 20;

/// Why a header is refused.
type Refusal = &'static str;

/// The zeros that follow `len` bytes of content.
pub(super) fn padding(len: u64) -> &'static [u8] {
    &END_MARKER[..(len.wrapping_neg() % BLOCK as u64) as usize]
}
