//! Appending: what the old archive has before its end marker is copied as it is.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};

use super::sink::Sink;
use super::{CreateOptions, Writer};
use crate::archive::index::{Index, IndexWriter};
use crate::archive::tar::{self, Reader};
use crate::archive::{Member, Observer, Time, name};
use crate::stream::copy_before;
use crate::{Error, Result, SeekableDecoder};

const BUFFER: usize = 64 << 10;

/// What the old archive holds.
#[derive(Default)]
struct Survey {
    index: IndexWriter,
    /// The latest time for each clean name, if that is wanted.
    times: Option<HashMap<Vec<u8>, Time>>,
    /// Where the last member so far ends, and then where the end marker starts.
    end: u64,
}

impl<'a, W: Write> Writer<'a, W> {
    /// Starts with the members of `old`.
    pub fn after(
        mut old: impl Read + Seek,
        mut output: W,
        options: &'a CreateOptions,
        observer: &'a mut dyn Observer,
    ) -> Result<Self> {
        options.check()?;
        let mut survey = Survey { times: options.flags.choice.only_updates.then(HashMap::new), ..Survey::default() };
        let mut sink;
        if options.plain {
            old.rewind()?;
            let mut reader = Reader::new(BufReader::with_capacity(BUFFER, &mut old));
            reader.skip_with(tar::seek_past);
            survey.index.abandon();
            survey.read(reader)?;
            old.rewind()?;
            sink = Sink::new(output, options, observer)?;
            copy_exactly(BufReader::with_capacity(BUFFER, old), survey.end, &mut sink)?;
        } else {
            survey.read_stream(&mut SeekableDecoder::new(&mut old, &options.compression)?)?;
            let copied = copy_before(&mut old, survey.end, &mut output)?;
            let mut decoder = SeekableDecoder::new(old, &options.compression)?;
            decoder.seek(SeekFrom::Start(copied))?;
            decoder.read_ahead_to(survey.end);
            sink = Sink::new(output, options, observer)?;
            copy_exactly(decoder, survey.end - copied, &mut sink)?;
        }
        sink.resume(survey.index, survey.end, options);
        Ok(Self { sink, options, archived: survey.times.unwrap_or_default() })
    }
}

impl Survey {
    fn add(&mut self, member: &Member, end: u64) {
        self.index.push(member, end - self.end);
        self.end = end;
        if let Some(times) = &mut self.times {
            let latest = times.entry(name::clean(&member.name, 0)).or_insert(member.mtime);
            *latest = member.mtime.max(*latest);
        }
    }

    fn read_stream<R: Read + Seek>(&mut self, decoder: &mut SeekableDecoder<R>) -> Result<()> {
        // The index vouches for all but the last member, whose headers must lead to the end marker.
        if let Ok(Some(old)) = Index::load(decoder) {
            old.rows().filter(|(_, span)| span.end < old.end).for_each(|(member, span)| self.add(&member, span.end));
        }
        decoder.seek(SeekFrom::Start(self.end))?;
        decoder.read_ahead_to(u64::MAX);
        self.read(Reader::new(decoder))
    }

    /// Reads on from the end of the members so far.
    fn read(&mut self, mut reader: Reader<impl BufRead>) -> Result<()> {
        reader.restart_at(self.end);
        reader.marker_is_optional = true;
        while let Some(entry) = reader.next_entry()? {
            self.add(&entry.member, entry.span.end);
        }
        if reader.has_global_header() || self.end != reader.next_position() {
            self.index.abandon();
        }
        self.end = reader.next_position();
        check_end(&mut reader)
    }
}

/// Refuses an archive that has more than zeros after the end marker that `reader` has met.
pub(super) fn check_end(reader: &mut Reader<impl BufRead>) -> Result<()> {
    let (position, reason) = (reader.next_position(), "data follows the end marker, and would be lost");
    if reader.drain()? { Err(Error::InvalidArchive { position, reason }) } else { Ok(()) }
}

fn copy_exactly(mut input: impl BufRead, len: u64, sink: &mut Sink<'_, impl Write>) -> Result<()> {
    let mut position = 0;
    while position < len {
        let bytes = input.fill_buf()?;
        let taken = (len - position).min(bytes.len() as u64) as usize;
        if taken == 0 {
            return Err(Error::Truncated { position });
        }
        sink.write_all(&bytes[..taken])?;
        input.consume(taken);
        position += taken as u64;
    }
    Ok(())
}
