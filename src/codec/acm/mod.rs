//! Haldar-Iversen's ASCII compression module, which merges two characters into one byte (`format-spec/acm.md`).

mod huffman;
mod merge;
mod pairs;
mod split;
mod tcs;

use super::{Codec, CodecError, Preset};
use pairs::Pairs;

/// Opens a run of bytes that stand as they are. Bytes below it stand for themselves, and those above it for pairs.
const ESCAPE: u8 = 0x7F;
/// After an escape, a byte from here up is the first of a lone character, and one below is the run's length.
const LONE: u8 = 0xC0;

/// The length of the lone character that starts with `lead`.
fn lone_len(lead: u8) -> usize {
    lead.leading_ones().min(4) as usize
}

/// How many of `bytes` come before the first that `stops`. Whole chunks are tested with vector instructions.
#[inline(always)]
fn len_before(bytes: &[u8], stops: impl Fn(u8) -> bool) -> usize {
    let goes_on = |chunk: &&[u8; 16]| !chunk.iter().fold(false, |any, &byte| any | stops(byte));
    let whole = 16 * bytes.as_chunks().0.iter().take_while(goes_on).count();
    whole + bytes[whole..].iter().take_while(|&&byte| !stops(byte)).count()
}

pub(super) struct Acm;

const ENGLISH: u8 = 0;
const TRAINED: u8 = 1;
const TCS: u8 = 2;

const PRESETS: &[Preset] = &[
    Preset { id: ENGLISH, name: "english", summary: "the thesis's fixed pairs: a third off English, at great speed" },
    Preset { id: TRAINED, name: "trained", summary: "pairs chosen for each block: smaller, for any mostly ASCII text" },
    Preset { id: TCS, name: "tcs", summary: "the thesis's whole pipeline, for comparison: english, LZW, Huffman" },
];

impl Codec for Acm {
    fn presets(&self) -> &'static [Preset] {
        PRESETS
    }

    fn encode(&self, preset: u8, input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
        match preset {
            ENGLISH => merge::merge(&Pairs::english(), input, out),
            TRAINED => {
                let pairs = Pairs::trained_on(input)?;
                pairs.write(out);
                merge::merge(&pairs, input, out)
            }
            _ => tcs::encode(input, out),
        }
    }

    fn decode(&self, preset: u8, mut stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
        let pairs = match preset {
            ENGLISH => Pairs::english(),
            TRAINED => Pairs::read(&mut stream)?,
            _ => return tcs::decode(stream, limit, out),
        };
        split::split(&pairs, stream, limit, out)
    }

    fn decode_memory(&self, preset: u8, limit: usize) -> u64 {
        (1 << 16) + if preset == TCS { tcs::decode_memory(limit) } else { 0 }
    }

    fn encode_memory(&self, preset: u8, len: usize) -> u64 {
        // `tcs` also holds its indices.
        (1 << 18) + if preset == TCS { tcs::decode_memory(len) + 4 * len as u64 } else { 0 }
    }
}
