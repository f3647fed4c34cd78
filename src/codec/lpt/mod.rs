//! LZW over tokens with an escape to a base model, as Gleave and Steinruecken published it (`format-spec/lpt.md`).

mod decode;
mod encode;

use super::{Codec, CodecError, Preset};
use crate::model::base::Base;

/// The dictionary starts afresh at this size, which bounds memory.
const MAX_ENTRIES: usize = 1 << 20;
/// It also does so after a phrase of this many bytes, which bounds what one index can stand for.
const LONG_PHRASE: usize = 1 << 12;

pub(super) struct Lpt;

const PRESETS: &[Preset] = &[
    Preset { id: 0, name: "paper", summary: "LPT as published: tokens, with a Pólya tree for new ones" },
    Preset { id: 1, name: "lut", summary: "the paper's LUT, for comparison: tokens, new ones equally likely" },
    Preset { id: 2, name: "lub", summary: "the paper's LUB, for comparison: bytes, new ones equally likely" },
    Preset { id: 3, name: "lza", summary: "the paper's LZA, for comparison: plain LZW over bytes, with no escape" },
];

#[derive(Clone, Copy)]
struct Variant {
    base: Base,
    /// Whether the dictionary starts with the empty string. If not, it starts with every symbol.
    escapes: bool,
}

impl Variant {
    fn of(preset: u8) -> Self {
        let base = match preset {
            0 => Base::PolyaTokens,
            1 => Base::UniformTokens,
            _ => Base::UniformBytes,
        };
        Self { base, escapes: preset != 3 }
    }

    /// The size of a fresh dictionary.
    fn first_entries(self) -> usize {
        if self.escapes { 1 } else { self.base.end() as usize + 1 }
    }

    /// The most entries that `len` bytes can bring a dictionary to, rounded up to a power of two.
    fn capacity(self, len: usize) -> usize {
        (self.first_entries() + len + 1).min(MAX_ENTRIES).next_power_of_two()
    }

    /// Both directions take at most 16 bytes an entry.
    fn memory(self, len: usize) -> u64 {
        16 * self.capacity(len) as u64 + self.base.memory(len + 1)
    }
}

impl Codec for Lpt {
    fn presets(&self) -> &'static [Preset] {
        PRESETS
    }

    fn encode(&self, preset: u8, input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
        encode::encode(Variant::of(preset), input, out)
    }

    fn decode(&self, preset: u8, stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
        decode::decode(Variant::of(preset), stream, limit, out)
    }

    fn decode_memory(&self, preset: u8, limit: usize) -> u64 {
        Variant::of(preset).memory(limit)
    }
}
