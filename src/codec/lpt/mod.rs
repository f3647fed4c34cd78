//! LZW over tokens with an escape to a base model, as Gleave and Steinruecken published it (`format-spec/lpt.md`).

use super::bounded::{self, CUT_OFF, NONE_LEFT};
use super::lzw::{self, PhraseReader, PhraseWriter, Variant};
use super::{Codec, CodecError, Preset};
use crate::model::base::{Base, BaseModel, Symbol};
use crate::model::range::{Decoder, Encoder};

pub(super) struct Lpt;

const PRESETS: &[Preset] = &[
    Preset { id: 0, name: "paper", summary: "LPT as published: tokens, with a Pólya tree for new ones" },
    Preset { id: 1, name: "lut", summary: "the paper's LUT, for comparison: tokens, new ones equally likely" },
    Preset { id: 2, name: "lub", summary: "the paper's LUB, for comparison: bytes, new ones equally likely" },
    Preset { id: 3, name: "lza", summary: "the paper's LZA, for comparison: plain LZW over bytes, with no escape" },
];

/// More bytes than an index, a new symbol and the end of the stream take.
const MOST_PER_PHRASE: usize = 128;

fn variant(preset: u8) -> Variant {
    let escaping_to = |base| Variant { base, escapes: true };
    match preset {
        0 => escaping_to(Base::PolyaTokens),
        1 => escaping_to(Base::UniformTokens),
        2 => escaping_to(Base::UniformBytes),
        _ => Variant::PLAIN,
    }
}

impl Codec for Lpt {
    fn presets(&self) -> &'static [Preset] {
        PRESETS
    }

    fn encode(&self, preset: u8, input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
        let mut writer = RangeCoded::new(preset, Encoder::new(out));
        lzw::encode(writer.variant, input, &mut writer)?;
        writer.coder.finish();
        Ok(())
    }

    fn decode(&self, preset: u8, stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
        let mut reader = RangeCoded::new(preset, Decoder::new(stream));
        lzw::decode(reader.variant, &mut reader, limit, out)?;
        bounded::expect_end(&reader.coder)
    }

    fn decode_memory(&self, preset: u8, limit: usize) -> u64 {
        let variant = variant(preset);
        variant.memory(limit) + variant.base.memory(limit + 1)
    }
}

/// Every index is equally likely, and new symbols go through the base model.
struct RangeCoded<Coder> {
    variant: Variant,
    base: BaseModel,
    coder: Coder,
}

impl<Coder> RangeCoded<Coder> {
    fn new(preset: u8, coder: Coder) -> Self {
        let variant = variant(preset);
        Self { variant, base: BaseModel::new(variant.base), coder }
    }
}

impl PhraseWriter for RangeCoded<Encoder<'_>> {
    #[inline(always)]
    fn reserve(&mut self) -> Result<(), CodecError> {
        self.base.reserve()?;
        Ok(self.coder.reserve(MOST_PER_PHRASE)?)
    }

    #[inline(always)]
    fn index(&mut self, index: u32, entries: u32) {
        self.coder.encode(index.into(), 1, entries.into());
    }

    fn new_symbol(&mut self, symbol: Symbol) {
        self.base.encode(symbol, &mut self.coder);
    }

    fn reset(&mut self) {
        self.base = BaseModel::new(self.variant.base);
    }
}

impl PhraseReader for RangeCoded<Decoder<'_>> {
    #[inline(always)]
    fn index(&mut self, entries: u32) -> Result<u32, CodecError> {
        let index = self.coder.peek(entries.into());
        self.coder.consume(index, 1);
        if self.coder.overran() { Err(CUT_OFF) } else { Ok(index as u32) }
    }

    fn single(&mut self, index: u32) -> Result<Symbol, CodecError> {
        self.base.reserve()?;
        if self.variant.escapes { self.base.decode(&mut self.coder).ok_or(NONE_LEFT) } else { Ok(index) }
    }

    fn reset(&mut self) {
        self.base = BaseModel::new(self.variant.base);
    }
}
