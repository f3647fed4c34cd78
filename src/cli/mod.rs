//! What `ucz` and `ucztar` share. It is public only so that they can reach it, and is not part of the library's API.

mod args;
mod atomic;
pub mod date;
mod generate;
mod in_place;
mod interrupt;
pub mod json;
mod origin;
pub mod outer;
mod program;
mod progress;
mod rewrite;
mod share;
mod temporary;
mod text;
mod words;

pub use args::CodingArgs;
pub use atomic::AtomicFile;
pub use generate::Generate;
pub use interrupt::{die_if_broken_pipe, take_over_signal, uninterrupted};
pub use origin::Origin;
pub use program::{ALLOCATOR, say, start};
pub use progress::{Counted, Progress};
pub use rewrite::{Commit, Rewrite};
pub use share::{parallel_inputs, share_of};
pub use temporary::{in_spool, seekable, spool};
pub use text::{human_size, parse_size, usage_line};
pub use words::refuse_joined_levels;

pub use crate::error::describe;
pub use crate::escape::{escape_name, escape_path};
pub use crate::sys::allocator::Allocator;
pub use crate::sys::files;
pub use crate::sys::standard::{Standard, Waiting};
pub use crate::sys::{dir::bytes_path, users::is_superuser};
