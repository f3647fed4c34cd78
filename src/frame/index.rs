//! The index: where a frame's records are, found from the frame's end.

use std::io::{Read, Seek};

use super::{Body, CompressedInput, Header, Opening};
use crate::codec::MAX_BLOCK_SIZE;
use crate::varint;

/// A record that the index lists.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    /// Of its header, in the input.
    pub(crate) position: u64,
    /// With the header.
    pub(crate) len: u64,
    /// How much it adds to the content.
    pub(crate) content_size: u64,
}

/// One frame and all that is in it.
pub(crate) struct IndexedFrame {
    pub(crate) start: u64,
    pub(crate) opening: Opening,
    pub(crate) content_size: u64,
    first_record: u64,
    entries: Vec<u8>,
}

pub(super) fn write_entry(len: u64, decoded_size: u64, index: &mut Vec<u8>) {
    varint::write(len, index);
    varint::write(decoded_size, index);
}

impl IndexedFrame {
    /// The frame that ends at `end`, padding aside; `None` unless it has an index that accounts for all its bytes.
    ///
    /// The index is only a shortcut, so it is for the scan that follows a `None` to say what is wrong.
    pub(crate) fn ending_at(input: &mut CompressedInput<impl Read + Seek>, end: u64) -> Option<Self> {
        let (end, end_len) = last_nonzero(input, end)?;
        let end_at = end.checked_sub(end_len.into())?;
        let closing = input.header_at(end_at).ok().filter(|parsed| parsed.len == usize::from(end_len))?;
        let Header::Record { position, offset, body: Body::End { index_len: index_len @ 1.., .. } } = closing.header
        else {
            return None;
        };
        let (start, index_at) = (end_at.checked_sub(position)?, end_at.checked_sub(index_len)?);

        let index = input.header_at(index_at).ok().filter(|parsed| parsed.total_len() == index_len)?;
        let Header::Record { body: Body::Index(payload), .. } = index.header else { return None };
        let entries = input.checked_payload(payload).ok()??;

        let header = input.header_at(start).ok()?;
        let Header::Long(opening) = header.header else { return None };

        let frame = Self { start, opening, content_size: offset, first_record: start + header.len as u64, entries };
        let (mut rest, mut position, mut content) = (&frame.entries[..], frame.first_record, 0);
        while !rest.is_empty() {
            let extent = frame.take_extent(&mut rest, position)?;
            position += extent.len;
            content += extent.content_size;
        }
        (position == index_at && content == offset).then_some(frame)
    }

    pub(crate) fn extents(&self) -> impl Iterator<Item = Extent> {
        let (mut rest, mut position) = (&self.entries[..], self.first_record);
        std::iter::from_fn(move || self.take_extent(&mut rest, position).inspect(|extent| position += extent.len))
    }

    fn take_extent(&self, entries: &mut &[u8], position: u64) -> Option<Extent> {
        let len = varint::read(entries).filter(|len| (MIN_RECORD_LEN..MAX_RECORD_LEN).contains(len))?;
        let content_size = varint::read(entries).filter(|&size| size <= self.opening.block_size as u64)?;
        Some(Extent { position, len, content_size })
    }
}

/// An empty skippable record.
const MIN_RECORD_LEN: u64 = 16;
const MAX_RECORD_LEN: u64 = MAX_BLOCK_SIZE as u64 + 512;

/// The last byte before `end` that is not padding, and the position after it.
fn last_nonzero(input: &mut CompressedInput<impl Read + Seek>, mut end: u64) -> Option<(u64, u8)> {
    let mut bytes = Vec::new();
    while end > 0 {
        let start = end.saturating_sub(4096);
        bytes.clear();
        input.seek(start).ok()?;
        input.read_up_to((end - start) as usize, &mut bytes).ok()?;
        if let Some(last) = bytes.iter().rposition(|&byte| byte != 0) {
            return Some((start + last as u64 + 1, bytes[last]));
        }
        end = start;
    }
    None
}
