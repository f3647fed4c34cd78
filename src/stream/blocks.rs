//! Decodes blocks in parallel and in order, within a memory budget.

use super::pool::Pool;
use crate::frame::Block;
use crate::{Error, Options, Result, sys};

/// The content that may wait for each thread. Blocks differ in size, so many small ones must be able to queue
/// behind a large one.
const QUEUE_BYTES_PER_THREAD: u64 = 16 << 20;
const QUEUE_BLOCKS_PER_THREAD: usize = 64;

/// Up to this size, address space for a block's content is taken on its header's word.
const MAX_RESERVED: usize = 64 << 20;
/// Room for codecs that write a little past the end, so that they need not move the buffer.
const SLACK: usize = 256;

pub(super) struct BlockQueue {
    options: Options,
    budget: u64,
    pool: Pool<Result<Vec<u8>>>,
    /// The largest model among the blocks queued since the queue was last empty.
    model: u64,
    /// A buffer that has served, and whose pages are therefore already mapped.
    spare: Vec<u8>,
}

impl BlockQueue {
    pub(super) fn new(options: &Options) -> Self {
        let pool = Pool::new(options.thread_count());
        Self { options: options.clone(), budget: options.memory_budget(), pool, model: 0, spare: Vec::new() }
    }

    pub(super) fn options(&self) -> &Options {
        &self.options
    }

    pub(super) fn len(&self) -> usize {
        self.pool.len()
    }

    /// Whether it is worth looking at another block before a result is taken.
    pub(super) fn wants_more(&self) -> bool {
        let (threads, queued) = (self.pool.threads(), self.pool.len());
        let has_room =
            self.pool.weight() < threads as u64 * QUEUE_BYTES_PER_THREAD && queued < threads * QUEUE_BLOCKS_PER_THREAD;
        queued == 0 || (threads > 1 && (queued <= threads || has_room))
    }

    /// Whether `block` fits in memory beside those queued. It fails if the block would not fit alone.
    pub(super) fn admits(&self, block: &Block) -> Result<bool> {
        self.options.check_memory(memory(block))?;
        let running = self.pool.threads().min(self.pool.len() + 1) as u64;
        let needed = self.pool.weight() + buffers(block) + running * self.model.max(model(block));
        Ok(self.pool.len() == 0 || needed <= self.budget)
    }

    /// Queues the block whose header is at `position`.
    pub(super) fn push(&mut self, position: u64, block: Block, payload: Vec<u8>) {
        self.model = if self.pool.len() == 0 { model(&block) } else { self.model.max(model(&block)) };
        // A much larger buffer would hold memory that the budget does not know of.
        let fits = self.spare.capacity() <= 2 * block.decoded_size || self.pool.threads() == 1;
        let content = if fits { std::mem::take(&mut self.spare) } else { Vec::new() };
        self.pool.push(buffers(&block), move || decode(position, block, payload, content));
    }

    /// Whether [`BlockQueue::pop`] would give a block without waiting.
    pub(super) fn has_result(&mut self) -> bool {
        self.pool.has_result()
    }

    /// Waits for the oldest block's content, which has passed its checksum.
    pub(super) fn pop(&mut self) -> Option<Result<Vec<u8>>> {
        self.pool.pop()
    }

    /// Takes back a buffer that [`BlockQueue::pop`] gave.
    pub(super) fn recycle(&mut self, buffer: Vec<u8>) {
        if buffer.capacity() > 0 && buffer.capacity() as u64 <= self.budget / 8 {
            self.spare = buffer;
        }
    }

    pub(super) fn clear(&mut self) {
        self.pool.clear();
    }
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
pub(super) fn decode(position: u64, block: Block, payload: Vec<u8>, mut content: Vec<u8>) -> Result<Vec<u8>> {
    if block.coding == crate::frame::stored() && block.stored_size == block.decoded_size {
        content = payload;
    } else {
        if content.capacity() < block.decoded_size && block.decoded_size <= MAX_RESERVED {
            // A new buffer, since growing the old one would copy it. If this fails, so will the codec.
            content = Vec::new();
            let _ = content.try_reserve_exact(block.decoded_size + SLACK);
            sys::pages::prefer_huge(content.spare_capacity_mut());
        }
        let decoded = block.coding.decode(&payload, block.decoded_size, &mut content);
        decoded.map_err(|error| Error::from_codec(error, position))?;
    }
    if crc32fast::hash(&content) != block.crc {
        return Err(Error::Corrupt { position, reason: "a block fails its checksum" });
    }
    Ok(content)
}
