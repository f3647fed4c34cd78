//! What a stream holds, from its headers alone.

use std::io::{Read, Seek};

use crate::Result;
use crate::codec::{Method, TextEncoding};
use crate::frame::{Entry, Header, Reader, Source};

/// The frames and blocks of a stream. Making one checks every header and decodes nothing.
///
/// ```
/// let packed = ucz::compress(&[b'a'; 10_000], &ucz::Options::new().block_size(4096))?;
/// let listing = ucz::Listing::scan(&packed[..])?;
/// assert_eq!(listing.decoded_size, 10_000);
/// assert_eq!(listing.frames[0].block_size, Some(4096));
/// # Ok::<(), ucz::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listing {
    /// The length of the stream, with any padding.
    pub stored_size: u64,
    /// The length of its content.
    pub decoded_size: u64,
    /// Its frames, in order.
    pub frames: Vec<FrameInfo>,
}

/// One frame of a [`Listing`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameInfo {
    /// Where it starts in the stream.
    pub position: u64,
    /// The method that its header names. A block may use another.
    pub method: Method,
    /// The most content that a block may hold; `None` for a short frame, which is a single block.
    pub block_size: Option<usize>,
    /// Its blocks, in order.
    pub blocks: Vec<BlockInfo>,
}

/// One block of a [`Listing`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlockInfo {
    /// Where its header starts in the stream.
    pub position: u64,
    /// Where its content starts in the content of the whole stream.
    pub offset: u64,
    /// Its length in the stream, with its header.
    pub stored_size: u64,
    /// The length of its content.
    pub decoded_size: u64,
    /// The method that coded it.
    pub method: Method,
    /// Whether UTF-16 in it was coded as UTF-8.
    pub utf16: bool,
}

impl Listing {
    /// Lists `input` from its start, seeking over payloads.
    pub fn read(input: impl Read + Seek) -> Result<Self> {
        let (source, len) = Source::rewound(input)?;
        Self::walk(source, |reader| reader.hop(len))
    }

    /// Lists an `input` that cannot seek, by reading all of it.
    pub fn scan(input: impl Read) -> Result<Self> {
        Self::walk(Source::new(input), |_| Ok(()))
    }

    fn walk<R: Read>(source: Source<R>, pass_payload: impl Fn(&mut Reader<R>) -> Result<()>) -> Result<Self> {
        let (mut reader, mut listing) = (Reader::new(source), Self::default());
        while let Some(entry) = reader.next()? {
            listing.add(&entry);
            pass_payload(&mut reader)?;
        }
        listing.stored_size = reader.source.position();
        Ok(listing)
    }

    fn add(&mut self, &Entry { position, parsed }: &Entry) {
        let mut open =
            |method, block_size| self.frames.push(FrameInfo { position, method, block_size, blocks: vec![] });
        match parsed.header {
            Header::Long { method, block_size } => open(method, Some(block_size)),
            Header::Short { method, .. } => open(method, None),
            Header::Record { .. } => {}
        }
        if let (Some(block), Some(frame)) = (parsed.header.block(), self.frames.last_mut()) {
            frame.blocks.push(BlockInfo {
                position,
                offset: self.decoded_size,
                stored_size: parsed.total_len(),
                decoded_size: block.decoded_size as u64,
                method: block.coding.method,
                utf16: block.coding.encoding == TextEncoding::Utf16,
            });
            self.decoded_size = self.decoded_size.saturating_add(block.decoded_size as u64);
        }
    }
}
