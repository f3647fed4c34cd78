//! The container as bytes (`format-spec/container.md`): headers, the rules that chain them, and the index.

mod fields;
mod index;
mod input;
mod ledger;
mod parse;
mod reader;
mod splice;
mod writer;

pub(crate) use index::IndexedFrame;
pub(crate) use input::CompressedInput;
pub(crate) use parse::{Fault, Parsed, parse};
pub(crate) use reader::{Entry, Reader};
pub(crate) use splice::{Address, MAX_SCRIPT_SIZE, MAX_SOURCES, Splice, WindowSize};
pub(crate) use writer::{Writer, write_short};

use crate::codec::{Algorithm, Coding, Method, TextEncoding};
use crate::dictionary::Id;

/// The first byte of every header. UTF-8 never holds it.
pub(crate) const LEAD: u8 = 0xF5;
const LONG_MAGIC: &[u8] = &[LEAD, b'U', b'C', b'Z'];
/// A short frame with its ids packed, which only those of format 1 can be.
const SHORT_MAGIC: &[u8] = &[LEAD, b'u'];
/// A short frame with a byte for each id.
const WIDE_MAGIC: &[u8] = &[LEAD, b'w'];
/// A short frame that is coded with a dictionary, and has no text encoding.
const DICTIONARY_MAGIC: &[u8] = &[LEAD, b'd'];
const RECORD_MARKER: &[u8] = &[LEAD, b'R'];
const VERSION: u8 = 1;
/// The version of a frame that has a window.
const WINDOWED: u8 = 2;

const BLOCK: u8 = 0;
const SKIPPABLE: u8 = 1;
const INDEX: u8 = 2;
const END: u8 = 3;
const SOURCE: u8 = 4;
const SPLICE: u8 = 5;

/// The most content in a short frame.
pub(crate) const MAX_SHORT_SIZE: usize = 1 << 20;
const MAX_SKIPPABLE_SIZE: usize = 1 << 30;
const MAX_INDEX_SIZE: usize = 4 << 20;
/// Positions and offsets stay below this, so that the sum of two cannot overflow.
pub(crate) const MAX_OFFSET: u64 = 1 << 62;

/// Anything that starts with [`LEAD`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(clippy::large_enum_variant, reason = "headers are never held in bulk")]
pub(crate) enum Header {
    /// Opens a long frame.
    Long(Opening),
    /// A whole frame of one block. The block's own method is `method`, or the store.
    Short { method: Method, block: Block },
    /// A part of a long frame, `position` bytes after the frame's start and `offset` bytes into its content.
    Record { position: u64, offset: u64, body: Body },
}

/// What the header of a long frame states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Opening {
    pub(crate) method: Method,
    pub(crate) block_size: usize,
    pub(crate) window: Option<WindowSize>,
}

impl Opening {
    /// How many bytes of its latest blocks a decoder must hold.
    pub(crate) fn capacity(&self) -> u64 {
        self.window.map_or(0, |window| window.bytes() + self.block_size as u64)
    }

    /// Why the frame cannot hold this block, if it cannot.
    pub(crate) fn check(&self, block: &Block, role: &Role) -> Result<(), &'static str> {
        let size = if let Role::Splice(splice) = role { splice.size } else { block.decoded_size };
        match role {
            _ if size > self.block_size => Err("a block is over its frame's block size"),
            Role::Source | Role::Splice(_) if self.window.is_none() => Err("a frame with no window holds a reference"),
            _ => Ok(()),
        }
    }
}

/// What a record holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(clippy::large_enum_variant, reason = "headers are never held in bulk")]
pub(crate) enum Body {
    Block(Block, Role),
    Skippable { tag: u64, payload: Payload },
    Index(Payload),
    End { index_len: u64, digest: u32 },
}

/// What the bytes of a block are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(clippy::large_enum_variant, reason = "headers are never held in bulk")]
pub(crate) enum Role {
    /// The next part of the content. Splices may draw on it too.
    Content,
    /// Only for splices to draw on.
    Source,
    /// The script that makes the next part of the content from earlier blocks.
    Splice(Splice),
}

/// Bytes that decode on their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    pub(crate) coding: Coding,
    /// There is one if, and only if, the algorithm is [`Algorithm::Dictionary`].
    pub(crate) dictionary: Option<Id>,
    pub(crate) stored_size: usize,
    pub(crate) decoded_size: usize,
    /// Of the decoded bytes.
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
            Self::Long(_) => 0,
            Self::Short { block, .. } | Self::Record { body: Body::Block(block, _), .. } => block.stored_size,
            Self::Record { body: Body::Skippable { payload, .. } | Body::Index(payload), .. } => payload.size,
            Self::Record { body: Body::End { .. }, .. } => 0,
        }
    }

    pub(crate) fn block(&self) -> Option<(Block, Role)> {
        match *self {
            Self::Short { block, .. } => Some((block, Role::Content)),
            Self::Record { body: Body::Block(block, role), .. } => Some((block, role)),
            _ => None,
        }
    }

    /// How much it adds to the content.
    pub(crate) fn content_size(&self) -> u64 {
        match self {
            Self::Short { block, .. } | Self::Record { body: Body::Block(block, Role::Content), .. } => {
                block.decoded_size as u64
            }
            Self::Record { body: Body::Block(_, Role::Splice(splice)), .. } => splice.size as u64,
            _ => 0,
        }
    }

    /// The payload, if it is one that a checksum covers as it is stored.
    pub(crate) fn plain_payload(&self) -> Option<Payload> {
        match *self {
            Self::Record { body: Body::Skippable { payload, .. } | Body::Index(payload), .. } => Some(payload),
            _ => None,
        }
    }

    /// Whether a frame's index has an entry for it.
    pub(crate) fn is_indexed(&self) -> bool {
        matches!(self, Self::Record { body: Body::Block(..) | Body::Skippable { .. }, .. })
    }

    /// Its position within its frame.
    pub(crate) fn within(&self) -> u64 {
        if let Self::Record { position, .. } = *self { position } else { 0 }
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
    [SHORT_MAGIC, WIDE_MAGIC, DICTIONARY_MAGIC].iter().any(|magic| bytes.starts_with(magic))
}

/// Whether these ids go in a packed short frame. If so, they may go in no other.
fn packs((algorithm, preset): (u8, u8), encoding: u8) -> bool {
    algorithm < 8 && preset < 32 && encoding < 2
}

/// The one coding that has a short frame of its own. It may go in no other.
fn with_dictionary() -> Coding {
    Coding { method: Algorithm::Dictionary.into(), encoding: TextEncoding::Bytes }
}

/// The coding of content that is stored as it is.
pub(crate) fn stored() -> Coding {
    Coding { method: Algorithm::Store.into(), encoding: TextEncoding::Bytes }
}
