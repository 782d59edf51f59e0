//! Select: a hint leads to the superblock, interpolation to the group, and the classes to the block.

use core::hint::select_unpredictable;

use sq_broadword::{Cpu, bit_width, prefetch};

use super::code::BLOCK;
use super::group::{GROUP_BLOCKS, Group};
use super::{GROUP, RrrBitmap, SUPERBLOCK, SUPERBLOCK_GROUPS};

/// Superblocks compared at once, after a binary search if a hint leaves more.
const WINDOW: usize = 4;

/// Hints are `2^shift` occurrences apart, which is one to four superblocks on average. Denser hints
/// would not shorten the search of a [`WINDOW`].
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
    /// In the right superblock.
    group: usize,
    /// The occurrences of the superblock before the one sought.
    ahead: usize,
}

impl RrrBitmap {
    #[inline(always)]
    pub(super) fn count(&self, bit: bool) -> usize {
        if bit { self.ones } else { self.len - self.ones }
    }

    #[inline(always)]
    pub(super) fn before_superblock(&self, bit: bool, superblock: usize) -> usize {
        let ones = self.superblocks[superblock][0] as usize;
        if bit { ones } else { (superblock * SUPERBLOCK).min(self.len).wrapping_sub(ones) }
    }

    #[inline(always)]
    pub(super) fn hint_of(&self, bit: bool, k: usize) -> usize {
        k >> hint_shift(self.len, self.count(bit))
    }

    /// Finds the superblock, and starts loading the classes and offsets around the likeliest place.
    #[inline(always)]
    pub(super) fn guess(&self, bit: bool, k: usize) -> Guess {
        let superblock = self.find_superblock(bit, k);
        let before = self.before_superblock(bit, superblock);
        let inside = self.before_superblock(bit, superblock + 1) - before;
        let ahead = k - before;
        let fraction = (((ahead as u32) << 16) / inside as u32) as usize;
        let first = superblock * SUPERBLOCK_GROUPS;
        let groups = (self.groups.len() - first).min(SUPERBLOCK_GROUPS);
        let group = first + ((fraction * groups) >> 16);
        prefetch(&self.groups, group.wrapping_sub(1));
        prefetch(&self.groups, group + 2);
        self.prefetch_offsets(superblock, fraction);
        Guess { group, ahead }
    }

    /// Walks from the guess to the group, which is a step or two on even data and under 64 on any.
    #[inline(always)]
    pub(super) fn select_from(&self, cpu: impl Cpu, bit: bool, guess: Guess) -> usize {
        let Guess { mut group, ahead } = guess;
        let first = group - group % SUPERBLOCK_GROUPS;
        let end = self.groups.len().min(first + SUPERBLOCK_GROUPS);
        let count = |bits: usize, ones: usize| if bit { ones } else { bits - ones };
        let before =
            |group: usize| count((group - first) * GROUP, Group(self.groups[group]).ones_before());
        while group > first && before(group) > ahead {
            group -= 1;
        }
        while group + 1 < end && before(group + 1) <= ahead {
            group += 1;
        }
        let member = Group(self.groups[group]).find(bit, ahead - before(group));
        let index = group * GROUP_BLOCKS + member;
        let block = self.block(index);
        let k = self.before_superblock(bit, first / SUPERBLOCK_GROUPS) + ahead;
        index * BLOCK
            + self.code(block).select(cpu, bit, k - count(index * BLOCK, block.ones_before))
    }

    #[inline(always)]
    fn find_superblock(&self, bit: bool, k: usize) -> usize {
        let (hints, hint) = (&self.hints[usize::from(bit)], self.hint_of(bit, k));
        let (mut low, mut high) = (hints.at(hint) as usize, hints.at(hint + 1) as usize);
        while high > low + WINDOW {
            let middle = low.midpoint(high);
            let reached = self.before_superblock(bit, middle) <= k;
            low = select_unpredictable(reached, middle, low);
            high = select_unpredictable(reached, high, middle - 1);
        }
        let mut superblock = low;
        for step in 1..=WINDOW {
            let next = (low + step).min(self.superblocks.len() - 1);
            superblock += usize::from(self.before_superblock(bit, next) <= k);
        }
        superblock
    }
}
