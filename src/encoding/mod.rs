//! Text encodings: exactly reversible rewritings of a block, after which a codec has less to learn.
//!
//! There are two steps, and each may be left out. The first takes off disguises, so that the text is plain UTF-8. The
//! second suits the kind of text: differences for tables, or joined lines for prose. Binary data has one of its own.

mod differences;
mod disguise;
mod lines;
mod tables;

use std::borrow::Cow;

pub(crate) use self::disguise::reveal;
use crate::model::table::{OutOfMemory, reserve};
use crate::varint;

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
    DisguisedDifferences = 4,
    /// Wrapped lines are joined. The payload starts with a record of the breaks.
    Lines = 5,
    /// [`Self::Disguises`], and then [`Self::Lines`].
    DisguisedLines = 6,
    /// Rising columns of 32-bit numbers are rewritten as differences.
    Tables = 7,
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
    /// What the payload starts with, before the codec's stream.
    pub(crate) prefix: Vec<u8>,
    content_len: usize,
}

impl TextEncoding {
    pub(crate) fn from_id(id: u8) -> Option<Self> {
        use TextEncoding::*;
        [Bytes, Utf16, Disguises, Differences, DisguisedDifferences, Lines, DisguisedLines, Tables]
            .get(usize::from(id))
            .copied()
    }

    /// What a listing calls it.
    pub(crate) fn name(self) -> &'static str {
        ["none", "UTF-16", "disguises", "differences", "disguises+differences", "lines", "disguises+lines", "tables"]
            [self as usize]
    }

    /// The most that `len` bytes may be rewritten to.
    pub(crate) fn max_len(self, len: usize) -> usize {
        if self == Self::Bytes { len } else { (len + len / 2 + 16).min(MAX_REWRITTEN) }
    }

    /// An upper bound on what the rewritten text of `len` bytes and [`Self::restore`] take, beside the output.
    pub(crate) fn memory(self, len: usize) -> u64 {
        match self {
            Self::Bytes => 0,
            Self::Utf16 | Self::Disguises | Self::Differences | Self::Lines | Self::Tables => self.max_len(len) as u64,
            Self::DisguisedDifferences | Self::DisguisedLines => 2 * self.max_len(len) as u64,
        }
    }

    /// Parts a payload into this encoding's own record, which most lack, and the codec's stream.
    pub(crate) fn split(self, mut payload: &[u8]) -> Result<(&[u8], &[u8]), RestoreError> {
        let len = if matches!(self, Self::Lines | Self::DisguisedLines) { varint::read(&mut payload) } else { Some(0) };
        len.and_then(|len| payload.split_at_checked(len.try_into().ok()?)).ok_or(RestoreError::Damaged)
    }

    /// Turns `text` and `record` back into at most `limit` bytes of content, in `out`, whose allocation it reuses.
    pub(crate) fn restore(
        self,
        text: &[u8],
        record: &[u8],
        limit: usize,
        out: &mut Vec<u8>,
    ) -> Result<(), RestoreError> {
        let second_step = match self {
            Self::Bytes => return Output::new(out, limit)?.append(text),
            Self::Utf16 | Self::Disguises => return disguise::restore(text, self, Output::new(out, limit)?),
            Self::Differences => return differences::restore(text, Output::new(out, limit)?),
            Self::Lines => return lines::restore(text, record, Output::new(out, limit)?),
            Self::Tables => return tables::restore(text, Output::new(out, limit)?),
            Self::DisguisedDifferences => Self::Differences,
            Self::DisguisedLines => Self::Lines,
        };
        let mut unmasked = Vec::new();
        second_step.restore(text, record, self.max_len(limit), &mut unmasked)?;
        Self::Disguises.restore(&unmasked, &[], limit, out)
    }
}

impl<'a> Text<'a> {
    pub(crate) fn plain(content: &'a [u8]) -> Self {
        Self { encoding: TextEncoding::Bytes, bytes: content.into(), prefix: Vec::new(), content_len: content.len() }
    }

    /// `content` without its disguises, if it has enough of them to matter.
    pub(crate) fn unmasked(content: &'a [u8]) -> Result<Self, OutOfMemory> {
        let plain = Self::plain(content);
        Ok(disguise::rewrite(content)?.and_then(|(encoding, bytes)| plain.rewritten(encoding, bytes)).unwrap_or(plain))
    }

    /// Binary `content` with its tables as differences, if at least one byte in 1,024 starts a row of one.
    pub(crate) fn of_tables(content: &'a [u8]) -> Result<Self, OutOfMemory> {
        let (plain, (bytes, rows)) = (Self::plain(content), tables::rewrite(content)?);
        Ok(plain.rewritten(TextEncoding::Tables, bytes).filter(|_| rows > content.len() / 1024).unwrap_or(plain))
    }

    /// This plain or unmasked text with its running columns as differences, and about how many bytes that
    /// saves a codec. `None` if it saves none.
    pub(crate) fn with_differences(&self) -> Result<Option<(Self, usize)>, OutOfMemory> {
        let (bytes, saving) = differences::rewrite(&self.bytes)?;
        let encoding = if self.encoding == TextEncoding::Bytes {
            TextEncoding::Differences
        } else {
            TextEncoding::DisguisedDifferences
        };
        Ok(self.rewritten(encoding, bytes).filter(|_| saving > 0).map(|text| (text, saving)))
    }

    /// This plain or unmasked text with its lines joined, if it is wrapped prose.
    pub(crate) fn with_lines_joined(&self) -> Result<Option<Self>, OutOfMemory> {
        let Some([bytes, record]) = lines::rewrite(&self.bytes)? else { return Ok(None) };
        let mut prefix = Vec::new();
        reserve(&mut prefix, record.len() + 10)?;
        varint::write(record.len() as u64, &mut prefix);
        prefix.extend(record);
        let encoding =
            if self.encoding == TextEncoding::Bytes { TextEncoding::Lines } else { TextEncoding::DisguisedLines };
        Ok(self.rewritten(encoding, bytes).map(|text| Self { prefix, ..text }))
    }

    fn rewritten(&self, encoding: TextEncoding, bytes: Vec<u8>) -> Option<Self> {
        (bytes.len() <= encoding.max_len(self.content_len)).then(|| Self {
            encoding,
            bytes: bytes.into(),
            prefix: Vec::new(),
            ..*self
        })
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
