//! Settings for both directions.

use std::num::NonZero;
use std::sync::LazyLock;

use crate::codec::{Algorithm, MAX_BLOCK_SIZE, Method};
use crate::dictionary::{Dictionary, Shelf};
use crate::frame::{Opening, WindowSize};
use crate::plan::{DEFAULT_LEVEL, Planner};
use crate::{Error, Result, sys};

/// The smallest block size that the encoder takes. Below it, framing outweighs what a codec can save.
const MIN_BLOCK_SIZE: usize = 64;
/// With the tables that go with it, this adds less than 128 MiB to a decoder's memory.
const DEFAULT_WINDOW: u64 = 112 << 20;
/// Far above what any level writes.
const DEFAULT_MEMORY_LIMIT: u64 = 4 << 30;
const MAX_THREADS: usize = 1024;

/// How to compress and decompress. Each direction ignores the settings that are not its own.
///
/// The threads and the limits never affect the compressed bytes.
///
/// ```
/// use ucz::{Algorithm, Options};
///
/// let options = Options::new().method(Algorithm::Zstd).block_size(1 << 20).threads(2);
/// let packed = ucz::compress("Привет, мир".as_bytes(), &options)?;
/// assert_eq!(ucz::decompress(&packed, &Options::new().max_output(1000))?, "Привет, мир".as_bytes());
/// # Ok::<(), ucz::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) level: Option<u8>,
    pub(crate) method: Option<Method>,
    pub(crate) block_size: Option<usize>,
    pub(crate) window: Option<u64>,
    pub(crate) rsyncable: bool,
    pub(crate) dictionaries: Shelf,
    pub(crate) threads: usize,
    pub(crate) memory_limit: Option<u64>,
    pub(crate) max_output: Option<u64>,
}

impl Options {
    /// Level 6 on all cores, with no bound on the output.
    pub fn new() -> Self {
        Self::default()
    }

    /// From 1 (fastest) to 9 (smallest).
    pub fn level(self, level: u8) -> Self {
        Self { level: Some(level), ..self }
    }

    /// Codes every block with this method, in place of the level's choice. A block that it would grow, or cannot
    /// hold, falls back to another.
    pub fn method(self, method: impl Into<Method>) -> Self {
        Self { method: Some(method.into()), ..self }
    }

    /// The most content that one block holds, from 64 bytes to 1 GiB. Smaller blocks make seeking cheaper and
    /// confine damage, and compress less.
    pub fn block_size(self, bytes: usize) -> Self {
        Self { block_size: Some(bytes), ..self }
    }

    /// How far back long repeats are found, up to 2 GiB. Only bytes that were no repeat themselves count, and a decoder
    /// holds at most this many of them beside one block. The default is 112 MiB.
    ///
    /// With 0, blocks are wholly independent, so that damage costs no more than the block that it hits. That is the
    /// default for [`Algorithm::Store`] and [`rsyncable`](Self::rsyncable).
    pub fn window(self, bytes: u64) -> Self {
        Self { window: Some(bytes), ..self }
    }

    /// Ends blocks where the content says so, about once in a MiB, so that a local change in the input makes a local
    /// change in the output.
    pub fn rsyncable(self, rsyncable: bool) -> Self {
        Self { rsyncable, ..self }
    }

    /// Compresses with `dictionary` each block of up to 256 KiB that it makes smaller. Such a block cannot be decoded
    /// without it.
    ///
    /// Call this again to give a decoder more to choose from. The last is the one that compresses.
    pub fn dictionary(mut self, dictionary: &Dictionary) -> Self {
        self.dictionaries.given.push(dictionary.clone());
        self
    }

    /// Lets a decoder look on the [search path](Dictionary::search_path) for a dictionary that it was not given, as the
    /// programs do. By default it opens no file.
    pub fn find_dictionaries(mut self, find: bool) -> Self {
        self.dictionaries.found = find.then(Default::default);
        self
    }

    /// How many blocks are coded at once. With 1, all work is done on the calling thread. With 0, the default,
    /// as many as the cores and the memory of the machine or its cgroup allow.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Uses fewer threads to keep within this much memory. Decoding refuses a block that needs more on its own or with
    /// the part of the window that it draws on; by default that is one that needs over 4 GiB.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Refuses to decode more content than this.
    pub fn max_output(self, bytes: u64) -> Self {
        Self { max_output: Some(bytes), ..self }
    }

    /// The planner and the frame's header, once all is known to be in range.
    pub(crate) fn plan(&self) -> Result<(Planner, Opening)> {
        let method = self.method.filter(|method| method.algorithm() != Algorithm::Dictionary);
        if method != self.method && self.dictionaries.chosen().is_none() {
            return Err(Error::InvalidOption { reason: "the dictionary method needs a dictionary" });
        }
        let planner = Planner { level: self.level.unwrap_or(DEFAULT_LEVEL), method };
        if !(1..=9).contains(&planner.level) {
            return Err(Error::InvalidOption { reason: "the level must be from 1 to 9" });
        }
        let block_size = self.block_size.unwrap_or_else(|| planner.default_block_size());
        if !(MIN_BLOCK_SIZE..=MAX_BLOCK_SIZE).contains(&block_size) {
            return Err(Error::InvalidOption { reason: "the block size must be from 64 bytes to 1 GiB" });
        }
        let is_independent = self.rsyncable || planner.main_method().algorithm() == Algorithm::Store;
        let window = match self.window.unwrap_or(if is_independent { 0 } else { DEFAULT_WINDOW }) {
            0 => None,
            bytes => Some(
                WindowSize::at_most(bytes)
                    .ok_or(Error::InvalidOption { reason: "the window must be 0, or from 8 bytes to 2 GiB" })?,
            ),
        };
        Ok((planner, Opening { method: planner.main_method(), block_size, window }))
    }

    pub(crate) fn thread_count(&self) -> usize {
        static CORES: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, NonZero::get));
        if self.threads == 0 { *CORES } else { self.threads.min(MAX_THREADS) }
    }

    /// How many threads to use if each needs this much memory.
    pub(crate) fn threads_within_budget(&self, per_thread: u64) -> usize {
        (self.memory_budget() / per_thread.max(1)).clamp(1, self.thread_count() as u64) as usize
    }

    /// The memory that all threads together should keep within.
    pub(crate) fn memory_budget(&self) -> u64 {
        // Half is left for the page cache, which a cgroup counts too, and for the rest of the process.
        static SHARE: LazyLock<u64> = LazyLock::new(|| sys::limits::memory() / 2);
        self.memory_limit.unwrap_or_else(|| if self.threads == 0 { *SHARE } else { u64::MAX })
    }

    /// The memory that decoding one block may take.
    pub(crate) fn decode_limit(&self) -> u64 {
        self.memory_limit.unwrap_or(DEFAULT_MEMORY_LIMIT)
    }

    /// The memory that a block and the window may take together.
    pub(crate) fn window_limit(&self) -> u64 {
        // Where the machine has less than a frame's window, all of a stream that never reaches so far back still opens.
        static MOST: LazyLock<u64> = LazyLock::new(|| sys::limits::memory() / 4 * 3);
        self.memory_limit.unwrap_or_else(|| DEFAULT_MEMORY_LIMIT.min(*MOST))
    }

    /// Refuses a block that needs more memory than decoding may use.
    pub(crate) fn check_memory(&self, needed: u64) -> Result<()> {
        let limit = self.decode_limit();
        if needed > limit { Err(Error::MemoryLimit { needed, limit }) } else { Ok(()) }
    }

    /// Refuses `total` bytes of source blocks, which cost time and give no content, if they are far over what the content
    /// may be. An archive that was appended to may have some that no splice uses any more.
    pub(crate) fn check_sources(&self, total: u64) -> Result<()> {
        self.check_output(total / 2)
    }

    /// Refuses `total` bytes of content if that is more than decoding may give.
    pub(crate) fn check_output(&self, total: u64) -> Result<()> {
        match self.max_output {
            Some(limit) if total > limit => Err(Error::OutputLimit { limit }),
            _ => Ok(()),
        }
    }
}
