//! The contexts of order 1 and up, each with the symbols that have followed it, recent ones first.

use bytemuck::{Pod, Zeroable};
use wide::i16x8;

use super::rules::MAX_COUNT;
use super::shape::Kind;
use crate::model::prefetch::prefetch;

/// A token's number, in order of first occurrence.
pub(super) type Symbol = u16;
/// Where a context starts in the arena.
pub(super) type Address = u32;

/// Stands for the context of order 0, which is not in the trie. Here it reads as a context with no symbols.
pub(super) const ROOT: Address = 0;
/// Marks a link that is a position in the history: the context that it leads to has occurred once, and is not built.
pub(super) const UNBUILT: u32 = 1 << 31;
/// A longer list forgets its last symbol, which keeps time linear on random text.
pub(super) const MAX_LIST: usize = 1024;

/// Counts are halved when their total passes this, which keeps it within 16 bits.
const MAX_TOTAL: u32 = 60_000;
const KIND_BITS: u32 = 5;
/// A list this short lies in its context, which saves a cache miss.
const INLINE: usize = 3;
const CONTEXT_UNITS: usize = 1 + INLINE;
/// The room that a list gets when it leaves its context. After that its room doubles.
const FIRST_LIST: usize = 8;
/// More units than one symbol can take, and than a search reads past a list.
pub(super) const SLACK: usize = 16 * MAX_LIST + 64;

/// The same in a block of `len` bytes, whose lists can be no longer than that.
pub(super) fn slack(len: usize) -> usize {
    SLACK.min(16 * len.max(FIRST_LIST) + 64)
}

/// A symbol in a context.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(8))]
pub(super) struct Entry {
    pub(super) symbol: Symbol,
    pub(super) count: u16,
    /// The context that follows it.
    pub(super) link: u32,
}

/// A context as read from its four units of the arena.
///
/// The first unit holds `len` with `kind`, `total` and `suffix`. The others hold the list while it fits, and after
/// that the second is a copy of its first entry and the third links to it.
#[derive(Clone, Copy)]
pub(super) struct Context {
    pub(super) address: Address,
    pub(super) suffix: Address,
    pub(super) kind: Kind,
    pub(super) len: usize,
    pub(super) total: u32,
    /// The first entry, which is there without waiting for the list to come from memory.
    pub(super) front: Entry,
    list: usize,
}

pub(super) struct Trie<'a> {
    units: &'a mut [Entry],
    used: usize,
}

impl<'a> Trie<'a> {
    pub(super) fn new(units: &'a mut [Entry]) -> Self {
        Self { units, used: CONTEXT_UNITS }
    }

    /// How many units are taken.
    pub(super) fn used(&self) -> usize {
        self.used
    }

    #[inline(always)]
    pub(super) fn context(&self, address: Address) -> Context {
        let at = address as usize;
        let [head, front, body] = self.units[at..at + 3] else { unreachable!() };
        let (len, kind) = (usize::from(head.symbol >> KIND_BITS), Kind(u32::from(head.symbol) % (1 << KIND_BITS)));
        let list = std::hint::select_unpredictable(len <= INLINE, at + 1, body.link as usize);
        Context { address, suffix: head.link, kind, len, total: head.count.into(), front, list }
    }

    #[inline(always)]
    pub(super) fn entries(&self, context: &Context) -> &[Entry] {
        &self.units[context.list..context.list + context.len]
    }

    #[inline(always)]
    pub(super) fn entry(&self, context: &Context, index: usize) -> Entry {
        self.units[context.list + index]
    }

    #[inline(always)]
    pub(super) fn set_link(&mut self, context: &Context, index: usize, link: u32) {
        self.units[context.list + index].link = link;
        self.units[context.address as usize + 1].link = if index == 0 { link } else { context.front.link };
    }

    #[inline(always)]
    pub(super) fn find(&self, context: &Context, symbol: Symbol) -> Option<usize> {
        // Four at a time, which mispredicts less. The arena goes on past every list.
        let (sought, mut start) = (i16x8::splat(symbol as i16), 0);
        loop {
            let four: &[Entry; 4] = self.units[context.list + start..].first_chunk()?;
            let [low, high]: [i16x8; 2] = bytemuck::cast(*four);
            let hits = (low.simd_eq(sought).to_bitmask() | high.simd_eq(sought).to_bitmask() << 8) & 0x1111;
            if (hits != 0) | (start + 4 >= context.len) {
                let index = start + hits.trailing_zeros() as usize / 4;
                return (index < context.len).then_some(index);
            }
            start += 4;
        }
    }

    /// Where a context lies in memory.
    #[inline(always)]
    pub(super) fn address(&self, address: Address) -> *const Entry {
        self.units.as_ptr().wrapping_add(address as usize)
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, address: Address) {
        prefetch(self.units, address as usize);
    }

    /// Starts to load a context's list and suffix.
    #[inline(always)]
    pub(super) fn prefetch_neighbours(&self, context: &Context) {
        prefetch(self.units, context.list);
        prefetch(self.units, (context.list + context.len).wrapping_sub(1));
        self.prefetch(context.suffix);
    }

    /// Makes a context with one entry.
    #[inline(always)]
    pub(super) fn create(&mut self, suffix: Address, kind: Kind, entry: Entry) -> Address {
        let at = self.take(CONTEXT_UNITS);
        let head = Entry { symbol: 1 << KIND_BITS | kind.0 as u16, count: entry.count, link: suffix };
        self.units[at..at + 2].copy_from_slice(&[head, entry]);
        at as Address
    }

    /// Adds `step` to the count of an entry, and leaves it in its place.
    #[inline(always)]
    pub(super) fn raise(&mut self, context: &Context, index: usize, step: u16) {
        self.units[context.list + index].count += step;
        let count = self.units[context.list + index].count;
        self.settle(context, self.units[context.list], count, step);
    }

    /// Replaces the entry at `index` with `entry`, whose count is `step` more, and moves it to the front. The front one
    /// goes halfway to where it was: close to move-to-front, with no loop.
    #[inline(always)]
    pub(super) fn promote(&mut self, context: &Context, index: usize, entry: Entry, step: u16) {
        let entries = &mut self.units[context.list..context.list + index + 1];
        let (front, middle) = (entries[0], entries[index / 2]);
        entries[index] = middle;
        entries[index / 2] = front;
        entries[0] = entry;
        self.settle(context, entry, entry.count, step);
    }

    /// Brings a context's own units up to date, after a count has grown by `step` to `count`.
    #[inline(always)]
    fn settle(&mut self, context: &Context, front: Entry, count: u16, step: u16) {
        let (at, total) = (context.address as usize, context.total + u32::from(step));
        let own = &mut self.units[at..at + 2];
        (own[0].count, own[1]) = (total as u16, front);
        if (count > MAX_COUNT) | (total > MAX_TOTAL) {
            self.halve(context.address);
        }
    }

    /// Adds an entry at the end of the list, and promotes it.
    #[inline(always)]
    pub(super) fn insert(&mut self, mut context: Context, symbol: Symbol, count: u16, link: u32) {
        let at = context.address as usize;
        if (context.len == INLINE) | (context.len.is_power_of_two() & (context.len >= FIRST_LIST)) {
            if context.len == MAX_LIST {
                context.len -= 1;
                context.total -= u32::from(self.units[context.list + context.len].count);
            } else {
                let list = self.take(FIRST_LIST.max(2 * context.len));
                self.units.copy_within(context.list..context.list + context.len, list);
                context.list = list;
                self.units[at + 2].link = list as u32;
            }
        }
        let index = context.len;
        context.len += 1;
        self.units[at].symbol = (context.len as u16) << KIND_BITS | context.kind.0 as u16;
        self.promote(&context, index, Entry { symbol, count, link }, count);
    }

    #[cold]
    fn halve(&mut self, address: Address) {
        let Context { list, len, .. } = self.context(address);
        let entries = &mut self.units[list..list + len];
        entries.iter_mut().for_each(|entry| entry.count = entry.count.div_ceil(2));
        let (total, front) = (entries.iter().map(|entry| entry.count).sum(), entries[0]);
        (self.units[address as usize].count, self.units[address as usize + 1]) = (total, front);
    }

    #[inline(always)]
    fn take(&mut self, units: usize) -> usize {
        self.used += units;
        self.used - units
    }
}
