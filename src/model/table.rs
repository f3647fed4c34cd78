//! Zeroed tables that may be refused. The pages of a large one cost nothing until they are touched.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};

use bytemuck::{Pod, Zeroable};
use memmap2::MmapMut;

use crate::sys::pages::{self, HUGE_PAGE};

/// The system refused memory for a table.
#[derive(Debug)]
pub(crate) struct OutOfMemory;

/// Up to this size, clearing memory from the heap takes less time than mapping a few pages and faulting them in.
/// WebAssembly has nothing but the heap.
const HEAP_LIMIT: usize = if cfg!(target_family = "wasm") { usize::MAX } else { 64 << 10 };

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([u8; 64]);

enum Memory {
    Heap(Box<[CacheLine]>),
    Mapped(MmapMut),
}

/// A slice of `T` that starts on a cache line, all zeros at first.
pub(crate) struct Table<T> {
    memory: Memory,
    used: Range<usize>,
    items: PhantomData<T>,
}

/// Makes room for `extra` more items.
#[inline(always)]
pub(crate) fn reserve<T>(items: &mut Vec<T>, extra: usize) -> Result<(), OutOfMemory> {
    items.try_reserve(extra).map_err(|_| OutOfMemory)
}

/// `len` copies of `item`.
pub(crate) fn filled<T: Clone>(item: T, len: usize) -> Result<Vec<T>, OutOfMemory> {
    let mut items = Vec::new();
    items.try_reserve_exact(len).map_err(|_| OutOfMemory)?;
    items.resize(len, item);
    Ok(items)
}

impl<T: Pod> Table<T> {
    /// A table that will be used densely. If it is large, it lies in huge pages and maps up to two more than it needs.
    pub(crate) fn new(len: usize) -> Result<Self, OutOfMemory> {
        let bytes = len.checked_mul(size_of::<T>()).ok_or(OutOfMemory)?;
        if bytes < HEAP_LIMIT.max(HUGE_PAGE / 2) {
            return Self::sparse(len);
        }
        let mut map =
            MmapMut::map_anon(bytes.checked_add(2 * HUGE_PAGE).ok_or(OutOfMemory)?).map_err(|_| OutOfMemory)?;
        pages::prefer_huge(&mut map);
        let start = map.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
        Ok(Self { memory: Memory::Mapped(map), used: start..start + bytes, items: PhantomData })
    }

    /// A table of which few pages will be touched.
    pub(crate) fn sparse(len: usize) -> Result<Self, OutOfMemory> {
        let bytes = len.checked_mul(size_of::<T>()).ok_or(OutOfMemory)?;
        let memory = if bytes <= HEAP_LIMIT {
            let lines = bytemuck::try_zeroed_slice_box(bytes.div_ceil(size_of::<CacheLine>()));
            Memory::Heap(lines.map_err(|()| OutOfMemory)?)
        } else {
            Memory::Mapped(MmapMut::map_anon(bytes).map_err(|_| OutOfMemory)?)
        };
        Ok(Self { memory, used: 0..bytes, items: PhantomData })
    }
}

impl<T: Pod> Deref for Table<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        let bytes = match &self.memory {
            Memory::Heap(lines) => bytemuck::cast_slice(lines),
            Memory::Mapped(map) => &map[..],
        };
        bytemuck::cast_slice(&bytes[self.used.clone()])
    }
}

impl<T: Pod> DerefMut for Table<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        let bytes = match &mut self.memory {
            Memory::Heap(lines) => bytemuck::cast_slice_mut(lines),
            Memory::Mapped(map) => &mut map[..],
        };
        bytemuck::cast_slice_mut(&mut bytes[self.used.clone()])
    }
}
