//! The container as bytes (`format-spec/container.md`): headers, the rules that chain them, and the index.

mod index;
mod ledger;
mod parse;
mod reader;
mod source;
mod writer;

pub(crate) use index::{Extent, IndexedFrame};
pub(crate) use parse::{Fault, Parsed, parse};
pub(crate) use reader::{Entry, Reader};
pub(crate) use source::Source;
pub(crate) use writer::{Writer, write_short};

use crate::codec::{Algorithm, Coding, Method, TextEncoding};

/// The first byte of every header. UTF-8 never holds it.
pub(crate) const LEAD: u8 = 0xF5;
const LONG_MAGIC: &[u8] = &[LEAD, b'U', b'C', b'Z'];
/// A short frame with its ids packed, which only those of format 1 can be.
const SHORT_MAGIC: &[u8] = &[LEAD, b'u'];
/// A short frame with a byte for each id.
const WIDE_MAGIC: &[u8] = &[LEAD, b'w'];
const RECORD_MARKER: &[u8] = &[LEAD, b'R'];
const VERSION: u8 = 1;

const BLOCK: u8 = 0;
const SKIPPABLE: u8 = 1;
const INDEX: u8 = 2;
const END: u8 = 3;

/// The most content in a short frame.
pub(crate) const MAX_SHORT_SIZE: usize = 1 << 20;
const MAX_SKIPPABLE_SIZE: usize = 1 << 30;
const MAX_INDEX_SIZE: usize = 4 << 20;
/// Positions and offsets stay below this, so that the sum of two cannot overflow.
pub(crate) const MAX_OFFSET: u64 = 1 << 62;

/// Anything that starts with [`LEAD`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Header {
    /// Opens a long frame.
    Long { method: Method, block_size: usize },
    /// A whole frame of one block. The block's own method is `method`, or the store.
    Short { method: Method, block: Block },
    /// A part of a long frame, `position` bytes after the frame's start and `offset` bytes into its content.
    Record { position: u64, offset: u64, body: Body },
}

/// What a record holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Body {
    Block(Block),
    Skippable { tag: u64, payload: Payload },
    Index(Payload),
    End { index_len: u64, digest: u32 },
}

/// A piece of content that decodes on its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    pub(crate) coding: Coding,
    pub(crate) stored_size: usize,
    pub(crate) decoded_size: usize,
    /// Of the content.
    pub(crate) crc: u32,
}

/// Bytes that are stored as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Payload {
    pub(crate) size: usize,
    pub(crate) crc: u32,
}

impl Payload {
    fn of(bytes: &[u8]) -> Self {
        Self { size: bytes.len(), crc: crc32fast::hash(bytes) }
    }
}

impl Header {
    /// How many bytes follow the header and belong to it.
    pub(crate) fn payload_size(&self) -> usize {
        match *self {
            Self::Long { .. } => 0,
            Self::Short { block, .. } | Self::Record { body: Body::Block(block), .. } => block.stored_size,
            Self::Record { body: Body::Skippable { payload, .. } | Body::Index(payload), .. } => payload.size,
            Self::Record { body: Body::End { .. }, .. } => 0,
        }
    }

    pub(crate) fn block(&self) -> Option<Block> {
        match *self {
            Self::Short { block, .. } | Self::Record { body: Body::Block(block), .. } => Some(block),
            _ => None,
        }
    }

    /// The payload, if it is one that a checksum covers as it is stored.
    pub(crate) fn plain_payload(&self) -> Option<Payload> {
        match *self {
            Self::Record { body: Body::Skippable { payload, .. } | Body::Index(payload), .. } => Some(payload),
            _ => None,
        }
    }

    pub(crate) fn opens_frame(&self) -> bool {
        !matches!(self, Self::Record { .. })
    }

    pub(crate) fn closes_frame(&self) -> bool {
        matches!(self, Self::Short { .. } | Self::Record { body: Body::End { .. }, .. })
    }
}

/// Whether `bytes` start with the marker of a short frame.
pub(crate) fn starts_short(bytes: &[u8]) -> bool {
    bytes.starts_with(SHORT_MAGIC) || bytes.starts_with(WIDE_MAGIC)
}

/// Whether these ids go in a packed short frame. If so, they may go in no other.
fn packs((algorithm, preset): (u8, u8), encoding: u8) -> bool {
    algorithm < 8 && preset < 32 && encoding < 2
}

/// The coding of content that is stored as it is.
pub(crate) fn stored() -> Coding {
    Coding { method: Algorithm::Store.into(), encoding: TextEncoding::Bytes }
}
