//! Where a select starts. A *hint* is the superblock that holds one of every so many occurrences.

use sq_broadword::bit_width;

use super::superblock::SUPERBLOCK;

/// Hints are `2^shift` occurrences apart, which is one to four superblocks on average. Denser hints
/// would save nothing, since select compares four superblocks at once.
#[inline(always)]
pub(super) fn hint_shift(len: usize, count: usize) -> u32 {
    (bit_width(count as u64) + SUPERBLOCK.ilog2() + 2).saturating_sub(bit_width(len as u64))
}

/// With one past the last occurrence.
pub(super) fn hint_count(len: usize, count: usize) -> usize {
    (count >> hint_shift(len, count)).saturating_add(2)
}

/// Where an occurrence is expected.
#[derive(Clone, Copy, Debug, Default)]
pub struct Guess {
    pub(super) superblock: usize,
    /// Counted from the start of the superblock.
    pub(super) group: usize,
    /// The occurrences of the superblock before the one sought.
    pub(super) ahead: usize,
}
