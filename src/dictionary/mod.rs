//! Dictionaries, for texts that are too short to learn from: rows, messages and small files.
//!
//! A [`Trainer`] makes a [`Dictionary`] from a published vocabulary, from samples, or from both. A [`Compressor`] and
//! a [`Decompressor`] then code one bare string after another, and [`Options::dictionary`](crate::Options::dictionary)
//! uses it in frames. What was compressed with a dictionary is lost without it.
//!
//! ```
//! use ucz::dictionary::{Compressor, Decompressor, Trainer};
//!
//! let record = |n: u32| format!(r#"{{"id": {n}, "type": "comment.created", "pinned": false}}"#);
//! let samples: Vec<String> = (100..300).map(record).collect();
//! let dictionary = Trainer::new().samples(&samples).train()?.dictionary;
//!
//! let (mut packed, mut back) = (Vec::new(), Vec::new());
//! Compressor::new(&dictionary)?.compress(record(301).as_bytes(), &mut packed)?;
//! Decompressor::new(&dictionary)?.decompress(&packed, 1000, &mut back)?;
//! assert!(packed.len() <= 6);
//! assert_eq!(back, record(301).as_bytes());
//! # Ok::<(), ucz::Error>(())
//! ```

mod choices;
mod coder;
mod cut;
mod find;
mod guide;
mod handle;
mod id;
mod index;
mod layout;
mod model;
mod pages;
mod shelf;
mod symbols;
mod tables;
mod train;
mod unit;

pub use coder::{Compressor, Decompressor};
pub use handle::Dictionary;
pub use id::Id;
pub(crate) use shelf::Shelf;
pub use train::{HeldBack, Trained, Trainer};

use crate::model::table::{OutOfMemory, filled};

/// The most that a [`Compressor`] or a [`Decompressor`] reserves, beside its output.
pub(crate) const CODER_MEMORY: u64 = 2 << 20;

fn with_room<T>(len: usize) -> Result<Vec<T>, OutOfMemory> {
    let mut items = Vec::new();
    items.try_reserve_exact(len).map_err(|_| OutOfMemory)?;
    Ok(items)
}
