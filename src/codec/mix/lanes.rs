//! Sixteen 16-bit integers at once: the operations that the mixer needs, in a form that any CPU can vectorise.

/// How many inputs are handled at once.
pub(super) const LANES: usize = 16;

/// An instruction set. Every one gives the same results as [`Portable`].
pub(super) trait Simd: Copy {
    type Vector: Copy;

    fn load(self, lanes: &[i16; LANES]) -> Self::Vector;
    fn store(self, vector: Self::Vector) -> [i16; LANES];
    fn splat(self, value: i16) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// All ones where `a > b`, else zero.
    fn greater(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn saturating_add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn saturating_sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `(a * b + 2^14) >> 15`, wrapped.
    fn scale(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// An arithmetic shift to the right.
    fn shift<const BITS: i32>(self, a: Self::Vector) -> Self::Vector;
    /// `table[index & 15]`.
    fn look_up(self, table: &[i16; LANES], index: Self::Vector) -> Self::Vector;
    /// The sum of all products, wrapped.
    fn dot<const N: usize>(self, a: [Self::Vector; N], b: [Self::Vector; N]) -> i32;
}

/// Work that is compiled once for each instruction set.
pub(super) trait Job {
    type Output;

    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

/// Plain arrays.
#[derive(Clone, Copy)]
pub(super) struct Portable;

type Array = [i16; LANES];

#[inline(always)]
fn pairwise(mut a: Array, b: Array, operation: impl Fn(i16, i16) -> i16) -> Array {
    for lane in 0..LANES {
        a[lane] = operation(a[lane], b[lane]);
    }
    a
}

impl Simd for Portable {
    type Vector = Array;

    #[inline(always)]
    fn load(self, lanes: &Array) -> Array {
        *lanes
    }

    #[inline(always)]
    fn store(self, vector: Array) -> Array {
        vector
    }

    #[inline(always)]
    fn splat(self, value: i16) -> Array {
        [value; LANES]
    }

    #[inline(always)]
    fn and(self, a: Array, b: Array) -> Array {
        pairwise(a, b, |a, b| a & b)
    }

    #[inline(always)]
    fn greater(self, a: Array, b: Array) -> Array {
        pairwise(a, b, |a, b| -i16::from(a > b))
    }

    #[inline(always)]
    fn min(self, a: Array, b: Array) -> Array {
        pairwise(a, b, i16::min)
    }

    #[inline(always)]
    fn saturating_add(self, a: Array, b: Array) -> Array {
        pairwise(a, b, i16::saturating_add)
    }

    #[inline(always)]
    fn saturating_sub(self, a: Array, b: Array) -> Array {
        pairwise(a, b, i16::saturating_sub)
    }

    #[inline(always)]
    fn scale(self, a: Array, b: Array) -> Array {
        pairwise(a, b, |a, b| ((i32::from(a) * i32::from(b) + (1 << 14)) >> 15) as i16)
    }

    #[inline(always)]
    fn shift<const BITS: i32>(self, a: Array) -> Array {
        pairwise(a, a, |a, _| a >> BITS)
    }

    #[inline(always)]
    fn look_up(self, table: &Array, index: Array) -> Array {
        pairwise(index, index, |index, _| table[index as usize % LANES])
    }

    #[inline(always)]
    fn dot<const N: usize>(self, a: [Array; N], b: [Array; N]) -> i32 {
        let products = a.as_flattened().iter().zip(b.as_flattened()).map(|(&a, &b)| i32::from(a) * i32::from(b));
        products.fold(0, i32::wrapping_add)
    }
}
