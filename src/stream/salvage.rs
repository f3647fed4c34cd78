//! Finds the blocks of a damaged stream, and where content is missing between them.
//!
//! A block that was stored as it is may hold another ucz stream, whose headers are as valid as the outer ones. So
//! this works in two passes: the first finds every header, and the second drops those that lie inside a frame.

use std::collections::{HashMap, VecDeque};
use std::io::{Read, Seek};

use super::blocks;
use crate::codec::Algorithm;
use crate::frame::{Block, Entry, Fault, Header, LEAD, Source};
use crate::{Error, Options, Result};

/// What to do for one part of the content.
pub(super) enum Step {
    /// Decode the block at this position, whose payload starts at `payload_at`.
    Decode { position: u64, payload_at: u64, block: Block },
    /// Report this many bytes as lost; `None` if there is no telling how many.
    Lost(Option<u64>),
}

/// The steps that give all that is left of the stream in `source`, which is `len` bytes long.
pub(super) fn plan(source: &mut Source<impl Read + Seek>, len: u64, options: &Options) -> Result<VecDeque<Step>> {
    let found = find_headers(source, len, options)?;
    let last_of_origin: HashMap<i128, u64> = found.iter().map(|found| (found.origin(), found.entry.position)).collect();
    let mut walk = Walk::default();
    for item in &found {
        let origin = walk.frame.as_ref().map_or(walk.end.into(), |frame| frame.origin);
        let frame_goes_on = last_of_origin.get(&origin).is_some_and(|&last| last > item.entry.position);
        let nested = item.origin() != origin && (frame_goes_on || walk.lies_in_last_payload(item, len));
        if !nested {
            walk.accept(item);
        }
    }
    if walk.frame.is_some() || walk.end < len || found.is_empty() {
        walk.steps.push_back(Step::Lost(None));
    }
    Ok(walk.steps)
}

/// A header that passed its checksum.
#[derive(Clone, Copy)]
struct Found {
    entry: Entry,
    /// Where its payload and any padding end.
    next: u64,
    /// Where the unbroken chain of headers and payloads that it belongs to ends.
    chain_end: u64,
    /// Its payload is cut off by the end of the input, or is not a block and fails its checksum.
    broken: bool,
}

impl Found {
    /// Where its frame starts, if no bytes were added or removed before it.
    fn origin(&self) -> i128 {
        match self.entry.parsed.header {
            Header::Record { position, .. } => i128::from(self.entry.position) - i128::from(position),
            _ => self.entry.position.into(),
        }
    }
}

/// Hops from header to header, and searches byte by byte wherever a hop does not land on one.
fn find_headers(source: &mut Source<impl Read + Seek>, len: u64, options: &Options) -> Result<Vec<Found>> {
    let mut found: Vec<Found> = Vec::new();
    // Payloads before this point were read once already. Nested claims must not make that quadratic.
    let mut checked_to = 0;
    while source.skip_to(|byte| byte == LEAD)? {
        let position = source.position();
        let expected = position == found.last().map_or(0, |last| last.next);
        let parsed = match source.peek_header()? {
            Ok(parsed) => parsed,
            // A short frame's check is too weak to tell a newer version from damage.
            Err(fault @ Fault::Unsupported(_)) if expected && source.buffered()[1] != b'u' => {
                return Err(source.blame(fault));
            }
            Err(_) => {
                source.consume(1);
                continue;
            }
        };
        let (payload_at, end) = (position + parsed.len as u64, position + parsed.total_len());
        let mut item = Found { entry: Entry { position, parsed }, next: end, chain_end: 0, broken: end > len };
        let doubtful = !expected && matches!(parsed.header, Header::Short { .. });
        if !item.broken && (doubtful || parsed.header.plain_payload().is_some()) {
            source.consume(parsed.len);
            item.broken = payload_at < checked_to || !payload_is_intact(source, &item.entry, options)?;
            checked_to = if item.broken { checked_to.max(end) } else { checked_to };
        }
        if doubtful && item.broken {
            source.seek(position + 1)?;
            continue;
        }
        source.seek(end.min(len))?;
        if parsed.header.closes_frame() && end <= len {
            source.skip_to(|byte| byte != 0)?;
            item.next = source.position();
        }
        if item.next != len && source.peek_header()?.is_err() {
            // Bytes may have been removed from the payload, so the next header can lie within its stated size.
            source.seek(payload_at)?;
        }
        found.push(item);
    }
    let mut later = (u64::MAX, 0);
    for item in found.iter_mut().rev() {
        item.chain_end = if item.next == later.0 { later.1 } else { item.next };
        later = (item.entry.position, item.chain_end);
    }
    Ok(found)
}

/// Checks the payload that `source` stands at.
fn payload_is_intact(source: &mut Source<impl Read + Seek>, entry: &Entry, options: &Options) -> Result<bool> {
    let Some(block) = entry.parsed.header.block() else {
        return entry.parsed.header.plain_payload().map_or(Ok(true), |payload| source.passes_checksum(payload));
    };
    if options.check_memory(blocks::memory(&block)).is_err() {
        return Ok(false);
    }
    let mut payload = Vec::new();
    source.read_up_to(block.stored_size, &mut payload)?;
    match blocks::decode(entry.position, block, payload, Vec::new()) {
        Err(Error::OutOfMemory) => Err(Error::OutOfMemory),
        outcome => Ok(outcome.is_ok()),
    }
}

/// The long frame that is open.
struct Frame {
    origin: i128,
    /// The position within it that its next record should state.
    due: u64,
    /// The length of its content so far.
    offset: u64,
}

/// The second pass.
#[derive(Default)]
struct Walk {
    steps: VecDeque<Step>,
    frame: Option<Frame>,
    last: Option<Found>,
    /// Where the last header that was accepted says that the next one starts.
    end: u64,
}

impl Walk {
    /// The open frame, if `header` can be a later record of it.
    fn continued_by(&self, header: &Header) -> Option<&Frame> {
        let &Header::Record { position, offset, .. } = header else { return None };
        self.frame.as_ref().filter(|frame| position >= frame.due && offset >= frame.offset)
    }

    /// Whether `item` is content of the last block, rather than what follows a cut in that block.
    fn lies_in_last_payload(&self, item: &Found, len: u64) -> bool {
        let Some(last) = self.last else { return false };
        let keeps_bytes = last.entry.parsed.header.block().is_none_or(|block| {
            matches!(block.coding.method.algorithm(), Algorithm::Store | Algorithm::Zstd | Algorithm::Pack)
        });
        let moved_up = item.origin() < last.origin() && self.continued_by(&item.entry.parsed.header).is_some();
        let outlasts_it = item.chain_end == len || (self.end < item.chain_end && item.chain_end < len);
        item.entry.position < self.end && keeps_bytes && !moved_up && !outlasts_it
    }

    fn accept(&mut self, item: &Found) {
        let Entry { position, parsed } = item.entry;
        let (stated, offset) = match parsed.header {
            Header::Record { position, offset, .. } => (position, offset),
            _ => (0, 0),
        };
        let adjacent = position == self.end;
        let missing = match self.continued_by(&parsed.header) {
            // A record whose frame would start after the last one that was read is of a later frame, unless it
            // is the very record that was due.
            Some(frame) if item.origin() < i128::from(self.end) || stated == frame.due => offset - frame.offset,
            _ => {
                if self.frame.is_some() || item.origin() > i128::from(self.end) {
                    self.steps.push_back(Step::Lost(None));
                }
                offset
            }
        };
        let headless = self.frame.is_none() && !parsed.header.opens_frame();
        let explained = matches!(self.steps.back(), Some(Step::Lost(_)));
        if missing > 0 || (!explained && (!adjacent || headless)) {
            self.steps.push_back(Step::Lost(Some(missing)));
        }
        let block = parsed.header.block();
        let size = block.map_or(0, |block| block.decoded_size as u64);
        match block {
            _ if item.broken => self.steps.push_back(Step::Lost(Some(size))),
            Some(block) => {
                self.steps.push_back(Step::Decode { position, payload_at: position + parsed.len as u64, block })
            }
            None => {}
        }
        let frame = Frame { origin: item.origin(), due: stated + parsed.total_len(), offset: offset + size };
        self.frame = (!parsed.header.closes_frame()).then_some(frame);
        (self.last, self.end) = (Some(*item), item.next);
    }
}
