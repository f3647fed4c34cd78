//! What survives of a damaged stream, as a reader.

use std::io::{self, BufRead, Read, Seek};

use crate::archive::tar::{self, BLOCK};
use crate::archive::{Observer, Severity};
use crate::{Piece, Recovery, Result};

/// The bytes that survive. Reading ends at each gap until the gap is skipped.
pub(super) struct Salvage<R: Read + Seek> {
    pieces: Recovery<R>,
    buffer: Vec<u8>,
    consumed: usize,
    pub(super) position: u64,
    /// The gap that follows the buffer, with its length if that is known.
    gap: Option<Option<u64>>,
    /// Damage that cost no content, and has yet to be reported.
    scratched: bool,
    /// Whether any content has been lost.
    pub(super) damaged: bool,
    /// Whether `position` is still the offset in the tar.
    pub(super) exact: bool,
    /// The end of the last member that was named as lost. A gap within it needs no line of its own.
    pub(super) named_until: u64,
}

impl<R: Read + Seek> Salvage<R> {
    pub(super) fn new(pieces: Recovery<R>) -> Self {
        Self {
            pieces,
            buffer: Vec::new(),
            consumed: 0,
            position: 0,
            gap: None,
            scratched: false,
            damaged: false,
            exact: true,
            named_until: 0,
        }
    }

    pub(super) fn is_at_gap(&self) -> bool {
        self.gap.is_some() && self.unread().is_empty()
    }

    fn unread(&self) -> &[u8] {
        &self.buffer[self.consumed..]
    }

    /// Returns whether `len` bytes can be had before the next gap or the end.
    fn gather(&mut self, len: usize) -> Result<bool> {
        while self.unread().len() < len && self.gap.is_none() {
            match self.pieces.next().transpose()? {
                Some(Piece::Data { bytes, .. }) => {
                    self.buffer = if self.unread().is_empty() { bytes } else { [self.unread(), &bytes].concat() };
                    self.consumed = 0;
                }
                Some(Piece::Lost { len: Some(0), .. }) => self.scratched = true,
                Some(Piece::Lost { len, .. }) => self.gap = Some(len),
                None => break,
            }
        }
        Ok(self.unread().len() >= len)
    }

    /// Drops the buffer and reports the gap after it. Returns `false` if the input has ended instead.
    fn cross_gap(&mut self, observer: &mut dyn Observer) -> Result<bool> {
        self.consume(self.unread().len());
        if std::mem::take(&mut self.scratched) {
            observer.report(Severity::Error, b"", "damage between blocks cost no content")?;
        }
        let Some(len) = self.gap.take() else { return Ok(false) };
        let amount = len.map_or("an unknown number of".to_owned(), |len| len.to_string());
        let message = format!("damage at byte {} of the tar: {amount} bytes are lost", self.position);
        if len.is_none_or(|len| self.position.saturating_add(len) > self.named_until) {
            observer.report(Severity::Error, b"", message)?;
        }
        self.position = self.position.saturating_add(len.unwrap_or(0)).min(i64::MAX as u64);
        self.exact &= len.is_some();
        self.damaged = true;
        Ok(true)
    }

    /// Moves forward to `target`. Returns `false` if it lies in a gap, past the end, or can no longer be located.
    pub(super) fn skip_to(&mut self, target: u64, observer: &mut dyn Observer) -> Result<bool> {
        while self.position < target {
            if self.gather(1)? {
                self.consume((target - self.position).min(self.unread().len() as u64) as usize);
            } else if !self.cross_gap(observer)? || (!self.exact && target != u64::MAX) {
                return Ok(false);
            }
        }
        Ok(self.position == target)
    }

    /// Moves forward to something that looks like a header. Returns `false` at the end.
    pub(super) fn find_header(&mut self, observer: &mut dyn Observer) -> Result<bool> {
        loop {
            if !self.gather(BLOCK)? {
                if !self.cross_gap(observer)? {
                    return Ok(false);
                }
            } else if (!self.exact || self.position.is_multiple_of(BLOCK as u64)) && tar::is_header(self.unread()) {
                return Ok(true);
            } else {
                self.consume(1);
            }
        }
    }
}

impl<R: Read + Seek> BufRead for Salvage<R> {
    /// A gap reads as the end of the input, which the tar reader refuses.
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.gather(1)?;
        Ok(self.unread())
    }

    fn consume(&mut self, len: usize) {
        self.consumed += len;
        self.position += len as u64;
    }
}

impl<R: Read + Seek> Read for Salvage<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(out)?;
        self.consume(len);
        Ok(len)
    }
}
