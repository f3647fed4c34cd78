//! Prediction by partial matching over tokens: the published variants, and our tuned ones.

mod paper;
mod tuned;

use super::{Codec, CodecError, Preset};

pub(super) struct Ppt;

const PRESETS: &[Preset] = &[
    Preset { id: 0, name: "tuned", summary: "small and quick on text in any script" },
    Preset { id: 1, name: "paper", summary: "PPT as published: tokens, with a Pólya tree for new ones" },
    Preset { id: 2, name: "put", summary: "the paper's PUT, for comparison: tokens, new ones equally likely" },
    Preset { id: 3, name: "pub", summary: "the paper's PUB, for comparison: bytes, new ones equally likely" },
    Preset { id: tuned::QUICK, name: "quick", summary: "faster than tuned, and a little larger" },
    Preset { id: tuned::BRISK, name: "brisk", summary: "level 6: faster than tuned, above all on markup" },
];

/// The paper's settings for `preset`; `None` if it is one of the tuned presets.
fn published(preset: u8) -> Option<&'static paper::Variant> {
    match preset {
        1 => Some(&paper::PPT),
        2 => Some(&paper::PUT),
        3 => Some(&paper::PUB),
        _ => None,
    }
}

impl Codec for Ppt {
    fn presets(&self) -> &'static [Preset] {
        PRESETS
    }

    fn encode(&self, preset: u8, input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
        match published(preset) {
            Some(variant) => variant.encode(input, out),
            None => tuned::encode(preset, input, out),
        }
    }

    fn decode(&self, preset: u8, stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
        match published(preset) {
            Some(variant) => variant.decode(stream, limit, out),
            None => tuned::decode(preset, stream, limit, out),
        }
    }

    fn decode_memory(&self, preset: u8, limit: usize) -> u64 {
        match published(preset) {
            Some(variant) => variant.memory(limit),
            None => tuned::memory(limit),
        }
    }
}
