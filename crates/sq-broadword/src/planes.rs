//! Finds a digit among 64 at once.
//!
//! A *digit* is an integer of one to four bits. Packed side by side, only 16 of the widest fit in a word.
//! *Bit planes* turn that around: word `p` holds bit `p` of each of 64 digits.
//!
//! ```text
//! digits               2 0 3 2 1
//! plane 0              0 0 1 0 1
//! plane 1              1 0 1 1 0
//! !plane 0 & plane 1   1 0 0 1 0    the places of 2, which is 10 in binary
//! ```
//!
//! So the matches of a digit, which the paper calls its *projection*, take one XOR and one AND for each
//! plane. The XOR flips the planes in which the digit has a zero.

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
