//! The C API. `include/ucz.h` is its contract: every `unsafe` here relies on the caller keeping to it.
//!
//! Pointers to single objects arrive as `Option<&T>` or `Option<Box<T>>`, which have the layout of a C pointer.

mod dictionary;
mod memory;
mod oneshot;
mod options;
mod status;
mod stream;

use std::ffi::c_char;

#[unsafe(no_mangle)]
extern "C" fn ucz_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
