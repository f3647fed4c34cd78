//! The model's operations in AVX2.
//!
//! Invariant: an [`Avx2`] exists only where the CPU has the features that [`Avx2::detect`] asks for, since that alone
//! makes one.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::lanes::{Job, Simd};

/// Proof that the CPU has AVX2, and the bit instructions of the same age.
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

/// Runs code that needs those features and touches no memory of its own, in a method of [`Avx2`].
macro_rules! with_avx2 {
    ($proof:ident, $body:expr) => {{
        let Avx2(()) = $proof;
        // SAFETY: the body needs the features and nothing else, and the invariant gives them.
        unsafe { $body }
    }};
}

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let has_bits =
            is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("lzcnt") && is_x86_feature_detected!("popcnt");
        (is_x86_feature_detected!("avx2") && has_bits).then_some(Self(()))
    }

    /// Runs `job`, compiled for AVX2.
    pub(super) fn run<J: Job>(self, job: J) -> J::Output {
        #[target_feature(enable = "avx2,bmi1,lzcnt,popcnt")]
        fn compiled<J: Job>(simd: Avx2, job: J) -> J::Output {
            job.run(simd)
        }
        with_avx2!(self, compiled(self, job))
    }
}

macro_rules! pairwise {
    ($($name:ident = $intrinsic:ident;)+) => {$(
        #[inline(always)]
        fn $name(self, a: __m256i, b: __m256i) -> __m256i {
            with_avx2!(self, $intrinsic(a, b))
        }
    )+};
}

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
