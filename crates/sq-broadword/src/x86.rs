//! The kernels for x86-64-v3: POPCNT, LZCNT, BMI1, BMI2 and AVX2.
#![allow(unsafe_code)]

use core::arch::x86_64::*;

use crate::cpu::sealed::Sealed;
use crate::planes::FLIPS;
use crate::popcnt::Popcnt;
use crate::{Cpu, CpuLevel, Portable};

/// Proof that the CPU has x86-64-v3. `PDEP` says that the instruction is known to be fast.
#[derive(Clone, Copy, Debug)]
pub struct V3<const PDEP: bool>(());

impl<const PDEP: bool> V3<PDEP> {
    /// # Safety
    /// [`has_v3`](crate::x86_features::has_v3) must be true.
    #[inline(always)]
    pub(crate) unsafe fn new_unchecked() -> Self {
        Self(())
    }
}

#[inline]
#[target_feature(enable = "popcnt,lzcnt,bmi1,bmi2,avx2")]
fn enter_v3<R>(work: impl FnOnce() -> R) -> R {
    work()
}

impl<const PDEP: bool> Sealed for V3<PDEP> {}

impl<const PDEP: bool> Cpu for V3<PDEP> {
    const LEVEL: CpuLevel = if PDEP { CpuLevel::X86V3 } else { CpuLevel::X86V3NoPdep };

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        // SAFETY: holding `self` proves the features.
        unsafe { enter_v3(work) }
    }

    // A baseline function between the two is the one barrier to inlining that always holds.
    #[inline(never)]
    fn outline<R>(self, work: impl FnOnce() -> R) -> R {
        self.enter(work)
    }

    #[inline(always)]
    fn select_in_word(self, word: u64, k: usize) -> usize {
        // The operation that detects the best level holds the lesser token, and may be a long one.
        if PDEP || CpuLevel::X86V3.is_active() {
            // SAFETY: holding `self` proves BMI2.
            unsafe { _pdep_u64(1 << (k & 63), word) }.trailing_zeros() as usize
        } else {
            Portable.select_in_word(word, k)
        }
    }

    #[inline(always)]
    fn count_below(self, words: &[u64; 8], x: u64) -> usize {
        // SAFETY: holding `self` proves AVX2, and `words` is two readable vectors.
        let four_bits_each = unsafe {
            // The comparison is signed.
            let sign = _mm256_set1_epi64x(i64::MIN);
            let x = _mm256_set1_epi64x(x as i64 ^ i64::MIN);
            let low = _mm256_xor_si256(_mm256_loadu_si256(words.as_ptr().cast()), sign);
            let high = _mm256_xor_si256(_mm256_loadu_si256(words[4..].as_ptr().cast()), sign);
            let (low, high) = (_mm256_cmpgt_epi64(x, low), _mm256_cmpgt_epi64(x, high));
            _mm256_movemask_epi8(_mm256_packs_epi32(low, high))
        };
        four_bits_each.count_ones() as usize / 4
    }

    #[inline(always)]
    fn count_digits<const BITS: usize>(
        self,
        planes: &[u64],
        digit: usize,
        masks: &[u64; 2],
    ) -> usize {
        // SAFETY: holding `self` proves x86-64-v3.
        let popcnt = unsafe { Popcnt::new_unchecked() };
        if BITS != 4 {
            return popcnt.count_digits::<BITS>(planes, digit, masks);
        }
        let planes = &planes[..8];
        // SAFETY: holding `self` proves AVX2. The planes are two readable vectors, the flips one, and the
        // masks half of one.
        popcnt.count_vector(unsafe {
            let flips = _mm256_loadu_si256(FLIPS[digit % 16].as_ptr().cast());
            let first = _mm256_xor_si256(flips, _mm256_loadu_si256(planes.as_ptr().cast()));
            let second = _mm256_xor_si256(flips, _mm256_loadu_si256(planes[4..].as_ptr().cast()));
            let pairs = _mm256_and_si256(
                _mm256_unpacklo_epi64(first, second),
                _mm256_unpackhi_epi64(first, second),
            );
            let low = _mm_and_si128(
                _mm256_castsi256_si128(pairs),
                _mm_loadu_si128(masks.as_ptr().cast()),
            );
            _mm_and_si128(low, _mm256_extracti128_si256::<1>(pairs))
        })
    }

    #[inline(always)]
    fn gather_plane(self, bytes: &[u8; 64], bit: u32) -> u64 {
        let mut plane = 0;
        for (index, half) in bytes.as_chunks::<32>().0.iter().enumerate() {
            // SAFETY: holding `self` proves AVX2, and `half` is 32 readable bytes.
            let tops = unsafe {
                let vector = _mm256_loadu_si256(half.as_ptr().cast());
                let to_top = _mm_cvtsi32_si128(7 - (bit & 7) as i32);
                _mm256_movemask_epi8(_mm256_sll_epi16(vector, to_top))
            };
            plane |= u64::from(tops as u32) << (32 * index);
        }
        plane
    }

    #[inline(always)]
    fn scatter_plane(self, plane: u64, bit: u32, bytes: &mut [u8; 64]) {
        const EACH_BYTE: i64 = 0x0101_0101_0101_0101;
        for (index, half) in bytes.as_chunks_mut::<32>().0.iter_mut().enumerate() {
            // SAFETY: holding `self` proves AVX2, and `half` is 32 readable and writable bytes.
            unsafe {
                let source_byte = _mm256_setr_epi64x(0, EACH_BYTE, 2 * EACH_BYTE, 3 * EACH_BYTE);
                let own_bit = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
                let bits = _mm256_set1_epi32((plane >> (32 * index)) as i32);
                let spread = _mm256_and_si256(_mm256_shuffle_epi8(bits, source_byte), own_bit);
                let is_set = _mm256_cmpeq_epi8(spread, own_bit);
                let added = _mm256_and_si256(is_set, _mm256_set1_epi8((1u8 << (bit & 7)) as i8));
                let place = half.as_mut_ptr().cast();
                _mm256_storeu_si256(place, _mm256_or_si256(_mm256_loadu_si256(place), added));
            }
        }
    }
}
