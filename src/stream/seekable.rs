//! The `Read + Seek` adapter.

use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::mem;
use std::ops::Range;

use super::blocks::BlockQueue;
use crate::frame::{Body, Extent, Header, IndexedFrame, Reader, Source};
use crate::{Error, Options, Result};

/// Reads any part of a stream's content, decoding only the blocks that hold it.
///
/// Every byte that it gives has passed its block's checksum. A damaged block fails the reads that touch it, and no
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
    source: Source<R>,
    frames: Vec<FrameSpan>,
    blocks: Vec<Place>,
    /// Where the next read starts, in the content.
    offset: u64,
    read_ahead_end: u64,
    /// The block that was read last, and where its content starts.
    current: Vec<u8>,
    current_start: u64,
    /// It holds consecutive blocks, of which the first is `blocks[first_queued]`.
    queue: BlockQueue,
    first_queued: usize,
}

/// Where one frame lies.
#[derive(Clone, Debug)]
pub(crate) struct FrameSpan {
    /// In the input.
    pub(crate) stored: Range<u64>,
    /// In the content.
    pub(crate) decoded: Range<u64>,
    /// The positions of its skippable records in the input.
    pub(crate) skippables: Vec<u64>,
}

/// Where one block lies.
struct Place {
    extent: Extent,
    offset: u64,
    frame: usize,
}

impl Place {
    fn decoded(&self) -> Range<u64> {
        self.offset..self.offset + self.extent.decoded_size
    }
}

impl<R: Read + Seek> SeekableDecoder<R> {
    /// Finds the blocks of the stream that fills `input`: by the index where a frame has one, or else by its
    /// headers. It fails if the stream is truncated.
    pub fn new(input: R, options: &Options) -> Result<Self> {
        let (source, len) = Source::rewound(input)?;
        let (source, found) = find_frames(source, len)?;
        let (mut frames, mut blocks, mut offset) = (Vec::new(), Vec::new(), 0_u64);
        for IndexedFrame { start, end, extents } in found {
            let (first, mut skippables) = (offset, Vec::new());
            for extent in extents {
                if extent.decoded_size == 0 {
                    skippables.push(extent.position);
                } else {
                    blocks.push(Place { extent, offset, frame: frames.len() });
                    let too_long = Error::Corrupt { position: extent.position, reason: "the content is too long" };
                    offset = offset.checked_add(extent.decoded_size).ok_or(too_long)?;
                }
            }
            frames.push(FrameSpan { stored: start..end, decoded: first..offset, skippables });
        }
        let (current, queue) = (Vec::new(), BlockQueue::new(options));
        Ok(Self {
            source,
            frames,
            blocks,
            offset: 0,
            read_ahead_end: 0,
            current,
            current_start: 0,
            queue,
            first_queued: 0,
        })
    }

    /// The length of the whole content.
    pub fn decoded_size(&self) -> u64 {
        self.blocks.last().map_or(0, |place| place.decoded().end)
    }

    /// Says that reading will go on up to the offset `end`, so that the blocks before it can be decoded in parallel.
    pub fn read_ahead_to(&mut self, end: u64) {
        self.read_ahead_end = end;
    }

    /// The underlying reader.
    pub fn into_inner(self) -> R {
        self.source.inner
    }

    pub(crate) fn frames(&self) -> &[FrameSpan] {
        &self.frames
    }

    /// The part of the content that each block holds.
    pub(crate) fn block_offsets(&self) -> impl Iterator<Item = Range<u64>> {
        self.blocks.iter().map(Place::decoded)
    }

    /// The payload of the skippable record at `position`; `None` if it has another tag.
    pub(crate) fn read_skippable(&mut self, position: u64, tag: u64) -> Result<Option<Vec<u8>>> {
        match self.source.header_at(position)?.header {
            Header::Record { body: Body::Skippable { tag: found, payload }, .. } if found == tag => {
                self.queue.options().check_memory(payload.size as u64)?;
                let damaged = Error::Corrupt { position, reason: "a record fails its checksum" };
                self.source.checked_payload(payload)?.ok_or(damaged).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Queues `blocks[number]`; `false` if there is no memory for it yet.
    fn enqueue(&mut self, number: usize) -> Result<bool> {
        let Place { extent, offset, frame } = self.blocks[number];
        let frame = &self.frames[frame];
        let parsed = self.source.header_at(extent.position)?;
        let in_place = match parsed.header {
            Header::Record { position, offset: within, .. } => {
                (position, within) == (extent.position - frame.stored.start, offset - frame.decoded.start)
            }
            _ => extent.position == frame.stored.start,
        };
        let block = parsed.header.block().filter(|block| {
            in_place && parsed.total_len() == extent.len && block.decoded_size as u64 == extent.decoded_size
        });
        let block = block.ok_or(Error::Corrupt { position: extent.position, reason: "a block is out of place" })?;
        if !self.queue.admits(&block)? {
            return Ok(false);
        }
        let mut payload = Vec::new();
        self.source.read_up_to(block.stored_size, &mut payload)?;
        self.queue.push(extent.position, block, payload);
        Ok(true)
    }

    /// Makes `blocks[number]` the current block.
    fn load(&mut self, number: usize) -> Result<()> {
        self.queue.recycle(mem::take(&mut self.current));
        if !(self.first_queued..self.first_queued + self.queue.len()).contains(&number) {
            self.queue.clear();
            self.first_queued = number;
            self.enqueue(number)?;
        }
        while self.first_queued < number {
            self.queue.pop();
            self.first_queued += 1;
        }
        loop {
            let next = self.first_queued + self.queue.len();
            let wanted = self.blocks.get(next).is_some_and(|place| place.offset < self.read_ahead_end);
            // A fault in a later block is met again, and reported, when that block is read.
            if !(wanted && self.queue.wants_more() && self.enqueue(next).unwrap_or(false)) {
                break;
            }
        }
        self.first_queued += 1;
        self.current = self.queue.pop().expect("the block was queued")?;
        self.current_start = self.blocks[number].offset;
        Ok(())
    }
}

/// Every frame: those at the end by their indexes, as far back as that goes, and the rest by their headers.
fn find_frames<R: Read + Seek>(mut source: Source<R>, len: u64) -> Result<(Source<R>, Vec<IndexedFrame>)> {
    let (mut indexed, mut first_indexed) = (Vec::new(), len);
    while let Some(frame) = IndexedFrame::ending_at(&mut source, first_indexed) {
        first_indexed = frame.start;
        indexed.push(frame);
    }
    source.seek(0)?;
    let (mut reader, mut frames) = (Reader::new(source), Vec::new());
    while let Some(entry) = reader.next()? {
        let (position, len_with_payload, header) = (entry.position, entry.parsed.total_len(), entry.parsed.header);
        // A scan that passes this point has shown that the "indexed frames" are only some block's content.
        if header.opens_frame() && position == first_indexed {
            frames.extend(indexed.into_iter().rev());
            break;
        }
        if header.opens_frame() {
            frames.push(IndexedFrame { start: position, end: position, extents: Vec::new() });
        }
        let frame = frames.last_mut().expect("the reader gives no record outside a frame");
        frame.end = position + len_with_payload;
        let decoded_size = header.block().map_or(0, |block| block.decoded_size as u64);
        if decoded_size > 0 || matches!(header, Header::Record { body: Body::Skippable { .. }, .. }) {
            frame.extents.push(Extent { position, len: len_with_payload, decoded_size });
        }
        reader.hop(len)?;
    }
    Ok((reader.source, frames))
}

impl<R: Read + Seek> BufRead for SeekableDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.offset >= self.decoded_size() {
            return Ok(&[]);
        }
        if !(self.current_start..self.current_start + self.current.len() as u64).contains(&self.offset) {
            self.load(self.blocks.partition_point(|place| place.offset <= self.offset) - 1)?;
        }
        Ok(&self.current[(self.offset - self.current_start) as usize..])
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
