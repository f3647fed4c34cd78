//! Reads a stream's headers in order, and holds each against those before it.

use std::io::{self, Read, Seek};

use super::ledger::Ledger;
use super::{CompressedInput, Fault, Header, Opening, Parsed, Writer};
use crate::{Error, Result};

/// The magic numbers of formats that people mistake for ours.
const OTHER_FORMATS: &[(&[u8], &str)] = &[
    (b"\x1F\x8B", "gzip"),
    (b"\xFD7zXZ\0", "xz"),
    (b"\x28\xB5\x2F\xFD", "zstd"),
    (b"BZh", "bzip2"),
    (b"BZ3v1", "bzip3"),
    (b"\x04\x22\x4D\x18", "lz4"),
    (b"LZIP", "lzip"),
    (b"PK\x03\x04", "zip"),
    (b"7z\xBC\xAF\x27\x1C", "7z"),
];
const LONGEST_MAGIC: usize = 6;

/// A header in its place.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) position: u64,
    pub(crate) parsed: Parsed,
}

/// A call that fails with `WouldBlock` loses nothing and can be made again.
pub(crate) struct Reader<R> {
    pub(crate) input: CompressedInput<R>,
    /// The long frame that is open.
    ledger: Option<Ledger>,
    /// The header that was read last.
    last: Option<Entry>,
    /// Of as much of its payload as was skipped.
    skipped: crc32fast::Hasher,
}

impl<R: Read> Reader<R> {
    pub(crate) fn new(input: CompressedInput<R>) -> Self {
        Self { input, ledger: None, last: None, skipped: crc32fast::Hasher::new() }
    }

    /// Where the last header's payload ends.
    pub(crate) fn end_of_last(&self) -> u64 {
        self.last.map_or(0, |last| last.position + last.parsed.total_len())
    }

    /// The next header, after whatever was left unread of the last one's payload; `None` at the end of the stream.
    pub(crate) fn next(&mut self) -> Result<Option<Entry>> {
        if self.input.position() < self.end_of_last() {
            self.input.hash_up_to(self.end_of_last(), &mut self.skipped)?;
            self.check_skipped()?;
        }
        let between_frames = self.ledger.is_none();
        if between_frames && self.last.is_some() && !self.input.skip_to(|byte| byte != 0)? {
            return Ok(None);
        }
        let position = self.input.position();
        let parsed = match self.input.peek_header()? {
            Ok(parsed) => parsed,
            Err(Fault::NoMarker) if between_frames => return Err(self.foreign_data()?),
            Err(fault) => return Err(self.input.blame(fault)),
        };
        let corrupt = |reason| Error::Corrupt { position, reason };
        match (&mut self.ledger, parsed.header) {
            (Some(ledger), header) => {
                ledger.check(&header).map_err(corrupt)?;
                ledger.add(&parsed);
            }
            (None, Header::Long(opening)) => self.ledger = Some(Ledger::new(opening, &parsed)),
            (None, Header::Short { .. }) => {}
            (None, Header::Record { .. }) => return Err(corrupt("a record stands outside any frame")),
        }
        self.ledger.take_if(|_| parsed.header.closes_frame());
        self.input.consume(parsed.len);
        self.skipped.reset();
        self.last = Some(Entry { position, parsed });
        if parsed.header.payload_size() == 0 {
            self.check_skipped()?;
        }
        Ok(self.last)
    }

    /// What the header of the long frame that is open states.
    pub(crate) fn opening(&self) -> Option<Opening> {
        self.ledger.as_ref().map(|ledger| ledger.opening)
    }

    /// A writer that goes on after the last header's payload, if a long frame is open there.
    pub(crate) fn into_writer(self) -> Option<Writer> {
        self.ledger.map(|ledger| Writer { ledger })
    }

    fn check_skipped(&self) -> Result<()> {
        let Some(Entry { position, parsed }) = self.last else { return Ok(()) };
        match parsed.header.plain_payload() {
            Some(payload) if payload.crc != self.skipped.clone().finalize() => {
                Err(Error::Corrupt { position, reason: "a record fails its checksum" })
            }
            _ => Ok(()),
        }
    }

    fn foreign_data(&mut self) -> io::Result<Error> {
        if self.last.is_some() {
            return Ok(Error::TrailingData { position: self.input.position() });
        }
        while self.input.buffered().len() < LONGEST_MAGIC && self.input.read_more()? {}
        let known = OTHER_FORMATS.iter().find(|(magic, _)| self.input.buffered().starts_with(magic));
        Ok(Error::NotUcz { looks_like: known.map(|&(_, name)| name) })
    }
}

impl<R: Read + Seek> Reader<R> {
    /// Moves past the last header's payload without reading it. The input is `len` bytes long.
    pub(crate) fn hop(&mut self, len: u64) -> Result<()> {
        if self.end_of_last() > len {
            return Err(Error::Truncated { position: len });
        }
        Ok(self.input.seek(self.end_of_last())?)
    }
}
