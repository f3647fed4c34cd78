//! How a stream spells what is not a piece's own interval: its opening, a change of topic, and a piece with no room.

use super::model::{ESCAPE, TOTAL};
use super::tables::Tables;
use crate::model::range::{BIT_PRECISION, Decoder, Encoder};

/// A symbol takes at most 31 bits, and the range coder can lose a few more.
pub(super) const MAX_SYMBOL_BYTES: usize = 5;
/// The chance that a text is learnt from.
const LEARNING: u32 = 1 << (BIT_PRECISION - 2);
const EVEN: u32 = 1 << (BIT_PRECISION - 1);

/// What a stream says first.
#[derive(Clone, Copy)]
pub(super) struct Opening {
    pub(super) topic: usize,
    /// Always so if the dictionary has contexts.
    pub(super) learns: bool,
}

impl Opening {
    pub(super) fn write(self, tables: &Tables, encoder: &mut Encoder) {
        let starts = &tables.outline.topic_starts;
        let [start, end, total] = [self.topic, self.topic + 1, starts.len() - 1].map(|at| u64::from(starts[at]));
        encoder.encode(start, end - start, total);
        if !tables.has_contexts() {
            encoder.encode_bit(self.learns, LEARNING);
        }
    }

    pub(super) fn read(tables: &Tables, decoder: &mut Decoder) -> Self {
        let starts = &tables.outline.topic_starts;
        let point = decoder.peek(starts[starts.len() - 1].into());
        let topic = starts.partition_point(|&start| u64::from(start) <= point) - 1;
        decoder.consume(starts[topic].into(), (starts[topic + 1] - starts[topic]).into());
        Self { topic, learns: tables.has_contexts() || decoder.decode_bit(LEARNING) }
    }
}

pub(super) enum Symbol {
    /// The piece whose interval holds this. The caller consumes the interval.
    Point(u64),
    Piece(u32),
    Topic(usize),
}

/// By its interval or by its number, whichever is shorter.
#[inline(always)]
pub(super) fn write_piece(tables: &Tables, piece: u32, (start, width): (u64, u64), encoder: &mut Encoder) {
    let pieces = tables.outline.counts.pieces;
    if 2 * width * pieces as u64 >= ESCAPE {
        encoder.encode(start, width, TOTAL);
    } else {
        escape(false, piece as usize, pieces, encoder);
    }
}

pub(super) fn write_topic(tables: &Tables, topic: usize, encoder: &mut Encoder) {
    escape(true, topic, tables.outline.counts.topics, encoder);
}

#[cold]
fn escape(is_topic: bool, number: usize, count: usize, encoder: &mut Encoder) {
    encoder.encode(TOTAL - ESCAPE, ESCAPE, TOTAL);
    encoder.encode_bit(is_topic, EVEN);
    encoder.encode(number as u64, 1, count as u64);
}

#[inline(always)]
pub(super) fn read(tables: &Tables, decoder: &mut Decoder) -> Symbol {
    let point = decoder.peek(TOTAL);
    if point < TOTAL - ESCAPE {
        return Symbol::Point(point);
    }
    decoder.consume(TOTAL - ESCAPE, ESCAPE);
    let (is_topic, counts) = (decoder.decode_bit(EVEN), tables.outline.counts);
    let number = decoder.peek(if is_topic { counts.topics } else { counts.pieces } as u64);
    decoder.consume(number, 1);
    if is_topic { Symbol::Topic(number as usize) } else { Symbol::Piece(number as u32) }
}
