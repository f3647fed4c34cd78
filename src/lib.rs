//! Compression that models characters, not bytes: for text in the world's languages, and lossless on any input.
//!
//! ```
//! let text = "Όλοι οι άνθρωποι γεννιούνται ελεύθεροι και ίσοι. ".repeat(20);
//! let options = ucz::Options::new();
//!
//! let packed = ucz::compress(text.as_bytes(), &options)?;
//! assert!(packed.len() < text.len() / 4);
//! assert_eq!(ucz::decompress(&packed, &options)?, text.as_bytes());
//! # Ok::<(), ucz::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Go from one buffer to another | [`compress`], [`decompress`] |
//! | Stream any length in bounded memory | [`Encoder`], [`Decoder`] |
//! | Read a part of the content | [`SeekableDecoder`] |
//! | See sizes and methods without decoding | [`Listing`], [`Lister`] |
//! | Save what is left of a damaged stream | [`Recovery`] |
//! | Leave out the frame and its checksums | [`compress_raw`], [`decompress_raw`] |
//! | Compress short strings | [`Dictionary`], [`dictionary`] |
//! | Create, list and extract archives | [`archive`] |
//!
//! They are set up with [`Options`] and fail with [`Error`]. The default `cli` feature builds the two binaries; a
//! library user can turn it off. They and [`archive`] need Unix.

// Much that is shared serves only archives.
#![cfg_attr(not(unix), allow(dead_code, unused_imports))]

#[cfg(unix)]
pub mod archive;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod codec;
pub mod dictionary;
mod encoding;
mod error;
mod escape;
mod frame;
mod model;
mod options;
mod plan;
mod stream;
mod sys;
mod token;
mod varint;
mod window;

pub use codec::unishox::api as unishox;
pub use codec::{Algorithm, Method, Preset};
pub use dictionary::Dictionary;
pub use error::{Error, Result};
pub use options::Options;
pub use stream::{
    BlockInfo, BlockRole, Decoder, Encoder, FrameInfo, Listed, Lister, Listing, Piece, Recovery, SeekableDecoder,
};
pub use stream::{compress, compress_raw, decompress, decompress_raw};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;

#[cfg(doctest)]
#[doc = include_str!("../docs/dictionaries.md")]
struct DictionariesPage;

/// What the fuzz targets need beyond the public API.
#[cfg(fuzzing)]
pub mod fuzzing {
    pub use crate::codec::ceilings::low_ceilings;
    pub use crate::codec::vectors::portable_only;
}
