//! Appending: the old blocks are copied as they are, up to the tar's end marker.

use std::io::{self, Read, Seek, SeekFrom, Write};

use super::output::Output;
use super::{CreateOptions, Input};
use crate::archive::Observer;
use crate::archive::index::{Index, IndexWriter};
use crate::archive::tar::Reader;
use crate::frame::{self, Header, Source};
use crate::stream::FrameSpan;
use crate::{Error, Result, SeekableDecoder};

/// Writes to `output` the members of the archive `old` and then `inputs`, and returns `output`.
///
/// What `old` holds is not compressed again, except for the last block of an archive that another tar made.
///
/// # Errors
/// As for [`create`](super::create), and if `old` is not a whole archive.
pub fn append<W: Write>(
    mut old: impl Read + Seek,
    mut output: W,
    inputs: &[Input],
    options: &CreateOptions,
    observer: &mut dyn Observer,
) -> Result<W> {
    let mut decoder = SeekableDecoder::new(&mut old, &options.compression)?;
    let (index, end) = survey(&mut decoder)?;
    let cut_frame = decoder.frames().iter().find(|frame| frame.decoded.end > end).cloned();
    let cut_block = decoder.block_offsets().find(|block| block.end > end);
    let (frame, block) = cut_frame.zip(cut_block).expect("the end marker was read, so a block holds it");
    let mut rest = Vec::new();
    decoder.seek(SeekFrom::Start(block.start))?;
    decoder.take(end - block.start).read_to_end(&mut rest)?;

    old.rewind()?;
    if io::copy(&mut old.by_ref().take(frame.stored.start), &mut output)? < frame.stored.start {
        return Err(Error::Truncated { position: old.stream_position()? });
    }
    copy_blocks(old, &frame, block.start, &mut output)?;
    let mut output = Output::new(output, &options.compression, observer)?;
    output.write_all(&rest)?;
    super::write_members(output, index, inputs, options)
}

/// The members so far, and where the end marker starts.
fn survey<R: Read + Seek>(decoder: &mut SeekableDecoder<R>) -> Result<(IndexWriter, u64)> {
    let mut index = IndexWriter::default();
    let mut start = 0;
    // The index vouches for all but the last member, whose headers must lead to the end marker.
    if let Ok(Some(old)) = Index::load(decoder) {
        for (member, span) in old.rows() {
            start = span.start;
            if span.end < old.end {
                index.push(&member, span.end - span.start);
            }
        }
    }
    decoder.seek(SeekFrom::Start(start))?;
    decoder.read_ahead_to(u64::MAX);
    let mut reader = Reader::new(decoder);
    reader.restart_at(start);
    while let Some(entry) = reader.next_entry()? {
        index.push(&entry.member, entry.span.end - entry.span.start);
        start = entry.span.end;
    }
    let end = reader.next_position();
    if reader.drain()? {
        return Err(Error::InvalidArchive { position: end, reason: "data follows the end marker, and would be lost" });
    }
    if reader.has_global_header() || start != end {
        index.abandon();
    }
    reader.input().read_ahead_to(0);
    Ok((index, end))
}

/// Writes the blocks of `frame` that lie before the offset `end` as a frame of their own. `input` stands at its start.
fn copy_blocks(input: impl Read, frame: &FrameSpan, end: u64, output: &mut impl Write) -> Result<()> {
    let mut reader = frame::Reader::new(Source::new(input));
    let (mut writer, mut offset) = (None, frame.decoded.start);
    while offset < end {
        let header = reader.next()?.ok_or(Error::Truncated { position: frame.stored.end })?.parsed.header;
        if let Header::Long { method, block_size } = header {
            writer = Some(frame::Writer::open(method, block_size, output)?);
        } else if let (Some(writer), Some(block)) = (&mut writer, header.block()) {
            let mut payload = Vec::new();
            reader.source.read_up_to(block.stored_size, &mut payload)?;
            writer.block(block, &payload, output)?;
            offset += block.decoded_size as u64;
        }
    }
    Ok(writer.map_or(Ok(()), |mut writer| writer.close(output))?)
}
