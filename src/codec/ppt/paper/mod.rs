//! PPM as Gleave and Steinruecken published it (`format-spec/ppt.md`).

mod model;
mod tree;

use crate::codec::CodecError;
use crate::codec::bounded::{self, CUT_OFF};
use crate::model::base::Base;
use crate::model::range::{Decoder, Encoder};
use model::Model;

/// More bytes than any symbol is coded in.
const MAX_CODE: usize = 128;

/// A row of the paper's Table 3. `alpha` and `beta` are in thousandths.
pub(super) struct Variant {
    base: Base,
    depth: usize,
    alpha: i32,
    beta: u32,
}

pub(super) const PPT: Variant = Variant { base: Base::PolyaTokens, depth: 5, alpha: 0, beta: 513 };
pub(super) const PUT: Variant = Variant { base: Base::UniformTokens, depth: 5, alpha: -1, beta: 514 };
pub(super) const PUB: Variant = Variant { base: Base::UniformBytes, depth: 6, alpha: 95, beta: 409 };

impl Variant {
    pub(super) fn encode(&self, mut input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
        let (mut model, mut encoder) = (Model::new(self), Encoder::new(out));
        loop {
            let (symbol, len) = self.base.first(input);
            encoder.reserve(MAX_CODE)?;
            model.encode(symbol, &mut encoder)?;
            if len == 0 {
                encoder.finish();
                return Ok(());
            }
            input = &input[len..];
        }
    }

    pub(super) fn decode(&self, stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
        let (mut model, mut decoder) = (Model::new(self), Decoder::new(stream));
        while !decoder.overran() {
            let symbol = model.decode(&mut decoder)?;
            if symbol == self.base.end() {
                return bounded::expect_end(&decoder);
            }
            let (bytes, len) = self.base.spell(symbol);
            bounded::append(&bytes[..len], limit, out)?;
        }
        Err(CUT_OFF)
    }

    /// An upper bound on the model's memory after `len` bytes.
    pub(super) fn memory(&self, len: usize) -> u64 {
        Model::memory(self, len + 1)
    }
}
