//! How one block is coded: a text encoding, then a method.

use super::{CodecError, Method, utf16};

/// What is done to a block's bytes before its codec sees them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TextEncoding {
    /// Nothing.
    Bytes = 0,
    /// Stretches of UTF-16 are rewritten as UTF-8.
    Utf16 = 1,
}

impl TextEncoding {
    pub(crate) fn from_id(id: u8) -> Option<Self> {
        [Self::Bytes, Self::Utf16].get(usize::from(id)).copied()
    }
}

/// All that a decoder must know of a block, beside its sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Coding {
    pub(crate) method: Method,
    pub(crate) encoding: TextEncoding,
}

impl Coding {
    /// Decodes a block of exactly `len` bytes into `out`, whose allocation it reuses.
    pub(crate) fn decode(self, payload: &[u8], len: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
        let decoded = match self.encoding {
            TextEncoding::Bytes => self.method.decode(payload, len, out),
            TextEncoding::Utf16 => {
                let mut rewritten = Vec::new();
                self.method
                    .decode(payload, utf16::max_len(len), &mut rewritten)
                    .and_then(|()| utf16::restore(&rewritten, len, out))
            }
        };
        match decoded {
            Ok(()) if out.len() == len => Ok(()),
            Ok(()) | Err(CodecError::TooLong) => Err(CodecError::Corrupt("its content is not of the stated size")),
            Err(error) => Err(error),
        }
    }

    /// An upper bound on what [`Coding::decode`] allocates, beside the payload and the output.
    pub(crate) fn decode_memory(self, len: usize) -> u64 {
        match self.encoding {
            TextEncoding::Bytes => self.method.decode_memory(len),
            TextEncoding::Utf16 => self.method.decode_memory(utf16::max_len(len)) + utf16::max_len(len) as u64,
        }
    }
}
