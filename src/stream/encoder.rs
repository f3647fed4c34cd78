//! The `Write` adapter that compresses.

use std::io::{self, Read, Write};
use std::mem;

use super::coded::{self, Coded};
use super::intake::Intake;
use super::pool::Pool;
use crate::frame::{self, Block, MAX_SHORT_SIZE, Opening, Role};
use crate::plan::Planner;
use crate::window::{Gatherer, Job};
use crate::{Dictionary, Error, Options, Result};

/// Beyond this many, more jobs in waiting would keep no thread busier.
const JOBS_PER_THREAD: usize = 1024;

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
    dictionary: Option<Dictionary>,
    opening: Opening,
    /// Nothing has been cut yet, and the block size is not the user's, which only a long frame could record.
    may_be_short: bool,
    /// The long frame, once it is open.
    frame: Option<frame::Writer>,
    intake: Intake,
    gatherer: Gatherer,
    pool: Pool<Result<Coded>>,
    /// Of what the splices of the current span make.
    spliced: crc32fast::Hasher,
    /// Is told the content size of each block that is done.
    pub(crate) on_block: Option<Box<dyn Fn(u64) + Send + Sync>>,
    failed: bool,
}

impl<W: Write> Encoder<W> {
    /// An encoder that writes to `out`. It fails if an option is out of range.
    pub fn new(out: W, options: &Options) -> Result<Self> {
        let (planner, opening) = options.plan()?;
        let per_thread = planner.main_method().encode_memory(opening.block_size) + 4 * opening.block_size as u64;
        let gatherer = Gatherer::new(planner, opening)?;
        Ok(Self {
            out,
            planner,
            dictionary: options.dictionaries.chosen().cloned(),
            opening,
            may_be_short: options.block_size.is_none(),
            frame: None,
            intake: Intake::new(gatherer.step_size(), options.rsyncable.then_some(opening.block_size))?,
            gatherer,
            // One thread is always used. Two or more cover the window with half of it each.
            pool: Pool::new(options.threads_within_budget(per_thread + opening.capacity() / 2)),
            spliced: crc32fast::Hasher::new(),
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
        if mem::replace(&mut self.failed, true) {
            return Err(Error::already_failed());
        }
        step(self)?;
        self.failed = false;
        Ok(())
    }

    /// Takes in the bytes that `read` gives.
    fn take(&mut self, read: impl FnOnce(&mut [u8]) -> io::Result<usize>) -> Result<usize> {
        if self.failed {
            return Err(Error::already_failed());
        }
        let count = self.intake.fill(read)?;
        self.guarded(Self::advance)?;
        Ok(count)
    }

    /// Gathers what input it can, and waits until the workers have no more than they can use.
    fn advance(&mut self) -> Result<()> {
        while let Some(len) = self.intake.next_cut() {
            self.gather_all(len)?;
        }
        if self.intake.is_full() {
            let taken = self.gatherer.take(self.intake.content())?;
            self.intake.discard(taken);
        }
        if self.submit() {
            self.may_be_short = false;
            self.pool.start();
            // A block size for each thread keeps all of them busy while the next one is gathered.
            let threads = if self.pool.threads() > 1 { self.pool.threads() } else { 0 };
            while self.pool.weight() > threads as u64 * self.opening.block_size as u64
                || self.pool.len() > threads * JOBS_PER_THREAD
            {
                self.write_next_block()?;
            }
        }
        Ok(())
    }

    /// Makes jobs of the next `len` bytes and all before them.
    fn gather_all(&mut self, len: usize) -> Result<()> {
        self.gatherer.flush(&self.intake.content()[..len])?;
        self.intake.discard(len);
        Ok(())
    }

    /// Hands the jobs that are ready to the workers; `false` if there are none.
    fn submit(&mut self) -> bool {
        let (planner, before) = (self.planner, self.pool.len());
        while let Some(job) = self.gatherer.next_job() {
            let weight = match &job {
                Job::Content(kept) | Job::Source(kept) => kept.bytes().len(),
                Job::Splice(draft) => draft.weight() / 4,
            };
            let dictionary = self.dictionary.clone();
            self.pool.push(weight as u64, move || Coded::new(planner, dictionary.as_ref(), job));
        }
        self.pool.len() > before
    }

    fn open(&mut self) -> io::Result<(&mut frame::Writer, &mut W)> {
        let frame = match self.frame.take() {
            Some(frame) => frame,
            None => frame::Writer::open(self.opening, &mut self.out)?,
        };
        Ok((self.frame.insert(frame), &mut self.out))
    }

    fn write_block(&mut self, coded: &Coded) -> Result<()> {
        let role = match &coded.job {
            Job::Content(_) => Role::Content,
            Job::Source(_) => Role::Source,
            Job::Splice(draft) => {
                let splice = draft.splice(coded.splice_crc);
                self.spliced.combine(&crc32fast::Hasher::new_with_initial_len(splice.crc, splice.size as u64));
                if draft.span_check.as_ref().is_some_and(|check| !check.accepts(mem::take(&mut self.spliced))) {
                    return Err(coded::self_check_failed());
                }
                Role::Splice(splice)
            }
        };
        let (frame, out) = self.open()?;
        let address = frame.block(coded.block, role, coded.payload(), out)?;
        if let Job::Content(kept) | Job::Source(kept) = &coded.job {
            kept.address.get_or_init(|| address);
        }
        Ok(())
    }

    /// Waits for the oldest block.
    fn next_block(&mut self) -> Result<Option<Coded>> {
        let coded = self.pool.pop().transpose()?;
        if let (Some(coded), Some(on_block)) = (&coded, &self.on_block) {
            on_block(coded.job.content_size() as u64);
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
        self.may_be_short = false;
        self.gather_all(self.intake.content().len())?;
        self.submit();
        while self.write_next_block()? {}
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        self.gather_all(self.intake.content().len())?;
        if self.frame.is_none() && self.pool.len() == 0 && !self.gatherer.has_splices() {
            // All is known, and no decoder need hold anything.
            self.opening.window = None;
        }
        self.submit();
        if self.may_be_short && self.opening.window.is_none() && self.pool.len() <= 1 {
            let Some(coded) = self.next_block()? else { return self.write_stored_short(&[]) };
            let Block { coding, dictionary, stored_size, decoded_size, .. } = coded.block;
            if decoded_size <= MAX_SHORT_SIZE {
                // A short frame names one method, and that must be the user's if there is one.
                if dictionary.is_some() || self.planner.method.is_none_or(|method| method == coding.method) {
                    return Ok(frame::write_short(coding.method, coded.block, coded.payload(), &mut self.out)?);
                }
                if decoded_size <= stored_size + LONG_FRAME_COST {
                    return self.write_stored_short(coded.kept());
                }
            }
            self.write_block(&coded)?;
        }
        while self.write_next_block()? {}
        let (frame, out) = self.open()?;
        Ok(frame.close(out)?)
    }

    fn write_stored_short(&mut self, content: &[u8]) -> Result<()> {
        let block = coded::block(content, frame::stored(), None);
        Ok(frame::write_short(self.planner.method.unwrap_or(block.coding.method), block, content, &mut self.out)?)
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
