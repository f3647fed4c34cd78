//! The `Read + Seek` adapter.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read, Seek, SeekFrom};

use super::blocks::{self, BlockQueue, Placed};
use super::map::{Frame, Located, Map, Mark};
use super::part::{Part, Spliced};
use crate::frame::{Address, Body, CompressedInput, Header, MAX_SOURCES, Role};
use crate::window::Bytes;
use crate::{Error, Options, Result};

/// The most sources that are noted for reading ahead.
const MAX_AHEAD: usize = 2 * MAX_SOURCES;

/// Reads any part of a stream's content, decoding only the blocks that hold it.
///
/// Each byte needs one block, and the short script that says which. Up to a block size of content that lies under one
/// script needs at most 16 blocks. Blocks that were decoded are kept for later reads, up to the stream's window.
///
/// Every byte that it gives has passed its block's checksum. A damaged block fails the reads that need it, and no
/// others. [`Options::max_output`] does not apply, since the caller chooses how much to read.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// let options = ucz::Options::new().block_size(4096);
/// let packed = ucz::compress("0123456789".repeat(10_000).as_bytes(), &options)?;
/// let mut decoder = ucz::SeekableDecoder::new(Cursor::new(packed), &options)?;
/// let mut digits = [0; 4];
/// decoder.seek(SeekFrom::Start(50_003))?;
/// decoder.read_exact(&mut digits)?;
/// assert_eq!(&digits, b"3456");
/// # Ok::<(), ucz::Error>(())
/// ```
pub struct SeekableDecoder<R: Read + Seek> {
    input: CompressedInput<R>,
    map: Map,
    /// Where the next read starts, in the content.
    offset: u64,
    /// The block or splice that was read last.
    current: Option<Located>,
    part: Part,
    hint: Mark,
    queue: BlockQueue,
    ahead: Ahead,
}

/// What to decode before it is asked for.
#[derive(Default)]
struct Ahead {
    /// The content up to `end` is wanted, and that before `offset` has been seen to.
    offset: u64,
    end: u64,
    hint: Mark,
    /// Blocks that splices will need.
    sources: VecDeque<(Frame, Address)>,
}

impl<R: Read + Seek> SeekableDecoder<R> {
    /// Finds the blocks of the stream that fills `input`: by the index where a frame has one, or else by its
    /// headers. It fails if the stream is truncated.
    pub fn new(input: R, options: &Options) -> Result<Self> {
        let (input, len) = CompressedInput::rewound(input)?;
        let (map, input) = Map::read(input, len)?;
        let (part, hint, ahead) = Default::default();
        Ok(Self { input, map, offset: 0, current: None, part, hint, queue: BlockQueue::new(options), ahead })
    }

    /// The length of the whole content.
    pub fn decoded_size(&self) -> u64 {
        self.map.content_size
    }

    /// Says that reading will go on up to the offset `end`, so that the blocks before it can be decoded in parallel.
    pub fn read_ahead_to(&mut self, end: u64) {
        self.ahead.end = end.min(self.decoded_size());
    }

    /// The underlying reader.
    pub fn into_inner(self) -> R {
        self.input.inner
    }

    /// Whether no whole block lies between two offsets in the content, of which `earlier` comes first.
    pub(crate) fn are_near(&self, earlier: u64, later: u64) -> bool {
        self.map.rank(later) <= self.map.rank(earlier) + 1
    }

    /// The payload of the last skippable record of the last frame; `None` if there is none with this tag.
    pub(crate) fn last_skippable(&mut self, tag: u64) -> Result<Option<Vec<u8>>> {
        let Some(position) = self.map.last_aside else { return Ok(None) };
        match self.input.header_at(position)?.header {
            Header::Record { body: Body::Skippable { tag: found, payload }, .. } if found == tag => {
                self.queue.options().check_memory(payload.size as u64)?;
                let damaged = Error::Corrupt { position, reason: "a record fails its checksum" };
                self.input.checked_payload(payload)?.ok_or(damaged).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Makes what holds the offset current.
    fn enter(&mut self) -> Result<()> {
        let last_end = self.current.take().map_or(u64::MAX, |last| last.content.end);
        self.queue.recycle(self.part.release());
        let located = self.map.locate(&mut self.input, self.offset, &mut self.hint)?;
        if !(last_end..=self.ahead.offset).contains(&located.content.start) {
            self.queue.clear();
            self.ahead.sources.clear();
            self.ahead.offset = 0;
        }
        self.ahead.offset = self.ahead.offset.max(located.content.end);
        let placed = located.placed;
        self.queue.enter(&placed);
        self.part = if let Role::Splice(splice) = placed.role {
            // A script is quick, and must not wait behind blocks that are being read ahead.
            self.queue.admits(&placed)?;
            self.queue.make_room(&placed);
            let (payload, shelf) = (self.payload(&placed)?, &self.queue.options().dictionaries);
            let script = blocks::decode(placed.position, placed.block, shelf, payload, Vec::new())?;
            Part::Spliced(Spliced::new(placed.position, splice, &script)?)
        } else {
            let held = self.queue.held(placed.address(), placed.position).unwrap_or(None);
            Part::Plain(held.map_or_else(|| self.fetch(placed), Ok)?)
        };
        self.current = Some(located);
        Ok(())
    }

    /// Attaches the source that the current splice needs at the offset, if it lacks that.
    fn attach_source(&mut self) -> Result<()> {
        let (Some(Located { placed, frame, content }), Part::Spliced(spliced)) = (&self.current, &self.part) else {
            return Ok(());
        };
        let (position, frame, start) = (placed.position, *frame, (self.offset - content.start) as usize);
        let end = (self.ahead.end.clamp(self.offset + 1, content.end) - content.start) as usize;
        let missing =
            |range| spliced.script.needs(range).filter_map(|(source, _)| source).filter(|&n| !spliced.has(Some(n)));
        let Some(number) = missing(start..start + 1).next() else { return Ok(()) };
        let address = spliced.splice.sources()[number];
        let bytes = match self.queue.held(address, position)? {
            Some(bytes) => bytes,
            None => {
                let mut later = Vec::new();
                for number in missing(start..end) {
                    later.extend((!later.contains(&number)).then_some(number));
                }
                later.into_iter().rev().for_each(|number| {
                    self.ahead.sources.push_front((frame, spliced.splice.sources()[number]));
                });
                self.ahead.sources.truncate(MAX_AHEAD);
                let source = frame.source(&mut self.input, address, position)?;
                self.fetch(source)?
            }
        };
        if let Part::Spliced(spliced) = &mut self.part { spliced.attach(number, bytes) } else { Ok(()) }
    }

    /// The bytes of a block of the current frame.
    fn fetch(&mut self, placed: Placed) -> Result<Bytes> {
        self.queue.make_room(&placed);
        while !self.queue.contains(placed.position) && !self.enqueue(placed)? {
            self.queue.pop();
        }
        // A fault in a later block is met again, and reported, when that block is read.
        while self.queue.wants_more() && self.read_ahead().unwrap_or(false) {}
        loop {
            let (done, bytes) = self.queue.pop().expect("the block was queued");
            if done.position == placed.position {
                return bytes;
            }
        }
    }

    /// Takes one step towards queueing what will be read; `false` if there is none to take.
    fn read_ahead(&mut self) -> Result<bool> {
        let placed = if let Some((frame, address)) = self.ahead.sources.pop_front() {
            if self.queue.holds(frame.start, address) {
                return Ok(true);
            }
            frame.source(&mut self.input, address, 0)?
        } else if self.ahead.offset < self.ahead.end {
            let Located { placed, frame, content } =
                self.map.locate(&mut self.input, self.ahead.offset, &mut self.ahead.hint)?;
            if let Role::Splice(splice) = placed.role {
                // Only its script can say which sources a part of it needs.
                let is_wanted = content.end <= self.ahead.end;
                if is_wanted {
                    self.ahead.sources.extend(splice.sources().iter().map(|&address| (frame, address)));
                    self.ahead.offset = content.end;
                }
                return Ok(is_wanted);
            }
            self.ahead.offset = content.end;
            placed
        } else {
            return Ok(false);
        };
        Ok(self.queue.holds(placed.frame.start, placed.address())
            || self.queue.contains(placed.position)
            || self.enqueue(placed)?)
    }

    /// `false` if there is no memory for the block yet.
    fn enqueue(&mut self, placed: Placed) -> Result<bool> {
        if !self.queue.admits(&placed)? {
            return Ok(false);
        }
        let payload = self.payload(&placed)?;
        self.queue.push(placed, payload);
        Ok(true)
    }

    fn payload(&mut self, placed: &Placed) -> Result<Vec<u8>> {
        let mut payload = Vec::new();
        self.input.header_at(placed.position)?;
        self.input.read_up_to(placed.block.stored_size, &mut payload)?;
        Ok(payload)
    }
}

impl<R: Read + Seek> BufRead for SeekableDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.offset >= self.decoded_size() {
            return Ok(&[]);
        }
        if !self.current.as_ref().is_some_and(|current| current.content.contains(&self.offset)) {
            self.enter()?;
        }
        self.attach_source()?;
        let start = self.current.as_ref().map_or(0, |current| current.content.start);
        Ok(self.part.at((self.offset - start) as usize)?)
    }

    fn consume(&mut self, amount: usize) {
        self.offset += amount as u64;
    }
}

impl<R: Read + Seek> Read for SeekableDecoder<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        super::read_buffered(self, buf)
    }
}

impl<R: Read + Seek> Seek for SeekableDecoder<R> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let offset = match target {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(distance) => self.decoded_size().checked_add_signed(distance),
            SeekFrom::Current(distance) => self.offset.checked_add_signed(distance),
        };
        self.offset = offset.ok_or_else(|| io::Error::new(io::ErrorKind::InvalidInput, "seek out of range"))?;
        Ok(self.offset)
    }
}
