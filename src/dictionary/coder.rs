//! Bare streams: a text's pieces and an end mark, range-coded, with no frame.

use super::Dictionary;
use super::choices::{BLOCK, Choices, MAX_BATCH};
use super::cut::{Cutter, WINDOW};
use super::layout::END;
use super::model::{Model, Outcome, Situation};
use super::symbols::{self, MAX_SYMBOL_BYTES, Opening, Symbol};
use super::tables::Tables;
use crate::model::range;
use crate::{Error, Result};

/// Compresses strings with a dictionary, each on its own. Keep one for each thread.
///
/// The streams are bare. They have no checksum and do not name the dictionary, so store its [id](Dictionary::id)
/// beside them. They are lossless on any bytes, but what is unlike anything in the dictionary can grow.
///
/// A damaged dictionary is an error. But one that was forged, checksums and all, can give streams that do not decode to
/// their input. If its maker is not trusted, use [`compress_raw`](crate::compress_raw) or frames, which check each result.
pub struct Compressor {
    dictionary: Dictionary,
    cutter: Cutter,
    /// The pieces that are cut and not yet coded.
    batch: Vec<u32>,
    choices: Choices,
    model: Model,
    /// Room for the worst case is made here, so that the caller's vector needs only room for the result.
    stream: Vec<u8>,
}

impl Compressor {
    /// Reserves under 2 MiB, of which short strings touch a few pages.
    pub fn new(dictionary: &Dictionary) -> Result<Self> {
        Ok(Self {
            dictionary: dictionary.clone(),
            cutter: Cutter::new()?,
            batch: super::with_room(MAX_BATCH)?,
            choices: Choices::new()?,
            model: Model::new()?,
            stream: super::with_room(1 << 15)?,
        })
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
        let Self { dictionary, cutter, batch, choices, model, stream } = self;
        let tables = &dictionary.tables(input.len());
        stream.clear();
        choices.start();
        let (mut encoder, mut done, mut begun) = (range::Encoder::new(stream), 0, None);
        loop {
            batch.clear();
            while done < input.len() && batch.len() + WINDOW + 2 <= MAX_BATCH {
                cutter.next(tables, input, &mut done, batch).map_err(|_| dictionary.inconsistent())?;
            }
            let is_last = done == input.len();
            batch.extend(is_last.then_some(END));
            choices.weigh(tables, batch);
            encoder.reserve(MAX_SYMBOL_BYTES * (batch.len() + batch.len() / BLOCK + 4))?;
            let (learns, situation) = begun.get_or_insert_with(|| {
                let opening = choices.opening(tables);
                opening.write(tables, &mut encoder);
                (opening.learns, begin(tables, model, opening))
            });
            let code = if *learns { encode::<true> } else { encode::<false> };
            code(tables, model, situation, batch, choices, &mut encoder);
            if is_last {
                encoder.finish();
                return Ok(());
            }
        }
    }
}

fn begin<'a>(tables: &Tables<'a>, model: &mut Model, opening: Opening) -> Situation<'a> {
    if opening.learns {
        model.start(tables);
    }
    Situation { topic: tables.topic(opening.topic), state: 0 }
}

fn encode<'a, const LEARNS: bool>(
    tables: &Tables<'a>,
    model: &mut Model,
    situation: &mut Situation<'a>,
    batch: &[u32],
    choices: &Choices,
    encoder: &mut range::Encoder,
) {
    let (mut now, mut outcome) = (*situation, Outcome::default());
    for (at, &piece) in batch.iter().enumerate() {
        if let Some(topic) = choices.better_topic(tables, at, now.topic.number) {
            symbols::write_topic(tables, topic, encoder);
            now.topic = tables.topic(topic);
        }
        let interval = model.forecast::<LEARNS, _>(
            tables,
            now,
            #[inline(always)]
            |forecast| forecast.interval(piece, &mut outcome),
        );
        symbols::write_piece(tables, piece, interval, encoder);
        model.advance::<LEARNS>(&mut now, &outcome);
    }
    *situation = now;
}

/// Decompresses what a [`Compressor`] made with the same dictionary. Keep one for each thread.
pub struct Decompressor {
    dictionary: Dictionary,
    model: Model,
}

impl Decompressor {
    /// Reserves about 1.5 MiB, of which short strings touch a few pages.
    pub fn new(dictionary: &Dictionary) -> Result<Self> {
        Ok(Self { dictionary: dictionary.clone(), model: Model::new()? })
    }

    /// Appends the content of `stream`, if that is at most `limit` bytes, to `out`, which is left as it was on an
    /// error. Nothing is allocated unless `out` must grow.
    ///
    /// A bare stream has no checksum: one that is damaged, or of another dictionary, may decode to other text.
    pub fn decompress(&mut self, stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<()> {
        let before = out.len();
        let (tables, mut decoder) =
            (&self.dictionary.tables(stream.len().saturating_mul(4)), range::Decoder::new(stream));
        let opening = Opening::read(tables, &mut decoder);
        let situation = begin(tables, &mut self.model, opening);
        let code = if opening.learns { decode::<true> } else { decode::<false> };
        let decoded = code(tables, &mut self.model, situation, decoder, limit, out);
        self.dictionary.expect_undamaged().and(decoded).inspect_err(|_| out.truncate(before))
    }
}

fn decode<'a, const LEARNS: bool>(
    tables: &Tables<'a>,
    model: &mut Model,
    mut situation: Situation<'a>,
    mut decoder: range::Decoder,
    limit: usize,
    out: &mut Vec<u8>,
) -> Result<()> {
    let corrupt = || Error::Corrupt { position: 0, reason: "the stream is damaged, or of another dictionary" };
    let (mut outcome, mut allowed, mut starts_line) = (Outcome::default(), limit, true);
    loop {
        match symbols::read(tables, &mut decoder) {
            Symbol::Point(point) => {
                let found = model.forecast::<LEARNS, _>(
                    tables,
                    situation,
                    #[inline(always)]
                    |forecast| forecast.find(point, &mut outcome),
                );
                let (start, width) = found.ok_or_else(corrupt)?;
                decoder.consume(start, width);
            }
            Symbol::Piece(piece) => {
                model.forecast::<LEARNS, _>(
                    tables,
                    situation,
                    #[inline(always)]
                    |forecast| forecast.interval(piece, &mut outcome),
                );
            }
            Symbol::Topic(_) if decoder.overran() => return Err(corrupt()),
            Symbol::Topic(topic) => {
                situation.topic = tables.topic(topic);
                continue;
            }
        }
        if outcome.piece == END {
            return if decoder.is_at_end() { Ok(()) } else { Err(corrupt()) };
        }
        model.advance::<LEARNS>(&mut situation, &outcome);
        let text = tables.text(outcome.piece);
        let (Some(&last), false) = (text.last(), decoder.overran()) else { return Err(corrupt()) };
        let text = if starts_line { text.strip_prefix(b" ").unwrap_or(text) } else { text };
        starts_line = last == b'\n';
        let Some(left) = allowed.checked_sub(text.len()) else {
            return Err(Error::OutputLimit { limit: limit as u64 });
        };
        allowed = left;
        out.try_reserve(text.len()).map_err(|_| Error::OutOfMemory)?;
        out.extend_from_slice(text);
    }
}
