//! A 64-bit range coder that moves 32 bits at a time (`format-spec/range-coder.md`).

use super::table::{OutOfMemory, reserve};

/// The range is topped up when it falls below this, so totals up to this are allowed.
const BOTTOM: u64 = 1 << 32;

/// Binary decisions take probabilities in units of `1 / (1 << BIT_PRECISION)`.
pub(crate) const BIT_PRECISION: u32 = 16;

/// Appends coded symbols to a vector.
pub(crate) struct Encoder<'a> {
    low: u64,
    range: u64,
    out: &'a mut Vec<u8>,
}

impl<'a> Encoder<'a> {
    pub(crate) fn new(out: &'a mut Vec<u8>) -> Self {
        Self { low: 0, range: u64::MAX, out }
    }

    /// Makes room for `extra` more bytes, so that coding them cannot fail.
    #[inline(always)]
    pub(crate) fn reserve(&mut self, extra: usize) -> Result<(), OutOfMemory> {
        reserve(self.out, extra)
    }

    /// Codes the interval `start..start + width` out of `total`, where `0 < width` and `total <= 2^32`.
    #[inline(always)]
    pub(crate) fn encode(&mut self, start: u64, width: u64, total: u64) {
        let step = self.range / total;
        self.narrow(start * step, width * step);
    }

    /// Codes `bit`, which is true with probability `p_true / 65536`, where `0 < p_true < 65536`.
    #[inline(always)]
    pub(crate) fn encode_bit(&mut self, bit: bool, p_true: u32) {
        let split = (self.range >> BIT_PRECISION) * u64::from(p_true);
        let (skipped, kept) = std::hint::select_unpredictable(bit, (0, split), (split, self.range - split));
        self.narrow(skipped, kept);
    }

    #[inline(always)]
    fn narrow(&mut self, skipped: u64, kept: u64) {
        let (low, carried) = self.low.overflowing_add(skipped);
        if carried {
            carry(self.out);
        }
        (self.low, self.range) = (low, kept);
        if kept < BOTTOM {
            self.out.extend_from_slice(&((low >> 32) as u32).to_be_bytes());
            (self.low, self.range) = (low << 32, kept << 32);
        }
    }

    /// Writes the fewest bytes that, followed by zeros, lie in the final interval.
    pub(crate) fn finish(self) {
        for kept_bytes in 0..=4 {
            let dropped = u64::MAX >> (8 * kept_bytes);
            let gap = self.low.wrapping_neg() & dropped;
            if gap < self.range {
                let (value, carried) = self.low.overflowing_add(gap);
                if carried {
                    carry(self.out);
                }
                self.out.extend_from_slice(&value.to_be_bytes()[..kept_bytes]);
                return;
            }
        }
    }
}

/// The coded value stays below one, so a carry stops within the coder's own bytes.
#[cold]
fn carry(out: &mut [u8]) {
    for byte in out.iter_mut().rev() {
        *byte = byte.wrapping_add(1);
        if *byte != 0 {
            break;
        }
    }
}

/// Reads what [`Encoder`] wrote. Any bytes decode to something; callers check [`Decoder::overran`].
pub(crate) struct Decoder<'a> {
    /// The coded value's distance from the bottom of the interval.
    offset: u64,
    range: u64,
    step: u64,
    input: &'a [u8],
    position: usize,
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(input: &'a [u8]) -> Self {
        let mut decoder = Self { offset: 0, range: u64::MAX, step: 1, input, position: 0 };
        decoder.offset = decoder.next_word() << 32 | decoder.next_word();
        decoder
    }

    /// A value below `total` that lies in the coded interval. Follow it with [`Decoder::consume`].
    #[inline(always)]
    pub(crate) fn peek(&mut self, total: u64) -> u64 {
        self.step = self.range / total;
        (self.offset / self.step).min(total - 1)
    }

    /// Takes the interval that holds the value from [`Decoder::peek`].
    #[inline(always)]
    pub(crate) fn consume(&mut self, start: u64, width: u64) {
        self.narrow(start * self.step, width * self.step);
    }

    /// The inverse of [`Encoder::encode_bit`].
    #[inline(always)]
    pub(crate) fn decode_bit(&mut self, p_true: u32) -> bool {
        let split = (self.range >> BIT_PRECISION) * u64::from(p_true);
        let bit = self.offset < split;
        let (skipped, kept) = std::hint::select_unpredictable(bit, (0, split), (split, self.range - split));
        self.narrow(skipped, kept);
        bit
    }

    /// Whether more was read than any encoder leaves unwritten: the stream is cut off or damaged.
    #[inline(always)]
    pub(crate) fn overran(&self) -> bool {
        self.position > self.input.len() + 8
    }

    /// Whether the stream ends here, as it must after its last symbol.
    pub(crate) fn is_at_end(&self) -> bool {
        !self.overran() && self.position >= self.input.len() + 4
    }

    #[inline(always)]
    fn narrow(&mut self, skipped: u64, kept: u64) {
        (self.offset, self.range) = (self.offset - skipped, kept);
        if kept < BOTTOM {
            self.offset = self.offset << 32 | self.next_word();
            self.range = kept << 32;
        }
    }

    #[inline(always)]
    fn next_word(&mut self) -> u64 {
        let rest = self.input.get(self.position..).unwrap_or_default();
        self.position += 4;
        let word = rest.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|i| *rest.get(i).unwrap_or(&0)));
        u32::from_be_bytes(word).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn intervals_and_bits_round_trip(steps in prop::collection::vec(any::<(u32, u32, u16, bool)>(), 0..200)) {
            let steps: Vec<_> = steps
                .into_iter()
                .map(|(a, b, p, bit)| (u64::from(a.min(b)), u64::from(a.max(b)) + 1, u32::from(p.max(1)), bit))
                .collect();
            let mut bytes = Vec::new();
            let mut encoder = Encoder::new(&mut bytes);
            for &(start, total, p_true, bit) in &steps {
                encoder.encode(start, 1, total);
                encoder.encode_bit(bit, p_true);
            }
            encoder.finish();
            let mut decoder = Decoder::new(&bytes);
            for &(start, total, p_true, bit) in &steps {
                prop_assert_eq!(decoder.peek(total), start);
                decoder.consume(start, 1);
                prop_assert_eq!(decoder.decode_bit(p_true), bit);
            }
            prop_assert!(decoder.is_at_end());
        }
    }
}
