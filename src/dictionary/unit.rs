//! The steps of the trie. A *unit* is one byte and, if that is from `c0` up, as many as three from `80` to `bf`. So it
//! is a character if the text is UTF-8. Its value is those bytes as a little-endian number.

use wide::i8x16;

const MAX_LEN: usize = 4;
/// How many bytes are looked at in one step.
const STEP: usize = 64;

/// The unit that starts `text`, and its length.
pub(super) fn first_unit(text: &[u8]) -> (u32, usize) {
    let (mut unit, mut len) = (u32::from(text[0]), 1);
    if unit >= 0xC0 {
        while let Some(&byte @ 0x80..0xC0) = text.get(len).filter(|_| len < MAX_LEN) {
            unit |= u32::from(byte) << (8 * len);
            len += 1;
        }
    }
    (unit, len)
}

/// Its bytes, and how many they are.
pub(super) fn spell(unit: u32) -> ([u8; MAX_LEN], usize) {
    (unit.to_le_bytes(), unit.max(1).ilog2() as usize / 8 + 1)
}

/// Calls `each` with all the units of `text`. No branch depends on their lengths, which a space changes in most scripts.
#[inline(always)]
pub(super) fn for_each(mut text: &[u8], mut each: impl FnMut(u32)) {
    let mut padded = [0; STEP + MAX_LEN];
    while !text.is_empty() {
        let view = text.first_chunk().unwrap_or_else(|| {
            padded[..text.len()].copy_from_slice(text);
            padded[text.len()..].fill(0);
            &padded
        });
        let (mut starts, mut start) = (unit_starts(view), 0);
        // One that starts before this is followed by another that starts within the step.
        let end = text.len().min(STEP - MAX_LEN);
        while start < end {
            starts &= starts - 1;
            let next = starts.trailing_zeros() as usize;
            let word = u32::from_le_bytes(*view[start..].first_chunk().expect("the view goes on"));
            each(word & [u32::MAX, 0xFF, 0xFFFF, 0xFF_FFFF][(next - start) % MAX_LEN]);
            start = next;
        }
        text = &text[start..];
    }
}

/// A bit for each byte of the step that starts a unit.
#[inline(always)]
fn unit_starts(view: &[u8; STEP + MAX_LEN]) -> u64 {
    let (mut high, mut trailing) = (0, 0);
    for (part, &bytes) in view.as_chunks::<16>().0.iter().enumerate() {
        let bytes: i8x16 = bytemuck::cast(bytes);
        high |= u64::from(bytes.to_bitmask()) << (16 * part);
        trailing |= u64::from(bytes.simd_lt(i8x16::splat(0xC0_u8 as i8)).to_bitmask()) << (16 * part);
    }
    let second = trailing & (high & !trailing) << 1;
    let third = trailing & second << 1;
    !(second | third | trailing & third << 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn both_ways_to_read_units_agree_and_spell_the_text(
            text in prop::collection::vec(prop::sample::select(&[0, b'a', 0x80, 0x80, 0xBF, 0xC0, 0xFF]), 0..200),
        ) {
            let mut rest = &text[..];
            for_each(&text, |unit| {
                let (bytes, len) = spell(unit);
                assert_eq!(first_unit(rest), (unit, len));
                rest = rest.strip_prefix(&bytes[..len]).unwrap();
            });
            prop_assert!(rest.is_empty());
        }
    }
}
