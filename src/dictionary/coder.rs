//! Bare streams: a text's pieces and an end mark, range-coded, with no frame.

use super::Dictionary;
use super::cut::Cutter;
use super::layout::END;
use super::model::{Model, Outcome, TOTAL};
use super::tables::Tables;
use crate::model::range;
use crate::{Error, Result};

/// A piece takes at most 28 bits, and the range coder can lose one more.
const MAX_PIECE_BYTES: usize = 4;

/// Compresses strings with a dictionary, each on its own. Keep one for each thread.
///
/// The streams are bare. They have no checksum and do not name the dictionary, so store its [id](Dictionary::id)
/// beside them. They are lossless on any bytes, but what is unlike anything in the dictionary can grow.
pub struct Compressor {
    dictionary: Dictionary,
    cutter: Cutter,
    model: Model,
    /// Room for the worst case is made here, so that the caller's vector needs only room for the result.
    stream: Vec<u8>,
}

impl Compressor {
    /// Reserves about 1.5 MiB, of which short strings touch a few pages.
    pub fn new(dictionary: &Dictionary) -> Result<Self> {
        let (model, stream) = (Model::new(dictionary.outline())?, super::with_room(1 << 14)?);
        Ok(Self { dictionary: dictionary.clone(), cutter: Cutter::new()?, model, stream })
    }

    /// Appends the stream for `input` to `out`, which is left as it was on an error.
    ///
    /// For a string of up to 2 KiB, or one no longer than an earlier, nothing is allocated unless `out` must grow.
    pub fn compress(&mut self, input: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let coded = self.code(input);
        self.dictionary.expect_undamaged().and(coded)?;
        out.try_reserve(self.stream.len()).map_err(|_| Error::OutOfMemory)?;
        out.extend_from_slice(&self.stream);
        Ok(())
    }

    fn code(&mut self, input: &[u8]) -> Result<()> {
        let tables = self.dictionary.tables(input.len());
        self.model.start(&tables.outline.habits);
        self.stream.clear();
        let (mut encoder, mut outcome, mut done) = (range::Encoder::new(&mut self.stream), Outcome::default(), 0);
        loop {
            let is_end = done == input.len();
            let pieces = if is_end { Ok(&[END][..]) } else { self.cutter.next(&tables, input, &mut done) };
            let pieces = pieces.map_err(|_| self.dictionary.inconsistent())?;
            encoder.reserve(MAX_PIECE_BYTES * (pieces.len() + 2))?;
            for (at, &piece) in pieces.iter().enumerate() {
                pieces.get(at + 1).inspect(|&&next| self.model.expect(&tables, next));
                let (start, width) = self.model.forecast(&tables, |forecast| forecast.interval(piece, &mut outcome));
                encoder.encode(start, width, TOTAL);
                if is_end {
                    encoder.finish();
                    return Ok(());
                }
                self.model.learn(&tables, &outcome);
            }
        }
    }
}

/// Decompresses what a [`Compressor`] made with the same dictionary. Keep one for each thread.
pub struct Decompressor {
    dictionary: Dictionary,
    model: Model,
}

impl Decompressor {
    /// Reserves about 1.5 MiB, of which short strings touch a few pages.
    pub fn new(dictionary: &Dictionary) -> Result<Self> {
        Ok(Self { dictionary: dictionary.clone(), model: Model::new(dictionary.outline())? })
    }

    /// Appends the content of `stream`, if that is at most `limit` bytes, to `out`, which is left as it was on an
    /// error. Nothing is allocated unless `out` must grow.
    ///
    /// A bare stream has no checksum: one that is damaged, or of another dictionary, may decode to other text.
    pub fn decompress(&mut self, stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<()> {
        let before = out.len();
        let decoded =
            decode(&self.dictionary.tables(stream.len().saturating_mul(4)), &mut self.model, stream, limit, out);
        self.dictionary.expect_undamaged().and(decoded).inspect_err(|_| out.truncate(before))
    }
}

fn decode(tables: &Tables, model: &mut Model, stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<()> {
    let corrupt = || Error::Corrupt { position: 0, reason: "the stream is damaged, or of another dictionary" };
    model.start(&tables.outline.habits);
    let (mut decoder, mut outcome) = (range::Decoder::new(stream), Outcome::default());
    let (mut allowed, mut starts_line) = (limit, true);
    loop {
        let point = decoder.peek(TOTAL);
        let (start, width) =
            model.forecast(tables, |forecast| forecast.find(point, &mut outcome)).ok_or_else(corrupt)?;
        decoder.consume(start, width);
        if outcome.piece == END {
            return if decoder.is_at_end() { Ok(()) } else { Err(corrupt()) };
        }
        model.learn(tables, &outcome);
        let text = tables.text(outcome.piece);
        let (Some(&last), false) = (text.last(), decoder.overran()) else { return Err(corrupt()) };
        let text = if starts_line { text.strip_prefix(b" ").unwrap_or(text) } else { text };
        starts_line = last == b'\n';
        allowed = allowed.checked_sub(text.len()).ok_or(Error::OutputLimit { limit: limit as u64 })?;
        out.try_reserve(text.len()).map_err(|_| Error::OutOfMemory)?;
        out.extend_from_slice(text);
    }
}
