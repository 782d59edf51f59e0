//! The table that a build counts blocks in.
//!
//! A build looks up every block once per length that it tries, and so needs the prefetching that the
//! standard map lacks.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use sq_broadword::prefetch;
use sq_core::raw::{BufferMut, pipeline};

/// From blocks to numbers, which are 0 at first. Its order differs from run to run.
pub(super) struct BlockMap {
    /// A block and its number, by linear probing. A number of 0 marks a free slot.
    slots: BufferMut<[u64; 2]>,
    used: usize,
    hasher: RandomState,
}

impl BlockMap {
    pub(super) fn new() -> Self {
        Self { slots: BufferMut::zeroed(2), used: 0, hasher: RandomState::default() }
    }

    /// Adds `amount(index)`, which must not be 0, to the number of each of `blocks`.
    pub(super) fn add(&mut self, blocks: &mut [u64], amount: impl Fn(usize) -> u64) {
        self.reserve(blocks.len());
        let Self { slots, used, hasher } = self;
        let slots = std::cell::Cell::from_mut(&mut **slots).as_slice_of_cells();
        let mut added = 0;
        pipeline(
            blocks,
            |_, block| prefetch(slots, home(hasher, slots.len(), *block)),
            |index, block| {
                let slot = &slots[find(hasher, slots.len(), *block, |slot| slots[slot].get())];
                let [_, number] = slot.get();
                added += usize::from(number == 0);
                slot.set([*block, number + amount(index)]);
            },
        );
        *used += added;
    }

    /// Calls `visit` with each of `blocks` and its number.
    pub(super) fn look_up(&self, blocks: &mut [u64], mut visit: impl FnMut(u64, u64)) {
        let (slots, hasher) = (&*self.slots, &self.hasher);
        pipeline(
            blocks,
            |_, block| prefetch(slots, home(hasher, slots.len(), *block)),
            |_, block| visit(*block, slots[find(hasher, slots.len(), *block, |at| slots[at])][1]),
        );
    }

    /// Each block whose number is above 1, with that number.
    pub(super) fn repeated(&self) -> impl Iterator<Item = [u64; 2]> {
        self.slots.iter().copied().filter(|&[_, number]| number > 1)
    }

    /// Keeps at least a third of the slots free, which keeps probes short.
    fn reserve(&mut self, more: usize) {
        let wanted = (self.used + more) * 3 / 2 + 1;
        if wanted > self.slots.len() {
            let mut grown = BufferMut::zeroed(wanted.next_power_of_two());
            let slots = &mut *grown;
            for &entry in self.slots.iter().filter(|entry| entry[1] != 0) {
                slots[find(&self.hasher, slots.len(), entry[0], |slot| slots[slot])] = entry;
            }
            self.slots = grown;
        }
    }
}

#[inline(always)]
fn home(hasher: &RandomState, slots: usize, block: u64) -> usize {
    // The multiplication spreads the hash to the top bits, whose order a larger table keeps.
    let hash = hasher.hash_one(block).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (hash >> (64 - slots.trailing_zeros())) as usize
}

/// The slot of `block`, or the free one where it belongs.
#[inline(always)]
fn find(hasher: &RandomState, slots: usize, block: u64, read: impl Fn(usize) -> [u64; 2]) -> usize {
    let mut slot = home(hasher, slots, block);
    loop {
        let [found, number] = read(slot);
        if (found == block) | (number == 0) {
            return slot;
        }
        slot = (slot + 1) & (slots - 1);
    }
}
