//! How one block is coded: a text encoding, then a method.

use super::{CodecError, Method};
use crate::encoding::RestoreError;
pub(crate) use crate::encoding::TextEncoding;

impl From<RestoreError> for CodecError {
    fn from(error: RestoreError) -> Self {
        match error {
            RestoreError::Damaged => Self::Corrupt("its text encoding is damaged"),
            RestoreError::TooLong => Self::TooLong,
            RestoreError::OutOfMemory => Self::OutOfMemory,
        }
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
        self.decode_with(payload, len, out, |stream, limit, out| self.method.decode(stream, limit, out))
    }

    /// The same, with `decode` in the place of [`Method::decode`].
    pub(crate) fn decode_with(
        self,
        payload: &[u8],
        len: usize,
        out: &mut Vec<u8>,
        decode: impl FnOnce(&[u8], usize, &mut Vec<u8>) -> Result<(), CodecError>,
    ) -> Result<(), CodecError> {
        let decoded = match self.encoding {
            TextEncoding::Bytes => decode(payload, len, out),
            encoding => {
                let ((record, stream), mut rewritten) = (encoding.split(payload)?, Vec::new());
                decode(stream, encoding.max_len(len), &mut rewritten)
                    .and_then(|()| Ok(encoding.restore(&rewritten, record, len, out)?))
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
        self.method.decode_memory(self.encoding.max_len(len)) + self.encoding.memory(len)
    }
}
