//! Text encodings: exactly reversible rewritings of a block, after which a codec sees plain UTF-8.

mod differences;
mod disguise;

use std::borrow::Cow;

pub(crate) use self::disguise::reveal;
use crate::model::table::OutOfMemory;

/// Codecs index with 32 bits, and take no more than this.
const MAX_REWRITTEN: usize = 1 << 30;

/// What is done to a block's bytes before its codec sees them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TextEncoding {
    /// Nothing.
    Bytes = 0,
    /// [`Self::Disguises`] with no form but UTF-16.
    Utf16 = 1,
    /// Wide and escaped characters are rewritten as UTF-8.
    Disguises = 2,
    /// Columns of numbers are rewritten as differences.
    Differences = 3,
    /// [`Self::Disguises`], and then [`Self::Differences`].
    Both = 4,
}

/// Why rewritten text could not be restored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RestoreError {
    Damaged,
    TooLong,
    OutOfMemory,
}

/// A block's content as its codec is to see it.
pub(crate) struct Text<'a> {
    pub(crate) encoding: TextEncoding,
    pub(crate) bytes: Cow<'a, [u8]>,
    content_len: usize,
}

impl TextEncoding {
    pub(crate) fn from_id(id: u8) -> Option<Self> {
        [Self::Bytes, Self::Utf16, Self::Disguises, Self::Differences, Self::Both].get(usize::from(id)).copied()
    }

    /// What a listing calls it.
    #[allow(dead_code)]
    pub(crate) fn name(self) -> &'static str {
        ["none", "UTF-16", "disguises", "differences", "disguises+differences"][self as usize]
    }

    /// The most that `len` bytes may be rewritten to.
    pub(crate) fn max_len(self, len: usize) -> usize {
        if self == Self::Bytes { len } else { (len + len / 2 + 16).min(MAX_REWRITTEN) }
    }

    /// An upper bound on what the rewritten text of `len` bytes and [`Self::restore`] take, beside the output.
    pub(crate) fn memory(self, len: usize) -> u64 {
        match self {
            Self::Bytes => 0,
            Self::Utf16 | Self::Disguises | Self::Differences => self.max_len(len) as u64,
            Self::Both => 2 * self.max_len(len) as u64,
        }
    }

    /// Turns `text` back into at most `limit` bytes of content, in `out`, whose allocation it reuses.
    pub(crate) fn restore(self, text: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), RestoreError> {
        match self {
            Self::Bytes => Output::new(out, limit)?.append(text),
            Self::Utf16 | Self::Disguises => disguise::restore(text, self, Output::new(out, limit)?),
            Self::Differences => differences::restore(text, Output::new(out, limit)?),
            Self::Both => {
                let mut unmasked = Vec::new();
                Self::Differences.restore(text, self.max_len(limit), &mut unmasked)?;
                Self::Disguises.restore(&unmasked, limit, out)
            }
        }
    }
}

impl<'a> Text<'a> {
    pub(crate) fn plain(content: &'a [u8]) -> Self {
        Self { encoding: TextEncoding::Bytes, bytes: content.into(), content_len: content.len() }
    }

    /// `content` without its disguises, if it has enough of them to matter.
    pub(crate) fn unmasked(content: &'a [u8]) -> Result<Self, OutOfMemory> {
        let plain = Self::plain(content);
        Ok(disguise::rewrite(content)?.and_then(|(encoding, bytes)| plain.rewritten(encoding, bytes)).unwrap_or(plain))
    }

    /// This text, which has no differences yet, with its running columns as differences, and about how many bytes that
    /// saves a codec. `None` if it saves none.
    pub(crate) fn with_differences(&self) -> Result<Option<(Self, usize)>, OutOfMemory> {
        let (bytes, saving) = differences::rewrite(&self.bytes)?;
        let encoding =
            if self.encoding == TextEncoding::Bytes { TextEncoding::Differences } else { TextEncoding::Both };
        Ok(self.rewritten(encoding, bytes).filter(|_| saving > 0).map(|text| (text, saving)))
    }

    fn rewritten(&self, encoding: TextEncoding, bytes: Vec<u8>) -> Option<Self> {
        (bytes.len() <= encoding.max_len(self.content_len)).then(|| Self { encoding, bytes: bytes.into(), ..*self })
    }
}

/// The longest piece that [`Output::append_front`] takes.
const SHORT_PIECE: usize = 32;

/// Restored bytes, with all their room reserved at the start.
struct Output<'a> {
    bytes: &'a mut Vec<u8>,
    limit: usize,
}

impl<'a> Output<'a> {
    fn new(bytes: &'a mut Vec<u8>, limit: usize) -> Result<Self, RestoreError> {
        bytes.clear();
        bytes.try_reserve_exact(limit + SHORT_PIECE).map_err(|_| RestoreError::OutOfMemory)?;
        Ok(Self { bytes, limit })
    }

    #[inline(always)]
    fn append(&mut self, piece: &[u8]) -> Result<(), RestoreError> {
        if self.bytes.len() + piece.len() > self.limit {
            return Err(RestoreError::TooLong);
        }
        self.bytes.extend_from_slice(piece);
        Ok(())
    }

    /// Appends the first `len` bytes of `piece`. A copy of fixed size and a cut are cheaper than a copy of varying size.
    #[inline(always)]
    fn append_front<const N: usize>(&mut self, piece: &[u8; N], len: usize) -> Result<(), RestoreError> {
        const { assert!(N <= SHORT_PIECE) };
        let end = self.bytes.len() + len;
        self.bytes.extend_from_slice(piece);
        self.bytes.truncate(end);
        if end > self.limit { Err(RestoreError::TooLong) } else { Ok(()) }
    }
}
