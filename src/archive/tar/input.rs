//! The bytes of a tar that is being read, and their count.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

use super::content::{Content, Segment};
use crate::Result;

/// Passes over up to so many bytes without reading them, and returns how many.
pub(super) type Skip<R> = fn(&mut R, u64) -> io::Result<u64>;

pub(super) struct Input<R> {
    pub(super) bytes: R,
    pub(super) position: u64,
    pub(super) skip: Option<Skip<R>>,
    /// A copy of the headers that are read, if one is wanted.
    pub(super) transcript: Option<Vec<u8>>,
}

impl<R: BufRead> Input<R> {
    pub(super) fn is_at_end(&mut self) -> Result<bool> {
        Ok(self.bytes.fill_buf()?.is_empty())
    }

    pub(super) fn content<'a>(&'a mut self, segments: &'a [Segment]) -> Content<'a> {
        Content::new(&mut self.bytes, &mut self.position, segments)
    }

    pub(super) fn read_exact(&mut self, buffer: &mut [u8]) -> Result<()> {
        let mut filled = 0;
        self.advance(buffer.len() as u64, |bytes| {
            buffer[filled..][..bytes.len()].copy_from_slice(bytes);
            filled += bytes.len();
            Ok(())
        })?;
        self.transcribe(buffer)
    }

    /// Memory is taken as the bytes come, so a false `len` costs none.
    pub(super) fn read_vec(&mut self, len: u64) -> Result<Vec<u8>> {
        let mut all = Vec::new();
        self.advance(len, |bytes| append(&mut all, bytes))?;
        self.transcribe(&all).map(|()| all)
    }

    /// Up to a newline, or `limit` bytes.
    pub(super) fn read_line(&mut self, limit: u64) -> Result<Vec<u8>> {
        let mut line = Vec::new();
        self.position += self.bytes.by_ref().take(limit).read_until(b'\n', &mut line)? as u64;
        self.transcribe(&line).map(|()| line)
    }

    fn transcribe(&mut self, bytes: &[u8]) -> Result<()> {
        self.transcript.as_mut().map_or(Ok(()), |transcript| append(transcript, bytes))
    }

    pub(super) fn skip_to(&mut self, target: u64) -> Result<()> {
        // The last byte is read, which shows that all are there.
        if let (Some(skip), Some(len @ 1..)) = (self.skip, target.checked_sub(self.position + 1)) {
            self.position += skip(&mut self.bytes, len)?;
        }
        self.advance(target.saturating_sub(self.position), |_| Ok(()))
    }

    pub(super) fn advance(&mut self, len: u64, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let all = [Segment { offset: 0, len }];
        let mut content = self.content(&all);
        while let Some((_, bytes)) = content.next_chunk()? {
            take(bytes)?;
        }
        Ok(())
    }
}

fn append(all: &mut Vec<u8>, bytes: &[u8]) -> Result<()> {
    all.try_reserve(bytes.len()).map_err(|_| crate::Error::OutOfMemory)?;
    all.extend_from_slice(bytes);
    Ok(())
}

/// A [`Skip`] for a file. What one more read would cover is not worth a seek.
pub(in crate::archive) fn seek_past<R: Read + Seek>(file: &mut BufReader<R>, len: u64) -> io::Result<u64> {
    if len < (file.buffer().len() + file.capacity()) as u64 {
        return Ok(0);
    }
    let here = file.stream_position()?;
    let len = len.min(file.seek(SeekFrom::End(0))?.saturating_sub(here));
    file.seek(SeekFrom::Start(here + len)).map(|_| len)
}
