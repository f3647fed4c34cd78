//! The `Read` adapter that decompresses.

use std::io::{self, BufRead, Cursor, Read};
use std::mem;
use std::time::{Duration, Instant};

use super::blocks::BlockQueue;
use crate::frame::{Block, Reader, Source};
use crate::{Error, Options, Result};

/// How long a slow input may hold back a block that is ready.
const PATIENCE: Duration = Duration::from_millis(20);

/// Decompresses a stream of one or more frames.
///
/// It gives only bytes that have passed their checksum, and every block that comes before a fault. Only reading to
/// the end proves that the stream is whole.
///
/// With more than one thread it reads ahead. Where the input pauses, as a live connection does, use one thread or
/// an input that answers [`WouldBlock`](io::ErrorKind::WouldBlock): the decoder then gives the blocks that it has,
/// passes that error on once it has none, and can be read again.
///
/// ```
/// use std::io::Read;
///
/// let packed = ucz::compress("مرحبا بالعالم".as_bytes(), &ucz::Options::new())?;
/// let mut text = String::new();
/// ucz::Decoder::new(&packed[..], &ucz::Options::new()).read_to_string(&mut text)?;
/// assert_eq!(text, "مرحبا بالعالم");
/// # Ok::<(), ucz::Error>(())
/// ```
pub struct Decoder<R: Read> {
    reader: Reader<R>,
    queue: BlockQueue,
    /// A block whose header was read and which is not yet queued: its position, and its payload so far.
    arriving: Option<(u64, Block, Vec<u8>)>,
    /// The content of all blocks whose headers were read.
    total: u64,
    /// How reading ended, to be told once the queue is empty.
    ending: Option<Result<()>>,
    current: Cursor<Vec<u8>>,
}

impl<R: Read> Decoder<R> {
    /// A decoder that reads from `input`, which needs no buffer of its own.
    pub fn new(input: R, options: &Options) -> Self {
        let (reader, queue) = (Reader::new(Source::new(input)), BlockQueue::new(options));
        Self { reader, queue, arriving: None, total: 0, ending: None, current: Cursor::default() }
    }

    /// The underlying reader.
    pub fn get_ref(&self) -> &R {
        &self.reader.source.inner
    }

    /// The underlying reader. Reading from it corrupts the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.reader.source.inner
    }

    /// The underlying reader, which may have been read further than the content that was given.
    pub fn into_inner(self) -> R {
        self.reader.source.inner
    }

    /// After [`Error::NotUcz`] or [`Error::TrailingData`], all the input that follows the last frame.
    pub fn into_rest(self) -> impl Read {
        let padding = self.reader.source.position().saturating_sub(self.reader.end_of_last());
        let buffered = Cursor::new(self.reader.source.buffered().to_vec());
        io::repeat(0).take(padding).chain(buffered).chain(self.into_inner())
    }

    /// Queues blocks until the queue has enough or the stream ends.
    fn read_ahead(&mut self) -> Result<()> {
        let start = Instant::now();
        while self.queue.wants_more() && !(start.elapsed() > PATIENCE && self.queue.has_result()) {
            let Some((_, block, payload)) = &mut self.arriving else {
                let Some(entry) = self.reader.next()? else {
                    self.ending = Some(Ok(()));
                    break;
                };
                if let Some(block) = entry.parsed.header.block() {
                    self.total = self.total.saturating_add(block.decoded_size as u64);
                    self.queue.options().check_output(self.total)?;
                    self.arriving = Some((entry.position, block, Vec::new()));
                }
                continue;
            };
            if !self.queue.admits(block)? {
                break;
            }
            let size = block.stored_size;
            self.reader.source.read_step(size, payload)?;
            if let Some((position, block, payload)) = self.arriving.take_if(|(.., payload)| payload.len() == size) {
                self.queue.push(position, block, payload);
            }
        }
        Ok(())
    }

    /// The next block's content; `None` at the end of the stream.
    fn next_block(&mut self) -> Result<Option<Vec<u8>>> {
        if self.ending.is_none() {
            match self.read_ahead() {
                Err(error) if !error.would_block() => self.ending = Some(Err(error)),
                Err(error) if self.queue.len() == 0 => return Err(error),
                _ => {}
            }
        }
        let error = match self.queue.pop() {
            Some(Ok(content)) => return Ok(Some(content)),
            Some(Err(error)) => error,
            None => match self.ending.replace(Ok(())) {
                Some(Err(error)) => error,
                _ => return Ok(None),
            },
        };
        self.queue.clear();
        self.ending = Some(Err(Error::already_failed()));
        Err(error)
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.current.fill_buf()?.is_empty() {
            self.queue.recycle(mem::take(&mut self.current).into_inner());
            let Some(content) = self.next_block()? else { break };
            self.current = Cursor::new(content);
        }
        self.current.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.current.consume(amount);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        super::read_buffered(self, buf)
    }
}
