//! Copies the start of a stream without decoding it, as appending to an archive does.

use std::io::{self, Read, Seek, Write};

use crate::frame::{CompressedInput, Reader};
use crate::{Error, Result};

/// Writes as whole frames what lies before `offset` in the content, up to the end of the last block or splice that does.
/// It gives the length of that content.
pub(crate) fn copy_before(mut input: impl Read + Seek, offset: u64, output: &mut impl Write) -> Result<u64> {
    let (compressed, len) = CompressedInput::rewound(&mut input)?;
    let (mut reader, mut content) = (Reader::new(compressed), 0);
    // The source blocks after the last splice serve only later ones, so they stay behind.
    let mut end = 0;
    while let Some(entry) = reader.next()?
        && entry.parsed.header.content_size() <= offset - content
    {
        content += entry.parsed.header.content_size();
        reader.hop(len)?;
        if entry.parsed.header.content_size() > 0 || entry.parsed.header.closes_frame() {
            end = reader.end_of_last();
        }
    }

    let mut reader = Reader::new(CompressedInput::rewound(&mut input)?.0);
    while reader.end_of_last() < end && reader.next()?.is_some() {
        reader.hop(len)?;
    }
    let unfinished = reader.into_writer();
    input.rewind()?;
    let copied = io::copy(&mut input.take(end), output)?;
    if copied < end {
        return Err(Error::Truncated { position: copied });
    }
    unfinished.map_or(Ok(()), |mut frame| frame.close(output))?;
    Ok(content)
}
