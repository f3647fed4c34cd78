//! The caller's pointers, as Rust values.

use std::io::{self, Write};
use std::mem::MaybeUninit;
use std::{ptr, slice};

use crate::status::{Failure, Result, Status, answer, contain};

/// Where a result goes. C may leave it uninitialised.
pub(crate) type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

pub(crate) fn required<T>(pointer: Option<T>) -> Result<T> {
    pointer.ok_or_else(|| Failure::argument("a pointer is NULL"))
}

/// The body of a constructor. The handle is NULL on failure.
pub(crate) fn create<T>(handle: Out<Option<Box<T>>>, make: impl FnOnce() -> Result<T>) -> Status {
    answer(|| {
        let handle = required(handle)?.write(None);
        *handle = Some(Box::new(make()?));
        Ok(Status::Ok)
    })
}

pub(crate) fn destroy<T>(handle: Option<Box<T>>) {
    let _ = contain(|| {
        drop(handle);
        Ok(())
    });
}

/// # Safety
///
/// Unless `data` is null or `len` is 0, `data` points to `len` items that do not change during `'a`.
pub(crate) unsafe fn items<'a, T>(data: *const T, len: usize) -> Result<&'a [T]> {
    match len {
        0 => Ok(&[]),
        _ if data.is_null() => Err(Failure::argument("a buffer is NULL, and its size is not 0")),
        _ if len > isize::MAX as usize / size_of::<T>() => Err(Failure::argument("a size is impossibly large")),
        // SAFETY: it is not null nor too long, and the caller vouches for the rest.
        _ => Ok(unsafe { slice::from_raw_parts(data, len) }),
    }
}

/// A buffer to fill, which may be uninitialised. This is `ucz_output`.
#[repr(C)]
pub(crate) struct Output {
    data: *mut u8,
    size: usize,
    pub(crate) pos: usize,
}

impl Output {
    /// # Safety
    ///
    /// Unless `data` is null, `size` bytes there are ours alone to write while the result lives.
    pub(crate) unsafe fn new(data: *mut u8, size: usize) -> Result<Self> {
        let output = Self { data, size, pos: 0 };
        output.check().map(|()| output)
    }

    /// Must pass before one that came from C is written to.
    pub(crate) fn check(&self) -> Result<()> {
        if self.pos > self.size || (self.data.is_null() && self.size > 0) {
            return Err(Failure::argument("the output buffer is NULL, or its position is past its size"));
        }
        Ok(())
    }

    /// Copies as much of `bytes` as fits, and says how much.
    pub(crate) fn put(&mut self, bytes: &[u8]) -> usize {
        let count = bytes.len().min(self.size - self.pos);
        if count > 0 {
            // SAFETY: the range lies within the buffer, which is not null by `check` and overlaps no other.
            unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), self.data.add(self.pos), count) };
        }
        self.pos += count;
        count
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(self.put(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
