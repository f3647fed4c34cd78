//! The `Read` adapter that decompresses.

use std::io::{self, BufRead, Cursor, Read};
use std::time::{Duration, Instant};

use super::blocks::{BlockQueue, Frame, Placed};
use super::part::Part;
use crate::frame::{CompressedInput, Entry, Reader, Role};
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
    /// A block whose header was read and which is not yet queued, and its payload so far.
    arriving: Option<(Placed, Vec<u8>)>,
    /// The content, and the bytes of source blocks, in all whose headers were read.
    total: u64,
    total_sources: u64,
    /// How reading ended, to be told once the queue is empty.
    ending: Option<Result<()>>,
    current: Part,
    consumed: usize,
}

impl<R: Read> Decoder<R> {
    /// A decoder that reads from `input`, which needs no buffer of its own.
    pub fn new(input: R, options: &Options) -> Self {
        let (reader, queue) = (Reader::new(CompressedInput::new(input)), BlockQueue::new(options));
        Self {
            reader,
            queue,
            arriving: None,
            total: 0,
            total_sources: 0,
            ending: None,
            current: Part::Empty,
            consumed: 0,
        }
    }

    /// The underlying reader.
    pub fn get_ref(&self) -> &R {
        &self.reader.input.inner
    }

    /// The underlying reader. Reading from it corrupts the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.reader.input.inner
    }

    /// The underlying reader, which may have been read further than the content that was given.
    pub fn into_inner(self) -> R {
        self.reader.input.inner
    }

    /// After [`Error::NotUcz`] or [`Error::TrailingData`], all the input that follows the last frame.
    pub fn into_rest(self) -> impl Read {
        let padding = self.reader.input.position().saturating_sub(self.reader.end_of_last());
        let buffered = Cursor::new(self.reader.input.buffered().to_vec());
        io::repeat(0).take(padding).chain(buffered).chain(self.into_inner())
    }

    /// Queues blocks until the queue has enough or the stream ends.
    fn read_ahead(&mut self) -> Result<()> {
        // In a browser there is no clock to ask, and no worker to wait for.
        let start = (!cfg!(target_family = "wasm")).then(Instant::now);
        while self.queue.wants_more()
            && !(start.is_some_and(|start| start.elapsed() > PATIENCE) && self.queue.has_result())
        {
            let Some((placed, payload)) = &mut self.arriving else {
                let Some(entry) = self.reader.next()? else {
                    self.ending = Some(Ok(()));
                    break;
                };
                self.arriving = self.place(&entry)?.map(|placed| (placed, Vec::new()));
                continue;
            };
            if !self.queue.admits(placed)? {
                break;
            }
            let size = placed.block.stored_size;
            self.reader.input.read_step(size, payload)?;
            if let Some((placed, payload)) = self.arriving.take_if(|(_, payload)| payload.len() == size) {
                self.queue.push_next(placed, payload);
            }
        }
        Ok(())
    }

    /// The block that `entry` starts, if it starts one that is within the limit on output.
    fn place(&mut self, &Entry { position, parsed }: &Entry) -> Result<Option<Placed>> {
        let Some((block, role)) = parsed.header.block() else { return Ok(None) };
        self.total = self.total.saturating_add(parsed.header.content_size());
        self.queue.options().check_output(self.total)?;
        if role == Role::Source {
            self.total_sources = self.total_sources.saturating_add(block.decoded_size as u64);
            self.queue.options().check_sources(self.total_sources)?;
        }
        let within = parsed.header.within();
        Ok(Some(Placed { position, within, frame: Frame::new(position - within, self.reader.opening()), block, role }))
    }

    /// The next block's content; `None` at the end of the stream.
    fn next_block(&mut self) -> Result<Option<Part>> {
        if self.ending.is_none() {
            match self.read_ahead() {
                Err(error) if !error.would_block() => self.ending = Some(Err(error)),
                Err(error) if self.queue.len() == 0 => return Err(error),
                _ => {}
            }
        }
        let error = match self.queue.pop_next().map(|(placed, bytes)| Part::whole(&placed, bytes?, &self.queue)) {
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
        while self.consumed >= self.current.len() {
            self.queue.recycle(self.current.release());
            self.consumed = 0;
            let Some(part) = self.next_block()? else { break };
            self.current = part;
        }
        Ok(self.current.at(self.consumed)?)
    }

    fn consume(&mut self, amount: usize) {
        self.consumed = self.consumed.saturating_add(amount);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        super::read_buffered(self, buf)
    }
}
