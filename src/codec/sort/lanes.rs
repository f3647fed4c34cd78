//! Sixteen 16-bit integers at once: the operations that the model needs.

use bytemuck::cast;
use wide::{i8x16, i16x8, i16x16, i32x4};

pub(super) const LANES: usize = 16;

/// A vector in memory.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(32))]
pub(super) struct Array(pub(super) [i16; LANES]);

/// An instruction set. Every one gives the same results as [`Portable`].
pub(super) trait Simd: Copy {
    type Vector: bytemuck::Pod;

    fn splat(self, value: i16) -> Self::Vector;
    /// Repeats two values that are equal.
    fn splat_pair(self, values: [i16; 2]) -> Self::Vector;
    /// Wraps.
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Wraps.
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn saturating_add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `(a * b + 2^14) >> 15`, where `b` is not negative.
    fn scale(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `!a & b`.
    fn and_not(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// All ones where `a > b`, else zero.
    fn greater(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// How many lanes of `mask` are set. They must be the first ones.
    fn count(self, mask: Self::Vector) -> usize;
}

/// Work that is compiled once for each instruction set.
pub(super) trait Job {
    type Output;

    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

/// Whatever every CPU of the target has: SSE2, NEON, or plain integers.
#[derive(Clone, Copy)]
pub(super) struct Portable;

type Halves = [i16x8; 2];

macro_rules! pairwise {
    ($($name:ident($a:ident, $b:ident) = $result:expr;)+) => {$(
        #[inline(always)]
        fn $name(self, a: Halves, b: Halves) -> Halves {
            let half = |$a: i16x8, $b: i16x8| $result;
            [half(a[0], b[0]), half(a[1], b[1])]
        }
    )+};
}

impl Simd for Portable {
    type Vector = Halves;

    pairwise! {
        add(a, b) = a + b;
        sub(a, b) = a - b;
        saturating_add(a, b) = a.saturating_add(b);
        scale(a, b) = a.mul_scale_round(b);
        and_not(a, b) = !a & b;
        greater(a, b) = a.simd_gt(b);
    }

    #[inline(always)]
    fn splat(self, value: i16) -> Halves {
        [i16x8::splat(value); 2]
    }

    #[inline(always)]
    fn splat_pair(self, values: [i16; 2]) -> Halves {
        cast([i32x4::splat(cast(values)); 2])
    }

    #[inline(always)]
    fn count(self, mask: Halves) -> usize {
        i8x16::from_i16x16_saturate(cast::<_, i16x16>(mask)).to_bitmask().trailing_ones() as usize
    }
}
