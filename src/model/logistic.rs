//! Logarithms and the logistic function in integers. A logit is `256 * log2(p / (1 - p))`.

/// Logits are clamped to `-LOGIT_LIMIT..LOGIT_LIMIT`.
const LOGIT_LIMIT: i32 = 4096;

/// Probabilities for logits in steps of 4.
static SQUASH: [u16; 2048] = {
    // 2^32 / 2^(1/64), rounded.
    const STEP: u64 = 4_248_701_965;
    let mut table = [0; 2048];
    // The odds against, at the middle of the first step: 2^32 / 2^(1/128).
    let mut odds: u64 = 4_271_771_996;
    let mut index = 0;
    while index < 1024 {
        let p_true = ((1 << 48) / ((1 << 32) + odds)) as u16;
        table[1024 + index] = p_true;
        table[1023 - index] = p_true.wrapping_neg();
        odds = (odds * STEP) >> 32;
        index += 1;
    }
    table
};

/// The probability, from 1 to 65535 out of 65536, that has this logit.
#[inline(always)]
pub(crate) fn squash(logit: i32) -> u32 {
    SQUASH[((logit.clamp(-LOGIT_LIMIT, LOGIT_LIMIT - 1) + LOGIT_LIMIT) >> 2) as usize].into()
}

/// `256 * log2(value)`, drawn as straight lines between powers of two, for `0 < value < 2^24`.
#[inline(always)]
pub(crate) fn lg(value: u32) -> i32 {
    // The conversion is exact, and the float's top bits are the answer: no arithmetic on floats is involved.
    ((value as i32 as f32).to_bits() >> 15) as i32 - (127 << 8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lg_is_the_integer_formula_of_the_specification() {
        for value in (1..5000).chain((1 << 24) - 5000..1 << 24) {
            let exponent = u32::ilog2(value);
            assert_eq!(lg(value), (256 * exponent + ((value * 256) >> exponent) - 256) as i32);
        }
    }

    #[test]
    fn squash_rises_and_never_reaches_certainty() {
        assert!(SQUASH.is_sorted());
        assert_eq!([i32::MIN, -256, 256, i32::MAX].map(squash), [2, 21925, 43769, 65534]);
    }
}
