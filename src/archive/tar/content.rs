//! A member's content, which may have holes.

use std::io::{BufRead, Write};

use super::Refusal;
use crate::{Error, Result};

/// The most segments in a sparse map. They take 16 MiB.
pub(in crate::archive) const MAX_SEGMENTS: usize = 1 << 20;
pub(super) const TOO_MANY_SEGMENTS: Refusal = "a sparse map is over the limit of 1,048,576 segments";
pub(super) const CUT_OFF: Refusal = "it ends inside a member";

static ZEROS: [u8; 64 << 10] = [0; _];

/// A run of stored bytes, and where it belongs in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::archive) struct Segment {
    pub(in crate::archive) offset: u64,
    pub(in crate::archive) len: u64,
}

pub(super) fn push_segment(map: &mut Vec<Segment>, offset: u64, len: u64) -> Result<(), Refusal> {
    if map.len() == MAX_SEGMENTS {
        return Err(TOO_MANY_SEGMENTS);
    }
    map.push(Segment { offset, len });
    Ok(())
}

/// Checks that the segments are in order, lie within `size`, and add up to what is `stored`.
pub(super) fn check_map(map: &[Segment], size: u64, stored: u64) -> Result<(), Refusal> {
    let end = map
        .iter()
        .try_fold(0, |end, segment| segment.offset.checked_add(segment.len).filter(|_| segment.offset >= end));
    if end.is_some_and(|end| end <= size) && map.iter().map(|segment| segment.len).sum::<u64>() == stored {
        Ok(())
    } else {
        Err("a sparse map does not fit its member")
    }
}

/// The unread content of one member. Its errors are the archive's, and end the operation.
pub(in crate::archive) struct Content<'a> {
    input: &'a mut dyn BufRead,
    /// Where `input` stands in the tar.
    position: &'a mut u64,
    segments: &'a [Segment],
    /// What is left of the segment being read.
    current: Segment,
    /// The length of the last chunk, which `input` still holds for the caller.
    lent: usize,
}

impl<'a> Content<'a> {
    pub(in crate::archive) fn new(input: &'a mut dyn BufRead, position: &'a mut u64, segments: &'a [Segment]) -> Self {
        Self { input, position, segments, current: Segment { offset: 0, len: 0 }, lent: 0 }
    }

    /// Whether all of it is decoded and checked already, so that reading it can neither wait nor fail.
    pub(in crate::archive) fn is_at_hand(&mut self) -> Result<bool> {
        let stored: u64 = self.segments.iter().map(|segment| segment.len).sum();
        Ok(stored == 0 || self.input.fill_buf()?.len() as u64 >= stored)
    }

    /// The next stored bytes, and their offset in the file.
    pub(in crate::archive) fn next_chunk(&mut self) -> Result<Option<(u64, &[u8])>> {
        self.input.consume(std::mem::take(&mut self.lent));
        while self.current.len == 0 {
            let Some(&next) = self.segments.split_off_first() else { return Ok(None) };
            self.current = next;
        }
        let buffer = self.input.fill_buf()?;
        if buffer.is_empty() {
            return Err(Error::InvalidArchive { position: *self.position, reason: CUT_OFF });
        }
        let (offset, len) = (self.current.offset, self.current.len.min(buffer.len() as u64));
        self.current = Segment { offset: offset + len, len: self.current.len - len };
        *self.position += len;
        self.lent = len as usize;
        Ok(Some((offset, &buffer[..self.lent])))
    }

    /// Writes all `size` bytes of the file, with zeros for its holes.
    pub(in crate::archive) fn copy_to(&mut self, size: u64, output: &mut dyn Write) -> Result<()> {
        let mut written = 0;
        loop {
            let (offset, bytes) = self.next_chunk()?.unwrap_or((size, &[]));
            while written < offset {
                let len = (offset - written).min(ZEROS.len() as u64);
                output.write_all(&ZEROS[..len as usize])?;
                written += len;
            }
            if bytes.is_empty() {
                return Ok(());
            }
            output.write_all(bytes)?;
            written += bytes.len() as u64;
        }
    }
}

impl Drop for Content<'_> {
    fn drop(&mut self) {
        self.input.consume(self.lent);
    }
}
