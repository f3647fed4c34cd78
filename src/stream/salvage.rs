//! Finds the blocks of a damaged stream, and where content is missing between them.
//!
//! A block that was stored as it is may hold another ucz stream, whose headers are as valid as the outer ones. So
//! the search runs twice: the first time it notes where chains of headers break and resume, and the second time it drops
//! the headers that lie inside a frame. Memory grows with the damage, and not with the stream.

use std::collections::{HashMap, VecDeque};
use std::io::{Read, Seek};

use super::blocks::{self, Placed};
use super::search::{Found, Search};
use crate::codec::{Algorithm, MAX_BLOCK_SIZE};
use crate::frame::{CompressedInput, Entry, Header, Role, WindowSize};
use crate::{Error, Options, Result};

/// What to do for one part of the content.
#[allow(clippy::large_enum_variant, reason = "only a few wait at a time")]
pub(super) enum Step {
    /// Decode this block, whose payload starts at `payload_at`.
    Decode { placed: Placed, payload_at: u64 },
    /// Report this many bytes as lost; `None` if there is no telling how many.
    Lost(Option<u64>),
}

/// Gives the steps that save all that is left of a stream.
pub(super) struct Salvage {
    len: u64,
    /// For each unbroken chain of headers, the position of its last one; or `u64::MAX` if that closes a frame with the
    /// input's last byte.
    chain_ends: Vec<u64>,
    /// For each start of a frame, the last place where its records resume after those of another.
    resumptions: HashMap<i128, u64>,
    has_splices: bool,
    /// `None` once it has ended.
    search: Option<Search>,
    /// The number of the chain that was last met, counted from 1, and where it goes on.
    chain: (usize, Option<u64>),
    walk: Walk,
}

impl Salvage {
    /// Runs the first search of `input`, which is `len` bytes long.
    pub(super) fn new(input: &mut CompressedInput<impl Read + Seek>, len: u64, options: &Options) -> Result<Self> {
        let (mut chain_ends, mut resumptions, mut has_splices) = (Vec::new(), HashMap::new(), false);
        let (mut search, mut last) = (Search::new(len), None::<Found>);
        while let Some(item) = search.next(input, options)? {
            let Entry { position, parsed } = item.entry;
            if last.is_some_and(|last| last.next == position) {
                chain_ends.pop();
            }
            chain_ends.try_reserve(1).and_then(|()| resumptions.try_reserve(1)).map_err(|_| Error::OutOfMemory)?;
            let is_last = parsed.header.closes_frame() && position + parsed.total_len() == len;
            chain_ends.push(if is_last { u64::MAX } else { position });
            if !parsed.header.opens_frame() && last.is_some_and(|last| last.origin() != item.origin()) {
                resumptions.insert(item.origin(), position);
            }
            has_splices |= matches!(parsed.header.block(), Some((_, Role::Splice(_))));
            last = Some(item);
        }
        let mut salvage =
            Self { len, chain_ends, resumptions, has_splices, search: None, chain: (0, None), walk: Walk::default() };
        salvage.restart();
        Ok(salvage)
    }

    pub(super) fn restart(&mut self) {
        // Where a frame's header is lost, its window may have been of any size.
        let unknown_capacity = if self.has_splices { WindowSize::MAX.bytes() + MAX_BLOCK_SIZE as u64 } else { 0 };
        (self.search, self.chain) = (Some(Search::new(self.len)), (0, None));
        self.walk = Walk { unknown_capacity, ..Walk::default() };
    }

    pub(super) fn next(
        &mut self,
        input: &mut CompressedInput<impl Read + Seek>,
        options: &Options,
    ) -> Result<Option<Step>> {
        while let Some(search) = self.search.as_mut().filter(|_| self.walk.steps.is_empty()) {
            let walk = &mut self.walk;
            let Some(item) = search.next(input, options)? else {
                if walk.frame.is_some() || walk.end < self.len || self.chain_ends.is_empty() {
                    walk.steps.push_back(Step::Lost(None));
                }
                self.search = None;
                break;
            };
            let position = item.entry.position;
            self.chain = (self.chain.0 + usize::from(self.chain.1 != Some(position)), Some(item.next));
            let chain_end = self.chain_ends.get(self.chain.0 - 1).copied().unwrap_or(position);
            let origin = walk.frame.as_ref().map_or(walk.end.into(), |frame| frame.origin);
            let frame_goes_on = self.resumptions.get(&origin).is_some_and(|&last| last > position);
            let nested = item.origin() != origin && (frame_goes_on || walk.lies_in_last_payload(&item, chain_end));
            if !nested {
                walk.accept(&item);
            }
        }
        Ok(self.walk.steps.pop_front())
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

/// Turns the headers that count into steps.
#[derive(Default)]
struct Walk {
    steps: VecDeque<Step>,
    frame: Option<Frame>,
    last: Option<Found>,
    /// Where the last header that was accepted says that the next one starts.
    end: u64,
    /// Whether the last step was a loss.
    is_explained: bool,
    window: blocks::Frame,
    unknown_capacity: u64,
}

impl Walk {
    /// The open frame, if `header` can be a later record of it.
    fn continued_by(&self, header: &Header) -> Option<&Frame> {
        let &Header::Record { position, offset, .. } = header else { return None };
        self.frame.as_ref().filter(|frame| position >= frame.due && offset >= frame.offset)
    }

    /// Whether `item` is content of the last block, rather than what follows a cut in that block.
    fn lies_in_last_payload(&self, item: &Found, chain_end: u64) -> bool {
        let Some(last) = self.last else { return false };
        let keeps_bytes = last.entry.parsed.header.block().is_none_or(|(block, _)| {
            matches!(
                block.coding.method.algorithm(),
                Algorithm::Store | Algorithm::Zstd | Algorithm::Pack | Algorithm::Words
            )
        });
        let moved_up = item.origin() < last.origin() && self.continued_by(&item.entry.parsed.header).is_some();
        chain_end < self.end && keeps_bytes && !moved_up
    }

    fn lose(&mut self, len: Option<u64>) {
        self.steps.push_back(Step::Lost(len));
        self.is_explained = true;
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
                    self.lose(None);
                }
                offset
            }
        };
        let headless = self.frame.is_none() && !parsed.header.opens_frame();
        if missing > 0 || (!self.is_explained && (!adjacent || headless)) {
            self.lose(Some(missing));
        }
        // Sources are known by their checksums too, so it does no harm if two frames are taken for one.
        if self.last.is_none_or(|last| last.entry.parsed.header.within() >= stated) {
            self.window = match parsed.header {
                Header::Long(opening) => blocks::Frame::new(position, Some(opening)),
                Header::Short { .. } => blocks::Frame::new(position, None),
                Header::Record { .. } => {
                    blocks::Frame { start: position, capacity: self.unknown_capacity, usual: None }
                }
            };
        }
        let size = parsed.header.content_size();
        match parsed.header.block() {
            _ if item.broken => self.lose(Some(size)),
            Some((block, role)) => {
                let placed = Placed { position, within: stated, frame: self.window, block, role };
                self.steps.push_back(Step::Decode { placed, payload_at: position + parsed.len as u64 });
                self.is_explained = false;
            }
            None => {}
        }
        let frame = Frame { origin: item.origin(), due: stated + parsed.total_len(), offset: offset + size };
        self.frame = (!parsed.header.closes_frame()).then_some(frame);
        (self.last, self.end) = (Some(*item), item.next);
    }
}
