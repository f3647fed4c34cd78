//! The proof that the CPU has AVX2, and the means to use it.
//!
//! Invariant: an [`Avx2`] exists only where the CPU has the features that [`Avx2::run`] enables, since
//! [`Avx2::detect`] alone makes one.
#![allow(unsafe_code)]

/// Proof that the CPU has AVX2, and the bit instructions of the same age.
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

/// Runs code that needs those features and nothing else, given an [`Avx2`].
macro_rules! with_avx2 {
    ($proof:ident, $body:expr) => {{
        let _: $crate::codec::avx2::Avx2 = $proof;
        // SAFETY: the body needs the features and nothing else, and the invariant gives them.
        unsafe { $body }
    }};
}

/// Methods of [`Avx2`] that are each one intrinsic on two vectors.
macro_rules! pairwise {
    ($($name:ident = $intrinsic:ident;)+) => {$(
        #[inline(always)]
        fn $name(self, a: __m256i, b: __m256i) -> __m256i {
            with_avx2!(self, $intrinsic(a, b))
        }
    )+};
}

pub(super) use {pairwise, with_avx2};

impl Avx2 {
    /// `None` also where a test wants the portable paths.
    #[inline]
    pub(super) fn detect() -> Option<Self> {
        let has_features = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        (has_features && super::vectors::allowed()).then_some(Self(()))
    }

    /// Runs `work`, compiled for these features. Only what is inlined into it gains.
    #[inline(always)]
    pub(super) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn compiled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        with_avx2!(self, compiled(work))
    }
}
