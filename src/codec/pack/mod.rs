//! Characters packed into one or two bytes by frequency, then Zstandard (`format-spec/pack.md`).

mod codes;
mod scan;
mod unpack;

use ::zstd::zstd_safe::CParameter;

use self::codes::Codes;
use super::bounded::{self, BAD_HEADER};
use super::{Codec, CodecError, Preset, zstd};
use crate::model::repeats;
use crate::model::table::Table;
use crate::varint;

/// The first byte that is not ASCII, and so the first code that a table defines.
const FIRST_CODE: usize = 0x80;
/// Followed by a byte, stands for that byte.
const ESCAPE: u8 = 0xFF;
/// How many bytes a table can give a meaning.
const CODES: usize = ESCAPE as usize - FIRST_CODE;
/// The longest table: every code leads to 256 tokens of up to four bytes.
const MAX_TABLE: usize = CODES * 256 * 4;

pub(super) struct Pack;

/// The most that `len` bytes may be packed to, with their table.
fn max_packed(len: usize) -> usize {
    len.saturating_mul(2).saturating_add(MAX_TABLE.min(len.saturating_mul(4)))
}

/// Zstandard's own settings for `level`, but for what the packed text calls for.
fn parameters(level: u8, input: &[u8]) -> Vec<CParameter> {
    let mut parameters = vec![CParameter::CompressionLevel(level.into())];
    if repeats::abound(input) {
        // Markup repeats from far back, as where a site is in several languages.
        parameters.extend([CParameter::WindowLog(24), CParameter::EnableLongDistanceMatching(true)]);
    }
    parameters
}

impl Codec for Pack {
    fn presets(&self) -> &'static [Preset] {
        zstd::LEVELS
    }

    fn encode(&self, level: u8, input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
        let mut codes = Codes::for_text(input)?;
        let packed = &mut *Table::new(max_packed(input.len()) + scan::OVERSHOOT)?;
        let text_len = scan::pack(input, &mut codes, packed);
        let table = codes.table()?;
        packed[text_len..][..table.len()].copy_from_slice(&table);

        varint::write(input.len() as u64, out);
        out.push(codes.singles() as u8);
        varint::write(table.len() as u64, out);
        zstd::compress(&packed[..text_len + table.len()], &parameters(level, input), out)
    }

    fn decode(&self, _level: u8, mut stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
        let len = bounded::read_length(&mut stream, limit)?;
        let (&singles, mut stream) = stream.split_first().ok_or(BAD_HEADER)?;
        let table_len = bounded::read_length(&mut stream, MAX_TABLE).map_err(|_| BAD_HEADER)?;
        let mut packed = Vec::new();
        zstd::decompress(stream, max_packed(len), &mut packed)
            .map_err(|error| if error == CodecError::TooLong { BAD_HEADER } else { error })?;
        let (text, table) = packed.split_at(packed.len().checked_sub(table_len).ok_or(BAD_HEADER)?);
        unpack::Spellings::read(table, singles.into())?.unpack(text, len, out)
    }

    fn decode_memory(&self, level: u8, limit: usize) -> u64 {
        max_packed(limit) as u64 + (1 << 20) + zstd::Zstd.decode_memory(level, limit)
    }

    fn encode_memory(&self, level: u8, len: usize) -> u64 {
        len as u64 + (8 << 20) + zstd::Zstd.encode_memory(level, len)
    }
}
