//! The kernels that differ by CPU, behind one trait.
//!
//! A *kernel* is a small operation on a word or a cache line, such as finding a word's third set bit. Each has
//! a form in plain arithmetic, and most have one that takes an instruction or two on a recent CPU.

use crate::CpuLevel;
use crate::planes::project_planes;

pub(crate) mod sealed {
    pub trait Sealed {}
}

/// A token that proves a set of instructions is available, and the kernels that use them.
///
/// Get one from [`dispatch!`](crate::dispatch!). Code beneath it must be generic over the token and
/// `#[inline(always)]`, closures too: a function that is not inlined is compiled for the baseline CPU,
/// and gives the same answers slowly.
pub trait Cpu: Copy + Send + Sync + core::fmt::Debug + sealed::Sealed + 'static {
    /// A level that this token proves. Outside the compatibility promise.
    #[doc(hidden)]
    const LEVEL: CpuLevel;

    /// Runs `work` in a function compiled for this level.
    fn enter<R>(self, work: impl FnOnce() -> R) -> R;

    /// Like [`enter`](Self::enter), but never merged into the caller: for rare or bulky paths.
    fn outline<R>(self, work: impl FnOnce() -> R) -> R;

    /// The number of set bits.
    #[inline(always)]
    fn popcount(self, word: u64) -> usize {
        word.count_ones() as usize
    }

    /// The position of set bit number `k`, from 0, or 64 if there are not that many.
    ///
    /// Only the low six bits of `k` count.
    fn select_in_word(self, word: u64, k: usize) -> usize;

    /// How many of a line of words are below `x`.
    #[inline(always)]
    fn count_below(self, words: &[u64; 8], x: u64) -> usize {
        words.iter().filter(|&&word| word < x).count()
    }

    /// Counts the digits that equal `digit` and are in their group's mask, in two groups of 64.
    ///
    /// A group is `BITS` bit planes, 1 to 4: its word `p` has bit `p` of each digit. Higher bits of `digit`
    /// are ignored. Panics if `planes` is shorter than two groups.
    #[doc(hidden)]
    #[inline(always)]
    fn count_digits<const BITS: usize>(
        self,
        planes: &[u64],
        digit: usize,
        masks: &[u64; 2],
    ) -> usize {
        count_digits::<BITS>(self, planes, digit, masks)
    }

    /// Gathers bit `bit` (modulo 8) of each byte: bit `i` of the result comes from `bytes[i]`.
    fn gather_plane(self, bytes: &[u8; 64], bit: u32) -> u64;

    /// The inverse of [`gather_plane`](Self::gather_plane): ORs bit `i` of `plane` into bit `bit`
    /// (modulo 8) of `bytes[i]`.
    fn scatter_plane(self, plane: u64, bit: u32, bytes: &mut [u8; 64]);
}

/// [`Cpu::count_digits`] in plain integers.
#[inline(always)]
pub(crate) fn count_digits<const BITS: usize>(
    cpu: impl Cpu,
    planes: &[u64],
    digit: usize,
    masks: &[u64; 2],
) -> usize {
    cpu.popcount(project_planes::<BITS>(planes, digit) & masks[0])
        + cpu.popcount(project_planes::<BITS>(&planes[BITS..], digit) & masks[1])
}

/// A word whose lowest `bits` bits are set; all of them from 64 on.
#[inline(always)]
pub const fn low_mask(bits: u32) -> u64 {
    if bits >= 64 { u64::MAX } else { (1 << bits) - 1 }
}

/// The bits needed to write `value`: 0 for 0, 64 for `u64::MAX`.
#[inline(always)]
pub const fn bit_width(value: u64) -> u32 {
    64 - value.leading_zeros()
}
