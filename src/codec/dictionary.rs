//! The registry's entry for blocks that are coded with a dictionary. Only a stream has the dictionary at hand, so it
//! calls the coder in [`crate::dictionary`] itself.

use super::{Codec, CodecError, Preset};

const NEEDS_DICTIONARY: &str = "this method needs a dictionary";

pub(super) struct WithDictionary;

impl Codec for WithDictionary {
    fn presets(&self) -> &'static [Preset] {
        &[Preset { id: 0, name: "pieces", summary: "word pieces, mixed from the dictionary and the text so far" }]
    }

    fn encode(&self, _preset: u8, _input: &[u8], _out: &mut Vec<u8>) -> Result<(), CodecError> {
        Err(CodecError::Unrepresentable(NEEDS_DICTIONARY))
    }

    fn decode(&self, _preset: u8, _stream: &[u8], _limit: usize, _out: &mut Vec<u8>) -> Result<(), CodecError> {
        Err(CodecError::Corrupt(NEEDS_DICTIONARY))
    }

    fn decode_memory(&self, _preset: u8, _limit: usize) -> u64 {
        crate::dictionary::CODER_MEMORY
    }
}
