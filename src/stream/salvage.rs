//! Finds the blocks of a damaged stream, and where content is missing between them.
//!
//! A block that was stored as it is may hold another ucz stream, whose headers are as valid as the outer ones. So
//! this works in two passes: the first finds every header, and the second drops those that lie inside a frame.

use std::collections::{HashMap, VecDeque};
use std::io::{Read, Seek};

use super::blocks;
use crate::codec::Algorithm;
use crate::frame::{self, Block, Entry, Fault, Header, LEAD, Source};
use crate::{Options, Result};

/// Hostile headers can all claim the same bytes, and to check each claim would take quadratic time. So checks that
/// fail may read the input only this many times over.
const CHECK_ALLOWANCE: u64 = 8;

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
        let nested = item.origin() != origin && (frame_goes_on || walk.lies_in_last_payload(item));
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
    /// The position of the last header in the unbroken chain that leads on from it; or `u64::MAX` if that chain
    /// closes a frame with the input's last byte.
    reach: u64,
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

/// Hops from header to header, and searches byte by byte wherever a hop does not land on the one that is due.
fn find_headers(source: &mut Source<impl Read + Seek>, len: u64, options: &Options) -> Result<Vec<Found>> {
    let mut search = Search { source, len, options, allowance: len.saturating_mul(CHECK_ALLOWANCE) };
    let mut found: Vec<Found> = Vec::new();
    while search.source.skip_to(|byte| byte == LEAD)? {
        let position = search.source.position();
        let expected = position == found.last().map_or(0, |last| last.next);
        let item = match search.source.peek_header()? {
            Ok(parsed) => search.follow(Entry { position, parsed }, expected)?,
            // A short frame's check is too weak to tell a newer version from damage.
            Err(fault @ Fault::Unsupported(_)) if expected && !frame::starts_short(search.source.buffered()) => {
                return Err(search.source.blame(fault));
            }
            Err(_) => None,
        };
        match item {
            Some(item) => found.push(item),
            None => search.source.seek(position + 1)?,
        }
    }
    let mut later: Option<Found> = None;
    for item in found.iter_mut().rev() {
        let Entry { position, parsed } = item.entry;
        if parsed.header.closes_frame() && position + parsed.total_len() == len {
            item.reach = u64::MAX;
        } else if let Some(later) = later.filter(|later| later.entry.position == item.next) {
            item.reach = later.reach;
        }
        later = Some(*item);
    }
    Ok(found)
}

/// The first pass.
struct Search<'a, R> {
    source: &'a mut Source<R>,
    len: u64,
    options: &'a Options,
    /// How many more bytes may be read in padding and in checks that fail.
    allowance: u64,
}

impl<R: Read + Seek> Search<'_, R> {
    /// Moves to where the search goes on after `entry`. It gives `None` if that is no header after all.
    fn follow(&mut self, entry: Entry, expected: bool) -> Result<Option<Found>> {
        let Entry { position, parsed } = entry;
        let (header, end) = (parsed.header, position + parsed.total_len());
        let mut item = Found { entry, next: end, reach: position, broken: end > self.len };
        self.source.seek(end.min(self.len))?;
        if header.closes_frame() && !item.broken && self.allowance > 0 {
            self.source.skip_to(|byte| byte != 0)?;
            item.next = self.source.position();
            self.allowance = self.allowance.saturating_sub(item.next - end);
        }
        let leads_on = item.next == self.len
            || self.source.peek_header()?.is_ok_and(|next| match next.header {
                Header::Record { position: stated, .. } => i128::from(end) - i128::from(stated) == item.origin(),
                _ => header.closes_frame(),
            });
        // One byte of check lets chance pass for a short frame's header.
        let doubtful = matches!(header, Header::Short { .. }) && !expected;
        let trusted = leads_on && !doubtful && header.plain_payload().is_none();
        let intact = !item.broken && (trusted || self.payload_is_intact(&entry)?);
        if doubtful && !intact {
            return Ok(None);
        }
        item.broken |= !intact && header.block().is_none();
        // If bytes were removed from the payload, the next header lies within its stated size.
        self.source.seek(if intact || leads_on { item.next } else { position + parsed.len as u64 })?;
        Ok(Some(item))
    }

    fn payload_is_intact(&mut self, &Entry { position, parsed }: &Entry) -> Result<bool> {
        let header = parsed.header;
        let Some(left) = self.allowance.checked_sub(header.payload_size() as u64) else { return Ok(false) };
        self.source.seek(position + parsed.len as u64)?;
        let intact = match (header.block(), header.plain_payload()) {
            (Some(block), _) if self.options.check_memory(blocks::memory(&block)).is_ok() => {
                let mut payload = Vec::new();
                self.source.read_up_to(block.stored_size, &mut payload)?;
                blocks::decode(position, block, payload, Vec::new()).is_ok()
            }
            (_, Some(payload)) => self.source.passes_checksum(payload)?,
            (block, None) => block.is_none(),
        };
        if !intact {
            self.allowance = left;
        }
        Ok(intact)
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
    fn lies_in_last_payload(&self, item: &Found) -> bool {
        let Some(last) = self.last else { return false };
        let keeps_bytes = last.entry.parsed.header.block().is_none_or(|block| {
            matches!(block.coding.method.algorithm(), Algorithm::Store | Algorithm::Zstd | Algorithm::Pack)
        });
        let moved_up = item.origin() < last.origin() && self.continued_by(&item.entry.parsed.header).is_some();
        item.reach < self.end && keeps_bytes && !moved_up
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
