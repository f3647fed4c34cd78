//! Finds every header in a damaged stream, whether or not it belongs there.

use std::io::{Read, Seek};

use super::blocks;
use crate::frame::{self, CompressedInput, Entry, Fault, Header, LEAD};
use crate::{Options, Result};

/// Hostile headers can all claim the same bytes, and to check each claim would take quadratic time. So checks that
/// fail may read the input only this many times over.
const CHECK_ALLOWANCE: u64 = 8;

/// A header that passed its checksum.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub(super) entry: Entry,
    /// Where its payload and any padding end.
    pub(super) next: u64,
    /// Its payload is cut off by the end of the input, or is not a block and fails its checksum.
    pub(super) broken: bool,
}

impl Found {
    /// Where its frame starts, if no bytes were added or removed before it.
    pub(super) fn origin(&self) -> i128 {
        match self.entry.parsed.header {
            Header::Record { position, .. } => i128::from(self.entry.position) - i128::from(position),
            _ => self.entry.position.into(),
        }
    }
}

/// Hops from header to header, and searches byte by byte wherever a hop does not land on the one that is due.
pub(super) struct Search {
    /// Of the input.
    len: u64,
    /// Where to go on, and where the last header said that the next one is.
    position: u64,
    due: u64,
    /// How many more bytes may be read in padding and in checks that fail.
    allowance: u64,
}

impl Search {
    pub(super) fn new(len: u64) -> Self {
        Self { len, position: 0, due: 0, allowance: len.saturating_mul(CHECK_ALLOWANCE) }
    }

    /// The next header. Others may use `input` between calls.
    pub(super) fn next(
        &mut self,
        input: &mut CompressedInput<impl Read + Seek>,
        options: &Options,
    ) -> Result<Option<Found>> {
        input.seek(self.position)?;
        while input.skip_to(|byte| byte == LEAD)? {
            let (position, expected) = (input.position(), input.position() == self.due);
            let item = match input.peek_header()? {
                Ok(parsed) => self.follow(input, options, Entry { position, parsed }, expected)?,
                // A short frame's check is too weak to tell a newer version from damage.
                Err(fault @ Fault::Unsupported(_)) if expected && !frame::starts_short(input.buffered()) => {
                    return Err(input.blame(fault));
                }
                Err(_) => None,
            };
            if let Some(item) = item {
                (self.position, self.due) = (input.position(), item.next);
                return Ok(Some(item));
            }
            input.seek(position + 1)?;
        }
        Ok(None)
    }

    /// Moves to where the search goes on after `entry`. It gives `None` if that is no header after all.
    fn follow(
        &mut self,
        input: &mut CompressedInput<impl Read + Seek>,
        options: &Options,
        entry: Entry,
        expected: bool,
    ) -> Result<Option<Found>> {
        let Entry { position, parsed } = entry;
        let (header, end) = (parsed.header, position + parsed.total_len());
        let mut item = Found { entry, next: end, broken: end > self.len };
        input.seek(end.min(self.len))?;
        if header.closes_frame() && !item.broken && self.allowance > 0 {
            input.skip_to(|byte| byte != 0)?;
            item.next = input.position();
            self.allowance = self.allowance.saturating_sub(item.next - end);
        }
        let leads_on = item.next == self.len
            || input.peek_header()?.is_ok_and(|next| match next.header {
                Header::Record { position: stated, .. } => i128::from(end) - i128::from(stated) == item.origin(),
                _ => header.closes_frame(),
            });
        // One byte of check lets chance pass for a short frame's header.
        let doubtful = matches!(header, Header::Short { .. }) && !expected;
        let trusted = leads_on && !doubtful && header.plain_payload().is_none();
        let intact = !item.broken && (trusted || self.payload_is_intact(input, options, &entry)?);
        if doubtful && !intact {
            return Ok(None);
        }
        item.broken |= !intact && header.block().is_none();
        // If bytes were removed from the payload, the next header lies within its stated size.
        input.seek(if intact || leads_on { item.next } else { position + parsed.len as u64 })?;
        Ok(Some(item))
    }

    fn payload_is_intact(
        &mut self,
        input: &mut CompressedInput<impl Read + Seek>,
        options: &Options,
        &Entry { position, parsed }: &Entry,
    ) -> Result<bool> {
        let header = parsed.header;
        let Some(left) = self.allowance.checked_sub(header.payload_size() as u64) else { return Ok(false) };
        input.seek(position + parsed.len as u64)?;
        let intact = match (header.block(), header.plain_payload()) {
            (Some((block, _)), _) if options.check_memory(blocks::memory(&block)).is_ok() => {
                let mut payload = Vec::new();
                input.read_up_to(block.stored_size, &mut payload)?;
                blocks::decode(position, block, &options.dictionaries, payload, Vec::new()).is_ok()
            }
            (_, Some(payload)) => input.passes_checksum(payload)?,
            (block, None) => block.is_none(),
        };
        if !intact {
            self.allowance = left;
        }
        Ok(intact)
    }
}
