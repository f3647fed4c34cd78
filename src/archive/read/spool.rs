//! Setting members aside until more of the archive has been read.

use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};

use tempfile::SpooledTempFile;

use crate::Result;
use crate::archive::observer::cannot;
use crate::archive::tar::{Content, Entry};

/// Content past this size goes to an unnamed temporary file.
const MAX_IN_MEMORY: usize = 4 << 20;

/// The most memory that the headers of held members may take.
const MAX_HEADERS: usize = 64 << 20;

/// What a held member takes beside its names and sparse map.
const OVERHEAD: usize = 640;

pub(super) struct Held {
    pub(super) entry: Entry,
    content: std::ops::Range<u64>,
}

pub(super) struct Spool {
    file: SpooledTempFile,
    headers: usize,
}

impl Spool {
    pub(super) fn new() -> Self {
        Self { file: SpooledTempFile::new(MAX_IN_MEMORY), headers: 0 }
    }

    /// `None` if too many members are held already. `notes` is the memory that the caller keeps for this one.
    pub(super) fn hold(&mut self, entry: &Entry, content: &mut Content<'_>, notes: usize) -> Result<Option<Held>> {
        let member = &entry.member;
        let texts = [&member.name, &member.link, &member.user, &member.group];
        let cost = OVERHEAD
            + notes
            + entry.details.weight()
            + size_of_val(&entry.segments[..])
            + texts.iter().map(|text| text.len()).sum::<usize>();
        if self.headers + cost > MAX_HEADERS {
            return Ok(None);
        }
        self.headers += cost;
        let start = self.file.seek(SeekFrom::End(0))?;
        while let Some((_, bytes)) = content.next_chunk()? {
            self.file
                .write_all(bytes)
                .map_err(|error| io::Error::new(error.kind(), cannot("set a member aside in $TMPDIR", &error)))?;
        }
        Ok(Some(Held { entry: entry.clone(), content: start..self.file.stream_position()? }))
    }

    /// Passes `take` the content of a held member.
    pub(super) fn replay<T>(&mut self, held: &Held, take: impl FnOnce(&mut Content<'_>) -> Result<T>) -> Result<T> {
        let mut position = self.file.seek(SeekFrom::Start(held.content.start))?;
        let mut input = BufReader::new((&mut self.file).take(held.content.end - position));
        take(&mut Content::new(&mut input, &mut position, &held.entry.segments))
    }
}
