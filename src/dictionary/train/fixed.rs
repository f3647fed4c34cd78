//! Logarithms and powers in integers, so that training gives the same bytes everywhere.

/// A probability of one.
pub(super) const ONE: u64 = 1 << 44;
/// Logarithms are in bits, with this many binary places.
pub(super) const PLACES: u32 = 16;

/// For `value` of at least 1.
pub(super) fn log2(value: u64) -> u32 {
    let whole = value.max(1).ilog2();
    let mut mantissa = (value.max(1) << (63 - whole)) >> 32;
    (0..PLACES).fold(whole, |log, _| {
        mantissa = (mantissa * mantissa) >> 31;
        let bit = mantissa >> 32;
        mantissa >>= bit;
        log << 1 | bit as u32
    })
}

/// The probability that costs this many bits.
pub(super) fn probability(cost: u64) -> u64 {
    /// `2^32 / 2^(1/2)`, `2^32 / 2^(1/4)` and so on.
    const ROOTS: [u64; PLACES as usize] = {
        let (mut roots, mut root, mut index) = ([0; PLACES as usize], 1u64 << 31, 0);
        while index < roots.len() {
            root = (root << 32).isqrt();
            roots[index] = root;
            index += 1;
        }
        roots
    };
    let set = ROOTS.iter().zip((0..PLACES).rev()).filter(|&(_, place)| cost >> place & 1 == 1);
    let fraction = set.fold(1 << 31, |product, (root, _)| (product * root) >> 32);
    (fraction * (ONE >> 31)) >> (cost >> PLACES).min(63)
}

/// `whole × part / total`, or 0 if the total is.
pub(super) fn scaled(whole: u64, part: u64, total: u64) -> u64 {
    (u128::from(whole) * u128::from(part)).checked_div(total.into()).unwrap_or(0) as u64
}

/// How many `1 / per_bit` bits rarer `part` is than `total`, as a byte.
pub(super) fn cost(part: u64, total: u64, per_bit: u32) -> u8 {
    let cost = (log2(total).saturating_sub(log2(part)) * per_bit + (1 << (PLACES - 1))) >> PLACES;
    cost.min(u8::MAX.into()) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_and_powers_agree_with_floats() {
        for value in [1, 2, 3, 10, 1000, 123_456_789, ONE - 1, u64::MAX] {
            assert!((f64::from(log2(value)) / 65536.0 - (value as f64).log2()).abs() < 1e-4, "{value}");
        }
        for cost in [0, 1, 32_768, 65_536, 1_000_000] {
            let exact = ONE as f64 * (-(cost as f64) / 65536.0).exp2();
            assert!((probability(cost) as f64 / exact - 1.0).abs() < 1e-6, "{cost}");
        }
        assert_eq!((probability(u64::MAX), cost(1, 1024, 8), cost(0, ONE, 8)), (0, 80, 255));
    }
}
