//! One interface to both directions of the range coder, so that a model is written once and cannot fall out of step.

use super::range::{Decoder, Encoder};
use super::table::OutOfMemory;

/// An encoder, which is told each outcome, or a decoder, which ignores what it is told and reads the outcome.
pub(crate) trait Channel {
    const ENCODES: bool;

    /// Encoding: makes room for `extra` more bytes, so that coding them cannot fail.
    fn reserve(&mut self, _extra: usize) -> Result<(), OutOfMemory> {
        Ok(())
    }

    /// Codes a bit that is true with probability `p_true / 65536`, and returns it.
    fn bit(&mut self, bit: bool, p_true: u32) -> bool;

    /// Decoding: a point below `total` in the coded interval. Encoding: nothing of use.
    fn point(&mut self, total: u32) -> u32;

    /// Codes the interval that was chosen, after [`Channel::point`].
    fn interval(&mut self, start: u32, width: u32, total: u32);
}

impl Channel for Encoder<'_> {
    const ENCODES: bool = true;

    fn reserve(&mut self, extra: usize) -> Result<(), OutOfMemory> {
        Encoder::reserve(self, extra)
    }

    #[inline(always)]
    fn bit(&mut self, bit: bool, p_true: u32) -> bool {
        self.encode_bit(bit, p_true);
        bit
    }

    #[inline(always)]
    fn point(&mut self, _total: u32) -> u32 {
        0
    }

    #[inline(always)]
    fn interval(&mut self, start: u32, width: u32, total: u32) {
        self.encode(start.into(), width.into(), total.into());
    }
}

impl Channel for Decoder<'_> {
    const ENCODES: bool = false;

    #[inline(always)]
    fn bit(&mut self, _bit: bool, p_true: u32) -> bool {
        self.decode_bit(p_true)
    }

    #[inline(always)]
    fn point(&mut self, total: u32) -> u32 {
        self.peek(total.into()) as u32
    }

    #[inline(always)]
    fn interval(&mut self, start: u32, width: u32, _total: u32) {
        self.consume(start.into(), width.into());
    }
}
