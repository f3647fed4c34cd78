//! The mixer's operations in AVX2.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::lanes::{LANES, Simd};
use crate::codec::avx2::{Avx2, pairwise, with_avx2};

impl Simd for Avx2 {
    type Vector = __m256i;

    pairwise! {
        and = _mm256_and_si256;
        greater = _mm256_cmpgt_epi16;
        min = _mm256_min_epi16;
        saturating_add = _mm256_adds_epi16;
        saturating_sub = _mm256_subs_epi16;
        scale = _mm256_mulhrs_epi16;
    }

    #[inline(always)]
    fn load(self, lanes: &[i16; LANES]) -> __m256i {
        bytemuck::cast(*lanes)
    }

    #[inline(always)]
    fn store(self, vector: __m256i) -> [i16; LANES] {
        bytemuck::cast(vector)
    }

    #[inline(always)]
    fn splat(self, value: i16) -> __m256i {
        with_avx2!(self, _mm256_set1_epi16(value))
    }

    #[inline(always)]
    fn shift<const BITS: i32>(self, a: __m256i) -> __m256i {
        with_avx2!(self, _mm256_srai_epi16::<BITS>(a))
    }

    #[inline(always)]
    fn look_up(self, table: &[i16; LANES], index: __m256i) -> __m256i {
        let [first, second]: [__m128i; 2] = bytemuck::cast(*table);
        with_avx2!(self, {
            // Entry `i` of a half is its bytes `2i` and `2i + 1`. Bit 3 of the index picks the half.
            let bytes = _mm256_mullo_epi16(self.and(index, self.splat(7)), self.splat(0x0202));
            let bytes = _mm256_add_epi16(bytes, self.splat(0x0100));
            let first = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(first), bytes);
            let second = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(second), bytes);
            _mm256_blendv_epi8(first, second, self.shift::<15>(_mm256_slli_epi16::<12>(index)))
        })
    }

    #[inline(always)]
    fn dot<const N: usize>(self, a: [__m256i; N], b: [__m256i; N]) -> i32 {
        with_avx2!(self, {
            let mut sums = _mm256_setzero_si256();
            for index in 0..N {
                sums = _mm256_add_epi32(sums, _mm256_madd_epi16(a[index], b[index]));
            }
            let four = _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums));
            let two = _mm_add_epi32(four, _mm_shuffle_epi32::<0b1110>(four));
            _mm_cvtsi128_si32(_mm_add_epi32(two, _mm_shuffle_epi32::<1>(two)))
        })
    }
}
