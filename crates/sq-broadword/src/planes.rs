//! The paper's projection on bit planes, where a word holds one bit of each of 64 digits.

use crate::Cpu;

/// What turns each plane into ones where it agrees with the digit.
pub(crate) static FLIPS: [[u64; 4]; 16] = {
    let mut flips = [[0; 4]; 16];
    let mut index = 0;
    while index < 64 {
        let (digit, plane) = (index / 4, index % 4);
        flips[digit][plane] = (digit as u64 >> plane & 1).wrapping_sub(1);
        index += 1;
    }
    flips
};

/// A one for each digit that equals the low `BITS` bits of `digit`, in the first `BITS` of `planes`.
#[inline(always)]
pub fn project_planes<const BITS: usize>(planes: &[u64], digit: usize) -> u64 {
    if BITS == 1 {
        return planes[0] ^ (digit as u64 & 1).wrapping_sub(1);
    }
    let flips = &FLIPS[digit % 16];
    let mut matches = u64::MAX;
    for plane in 0..BITS {
        matches &= planes[plane] ^ flips[plane];
    }
    matches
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
