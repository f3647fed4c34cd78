//! Moves the bytes of one input to its output, in each of the ways that the flags can ask for.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::time::Duration;

use ucz::cli::{Origin, Progress, say, seekable};
use ucz::{Decoder, Encoder, Error, Options, Piece, Recovery, Result, SeekableDecoder};

use crate::input::{Input, Patience};
use crate::report::{Problem, Severity};
use crate::settings::{Destination, Mode, Settings};

/// How long a silent input may hold back blocks that are already whole.
const PAUSE: Duration = Duration::from_millis(20);
/// One byte more than the content of a raw stream can be.
const RAW_LIMIT: u64 = (1 << 30) + 1;

pub struct Conversion<'a> {
    pub input: &'a Input,
    /// The name and time to store.
    pub origin: Option<&'a Origin>,
    pub settings: &'a Settings,
    pub options: &'a Options,
    pub progress: &'a Progress,
    /// What went wrong without stopping the work.
    pub problems: &'a mut Vec<Problem>,
}

/// How much was read and written.
#[derive(Clone, Copy)]
pub struct Totals {
    pub read: u64,
    pub written: u64,
}

impl Conversion<'_> {
    pub fn run(&mut self, out: &mut dyn Write) -> Result<Totals> {
        let mut out = Tally { out, written: 0 };
        let args = &self.settings.args;
        let read = match (self.settings.mode, &args.range) {
            _ if args.raw => self.raw(&mut out),
            (Mode::Compress, _) => self.compress(&mut out),
            _ if args.recover => self.recover(&mut out),
            (_, Some(range)) => self.range(range, &mut out),
            _ => self.decompress(&mut out),
        }?;
        Ok(Totals { read, written: out.written })
    }

    fn compress(&self, out: &mut Tally) -> Result<u64> {
        let (mut encoder, mut reader) = (Encoder::new(out, self.options)?, self.input.reader());
        self.progress.watch(&mut encoder);
        self.origin.map_or(Ok(()), |origin| origin.write(&mut encoder))?;
        loop {
            if let Some(delay) = self.settings.args.flush_timeout {
                reader.patience = Patience::AfterFirstByte(Duration::from_millis(delay.into()));
            }
            match encoder.read_from(&mut reader) {
                Err(Error::Io(error)) if error.kind() == io::ErrorKind::WouldBlock => {
                    if self.settings.args.flush_timeout.is_some() {
                        encoder.flush()?;
                    }
                }
                outcome => break outcome?,
            }
        }
        // Before the end record, so that a part can never pass for the whole.
        self.refuse_if_shrunk()?;
        encoder.finish()?;
        Ok(reader.count)
    }

    fn refuse_if_shrunk(&self) -> io::Result<()> {
        if self.input.metadata.is_file() && self.input.file.metadata()?.len() < self.input.metadata.len() {
            return Err(io::Error::other("the file shrank while it was read"));
        }
        Ok(())
    }

    fn decompress(&mut self, out: &mut Tally) -> Result<u64> {
        let mut decoder = Decoder::new(self.input.reader(), self.options);
        decoder.get_mut().patience = Patience::PerRead(PAUSE);
        let mut counted = 0;
        let error = loop {
            let outcome = write_block(&mut decoder, out).map_err(Error::from);
            let reader = decoder.get_mut();
            self.progress.advance(reader.count - std::mem::replace(&mut counted, reader.count));
            match outcome {
                Ok(true) => {}
                Ok(false) => return Ok(counted),
                Err(Error::Io(error)) if error.kind() == io::ErrorKind::WouldBlock => reader.wait()?,
                Err(error) => break error,
            }
        };
        let settings = self.settings;
        let to_stdout =
            settings.destination == Destination::Stdout || (settings.writes_beside() && self.input.is_stdin);
        match error {
            // An input of under four bytes can be the start of a magic number, but is surely other data.
            Error::NotUcz { .. } | Error::TrailingData { .. } | Error::Truncated { position: ..4 }
                if settings.args.force && to_stdout =>
            {
                decoder.get_mut().patience = Patience::Endless;
                self.copy_within_limit(BufReader::with_capacity(128 << 10, decoder.into_rest()), out)?;
            }
            Error::TrailingData { .. } => self.problems.push(Problem::stream(&self.input.name, &error, settings)),
            error => return Err(error),
        }
        Ok(counted)
    }

    fn range(&self, range: &Range<u64>, out: &mut Tally) -> Result<u64> {
        // The limit is on what is written, not on what is passed over.
        let options = self.options.clone().max_output(u64::MAX);
        let len = range.end - range.start;
        if self.input.can_seek() {
            match SeekableDecoder::new(&self.input.file, &options) {
                Ok(mut decoder) => {
                    decoder.seek(SeekFrom::Start(range.start))?;
                    decoder.read_ahead_to(range.end);
                    return self.copy_within_limit(decoder.take(len), out).map(|()| 0);
                }
                // The range may lie before the fault, as it does in a log that is still being written.
                Err(_) => (&self.input.file).rewind()?,
            }
        }
        let mut decoder = Decoder::new(self.input.reader(), &options);
        io::copy(&mut decoder.by_ref().take(range.start), &mut io::sink())?;
        self.copy_within_limit(decoder.take(len), out)?;
        Ok(0)
    }

    fn copy_within_limit(&self, mut content: impl BufRead, out: &mut Tally) -> Result<()> {
        let limit = self.settings.args.coding.max_output().unwrap_or(u64::MAX);
        while out.written.saturating_add(content.fill_buf()?.len() as u64) <= limit {
            if !write_block(&mut content, out)? {
                return Ok(());
            }
        }
        Err(Error::OutputLimit { limit })
    }

    fn recover(&mut self, out: &mut Tally) -> Result<u64> {
        let file = seekable(self.input.file.try_clone()?)?;
        // There may be no end of losses, so each is told as soon as it is known to be whole.
        let tell = |(offset, len)| say(&format!("{}: {}", self.input.name, describe_loss(offset, len)));
        let mut loss: Option<(u64, Option<u64>)> = None;
        let outcome = Recovery::new(&file, self.options)?.try_for_each(|piece| -> Result<()> {
            match (piece?, &mut loss) {
                (Piece::Data { bytes, .. }, _) => out.write_all(&bytes)?,
                (Piece::Lost { offset, len: Some(len) }, Some((start, Some(run))))
                    if start.saturating_add(*run) == offset =>
                {
                    *run = run.saturating_add(len);
                }
                (Piece::Lost { offset, len }, _) => loss.replace((offset, len)).map_or((), tell),
                _ => {}
            }
            Ok(())
        });
        let is_damaged = loss.map(tell).is_some();
        outcome?;
        if is_damaged {
            let text = format!("damaged; recovered {} bytes", out.written);
            self.problems.push(Problem::new(Severity::Error, &self.input.name, &text));
        }
        Ok(file.metadata()?.len())
    }

    fn raw(&self, out: &mut Tally) -> Result<u64> {
        let compress = self.settings.mode == Mode::Compress;
        let mut bytes = Vec::new();
        self.input.reader().take(if compress { RAW_LIMIT } else { u64::MAX }).read_to_end(&mut bytes)?;
        self.refuse_if_shrunk()?;
        let code = if compress { ucz::compress_raw } else { ucz::decompress_raw };
        out.write_all(&code(&bytes, self.options)?)?;
        Ok(bytes.len() as u64)
    }
}

fn describe_loss(offset: u64, len: Option<u64>) -> String {
    match len {
        Some(0) => format!("damaged framing at offset {offset} of the content; no content is missing there"),
        Some(len) => format!("lost bytes {offset} to {} of the content ({len} bytes)", offset.saturating_add(len - 1)),
        None => format!("lost an unknown number of bytes from offset {offset} of the content"),
    }
}

/// Writes all that `content` has ready; `false` at its end.
fn write_block(content: &mut impl BufRead, out: &mut impl Write) -> io::Result<bool> {
    let block = content.fill_buf()?;
    let len = block.len();
    out.write_all(block)?;
    content.consume(len);
    Ok(len > 0)
}

/// Whether `packed` decodes to exactly the bytes of `plain`, or of its first `len`.
pub fn decodes_to(mut packed: &File, mut plain: &File, len: Option<u64>, options: &Options) -> Result<bool> {
    packed.rewind()?;
    plain.rewind()?;
    let mut decoder = Decoder::new(packed, options);
    let mut plain = BufReader::with_capacity(256 << 10, plain.take(len.unwrap_or(u64::MAX)));
    loop {
        let (decoded, expected) = (decoder.fill_buf()?, plain.fill_buf()?);
        let len = decoded.len().min(expected.len());
        if len == 0 || decoded[..len] != expected[..len] {
            return Ok(decoded.is_empty() && expected.is_empty());
        }
        decoder.consume(len);
        plain.consume(len);
    }
}

struct Tally<'a> {
    out: &'a mut dyn Write,
    written: u64,
}

impl Write for Tally<'_> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.out.write(buf).inspect(|&count| self.written += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
