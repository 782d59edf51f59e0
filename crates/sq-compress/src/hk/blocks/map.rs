//! From a block to its place in the dictionary.
//!
//! A build looks up every block of the text, and so needs the prefetching that the standard map lacks.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use sq_broadword::prefetch;
use sq_core::raw::batch::pipeline;
use sq_core::raw::memory::BufferMut;

pub(super) struct BlockMap {
    /// A block and 1 more than its place, by linear probing. A free slot has 0 there.
    slots: BufferMut<[u64; 2]>,
    hasher: RandomState,
}

impl BlockMap {
    /// `entries` are distinct.
    pub(super) fn new(entries: &[u64]) -> Self {
        // With half of the slots free, few probes go on to a second.
        let len = (2 * entries.len() + 2).next_power_of_two();
        let mut map = Self { slots: BufferMut::zeroed(len), hasher: RandomState::default() };
        for (&block, place) in entries.iter().zip(1..) {
            let slot = map.find(&map.slots, block);
            map.slots[slot] = [block, place];
        }
        map
    }

    /// Calls `visit` with each of `blocks` and its place.
    #[inline(always)]
    pub(super) fn look_up(&self, blocks: &mut [u64], mut visit: impl FnMut(u64, Option<usize>)) {
        let slots = &*self.slots;
        pipeline(
            blocks,
            |_, block| prefetch(slots, self.home(slots, *block)),
            |_, block| visit(*block, (slots[self.find(slots, *block)][1] as usize).checked_sub(1)),
        );
    }

    #[inline(always)]
    fn home(&self, slots: &[[u64; 2]], block: u64) -> usize {
        // The multiplication spreads the hash to the top bits.
        let hash = self.hasher.hash_one(block).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (hash >> (64 - slots.len().trailing_zeros())) as usize
    }

    /// The slot of `block`, or the free one where it belongs.
    #[inline(always)]
    fn find(&self, slots: &[[u64; 2]], block: u64) -> usize {
        let mut slot = self.home(slots, block);
        loop {
            let [found, place] = slots[slot];
            if (found == block) | (place == 0) {
                return slot;
            }
            slot = (slot + 1) & (slots.len() - 1);
        }
    }
}
