//! The model's operations in AVX2.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::lanes::Simd;
use crate::codec::avx2::{Avx2, pairwise, with_avx2};

impl Simd for Avx2 {
    type Vector = __m256i;

    pairwise! {
        add = _mm256_add_epi16;
        sub = _mm256_sub_epi16;
        saturating_add = _mm256_adds_epi16;
        scale = _mm256_mulhrs_epi16;
        and_not = _mm256_andnot_si256;
        greater = _mm256_cmpgt_epi16;
    }

    #[inline(always)]
    fn splat(self, value: i16) -> __m256i {
        with_avx2!(self, _mm256_set1_epi16(value))
    }

    #[inline(always)]
    fn splat_pair(self, values: [i16; 2]) -> __m256i {
        with_avx2!(self, _mm256_set1_epi32(bytemuck::cast(values)))
    }

    #[inline(always)]
    fn count(self, mask: __m256i) -> usize {
        with_avx2!(self, _mm256_movemask_epi8(mask)).count_ones() as usize / 2
    }
}
