//! The index: where a frame's records are, found from the frame's end.

use std::io::{Read, Seek};

use super::{Body, Header, Source};
use crate::codec::MAX_BLOCK_SIZE;
use crate::varint;

/// A block or a skippable record.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    /// Of its header, in the input.
    pub(crate) position: u64,
    /// With the header.
    pub(crate) len: u64,
    /// Of a skippable record, 0.
    pub(crate) decoded_size: u64,
}

/// One frame and all that is in it.
pub(crate) struct IndexedFrame {
    pub(crate) start: u64,
    pub(crate) end: u64,
    pub(crate) extents: Vec<Extent>,
}

pub(super) fn write_entry(len: u64, decoded_size: u64, index: &mut Vec<u8>) {
    varint::write(len, index);
    varint::write(decoded_size, index);
}

impl IndexedFrame {
    /// The frame that ends at `end`, padding aside; `None` unless it has an index that accounts for all its bytes.
    ///
    /// The index is only a shortcut, so it is for the scan that follows a `None` to say what is wrong.
    pub(crate) fn ending_at(source: &mut Source<impl Read + Seek>, end: u64) -> Option<Self> {
        let (end, end_len) = last_nonzero(source, end)?;
        let end_at = end.checked_sub(end_len.into())?;
        let closing = source.header_at(end_at).ok().filter(|parsed| parsed.len == usize::from(end_len))?;
        let Header::Record { position, offset, body: Body::End { index_len: index_len @ 1.., .. } } = closing.header
        else {
            return None;
        };
        let (start, index_at) = (end_at.checked_sub(position)?, end_at.checked_sub(index_len)?);

        let index = source.header_at(index_at).ok().filter(|parsed| parsed.total_len() == index_len)?;
        let Header::Record { body: Body::Index(payload), .. } = index.header else { return None };
        let entries = source.checked_payload(payload).ok()??;

        let opening = source.header_at(start).ok()?;
        let Header::Long { block_size, .. } = opening.header else { return None };

        let (mut entries, mut extents) = (&entries[..], Vec::new());
        let (mut position, mut content) = (start + opening.len as u64, 0);
        while !entries.is_empty() {
            let len = varint::read(&mut entries).filter(|len| (MIN_RECORD_LEN..MAX_RECORD_LEN).contains(len))?;
            let decoded_size = varint::read(&mut entries).filter(|&size| size <= block_size as u64)?;
            extents.push(Extent { position, len, decoded_size });
            position += len;
            content += decoded_size;
        }
        (position == index_at && content == offset).then_some(Self { start, end, extents })
    }
}

/// An empty skippable record. With this bound, the extents take memory in proportion to the input.
const MIN_RECORD_LEN: u64 = 16;
const MAX_RECORD_LEN: u64 = MAX_BLOCK_SIZE as u64 + 256;

/// The last byte before `end` that is not padding, and the position after it.
fn last_nonzero(source: &mut Source<impl Read + Seek>, mut end: u64) -> Option<(u64, u8)> {
    let mut bytes = Vec::new();
    while end > 0 {
        let start = end.saturating_sub(4096);
        bytes.clear();
        source.seek(start).ok()?;
        source.read_up_to((end - start) as usize, &mut bytes).ok()?;
        if let Some(last) = bytes.iter().rposition(|&byte| byte != 0) {
            return Some((start + last as u64 + 1, bytes[last]));
        }
        end = start;
    }
    None
}
