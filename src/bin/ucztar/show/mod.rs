//! What the user sees.

mod checkpoints;
mod console;
mod listing;
pub mod quoting;
mod warnings;

use std::io;
use std::path::PathBuf;

pub use checkpoints::{Checkpoints, Counter};
pub use console::{Console, require_label};
use quoting::Quoting;
use warnings::Warnings;

/// The flags for that.
#[derive(Clone, Default)]
pub struct Show {
    pub verbosity: usize,
    pub json: bool,
    pub hides_bar: bool,
    pub index_file: Option<PathBuf>,
    pub full_time: bool,
    pub utc: bool,
    pub block_numbers: bool,
    pub renamed: bool,
    pub asks: bool,
    pub quoting: Quoting,
    pub warnings: Warnings,
}

/// Says what was being written, or the error would be taken for the archive's.
pub fn cannot_write(what: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {what}: {}", ucz::cli::describe(error)))
}
