//! Decodes blocks in parallel and in order, within a memory budget, and holds those that splices may draw on.

use std::collections::VecDeque;
use std::sync::Arc;

use super::pool::Pool;
use super::with_dictionary;
use crate::codec::Method;
use crate::dictionary::Shelf;
use crate::frame::{Address, Block, Opening, Role};
use crate::window::{Bytes, Missing, Script, Window};
use crate::{Error, Options, Result, sys};

/// The content that may wait for each thread. Blocks differ in size, so many small ones must be able to queue
/// behind a large one.
const QUEUE_BYTES_PER_THREAD: u64 = 16 << 20;
const QUEUE_BLOCKS_PER_THREAD: usize = 64;

/// Up to this size, address space for a block's content is taken on its header's word.
const MAX_RESERVED: usize = 64 << 20;
/// Room for codecs that write a little past the end, so that they need not move the buffer.
const SLACK: usize = 256;

/// A block in its place.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    /// Of its header, in the input and within its frame.
    pub(super) position: u64,
    pub(super) within: u64,
    pub(super) frame: Frame,
    pub(super) block: Block,
    pub(super) role: Role,
}

/// What a block's frame means for the window.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Frame {
    /// Where it starts in the input.
    pub(super) start: u64,
    pub(super) capacity: u64,
    /// With a window, the method that the header names and the block size.
    pub(super) usual: Option<(Method, usize)>,
}

impl Frame {
    /// The frame at `start`. It is a short one unless it has an `opening`.
    pub(super) fn new(start: u64, opening: Option<Opening>) -> Self {
        let windowed = opening.filter(|opening| opening.window.is_some());
        let usual = windowed.map(|opening| (opening.method, opening.block_size));
        Self { start, capacity: windowed.map_or(0, |opening| opening.capacity()), usual }
    }

    /// The error for a block that takes `needed` bytes, with a figure that is likely to do for the whole frame.
    fn over_limit(&self, needed: u64, limit: u64) -> Error {
        let usual =
            self.usual.map_or(0, |(method, size)| method.decode_memory(size) + 2 * size as u64 + Script::memory(size));
        Error::MemoryLimit { needed: self.capacity + needed.max(usual), limit }
    }
}

impl Placed {
    pub(super) fn address(&self) -> Address {
        Address { position: self.within, crc: self.block.crc }
    }

    pub(super) fn is_script(&self) -> bool {
        matches!(self.role, Role::Splice(_))
    }

    /// All that decoding it takes.
    pub(super) fn memory(&self) -> u64 {
        memory(&self.block) + if let Role::Splice(splice) = self.role { Script::memory(splice.size) } else { 0 }
    }
}

pub(super) struct BlockQueue {
    options: Options,
    budget: u64,
    pool: Pool<Result<Vec<u8>>>,
    queued: VecDeque<Placed>,
    /// The largest model among the blocks queued since the queue was last empty.
    model: u64,
    /// A buffer that has served, and whose pages are therefore already mapped.
    spare: Vec<u8>,
    /// The blocks of `frame` that have come out of the queue.
    window: Window,
    frame: Frame,
    /// The most that one block has taken.
    peak: u64,
}

impl BlockQueue {
    pub(super) fn new(options: &Options) -> Self {
        let (pool, budget) = (Pool::new(options.thread_count()), options.memory_budget());
        let (queued, spare, window, frame) = Default::default();
        Self { options: options.clone(), budget, pool, queued, model: 0, spare, window, frame, peak: 0 }
    }

    pub(super) fn options(&self) -> &Options {
        &self.options
    }

    pub(super) fn len(&self) -> usize {
        self.pool.len()
    }

    /// Whether the block at `position` in the input is queued.
    pub(super) fn contains(&self, position: u64) -> bool {
        self.queued.iter().any(|placed| placed.position == position)
    }

    /// Whether it is worth looking at another block before a result is taken.
    pub(super) fn wants_more(&self) -> bool {
        let (threads, queued) = (self.pool.threads(), self.pool.len());
        // A script keeps no thread busy.
        let has_idle_thread = || self.queued.iter().filter(|placed| !placed.is_script()).nth(threads).is_none();
        let has_room = self.pool.weight() < threads as u64 * QUEUE_BYTES_PER_THREAD || has_idle_thread();
        queued == 0 || (threads > 1 && queued < threads * QUEUE_BLOCKS_PER_THREAD && has_room)
    }

    /// Whether a block fits in memory beside those queued. It fails if the block would not fit alone.
    pub(super) fn admits(&self, placed: &Placed) -> Result<bool> {
        if placed.memory() > self.options.decode_limit() {
            return Err(placed.frame.over_limit(placed.memory(), self.options.decode_limit()));
        }
        let running = self.pool.threads().min(self.pool.len() + 1) as u64;
        let models = running * self.model.max(model(&placed.block));
        Ok(self.pool.len() == 0
            || self.window.size() + self.pool.weight() + buffers(&placed.block) + models <= self.budget)
    }

    /// Says that the content of this block is the next to be read.
    pub(super) fn enter(&mut self, placed: &Placed) {
        if std::mem::replace(&mut self.frame, placed.frame) != placed.frame {
            self.window = Window::new(placed.frame.capacity);
        }
        self.window.move_to(placed.within);
    }

    /// Gives up as much of the window as a block of the frame that was entered will displace, or as memory demands.
    pub(super) fn make_room(&mut self, placed: &Placed) {
        if self.window.size() > 0 {
            self.peak = self.peak.max(placed.memory());
            let len = if placed.is_script() { 0 } else { placed.block.decoded_size as u64 };
            let freed = self.window.make_room(len, self.options.window_limit().saturating_sub(placed.memory()));
            self.keep_spare(freed);
        }
    }

    pub(super) fn push(&mut self, placed: Placed, payload: Vec<u8>) {
        let Placed { position, block, .. } = placed;
        self.model = if self.pool.len() == 0 { model(&block) } else { self.model.max(model(&block)) };
        // A larger buffer would hold memory that neither the budget nor the window knows of.
        let content = match placed.frame.capacity {
            0 if self.spare.capacity() <= 2 * block.decoded_size || self.pool.threads() == 1 => {
                std::mem::take(&mut self.spare)
            }
            0 => Vec::new(),
            _ => Some(std::mem::take(&mut self.spare))
                .filter(|spare| spare.capacity() <= block.decoded_size + SLACK)
                .unwrap_or_default(),
        };
        self.queued.push_back(placed);
        let shelf = self.options.dictionaries.clone();
        self.pool.push(buffers(&block), move || decode(position, block, &shelf, payload, content));
    }

    /// As [`BlockQueue::push`], for a decoder that takes every block in order.
    pub(super) fn push_next(&mut self, placed: Placed, payload: Vec<u8>) {
        if self.len() == 0 {
            self.enter(&placed);
            self.make_room(&placed);
        }
        self.push(placed, payload);
    }

    /// Whether [`BlockQueue::pop`] would give a block without waiting.
    pub(super) fn has_result(&mut self) -> bool {
        self.pool.has_result()
    }

    /// Waits for the oldest block's bytes, which have passed their checksum.
    pub(super) fn pop(&mut self) -> Option<(Placed, Result<Bytes>)> {
        let (placed, bytes) = (self.queued.pop_front()?, self.pool.pop()?.map(Arc::new));
        if let Ok(bytes) = &bytes
            && placed.frame == self.frame
            && !placed.is_script()
        {
            self.window.add(placed.address(), bytes);
        }
        Some((placed, bytes))
    }

    /// As [`BlockQueue::pop`], for a decoder that takes every block in order.
    pub(super) fn pop_next(&mut self) -> Option<(Placed, Result<Bytes>)> {
        self.enter(&self.queued.front().copied()?);
        self.pop()
    }

    /// Whether the window has this block of the frame that starts at `frame_start`.
    pub(super) fn holds(&self, frame_start: u64, address: Address) -> bool {
        self.frame.start == frame_start && self.window.get(address).is_ok()
    }

    /// A block of the frame that was entered; `None` if it has not come out of the queue. The splice at `position` asks.
    pub(super) fn held(&self, address: Address, position: u64) -> Result<Option<Bytes>> {
        match self.window.get(address) {
            Ok(bytes) => Ok(Some(Arc::clone(bytes))),
            Err(Missing::Unknown) => Ok(None),
            Err(Missing::Other) => Err(no_such_source(position)),
            Err(Missing::Expired) => Err(Error::Corrupt { position, reason: "a splice reaches beyond the window" }),
            Err(Missing::Dropped) => Err(self.frame.over_limit(self.peak, self.options.window_limit())),
        }
    }

    /// Takes back bytes that [`BlockQueue::pop`] gave.
    pub(super) fn recycle(&mut self, bytes: Option<Bytes>) {
        self.keep_spare(bytes.and_then(Arc::into_inner));
    }

    fn keep_spare(&mut self, buffer: Option<Vec<u8>>) {
        if let Some(buffer) = buffer.filter(|buffer| (1..=self.budget / 8).contains(&(buffer.capacity() as u64))) {
            self.spare = buffer;
        }
    }

    pub(super) fn clear(&mut self) {
        self.pool.clear();
        self.queued.clear();
    }
}

/// The error for the splice at `position`.
pub(super) fn no_such_source(position: u64) -> Error {
    Error::Corrupt { position, reason: "a splice names a block that is not there" }
}

/// All that decoding `block` takes.
pub(super) fn memory(block: &Block) -> u64 {
    buffers(block) + model(block)
}

fn buffers(block: &Block) -> u64 {
    block.stored_size as u64 + block.decoded_size as u64
}

fn model(block: &Block) -> u64 {
    block.coding.decode_memory(block.decoded_size)
}

/// Decodes and checks one block, into the allocation of `content`.
pub(super) fn decode(
    position: u64,
    block: Block,
    shelf: &Shelf,
    payload: Vec<u8>,
    mut content: Vec<u8>,
) -> Result<Vec<u8>> {
    if block.coding == crate::frame::stored() && block.stored_size == block.decoded_size {
        content = payload;
    } else {
        if content.capacity() < block.decoded_size && block.decoded_size <= MAX_RESERVED {
            // A new buffer, since growing the old one would copy it. If this fails, so will the codec.
            content = Vec::new();
            let _ = content.try_reserve_exact(block.decoded_size + SLACK);
            sys::pages::prefer_huge(content.spare_capacity_mut());
        }
        let (coding, len) = (block.coding, block.decoded_size);
        let decoded = match block.dictionary {
            Some(id) => with_dictionary::decode_block(&shelf.get(id)?, coding, &payload, len, &mut content)?,
            None => coding.decode(&payload, len, &mut content),
        };
        decoded.map_err(|error| Error::from_codec(error, position))?;
    }
    if crc32fast::hash(&content) != block.crc {
        return Err(Error::Corrupt { position, reason: "a block fails its checksum" });
    }
    Ok(content)
}
