//! What can go wrong.

use std::fmt;

/// Why a string was not compressed or decompressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The output does not fit in the buffer or the limit.
    OutputFull,
    /// The preset cannot hold the input, for the reason given. The reference library would lose data here.
    Unrepresentable(&'static str),
    /// No encoder wrote this stream, for the reason given.
    Corrupt(&'static str),
    /// The system refused memory. Only arrays of lines ask for any.
    OutOfMemory,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutputFull => f.write_str("the output needs more room than it was given"),
            Self::Unrepresentable(reason) => write!(f, "Unishox2 cannot hold this input: {reason}"),
            Self::Corrupt(reason) => write!(f, "the Unishox2 stream is damaged, or of another preset: {reason}"),
            Self::OutOfMemory => f.write_str("out of memory"),
        }
    }
}

impl std::error::Error for Error {}
