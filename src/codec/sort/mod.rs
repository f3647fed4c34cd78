//! Block sorting over words (`format-spec/sort.md`).
//!
//! The text becomes [symbols](super::words), and the Burrows-Wheeler transform puts those in order of what follows
//! them, so that like stands near like. Each symbol is then a few choices of 1 in 15, down a [tree](tree). All
//! choices at one node are coded together, which keeps the [model](model) in registers whatever the size of the
//! alphabet. Passing rows down the tree is a radix sort, and leaves the decoder with just the links that undo the
//! transform.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod decode;
mod direct;
mod encode;
mod lanes;
mod model;
mod rans;
mod transform;
mod tree;

use self::decode::Rows;
use self::transform::Starts;
use self::tree::Tree;
use super::bounded::{BAD_HEADER, GOES_ON, append, collect, read_length, write_length};
use super::words::{Alphabet, MAX_SYMBOLS, Parse, Speller};
use super::{Codec, CodecError, Preset};
use crate::codec::ceilings::ceiling;
use crate::model::table::Table;

pub(super) struct Sort;

const PRESETS: &[Preset] = &[
    Preset { id: 0, name: "quick", summary: "a fifth smaller than xz on prose, and fast both ways" },
    Preset { id: 1, name: "strong", summary: "a little smaller, and a little slower both ways" },
];

struct Settings {
    /// How often a word must occur to get a symbol. With more words there is less to sort, but a longer list.
    min_count: u16,
    /// One choice in so many is a lesson for the model's weights.
    period: usize,
}

/// By preset.
const SETTINGS: [Settings; 2] = [Settings { min_count: 4, period: 16 }, Settings { min_count: 8, period: 1 }];
/// Leaves symbols for all the characters of Chinese.
const MOST_WORDS: usize = 40_000;
/// A longer text is sorted in parts of this many bytes, so that any stream opens within the default memory limit.
const PART: usize = 32 << 20;

fn part_len() -> usize {
    ceiling(PART, 5000)
}

/// The most bytes in the preamble of a part of so many symbols.
fn max_preamble(symbols: usize) -> usize {
    let symbols = symbols.min(MAX_SYMBOLS);
    Alphabet::max_size(symbols) + symbols
}

impl Codec for Sort {
    fn presets(&self) -> &'static [Preset] {
        PRESETS
    }

    fn encode(&self, preset: u8, input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
        write_length(input.len(), out)?;
        input.chunks(part_len()).try_for_each(|part| encode_part(&SETTINGS[usize::from(preset)], part, out))
    }

    fn decode(&self, preset: u8, mut stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
        let len = read_length(&mut stream, limit)?;
        for start in (0..len).step_by(part_len()) {
            stream = decode_part(SETTINGS[usize::from(preset)].period, stream, part_len().min(len - start), out)?;
        }
        if stream.is_empty() { Ok(()) } else { Err(GOES_ON) }
    }

    fn decode_memory(&self, _preset: u8, limit: usize) -> u64 {
        let len = limit.min(PART);
        let preamble = Rows::memory(max_preamble(len)) + max_preamble(len) as u64;
        preamble + Tree::memory(len.max(256)) + Rows::memory(len) + Speller::memory(len)
    }

    fn encode_memory(&self, _preset: u8, len: usize) -> u64 {
        // Prose takes a third of this, since it has so many fewer symbols than bytes.
        let len = len.min(PART);
        Parse::memory(len).max(14 * len as u64) + Tree::memory(len) + (4 << 20)
    }
}

fn encode_part(settings: &Settings, text: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
    let parse = Parse::new(text, settings.min_count, MOST_WORDS)?;
    let classes = collect(parse.counts.iter().map(|&count| tree::class(count)))?;
    let mut preamble = Vec::new();
    parse.alphabet.write(&mut preamble)?;
    append(&classes, usize::MAX, &mut preamble)?;

    let tree = Tree::new(&classes)?;
    let counts = collect(tree.symbols().iter().map(|&symbol| parse.counts[usize::from(symbol)]))?;
    let len = parse.len();
    let mut table = Table::<u64>::new(len + 1 + len.div_ceil(2))?;
    let (room, rest) = table.split_at_mut(len + 1);
    let (ranks, column) = bytemuck::cast_slice_mut(rest)[..2 * len].split_at_mut(len);
    let mut filled = 0;
    parse.for_each(&tree.ranks()?, |rank| {
        ranks[filled] = rank;
        filled += 1;
    })?;
    drop(parse);

    write_length(len, out)?;
    write_length(preamble.len(), out)?;
    transform::forward(ranks, &counts, column, room)?.write(out)?;
    let mut coder = rans::Encoder::new(out);
    encode::bytes(settings.period, &preamble, &mut coder)?;
    encode::column(settings.period, &tree, &counts, [column, ranks], bytemuck::cast_slice_mut(room), &mut coder)?;
    coder.finish()
}

/// Appends the `len` bytes of the part that `stream` starts with, and returns the rest of it.
fn decode_part<'a>(period: usize, mut stream: &'a [u8], len: usize, out: &mut Vec<u8>) -> Result<&'a [u8], CodecError> {
    let mut size = |most| read_length(&mut stream, most).ok().filter(|&size| size > 0).ok_or(BAD_HEADER);
    let symbols = size(len)?;
    let preamble_len = size(max_preamble(symbols))?;
    let starts = Starts::read(&mut stream, symbols)?;

    let mut coder = rans::Decoder::new(stream);
    let preamble = Rows::decode(period, &Tree::of_bytes()?, preamble_len, &mut coder)?.into_bytes()?;
    let mut classes = &preamble[..];
    let alphabet = Alphabet::read(&mut classes, symbols)?;
    if classes.len() != alphabet.len() {
        return Err(BAD_HEADER);
    }
    let mut rows = Rows::decode(period, &Tree::new(classes)?, symbols, &mut coder)?;
    let rest = &stream[coder.finish()?..];

    let mut speller = Speller::new(alphabet, len)?;
    transform::inverse(rows.sorted(), &starts)?.try_for_each(|symbols| speller.spell(symbols, out))?;
    speller.finish().map(|()| rest)
}

/// Runs `job` with the best instruction set that the CPU has.
fn run_vectorised<J: lanes::Job>(job: J) -> J::Output {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = super::avx2::Avx2::detect() {
        return avx2.run(
            #[inline(always)]
            move || job.run(avx2),
        );
    }
    job.run(lanes::Portable)
}
