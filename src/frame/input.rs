//! Compressed input, with a small buffer for headers and a count of what was taken.
//!
//! A call that fails with `WouldBlock` loses nothing and can be made again.

use std::io::{self, Read, Seek, SeekFrom};

use super::{Fault, Parsed, parse};
use crate::{Error, Result, sys};

const BUFFER_SIZE: usize = 8 << 10;
const READ_STEP: usize = 128 << 10;
/// A header may claim any size, so memory beyond this is taken only as bytes arrive.
const RESERVE_STEP: usize = 16 << 20;

pub(crate) struct CompressedInput<R> {
    pub(crate) inner: R,
    buffer: Box<[u8]>,
    /// `buffer[..end]` is what was last read from `inner`, and from `start` on it is not yet consumed.
    start: usize,
    end: usize,
    /// Of `buffer[start]` in the input.
    position: u64,
}

impl<R: Read> CompressedInput<R> {
    pub(crate) fn new(inner: R) -> Self {
        Self { inner, buffer: vec![0; BUFFER_SIZE].into(), start: 0, end: 0, position: 0 }
    }

    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    pub(crate) fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    pub(crate) fn consume(&mut self, count: usize) {
        self.start += count;
        self.position += count as u64;
    }

    /// Adds to the buffer, which holds less than a header; `false` at the end of the input.
    pub(crate) fn read_more(&mut self) -> io::Result<bool> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        loop {
            match self.inner.read(&mut self.buffer[self.end..]) {
                Ok(count) => {
                    self.end += count;
                    return Ok(count > 0);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
    }

    /// The next bytes; none at the end of the input.
    pub(crate) fn fill(&mut self) -> io::Result<&[u8]> {
        if self.start == self.end {
            self.read_more()?;
        }
        Ok(self.buffered())
    }

    /// Consumes bytes up to the first that is `wanted`; `false` if the input ends first.
    pub(crate) fn skip_to(&mut self, wanted: impl Fn(u8) -> bool) -> io::Result<bool> {
        loop {
            let bytes = self.fill()?;
            let (len, found) = (bytes.len(), bytes.iter().position(|&byte| wanted(byte)));
            self.consume(found.unwrap_or(len));
            if found.is_some() || len == 0 {
                return Ok(found.is_some());
            }
        }
    }

    /// Parses the next header without consuming it. [`Fault::Incomplete`] means that the input ends within it.
    pub(crate) fn peek_header(&mut self) -> io::Result<Result<Parsed, Fault>> {
        loop {
            match parse(self.buffered()) {
                Err(Fault::Incomplete) if self.read_more()? => {}
                outcome => return Ok(outcome),
            }
        }
    }

    /// The error for a fault in the next header.
    pub(crate) fn blame(&self, fault: Fault) -> Error {
        fault.at(self.position, self.position + self.buffered().len() as u64)
    }

    /// Consumes the input up to the position `end`, through `hasher`.
    pub(crate) fn hash_up_to(&mut self, end: u64, hasher: &mut crc32fast::Hasher) -> Result<()> {
        while self.position < end {
            let count = (self.fill()?.len() as u64).min(end - self.position) as usize;
            if count == 0 {
                return Err(Error::Truncated { position: self.position });
            }
            hasher.update(&self.buffered()[..count]);
            self.consume(count);
        }
        Ok(())
    }

    /// Appends the next bytes to `out` until it is `size` long.
    pub(crate) fn read_up_to(&mut self, size: usize, out: &mut Vec<u8>) -> Result<()> {
        while out.len() < size {
            self.read_step(size, out)?;
        }
        Ok(())
    }

    /// Does a small part of [`CompressedInput::read_up_to`].
    pub(crate) fn read_step(&mut self, size: usize, out: &mut Vec<u8>) -> Result<()> {
        let (before, step) = (out.len(), READ_STEP.min(size - out.len()));
        if out.capacity() < before + step {
            out.try_reserve_exact(RESERVE_STEP.max(before).min(size - before)).map_err(|_| Error::OutOfMemory)?;
            sys::pages::prefer_huge(out.spare_capacity_mut());
        }
        let buffered = self.buffered().len().min(step);
        out.extend_from_slice(&self.buffered()[..buffered]);
        self.start += buffered;
        if buffered < step {
            (self.start, self.end) = (0, 0);
        }
        let outcome = self.inner.by_ref().take((step - buffered) as u64).read_to_end(out);
        self.position += (out.len() - before) as u64;
        outcome?;
        if out.len() < before + step { Err(Error::Truncated { position: self.position }) } else { Ok(()) }
    }
}

impl<R: Read + Seek> CompressedInput<R> {
    /// Starts at the beginning of `inner`, wherever that stands, and gives its length too.
    pub(crate) fn rewound(mut inner: R) -> io::Result<(Self, u64)> {
        let len = inner.seek(SeekFrom::End(0))?;
        inner.rewind()?;
        Ok((Self::new(inner), len))
    }

    pub(crate) fn seek(&mut self, position: u64) -> io::Result<()> {
        match position.checked_sub(self.position - self.start as u64) {
            Some(start) if start <= self.end as u64 => (self.start, self.position) = (start as usize, position),
            _ => {
                self.inner.seek(SeekFrom::Start(position))?;
                (self.start, self.end, self.position) = (0, 0, position);
            }
        }
        Ok(())
    }

    /// Consumes the header at `position`.
    pub(crate) fn header_at(&mut self, position: u64) -> Result<Parsed> {
        self.seek(position)?;
        let parsed = self.peek_header()?.map_err(|fault| self.blame(fault))?;
        self.consume(parsed.len);
        Ok(parsed)
    }

    /// Whether the payload whose header was just consumed passes its checksum. It is never held in memory.
    pub(crate) fn passes_checksum(&mut self, payload: super::Payload) -> Result<bool> {
        let mut hasher = crc32fast::Hasher::new();
        self.hash_up_to(self.position + payload.size as u64, &mut hasher)?;
        Ok(hasher.finalize() == payload.crc)
    }

    /// The payload of the index or skippable record whose header was just consumed, if it passes its checksum.
    pub(crate) fn checked_payload(&mut self, payload: super::Payload) -> Result<Option<Vec<u8>>> {
        let mut bytes = Vec::new();
        self.read_up_to(payload.size, &mut bytes)?;
        Ok((crc32fast::hash(&bytes) == payload.crc).then_some(bytes))
    }
}
