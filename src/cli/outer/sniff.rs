//! An archive's file or pipe, whose start has been looked at.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use super::format::{Format, HEAD_LEN};
use crate::sys::standard::Waiting;

/// All of an input, from where it stood before [`sniff`].
pub struct Sniffed {
    /// What was read, and could not be put back.
    head: Cursor<Vec<u8>>,
    file: File,
    is_whole_file: bool,
}

/// The format of `file`, if it is a known one, and all of its bytes.
pub fn sniff(mut file: File) -> io::Result<(Option<Format>, Sniffed)> {
    let start = if file.metadata()?.is_file() { Some(file.stream_position()?) } else { None };
    let mut head = Vec::with_capacity(HEAD_LEN);
    Waiting(&file).take(HEAD_LEN as u64).read_to_end(&mut head)?;
    let format = Format::by_content(&head);
    if let Some(start) = start {
        file.seek(SeekFrom::Start(start))?;
        head.clear();
    }
    Ok((format, Sniffed { head: Cursor::new(head), file, is_whole_file: start == Some(0) }))
}

impl Sniffed {
    /// The file, if it is a regular one that stands at its start, and so can be read in any order.
    pub fn into_file(self) -> Result<File, Self> {
        if self.is_whole_file { Ok(self.file) } else { Err(self) }
    }

    /// The file, if reading it gives all.
    pub(super) fn into_descriptor(self) -> Result<File, Self> {
        if self.head.get_ref().is_empty() { Ok(self.file) } else { Err(self) }
    }
}

impl From<File> for Sniffed {
    /// Without a look at it.
    fn from(file: File) -> Self {
        Self { head: Cursor::default(), file, is_whole_file: false }
    }
}

impl Read for Sniffed {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.is_whole_file = false;
        match self.head.read(buf)? {
            0 => Waiting(&self.file).read(buf),
            len => Ok(len),
        }
    }
}
