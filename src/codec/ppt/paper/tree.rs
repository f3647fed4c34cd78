//! The contexts and their counts.
//!
//! A context lists its symbols in order of arrival, and every one of them is in the next shorter context too. So an
//! escape excludes just the symbols of the context that it leaves, and each entry can point at its shorter twin.

use crate::codec::CodecError;
use crate::codec::bounded::reserve;
use crate::codec::ceilings::ceiling;

/// The empty context. A symbol's place in it is the symbol's id.
pub(super) const ROOT: u32 = 0;
/// The root is summed in groups of this many entries, so that a large alphabet needs no long walk.
pub(super) const GROUP: usize = 256;

/// Counts are halved when a context's total reaches this.
const MAX_TOTAL: u32 = 1 << 20;
/// The tree is full when it has this many entries, which bounds memory.
const MAX_ENTRIES: usize = 8_000_000;
/// It is also full when the root or another context has this many, which bounds the time that a symbol takes.
pub(super) const MAX_ROOT_LEN: usize = 1 << 16;
const MAX_CONTEXT_LEN: usize = 1 << 12;

#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub(super) id: u16,
    /// The same symbol's place in the next shorter context.
    pub(super) shorter_place: u16,
    pub(super) count: u32,
    /// The context that follows this symbol.
    next: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    /// Where its entries are in the arena, which holds room for `len` rounded up to a power of two.
    start: u32,
    len: u32,
    pub(super) total: u32,
    pub(super) shorter: u32,
}

pub(super) struct Tree {
    contexts: Vec<Context>,
    arena: Vec<Entry>,
    root_group_totals: Vec<u32>,
    entries: usize,
    is_full: bool,
    depth: usize,
    /// The longest context of the next symbol, and its order.
    current: u32,
    order: usize,
}

impl Tree {
    pub(super) fn new(depth: usize) -> Self {
        Self {
            contexts: vec![Context::default()],
            arena: Vec::new(),
            root_group_totals: Vec::new(),
            entries: 0,
            is_full: false,
            depth,
            current: ROOT,
            order: 0,
        }
    }

    /// An upper bound on what a tree allocates for this many symbols.
    pub(super) fn memory(depth: usize, symbols: usize) -> u64 {
        let entries = (symbols as u64 * (depth as u64 + 1)).min(MAX_ENTRIES as u64) + depth as u64 + 2;
        // A context's room and all the room that it has outgrown come to less than four times its entries.
        entries.next_power_of_two() * (size_of::<Context>() + 4 * size_of::<Entry>()) as u64
    }

    pub(super) fn is_full(&self) -> bool {
        self.is_full
    }

    pub(super) fn current(&self) -> u32 {
        self.current
    }

    pub(super) fn context(&self, context: u32) -> Context {
        self.contexts[context as usize]
    }

    pub(super) fn entries(&self, context: Context) -> &[Entry] {
        &self.arena[context.start as usize..][..context.len as usize]
    }

    pub(super) fn root_group_totals(&self) -> &[u32] {
        &self.root_group_totals
    }

    /// Counts a symbol that was `found` at a context and place, or nowhere, adds it to the contexts that it
    /// `escaped` (longest first), and moves on to the context that follows it.
    #[inline]
    pub(super) fn update(&mut self, escaped: &[u32], found: Option<(u32, usize)>) -> Result<(), CodecError> {
        let (mut entry, mut place) = match found {
            Some((context, place)) => (self.count(context, place), place),
            None => (Entry { id: self.context(ROOT).len as u16, next: ROOT, ..Entry::default() }, 0),
        };
        for (steps_down, &context) in escaped.iter().enumerate().rev() {
            if self.order - steps_down < self.depth {
                reserve(&mut self.contexts, 1)?;
                self.contexts.push(Context { shorter: entry.next, ..Context::default() });
                entry.next = self.contexts.len() as u32 - 1;
            }
            place = self.add(context, Entry { shorter_place: place as u16, count: 0, ..entry })?;
            self.count(context, place);
        }
        self.current = entry.next;
        self.order = self.depth.min(self.order + 1);
        Ok(())
    }

    /// Appends `entry` to a context, and returns its place.
    fn add(&mut self, index: u32, entry: Entry) -> Result<usize, CodecError> {
        let context = &mut self.contexts[index as usize];
        let (start, len) = (context.start as usize, context.len as usize);
        if len == 0 || len.is_power_of_two() {
            let (moved_to, room) = (self.arena.len(), (2 * len).max(1));
            let capacity = (moved_to + room).next_power_of_two();
            self.arena.try_reserve_exact(capacity - moved_to).map_err(|_| CodecError::OutOfMemory)?;
            self.arena.resize(moved_to + room, entry);
            self.arena.copy_within(start..start + len, moved_to);
            context.start = moved_to as u32;
        }
        self.arena[context.start as usize + len] = entry;
        context.len += 1;
        if index == ROOT && len.is_multiple_of(GROUP) {
            self.root_group_totals.push(0);
        }
        self.entries += 1;
        let max_len = if index == ROOT { MAX_ROOT_LEN } else { MAX_CONTEXT_LEN };
        self.is_full |= len + 1 == max_len || self.entries == ceiling(MAX_ENTRIES, 3000);
        Ok(len)
    }

    #[inline]
    fn count(&mut self, index: u32, place: usize) -> Entry {
        let context = &mut self.contexts[index as usize];
        let entries = &mut self.arena[context.start as usize..][..context.len as usize];
        entries[place].count += 1;
        context.total += 1;
        if index == ROOT {
            self.root_group_totals[place / GROUP] += 1;
        }
        if context.total == ceiling(MAX_TOTAL, 200) {
            entries.iter_mut().for_each(|entry| entry.count = entry.count.div_ceil(2));
            context.total = total(entries);
            if index == ROOT {
                self.root_group_totals = entries.chunks(GROUP).map(total).collect();
            }
        }
        entries[place]
    }
}

/// The sum of the counts.
pub(super) fn total(entries: &[Entry]) -> u32 {
    entries.iter().map(|entry| entry.count).sum()
}
