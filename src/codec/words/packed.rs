//! The `words` codec: symbols packed into one or two bytes by frequency, then Zstandard.

use std::cmp::Reverse;

use ::zstd::zstd_safe::CParameter;

use super::{Alphabet, MAX_SYMBOLS, Parse, Speller, Symbol};
use crate::codec::bounded::{BAD_HEADER, collect, read_length, write_length, zeros};
use crate::codec::{Codec, CodecError, Preset, zstd};

pub(in crate::codec) struct Words;

/// How often a word must occur to get a symbol.
const MIN_COUNT: u16 = 4;
/// Every 256 symbols take a byte from those that have one to themselves.
const MOST_WORDS: usize = 24_000;
/// Codes are unpacked through a buffer that stays in the cache.
const BATCH: usize = 1 << 10;

/// The most that a text of `len` bytes may be packed to, with its alphabet and the list of its singles.
fn max_packed(len: usize) -> usize {
    len.saturating_mul(2).saturating_add(2 * Alphabet::max_size(len.min(MAX_SYMBOLS)))
}

/// The symbols that get one byte, in order.
fn singles(counts: &[u32]) -> Result<Vec<Symbol>, CodecError> {
    let mut symbols = collect((0..=Symbol::MAX).take(counts.len()))?;
    if symbols.len() > 256 {
        // Any symbol can have two bytes, and the first bytes that this takes cannot stand alone.
        let count = 256 - counts.len().div_ceil(256);
        symbols.select_nth_unstable_by_key(count, |&symbol| (Reverse(counts[usize::from(symbol)]), symbol));
        symbols.truncate(count);
        symbols.sort_unstable();
    }
    Ok(symbols)
}

impl Codec for Words {
    fn presets(&self) -> &'static [Preset] {
        zstd::LEVELS
    }

    fn encode(&self, level: u8, input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
        let parse = Parse::new(input, MIN_COUNT, MOST_WORDS)?;
        let singles = singles(&parse.counts)?;
        let mut preamble = Vec::new();
        parse.alphabet.write(&mut preamble)?;
        write_length(singles.len(), &mut preamble)?;
        let mut lowest = 0;
        for symbol in singles.iter().map(|&symbol| usize::from(symbol)) {
            write_length(symbol - std::mem::replace(&mut lowest, symbol + 1), &mut preamble)?;
        }

        // A code's bytes, and how many they are.
        let double = |symbol: usize| [(singles.len() + symbol / 256) as u8, symbol as u8, 2, 0];
        let mut codes = collect((0..parse.counts.len()).map(double))?;
        singles.iter().zip(0..=u8::MAX).for_each(|(&symbol, code)| codes[usize::from(symbol)] = [code, 0, 1, 0]);
        let (packed, mut filled) = (&mut zeros(preamble.len() + 2 * parse.len())?[..], preamble.len());
        packed[..filled].copy_from_slice(&preamble);
        parse.for_each(&codes, |code| {
            packed[filled..filled + 2].copy_from_slice(&code[..2]);
            filled += usize::from(code[2]);
        })?;
        drop(parse);

        write_length(input.len(), out)?;
        zstd::compress(&packed[..filled], &parameters(level, filled), out)
    }

    fn decode(&self, _level: u8, mut stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
        let len = read_length(&mut stream, limit)?;
        let mut packed = Vec::new();
        zstd::decompress(stream, max_packed(len), &mut packed)
            .map_err(|error| if error == CodecError::TooLong { BAD_HEADER } else { error })?;
        let mut codes = &packed[..];
        let alphabet = Alphabet::read(&mut codes, len)?;
        let unpacker = Unpacker::read(&mut codes, alphabet.len()).ok_or(BAD_HEADER)?;
        let (mut speller, mut batch) = (Speller::new(alphabet, len)?, [0; BATCH]);
        while !codes.is_empty() {
            let count = unpacker.unpack(&mut codes, &mut batch)?;
            speller.spell(&batch[..count], out)?;
        }
        speller.finish()
    }

    fn decode_memory(&self, level: u8, limit: usize) -> u64 {
        max_packed(limit) as u64 + Speller::memory(limit) + zstd::Zstd.decode_memory(level, limit)
    }

    fn encode_memory(&self, level: u8, len: usize) -> u64 {
        Parse::memory(len).max(len as u64 + zstd::Zstd.encode_memory(level, len))
    }
}

/// Zstandard's own settings for `level` and `len` bytes, but for what packed words call for. Each byte says more than one of plain
/// text, so shorter matches pay and more of them must be remembered; and markup repeats from far back.
fn parameters(level: u8, len: usize) -> Vec<CParameter> {
    use CParameter::{ChainLog, CompressionLevel, HashLog, MinMatch, WindowLog};
    let mut parameters = vec![CompressionLevel(level.into())];
    // At the fastest level, the table stays in the nearest cache unless the text is long.
    // A long one also gives up its shortest matches: 3% of size, for as much of the time.
    let min_match = if len < 1 << 16 { 5 } else { 6 };
    let fastest = [WindowLog(24), MinMatch(min_match), HashLog((len / 32).clamp(1 << 15, 1 << 17).ilog2())];
    parameters.extend_from_slice(match level {
        1 => &fastest,
        2 => &[WindowLog(24), MinMatch(4), HashLog(17)],
        3 => &[WindowLog(24), MinMatch(4), HashLog(18), ChainLog(17)],
        4..=15 => &[WindowLog(24), MinMatch(4)],
        _ => &[],
    });
    parameters
}

/// Codes back to symbols.
struct Unpacker {
    singles: usize,
    /// For each first byte, its symbol or the first of its 256.
    firsts: [Symbol; 256],
}

impl Unpacker {
    /// Takes the list of singles off the front of `bytes`.
    fn read(bytes: &mut &[u8], symbols: usize) -> Option<Self> {
        let singles = read_length(bytes, 256).ok()?;
        let mut firsts = std::array::from_fn(|byte| (byte.saturating_sub(singles) * 256) as Symbol);
        let mut lowest = 0;
        for first in &mut firsts[..singles] {
            let symbol = lowest + read_length(bytes, symbols.checked_sub(lowest + 1)?).ok()?;
            (*first, lowest) = (symbol as Symbol, symbol + 1);
        }
        Some(Self { singles, firsts })
    }

    /// Takes some codes off the front of `codes`, which are not empty. Returns how many symbols it put in `out`.
    fn unpack(&self, codes: &mut &[u8], out: &mut [Symbol; BATCH]) -> Result<usize, CodecError> {
        if let [last] = **codes {
            (out[0], *codes) = (self.firsts[usize::from(last)], &[]);
            return if usize::from(last) < self.singles {
                Ok(1)
            } else {
                Err(CodecError::Corrupt("a code is cut off"))
            };
        }
        // No branch and no address depends on the codes. What a second byte would start is written, then overwritten.
        let (mut count, mut starts_code) = (0, true);
        let pairs = codes.windows(2).take(BATCH - 1);
        let taken = pairs.len();
        for pair in pairs {
            let is_double = usize::from(pair[0]) >= self.singles;
            out[count % BATCH] = self.firsts[usize::from(pair[0])] | Symbol::from(pair[1] * u8::from(is_double));
            count += usize::from(starts_code);
            starts_code = !(starts_code & is_double);
        }
        *codes = &codes[taken + usize::from(!starts_code)..];
        Ok(count)
    }
}
