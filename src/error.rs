//! The one error type of streams.

use std::path::PathBuf;
use std::{fmt, io};

use crate::codec::CodecError;
use crate::dictionary::Id;
use crate::escape::escape_path;
use crate::model::table::OutOfMemory;

/// A result whose error is [`Error`] unless another is named.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why compressing or decompressing failed.
///
/// A `position` counts bytes from the start of the compressed input. The `Read` and `Write` adapters wrap this
/// type in an [`io::Error`], and `Error::from` takes it out again.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The underlying reader or writer failed.
    Io(io::Error),
    /// The input does not start with a ucz frame.
    NotUcz {
        /// The format that it seems to be in, such as `"gzip"`.
        looks_like: Option<&'static str>,
    },
    /// The input ends inside a frame.
    Truncated {
        /// Where it ends.
        position: u64,
    },
    /// The input is damaged.
    Corrupt {
        /// The start of the header or record that is at fault.
        position: u64,
        /// What is wrong with it.
        reason: &'static str,
    },
    /// The input is intact but needs a newer version of this library.
    Unsupported {
        /// The start of the header or record that needs it.
        position: u64,
        /// What it needs.
        feature: String,
    },
    /// Whole frames, all of which were decoded, are followed by something else.
    TrailingData {
        /// The first byte that is neither a frame nor padding.
        position: u64,
    },
    /// One block, with the earlier ones that it draws on, needs more than [`Options::memory_limit`](crate::Options::memory_limit) allows.
    MemoryLimit {
        /// The bytes that it needs. If its frame has a window, enough for all of that.
        needed: u64,
        /// The bytes allowed.
        limit: u64,
    },
    /// The content is longer than [`Options::max_output`](crate::Options::max_output) allows.
    OutputLimit {
        /// The bytes allowed.
        limit: u64,
    },
    /// The system refused memory.
    OutOfMemory,
    /// A raw stream cannot hold this input. A frame can hold any.
    Unrepresentable {
        /// What it cannot hold.
        reason: &'static str,
    },
    /// The stream is intact, but its content is not a whole, well-formed tar within the limits.
    InvalidArchive {
        /// About where the fault is, counted in the tar.
        position: u64,
        /// What is wrong.
        reason: &'static str,
    },
    /// An option is out of range.
    InvalidOption {
        /// Which, and what its range is.
        reason: &'static str,
    },
    /// The stream needs a dictionary that is not at hand.
    MissingDictionary {
        /// The one that it needs.
        id: Id,
        /// The one that was given in its place.
        given: Option<Id>,
    },
    /// A dictionary cannot be read, or is damaged.
    InvalidDictionary {
        /// Its file, if it has one.
        path: Option<PathBuf>,
        /// What is wrong.
        reason: String,
    },
    /// A dictionary cannot be made from this input.
    Training {
        /// Why not.
        reason: String,
    },
}

impl Error {
    /// A codec's failure on the block at `position`.
    pub(crate) fn from_codec(error: CodecError, position: u64) -> Self {
        match error {
            CodecError::Unrepresentable(reason) => Self::Unrepresentable { reason },
            CodecError::Corrupt(reason) => Self::Corrupt { position, reason },
            CodecError::TooLong => Self::Corrupt { position, reason: "the content is longer than a block can be" },
            CodecError::OutOfMemory => Self::OutOfMemory,
        }
    }

    /// What an adapter answers once it has reported a failure that it cannot go on from.
    pub(crate) fn already_failed() -> Self {
        Self::Io(io::Error::other("the stream failed earlier"))
    }

    pub(crate) fn would_block(&self) -> bool {
        matches!(self, Self::Io(error) if error.kind() == io::ErrorKind::WouldBlock)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::NotUcz { looks_like: None } => f.write_str("not in ucz format"),
            Self::NotUcz { looks_like: Some(format) } => write!(f, "not in ucz format: this is {format} data"),
            Self::Truncated { position } => write!(f, "truncated: unexpected end of input at byte {position}"),
            Self::Corrupt { position, reason } => write!(f, "corrupt at byte {position}: {reason}"),
            Self::Unsupported { position, feature } => {
                write!(f, "unsupported {feature} at byte {position}: made by a newer version of ucz")
            }
            Self::TrailingData { position } => write!(f, "trailing data at byte {position} is not in ucz format"),
            Self::MemoryLimit { needed, limit } => {
                let needed = needed.div_ceil(1 << 20);
                write!(f, "a block needs {needed} MiB of memory, over the memory limit of {}", Amount(*limit))
            }
            Self::OutputLimit { limit } => write!(f, "the content is over the output limit of {}", Amount(*limit)),
            Self::OutOfMemory => f.write_str("out of memory"),
            Self::Unrepresentable { reason } => write!(f, "a raw stream cannot hold this input: {reason}"),
            Self::InvalidArchive { position, reason } => {
                write!(f, "bad archive at byte {position} of its tar: {reason}")
            }
            Self::InvalidOption { reason } => f.write_str(reason),
            Self::MissingDictionary { id, given: Some(given) } => {
                write!(f, "wrong dictionary: it needs dictionary {id}, and was given {given}")
            }
            Self::MissingDictionary { id, given: None } => {
                write!(f, "it needs dictionary {id}: name that with -D, or put it in UCZ_DICTIONARIES")
            }
            Self::InvalidDictionary { path: Some(path), reason } => {
                write!(f, "cannot use dictionary {}: {reason}", escape_path(path))
            }
            Self::InvalidDictionary { path: None, reason } => write!(f, "cannot use the dictionary: {reason}"),
            Self::Training { reason } => f.write_str(reason),
        }
    }
}

/// The system's words for an error, without its number.
pub fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error ").next().unwrap_or(&text).to_owned()
}

/// An exact number of bytes, in MiB where that is whole.
struct Amount(u64);

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            bytes if bytes > 0 && bytes % (1 << 20) == 0 => write!(f, "{} MiB", bytes >> 20),
            bytes => write!(f, "{bytes} bytes"),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Io(error) => error.source(),
            _ => None,
        }
    }
}

impl From<OutOfMemory> for Error {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Io)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Io(error) => return error,
            Error::Truncated { .. } => io::ErrorKind::UnexpectedEof,
            Error::Unsupported { .. } => io::ErrorKind::Unsupported,
            Error::MemoryLimit { .. } | Error::OutOfMemory => io::ErrorKind::OutOfMemory,
            Error::OutputLimit { .. } => io::ErrorKind::FileTooLarge,
            Error::Unrepresentable { .. }
            | Error::InvalidOption { .. }
            | Error::MissingDictionary { .. }
            | Error::InvalidDictionary { .. }
            | Error::Training { .. } => io::ErrorKind::InvalidInput,
            Error::NotUcz { .. }
            | Error::Corrupt { .. }
            | Error::TrailingData { .. }
            | Error::InvalidArchive { .. } => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
