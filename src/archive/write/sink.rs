//! Where a tar goes: into a ucz stream with an index, or out as it is.

use std::io::{self, Write};

use super::CreateOptions;
use super::output::Output;
use crate::archive::index::{IndexWriter, RECORD_TAG};
use crate::archive::observer::Meter;
use crate::archive::tar::END_MARKER;
use crate::archive::{Member, Observer};
use crate::{Algorithm, Encoder, Options, Result};

/// The progress of a plain tar is reported in steps of this.
const PROGRESS_STEP: u64 = 256 << 10;

enum Destination<'a, W: Write> {
    Stream(Box<Output<'a, W>>),
    Plain { output: W, observer: &'a mut dyn Observer, start: u64, total: u64 },
}

pub(super) struct Sink<'a, W: Write> {
    destination: Destination<'a, W>,
    pub(super) index: IndexWriter,
    /// The length of the tar so far.
    position: u64,
    /// How much of that the index covers.
    indexed: u64,
    meter: Option<&'a Meter>,
}

impl<'a, W: Write> Sink<'a, W> {
    pub(super) fn new(output: W, options: &'a CreateOptions, observer: &'a mut dyn Observer) -> Result<Self> {
        let destination = if options.plain {
            Destination::Plain { output, observer, start: 0, total: 0 }
        } else {
            Destination::Stream(Box::new(Output::new(output, &options.compression, observer)?))
        };
        let meter = options.flags.meter.as_ref();
        let mut sink = Self { destination, index: IndexWriter::default(), position: 0, indexed: 0, meter };
        sink.resume(IndexWriter::default(), 0, options);
        Ok(sink)
    }

    /// Says that the tar is `len` bytes long already, and that `index` covers them.
    pub(super) fn resume(&mut self, index: IndexWriter, len: u64, options: &CreateOptions) {
        (self.index, self.position, self.indexed) = (index, len, len);
        if options.plain || options.flags.pax.alter_members() {
            self.index.abandon();
        }
    }

    pub(super) fn observer(&mut self) -> &mut dyn Observer {
        match &mut self.destination {
            Destination::Stream(output) => output.observer(),
            Destination::Plain { observer, .. } => *observer,
        }
    }

    pub(super) fn position(&self) -> u64 {
        self.position
    }

    /// Says about how many more bytes will be written.
    pub(super) fn expect(&mut self, len: u64) {
        match &mut self.destination {
            Destination::Stream(output) => output.expect(len),
            Destination::Plain { start, total, .. } => (*start, *total) = (self.position, len),
        }
    }

    pub(super) fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        let step = self.position / PROGRESS_STEP;
        self.count(bytes.len());
        match &mut self.destination {
            Destination::Stream(output) => output.write_all(bytes),
            Destination::Plain { output, observer, start, total } => {
                if self.position / PROGRESS_STEP > step && *total > 0 {
                    observer.progress((self.position - *start).min(*total), *total)?;
                }
                output.write_all(bytes)
            }
        }
    }

    fn count(&mut self, len: usize) {
        self.position += len as u64;
        self.meter.iter().for_each(|meter| meter.0(len as u64));
    }

    /// All that was written since the last member belongs to this one.
    pub(super) fn end_member(&mut self, member: &Member) {
        self.index.push(member, self.position - self.indexed);
        self.indexed = self.position;
    }

    /// The end marker and the index get a frame of their own, which is all that appending replaces.
    pub(super) fn finish(mut self, options: &CreateOptions) -> Result<W> {
        if self.indexed != self.position {
            self.index.abandon();
        }
        if options.plain {
            let end = (self.position + END_MARKER.len() as u64).next_multiple_of(options.flags.record_size.max(1));
            while self.position < end {
                self.write_all(&END_MARKER[..(end - self.position).min(END_MARKER.len() as u64) as usize])?;
            }
        } else {
            self.count(END_MARKER.len());
        }
        let output = match self.destination {
            Destination::Stream(output) => output.finish()?,
            Destination::Plain { mut output, .. } => return Ok(output.flush().map(|()| output)?),
        };
        let coding = Options::new().method(Algorithm::Zstd).block_size(END_MARKER.len()).threads(1);
        let mut last = Encoder::new(output, &coding)?;
        last.write_all(&END_MARKER)?;
        if let Some(payload) = self.index.finish(&options.compression)? {
            last.write_skippable(RECORD_TAG, &payload)?;
        }
        last.finish()
    }
}
