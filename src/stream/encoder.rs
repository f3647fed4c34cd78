//! The `Write` adapter that compresses.

use std::borrow::Cow;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::sync::Arc;

use super::pool::Pool;
use super::window::Window;
use crate::frame::{self, Block, MAX_SHORT_SIZE};
use crate::plan::Planner;
use crate::{Error, Options, Result};

/// About what a long frame of one block costs over a short one.
const LONG_FRAME_COST: usize = 40;

/// Compresses what is written to it into one frame.
///
/// Call [`finish`](Self::finish) at the end. An encoder that is only dropped leaves a stream that decoders refuse
/// as truncated, so a failure on the way can never pass for success.
///
/// [`flush`](Write::flush) ends the current block and writes out all that came before, at a cost in size. Nothing
/// else about how the input is divided into calls affects the output.
///
/// ```
/// use std::io::Write;
///
/// let mut encoder = ucz::Encoder::new(Vec::new(), &ucz::Options::new())?;
/// encoder.write_all("吾輩は猫である。".as_bytes())?;
/// let packed = encoder.finish()?;
/// assert_eq!(ucz::decompress(&packed, &ucz::Options::new())?, "吾輩は猫である。".as_bytes());
/// # Ok::<(), ucz::Error>(())
/// ```
pub struct Encoder<W: Write> {
    out: W,
    planner: Planner,
    block_size: usize,
    /// Nothing has been cut yet, and the block size is not the user's, which only a long frame could record.
    may_be_short: bool,
    /// The long frame, once it is open.
    frame: Option<frame::Writer>,
    /// The input that is not yet cut into blocks. It is shared only while a cut is being made.
    window: Arc<Window>,
    /// Earlier windows. Those that no block refers to any more are used again.
    earlier: Vec<Arc<Window>>,
    pool: Pool<Result<Coded>>,
    /// Is told the content size of each block that is done.
    pub(crate) on_block: Option<Box<dyn Fn(u64) + Send + Sync>>,
    failed: bool,
}

/// A block that is ready to be written.
struct Coded {
    block: Block,
    /// `None` if the content is stored.
    payload: Option<Vec<u8>>,
    window: Arc<Window>,
    range: Range<usize>,
}

impl Coded {
    fn new(planner: Planner, window: Arc<Window>, start: usize, len: usize) -> Result<Self> {
        let range = start..start + len;
        let content = &window.content()[range.clone()];
        let crc = crc32fast::hash(content);
        let encoded = planner.encode(content).map_err(|error| Error::from_codec(error, 0))?;
        let (coding, payload) = match encoded.payload {
            payload if payload.len() < content.len() => (encoded.coding, Some(Cow::into_owned(payload))),
            _ => (frame::stored(), None),
        };
        let stored_size = payload.as_ref().map_or(len, Vec::len);
        Ok(Self { block: Block { coding, stored_size, decoded_size: len, crc }, payload, window, range })
    }

    fn content(&self) -> &[u8] {
        &self.window.content()[self.range.clone()]
    }

    fn payload(&self) -> &[u8] {
        self.payload.as_deref().unwrap_or_else(|| self.content())
    }
}

impl<W: Write> Encoder<W> {
    /// An encoder that writes to `out`. It fails if an option is out of range.
    pub fn new(out: W, options: &Options) -> Result<Self> {
        let (planner, block_size) = options.plan()?;
        let per_thread = planner.main_method().encode_memory(block_size) + 3 * block_size as u64;
        Ok(Self {
            out,
            planner,
            block_size,
            may_be_short: options.block_size.is_none(),
            frame: None,
            window: Arc::new(Window::new(block_size)?),
            earlier: Vec::new(),
            pool: Pool::new(options.threads_within_budget(per_thread)),
            on_block: None,
            failed: false,
        })
    }

    /// The underlying writer.
    pub fn get_ref(&self) -> &W {
        &self.out
    }

    /// The underlying writer. Writing to it corrupts the stream.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.out
    }

    /// Compresses all that `input` holds, without the extra copy that [`io::copy`] makes.
    ///
    /// If `input` fails, all that it gave before is kept and the encoder can still be used.
    pub fn read_from(&mut self, mut input: impl Read) -> Result<()> {
        loop {
            match self.take(|space| input.read(space)) {
                Ok(0) => return Ok(()),
                Err(Error::Io(error)) if error.kind() == io::ErrorKind::Interrupted && !self.failed => {}
                outcome => drop(outcome?),
            }
        }
    }

    /// Writes the rest of the frame, flushes the underlying writer and returns it.
    pub fn finish(mut self) -> Result<W> {
        self.guarded(Self::close)?;
        self.out.flush()?;
        Ok(self.out)
    }

    /// Ends the current block and writes a record that decoders pass over.
    pub(crate) fn write_skippable(&mut self, tag: u64, payload: &[u8]) -> Result<()> {
        self.guarded(|encoder| {
            encoder.write_all_blocks()?;
            let (frame, out) = encoder.open()?;
            Ok(frame.skippable(tag, payload, out)?)
        })
    }

    /// Runs a step whose failure leaves a gap in the stream, so that nothing may follow it.
    fn guarded(&mut self, step: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if std::mem::replace(&mut self.failed, true) {
            return Err(Error::already_failed());
        }
        step(self)?;
        self.failed = false;
        Ok(())
    }

    /// Takes in the bytes that `read` gives.
    fn take(&mut self, read: impl FnOnce(&mut [u8]) -> io::Result<usize>) -> Result<usize> {
        let window = Arc::get_mut(&mut self.window).filter(|_| !self.failed).ok_or_else(Error::already_failed)?;
        let count = window.fill(read)?;
        if window.is_full() {
            self.guarded(|encoder| encoder.advance(false))?;
        }
        Ok(count)
    }

    /// Hands blocks from the front of the window to the workers, and gives how many bytes they cover.
    fn cut(&mut self, take_all: bool) -> usize {
        if self.window.content().is_empty() {
            return 0;
        }
        let (planner, mut start) = (self.planner, 0);
        for len in planner.split(self.window.content(), take_all) {
            let window = Arc::clone(&self.window);
            self.pool.push(len as u64, move || Coded::new(planner, window, start, len));
            start += len;
        }
        assert!(start > 0 && (!take_all || start == self.window.content().len()), "the plan drops input");
        start
    }

    /// Cuts the window, waits until the workers have no more than they can use, and opens the next window.
    fn advance(&mut self, take_all: bool) -> Result<()> {
        self.may_be_short = false;
        let taken = self.cut(take_all);
        self.pool.start();
        // A window for each thread keeps all of them busy while the next one fills.
        let allowed = if self.pool.threads() > 1 { self.pool.threads() } else { 0 };
        while self.earlier.iter().chain([&self.window]).filter(|window| Arc::strong_count(window) > 1).count() > allowed
            && self.pool.len() > 0
        {
            self.write_next_block()?;
        }
        if let Some(window) = Arc::get_mut(&mut self.window) {
            window.discard(taken);
            return Ok(());
        }
        let mut next = match self.earlier.iter().position(|window| Arc::strong_count(window) == 1) {
            Some(free) => self.earlier.swap_remove(free),
            None => Arc::new(Window::new(self.block_size)?),
        };
        Arc::get_mut(&mut next).expect("no block refers to it").restart_with(&self.window.content()[taken..]);
        self.earlier.push(std::mem::replace(&mut self.window, next));
        Ok(())
    }

    fn open(&mut self) -> io::Result<(&mut frame::Writer, &mut W)> {
        let frame = match self.frame.take() {
            Some(frame) => frame,
            None => frame::Writer::open(self.planner.main_method(), self.block_size, &mut self.out)?,
        };
        Ok((self.frame.insert(frame), &mut self.out))
    }

    fn write_block(&mut self, coded: &Coded) -> Result<()> {
        let (frame, out) = self.open()?;
        Ok(frame.block(coded.block, coded.payload(), out)?)
    }

    /// Waits for the oldest block.
    fn next_block(&mut self) -> Result<Option<Coded>> {
        let coded = self.pool.pop().transpose()?;
        if let (Some(coded), Some(on_block)) = (&coded, &self.on_block) {
            on_block(coded.block.decoded_size as u64);
        }
        Ok(coded)
    }

    /// Writes the oldest block; `false` if there is none.
    fn write_next_block(&mut self) -> Result<bool> {
        let Some(coded) = self.next_block()? else { return Ok(false) };
        self.write_block(&coded)?;
        Ok(true)
    }

    fn write_all_blocks(&mut self) -> Result<()> {
        if !self.window.content().is_empty() {
            self.advance(true)?;
        }
        self.may_be_short = false;
        while self.write_next_block()? {}
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        let len = self.cut(true);
        if self.may_be_short && len <= MAX_SHORT_SIZE && self.pool.len() <= 1 {
            let Some(coded) = self.next_block()? else { return self.write_stored_short(&[]) };
            let Block { coding, stored_size, .. } = coded.block;
            // A short frame names one method, and that must be the user's if there is one.
            if self.planner.method.is_none_or(|method| method == coding.method) {
                return Ok(frame::write_short(coding.method, coded.block, coded.payload(), &mut self.out)?);
            }
            if len <= stored_size + LONG_FRAME_COST {
                return self.write_stored_short(coded.content());
            }
            self.write_block(&coded)?;
        }
        while self.write_next_block()? {}
        let (frame, out) = self.open()?;
        Ok(frame.close(out)?)
    }

    fn write_stored_short(&mut self, content: &[u8]) -> Result<()> {
        let (coding, size) = (frame::stored(), content.len());
        let block = Block { coding, stored_size: size, decoded_size: size, crc: crc32fast::hash(content) };
        Ok(frame::write_short(self.planner.method.unwrap_or(coding.method), block, content, &mut self.out)?)
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, mut buf: &[u8]) -> io::Result<usize> {
        Ok(self.take(|space| buf.read(space))?)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.guarded(Self::write_all_blocks)?;
        self.out.flush()
    }
}
