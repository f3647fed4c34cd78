//! Large zeroed tables whose pages cost nothing until they are touched.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::sys::pages::{self, HUGE_PAGE};

/// The system refused memory for a table.
#[derive(Debug)]
pub(crate) struct OutOfMemory;

/// A page-aligned slice of `T`, all zeros at first.
pub(crate) struct Table<T> {
    map: MmapMut,
    used: Range<usize>,
    items: PhantomData<T>,
}

impl<T: Pod> Table<T> {
    /// A table that will be used densely. If it is large, it lies in huge pages and maps up to two more than it needs.
    pub(crate) fn new(len: usize) -> Result<Self, OutOfMemory> {
        let bytes = len.checked_mul(size_of::<T>()).ok_or(OutOfMemory)?;
        if bytes < HUGE_PAGE / 2 {
            return Self::sparse(len);
        }
        let mut map =
            MmapMut::map_anon(bytes.checked_add(2 * HUGE_PAGE).ok_or(OutOfMemory)?).map_err(|_| OutOfMemory)?;
        pages::prefer_huge(&mut map);
        let start = map.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
        Ok(Self { map, used: start..start + bytes, items: PhantomData })
    }

    /// A table of which few pages will be touched.
    pub(crate) fn sparse(len: usize) -> Result<Self, OutOfMemory> {
        let bytes = len.checked_mul(size_of::<T>()).ok_or(OutOfMemory)?;
        Ok(Self { map: MmapMut::map_anon(bytes.max(1)).map_err(|_| OutOfMemory)?, used: 0..bytes, items: PhantomData })
    }
}

impl<T: Pod> Deref for Table<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.map[self.used.clone()])
    }
}

impl<T: Pod> DerefMut for Table<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map[self.used.clone()])
    }
}
