//! The compression around a tar, when it is another program's: knowing it, reading it and writing it.
//!
//! The work is done beside the caller's thread, as tar's is by a child process, unless one thread is asked for.

mod decode;
mod encode;
mod format;
mod gzip;
mod program;
mod relay;
mod sniff;
#[cfg(test)]
mod tests;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

pub use format::Format;
pub use sniff::{Sniffed, sniff};

use crate::sys::durable;
use crate::sys::standard::Waiting;
use crate::{Decoder, Options};

/// How much is read, written or handed to another thread at once. It stays within a core's cache.
const CHUNK: usize = 128 << 10;

/// How a tar is compressed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Method {
    /// In a known format.
    Format(Format),
    /// By a shell command, which decompresses when `-d` is added.
    Program(OsString),
}

/// Gives the tar inside a source. Damage is an error at the latest in [`finish`](Self::finish).
pub struct Reader(Box<dyn BufRead + Send>);

impl Reader {
    /// Of `options`, the threads and the limits on memory and output count.
    pub fn new(method: &Method, source: Sniffed, options: &Options) -> io::Result<Self> {
        let content: Box<dyn Read + Send> = match method {
            Method::Format(Format::Ucz) => return Ok(Self(Box::new(Decoder::new(source, options)))),
            Method::Format(Format::Plain) => Box::new(source),
            Method::Program(command) => Box::new(program::Output::start(command, source)?),
            Method::Format(format) => match decode::Members::new(*format, source, options) {
                Ok(members) => return Ok(Self(relay::read_ahead(Limited::new(members, options), options))),
                Err(source) => Box::new(program::Output::start(program::decoder_of(*format).as_ref(), source)?),
            },
        };
        Ok(Self(Box::new(BufReader::with_capacity(CHUNK, Limited::new(content, options)))))
    }

    /// Reads what is left, since the checksum or the exit status comes last.
    pub fn finish(mut self) -> io::Result<()> {
        while let len @ 1.. = self.fill_buf()?.len() {
            self.consume(len);
        }
        Ok(())
    }
}

impl Read for Reader {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read(buf)
    }
}

impl BufRead for Reader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.0.fill_buf()
    }

    fn consume(&mut self, len: usize) {
        self.0.consume(len);
    }
}

/// Holds a reader to the limit on output. Once it has failed it goes on failing, so that no error passes for the end.
struct Limited<R> {
    content: R,
    options: Options,
    total: u64,
    failure: Option<(io::ErrorKind, String)>,
}

impl<R> Limited<R> {
    fn new(content: R, options: &Options) -> Self {
        Self { content, options: options.clone(), total: 0, failure: None }
    }
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if let Some((kind, text)) = &self.failure {
            return Err(io::Error::new(*kind, text.clone()));
        }
        let outcome = self.content.read(buf).and_then(|len| {
            self.total += len as u64;
            Ok(self.options.check_output(self.total).map(|()| len)?)
        });
        outcome.inspect_err(|error| self.failure = Some((error.kind(), error.to_string())))
    }
}

/// Something that is written to, and then told that there is no more.
trait Finish: Write + Send {
    fn finish(self: Box<Self>) -> io::Result<()>;
}

impl Finish for Waiting<File> {
    fn finish(self: Box<Self>) -> io::Result<()> {
        durable::close(self.0)
    }
}

/// Compresses a tar into a file. Dropped before [`finish`](Self::finish), it leaves a stream without an end.
pub struct Writer(Option<BufWriter<Box<dyn Finish>>>);

impl Writer {
    /// A level in `options` is the format's own level of that number. The bytes do not depend on the threads.
    pub fn new(method: &Method, file: File, options: &Options) -> io::Result<Self> {
        let sink = match method {
            Method::Format(format) => encode::start(*format, Waiting(file), options)?,
            Method::Program(command) => Box::new(program::Input::start(command, file)?),
        };
        Ok(Self(Some(BufWriter::with_capacity(CHUNK, sink))))
    }

    /// Ends the stream and closes the file. Only this shows that all was written.
    pub fn finish(mut self) -> io::Result<()> {
        let mut buffer = self.0.take().ok_or_else(crate::Error::already_failed)?;
        let flushed = buffer.flush();
        let (sink, _) = buffer.into_parts();
        flushed.and_then(|()| sink.finish())
    }
}

impl Write for Writer {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        let written = self.0.as_mut().ok_or_else(crate::Error::already_failed)?.write(buf);
        written.inspect_err(|_| self.abandon())
    }

    /// Does nothing: flushing a compressor would change its bytes.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Writer {
    fn abandon(&mut self) {
        drop(self.0.take().map(BufWriter::into_parts));
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.abandon();
    }
}
