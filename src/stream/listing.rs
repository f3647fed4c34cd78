//! What a stream holds, from its headers alone.

use std::io::{Read, Seek};

use crate::codec::{Method, TextEncoding};
use crate::dictionary::Id;
use crate::frame::{CompressedInput, Entry, Header, Reader, Role};
use crate::{Error, Result};

/// The frames and blocks of a stream. Making one checks every header and decodes nothing.
///
/// It takes memory for each block. [`Lister`] gives the same one at a time.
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
    /// How far back its repeats may lie, as [`Options::window`](crate::Options::window) sets it; 0 if it has none.
    pub window: u64,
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
    /// The name of what was done to its bytes before the method coded them, such as `"none"` or `"disguises"`.
    pub text_encoding: &'static str,
    /// The dictionary that it cannot be decoded without.
    pub dictionary: Option<Id>,
    /// What it is for.
    pub role: BlockRole,
}

/// What a block is for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BlockRole {
    /// It holds its content.
    Content,
    /// It holds bytes for splices, and adds nothing to the content by itself.
    #[non_exhaustive]
    Source {
        /// How many.
        size: u64,
    },
    /// It makes its content from earlier blocks, none of which is a splice.
    #[non_exhaustive]
    Splice {
        /// Their positions in the stream.
        sources: Vec<u64>,
    },
}

impl Listing {
    /// Lists `input` from its start, seeking over payloads.
    pub fn read(input: impl Read + Seek) -> Result<Self> {
        Self::collect(Lister::read(input)?)
    }

    /// Lists an `input` that cannot seek, by reading all of it.
    pub fn scan(input: impl Read) -> Result<Self> {
        Self::collect(Lister::scan(input))
    }

    fn collect(mut lister: Lister<impl Read>) -> Result<Self> {
        let mut frames = Vec::<FrameInfo>::new();
        for listed in &mut lister {
            match (listed?, frames.last_mut()) {
                (Listed::Frame(frame), _) => push(&mut frames, frame)?,
                (Listed::Block(block), Some(frame)) => push(&mut frame.blocks, block)?,
                (Listed::Block(_), None) => unreachable!("a frame comes before its blocks"),
            }
        }
        Ok(Self { stored_size: lister.stored_size(), decoded_size: lister.decoded_size(), frames })
    }
}

fn push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
    list.try_reserve(1).map_err(|_| Error::OutOfMemory)?;
    list.push(item);
    Ok(())
}

/// One item of a [`Lister`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Listed {
    /// The start of a frame. Its `blocks` are empty, since they follow.
    Frame(FrameInfo),
    /// A block of the last frame.
    Block(BlockInfo),
}

/// An iterator over the frames and blocks of a stream, in constant memory. It ends after the first error.
///
/// ```
/// let packed = ucz::compress(&[b'a'; 10_000], &ucz::Options::new().block_size(4096))?;
/// let mut lister = ucz::Lister::scan(&packed[..]);
/// let blocks = lister.by_ref().filter(|listed| matches!(listed, Ok(ucz::Listed::Block(_)))).count();
/// assert_eq!((blocks, lister.decoded_size()), (3, 10_000));
/// # Ok::<(), ucz::Error>(())
/// ```
pub struct Lister<R> {
    reader: Reader<R>,
    /// Moves past a payload in an input of this length.
    pass_payload: fn(&mut Reader<R>, u64) -> Result<()>,
    len: u64,
    decoded_size: u64,
    /// The block of a short frame that was just given.
    waiting: Option<BlockInfo>,
    has_ended: bool,
}

impl<R: Read + Seek> Lister<R> {
    /// Lists `input` from its start, seeking over payloads.
    pub fn read(input: R) -> Result<Self> {
        let (input, len) = CompressedInput::rewound(input)?;
        Ok(Self { pass_payload: Reader::hop, len, ..Self::over(input) })
    }
}

impl<R: Read> Lister<R> {
    /// Lists an `input` that cannot seek, by reading all of it.
    pub fn scan(input: R) -> Self {
        Self::over(CompressedInput::new(input))
    }

    fn over(input: CompressedInput<R>) -> Self {
        let reader = Reader::new(input);
        Self { reader, pass_payload: |_, _| Ok(()), len: 0, decoded_size: 0, waiting: None, has_ended: false }
    }

    /// How much of the stream was read. After the last item, that is its length with any padding.
    pub fn stored_size(&self) -> u64 {
        self.reader.input.position()
    }

    /// The length of the content so far.
    pub fn decoded_size(&self) -> u64 {
        self.decoded_size
    }

    fn advance(&mut self) -> Result<Option<Listed>> {
        while self.waiting.is_none() {
            let Some(entry) = self.reader.next()? else { return Ok(None) };
            (self.pass_payload)(&mut self.reader, self.len)?;
            self.waiting = self.block(&entry);
            let (method, block_size, window) = match entry.parsed.header {
                Header::Long(opening) => (opening.method, Some(opening.block_size), opening.window),
                Header::Short { method, .. } => (method, None, None),
                Header::Record { .. } => continue,
            };
            let (position, window) = (entry.position, window.map_or(0, |window| window.bytes()));
            return Ok(Some(Listed::Frame(FrameInfo { position, method, block_size, window, blocks: Vec::new() })));
        }
        Ok(self.waiting.take().map(Listed::Block))
    }

    fn block(&mut self, &Entry { position, parsed }: &Entry) -> Option<BlockInfo> {
        let ((block, role), offset) = (parsed.header.block()?, self.decoded_size);
        self.decoded_size = offset.saturating_add(parsed.header.content_size());
        let frame_start = position - parsed.header.within();
        let role = match role {
            Role::Content => BlockRole::Content,
            Role::Source => BlockRole::Source { size: block.decoded_size as u64 },
            Role::Splice(splice) => BlockRole::Splice {
                sources: splice.sources().iter().map(|source| frame_start + source.position).collect(),
            },
        };
        Some(BlockInfo {
            position,
            offset,
            stored_size: parsed.total_len(),
            decoded_size: parsed.header.content_size(),
            method: block.coding.method,
            utf16: block.coding.encoding == TextEncoding::Utf16,
            text_encoding: block.coding.encoding.name(),
            dictionary: block.dictionary,
            role,
        })
    }
}

impl<R: Read> Iterator for Lister<R> {
    type Item = Result<Listed>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = if self.has_ended { None } else { self.advance().transpose() };
        self.has_ended = !matches!(item, Some(Ok(_)));
        item
    }
}
