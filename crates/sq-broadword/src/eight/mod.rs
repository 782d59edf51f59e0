//! Eight 32-bit numbers that are worked on together, one for each query of a batch.
//!
//! A short query spends most of its instructions on addresses, masks and bounds. Written for an [`Eight`], each of
//! those is one vector instruction for eight queries, and only the reads are left to do one by one. Nothing can branch
//! for one query alone. Instead a comparison gives a *mask*, all ones where it holds and zeros elsewhere, and the mask
//! selects between two results.
//!
//! All arithmetic wraps. Each operation has a form in AVX2 and a plain one, and the [`Cpu`] token chooses.
#![allow(unsafe_code)]

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
use core::arch::x86_64::*;
use core::ops::{Add, BitAnd, BitOr, BitXor, Mul, Not, Shl, Shr, Sub};

use crate::Cpu;

/// Returns the first expression if the token proves AVX2, and otherwise the second.
macro_rules! with_avx2 {
    ($cpu:ty, $vectors:expr, $plain:expr) => {{
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if !matches!(<$cpu>::LEVEL, crate::CpuLevel::Portable) {
            // SAFETY: a token of any other level proves AVX2. An expression that also reads memory says why it may.
            return unsafe { $vectors };
        }
        $plain
    }};
}

mod ranks;
mod reads;

pub use reads::find_top;

/// Eight numbers, and the token for the instructions to use on them.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(32))]
pub struct Eight<C> {
    numbers: [u32; 8],
    cpu: C,
}

/// Defines a method of two operands, by its intrinsics and by what it does to each pair of numbers.
macro_rules! pairwise {
    ($(#[$doc:meta])* $visibility:vis $name:ident, |$a:ident, $b:ident| $vectors:expr, $plain:expr) => {
        $(#[$doc])*
        #[inline(always)]
        $visibility fn $name(mut self, other: Self) -> Self {
            with_avx2!(
                C,
                {
                    let ($a, $b) = (self.vector(), other.vector());
                    self.with_vector($vectors)
                },
                {
                    for at in 0..8 {
                        let ($a, $b) = (self.numbers[at], other.numbers[at]);
                        self.numbers[at] = $plain;
                    }
                    self
                }
            )
        }
    };
}

/// Implements an operator, with an `Eight` on its right or one number for all.
macro_rules! operator {
    ($operator:ident, $name:ident, |$a:ident, $b:ident| $vectors:expr, $plain:expr) => {
        impl<C: Cpu> $operator for Eight<C> {
            type Output = Self;

            pairwise!($name, |$a, $b| $vectors, $plain);
        }

        impl<C: Cpu> $operator<u32> for Eight<C> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: u32) -> Self {
                self.$name(Self::all(self.cpu, other))
            }
        }
    };
}

operator!(Add, add, |a, b| _mm256_add_epi32(a, b), a.wrapping_add(b));
operator!(Sub, sub, |a, b| _mm256_sub_epi32(a, b), a.wrapping_sub(b));
operator!(Mul, mul, |a, b| _mm256_mullo_epi32(a, b), a.wrapping_mul(b));
operator!(BitAnd, bitand, |a, b| _mm256_and_si256(a, b), a & b);
operator!(BitOr, bitor, |a, b| _mm256_or_si256(a, b), a | b);
operator!(BitXor, bitxor, |a, b| _mm256_xor_si256(a, b), a ^ b);
// A shift by 32 or more leaves nothing.
operator!(Shl, shl, |a, b| _mm256_sllv_epi32(a, b), a.unbounded_shl(b));
operator!(Shr, shr, |a, b| _mm256_srlv_epi32(a, b), a.unbounded_shr(b));

impl<C: Cpu> Not for Eight<C> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ u32::MAX
    }
}

impl<C: Cpu> Eight<C> {
    /// These numbers.
    #[inline(always)]
    pub fn new(cpu: C, numbers: [u32; 8]) -> Self {
        Self { numbers, cpu }
    }

    /// One number, eight times.
    #[inline(always)]
    pub fn all(cpu: C, number: u32) -> Self {
        let numbers = [number; 8];
        with_avx2!(
            C,
            Self::new(cpu, numbers).with_vector(_mm256_set1_epi32(number as i32)),
            Self::new(cpu, numbers)
        )
    }

    /// The numbers.
    #[inline(always)]
    pub fn get(self) -> [u32; 8] {
        self.numbers
    }

    pairwise!(
        /// The smaller of each pair.
        pub min, |a, b| _mm256_min_epu32(a, b), a.min(b)
    );

    pairwise!(
        /// The mask of the pairs that are equal.
        pub equals, |a, b| _mm256_cmpeq_epi32(a, b), u32::from(a == b).wrapping_neg()
    );

    pairwise!(
        /// The high half of each 64-bit product.
        pub high_product,
        |a, b| _mm256_blend_epi32::<0b1010_1010>(
            _mm256_srli_epi64::<32>(_mm256_mul_epu32(a, b)),
            _mm256_mul_epu32(_mm256_srli_epi64::<32>(a), _mm256_srli_epi64::<32>(b)),
        ),
        ((u64::from(a) * u64::from(b)) >> 32) as u32
    );

    /// The mask of the numbers that are at least the other.
    #[inline(always)]
    pub fn at_least(self, other: Self) -> Self {
        self.min(other).equals(other)
    }

    /// The mask of the numbers that have none of `bits`.
    #[inline(always)]
    pub fn lacks(self, bits: u32) -> Self {
        (self & bits).equals(Self::all(self.cpu, 0))
    }

    /// For a mask: `set` where it is set, and `clear` elsewhere.
    #[inline(always)]
    pub fn select(self, set: Self, clear: Self) -> Self {
        with_avx2!(
            C,
            self.with_vector(_mm256_blendv_epi8(clear.vector(), set.vector(), self.vector())),
            self & set | !self & clear
        )
    }

    /// For a mask: a byte whose bit `i` tells whether number `i` is set.
    #[inline(always)]
    pub fn bits(self) -> u8 {
        with_avx2!(C, _mm256_movemask_ps(_mm256_castsi256_ps(self.vector())) as u8, {
            let mut bits = 0;
            for at in 0..8 {
                bits |= ((self.numbers[at] >> 31) as u8) << at;
            }
            bits
        })
    }
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
impl<C: Cpu> Eight<C> {
    #[inline(always)]
    fn vector(self) -> __m256i {
        // SAFETY: both types are 32 bytes of any bits.
        unsafe { core::mem::transmute(self.numbers) }
    }

    #[inline(always)]
    fn with_vector(self, vector: __m256i) -> Self {
        // SAFETY: both types are 32 bytes of any bits.
        Self::new(self.cpu, unsafe { core::mem::transmute::<__m256i, [u32; 8]>(vector) })
    }
}
