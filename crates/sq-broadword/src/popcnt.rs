//! The kernels that need no function of their own: POPCNT in assembly, and SSE2, which is baseline.
#![allow(unsafe_code)]

use core::arch::x86_64::*;

use crate::cpu::count_digits;
use crate::cpu::sealed::Sealed;
use crate::planes::FLIPS;
use crate::{Cpu, CpuLevel, Portable};

/// Proof that the CPU has POPCNT, which this token uses from any function. Its other kernels are portable.
#[derive(Clone, Copy, Debug)]
pub struct Popcnt(());

impl Popcnt {
    /// # Safety
    /// The CPU must have x86-64-v3, as the token's `LEVEL` promises. That includes POPCNT.
    #[inline(always)]
    pub(crate) unsafe fn new_unchecked() -> Self {
        Self(())
    }

    /// The set bits of both halves.
    #[inline(always)]
    pub(crate) fn count_vector(self, both: __m128i) -> usize {
        // SAFETY: every x86-64 CPU has SSE2.
        let (low, high) =
            unsafe { (_mm_cvtsi128_si64(both), _mm_cvtsi128_si64(_mm_unpackhi_epi64(both, both))) };
        self.popcount(low as u64) + self.popcount(high as u64)
    }
}

impl Sealed for Popcnt {}

impl Cpu for Popcnt {
    const LEVEL: CpuLevel = CpuLevel::X86V3NoPdep;

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(never)]
    fn outline<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn popcount(self, mut word: u64) -> usize {
        // SAFETY: holding `self` proves POPCNT, which touches only its register and the flags. The block
        // is not `pure`, which would let the compiler move it ahead of the check that made the token.
        unsafe { core::arch::asm!("popcnt {0}, {0}", inout(reg) word, options(nomem, nostack)) };
        word as usize
    }

    #[inline(always)]
    fn select_in_word(self, word: u64, k: usize) -> usize {
        Portable.select_in_word(word, k)
    }

    // In vectors the work that waits for a line stays out of the integer scheduler, so more independent
    // queries overlap.
    #[inline(always)]
    fn count_digits<const BITS: usize>(
        self,
        planes: &[u64],
        digit: usize,
        masks: &[u64; 2],
    ) -> usize {
        if BITS != 2 {
            return count_digits::<BITS>(self, planes, digit, masks);
        }
        let planes = &planes[..4];
        // SAFETY: every x86-64 CPU has SSE2. The planes are two readable vectors, and the flips and masks
        // at least one.
        self.count_vector(unsafe {
            let flips = _mm_loadu_si128(FLIPS[digit % 16].as_ptr().cast());
            let first = _mm_xor_si128(flips, _mm_loadu_si128(planes.as_ptr().cast()));
            let second = _mm_xor_si128(flips, _mm_loadu_si128(planes[2..].as_ptr().cast()));
            let low = _mm_and_si128(
                _mm_unpacklo_epi64(first, second),
                _mm_loadu_si128(masks.as_ptr().cast()),
            );
            _mm_and_si128(low, _mm_unpackhi_epi64(first, second))
        })
    }

    #[inline(always)]
    fn gather_plane(self, bytes: &[u8; 64], bit: u32) -> u64 {
        Portable.gather_plane(bytes, bit)
    }

    #[inline(always)]
    fn scatter_plane(self, plane: u64, bit: u32, bytes: &mut [u8; 64]) {
        Portable.scatter_plane(plane, bit, bytes);
    }
}
