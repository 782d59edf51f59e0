//! The long cycles of a large permutation, found with their cache misses overlapped.
//!
//! Following one cycle waits for memory at every item. So the cycles are cut at every `SPACING`-th item,
//! many of the resulting *stretches* are followed at once, and they are joined afterwards.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use sq_broadword::prefetch;
use sq_core::Symbol;

/// Stretches average this many items: few to join, and enough to keep all lanes busy.
const SPACING: usize = 256;

/// Stretches followed at once: enough to cover a memory access.
const LANES: usize = 32;

#[derive(Clone, Default)]
struct Stretch {
    lane: usize,
    /// Its items among those of the lane. Empty once it was taken.
    items: Range<usize>,
    next: usize,
}

/// Stretch `s` starts at item `s × SPACING`.
pub(super) struct Stretches<C> {
    stretches: Vec<Stretch>,
    lanes: [Vec<C>; LANES],
}

impl<C: Symbol> Stretches<C> {
    pub(super) fn walk(images: &[C]) -> Self {
        let mut stretches = vec![Stretch::default(); images.len().div_ceil(SPACING)];
        let mut lanes: [Vec<C>; LANES] = Default::default();
        let mut unstarted = (0..stretches.len()).map(|stretch| (stretch, stretch * SPACING, 0));
        // Per lane: its stretch, the item that it is at, and where the stretch began in the lane.
        let mut walkers: [_; LANES] = core::array::from_fn(|_| unstarted.next());
        while walkers.iter().any(Option::is_some) {
            for (lane, (walker, items)) in walkers.iter_mut().zip(&mut lanes).enumerate() {
                let Some((stretch, at, began)) = walker else { continue };
                items.push(C::truncate(*at as u64));
                *at = images[*at].to_u64() as usize;
                prefetch(images, *at);
                if at.is_multiple_of(SPACING) {
                    stretches[*stretch] =
                        Stretch { lane, items: *began..items.len(), next: *at / SPACING };
                    *walker = unstarted.next().map(|(stretch, at, _)| (stretch, at, items.len()));
                }
            }
        }
        Self { stretches, lanes }
    }

    pub(super) fn starts(&self) -> Range<usize> {
        0..self.stretches.len()
    }

    /// The items of the cycle through stretch `first`, in order; none if that cycle was taken before.
    pub(super) fn take_cycle(&mut self, mut first: usize) -> impl Iterator<Item = usize> {
        let Self { stretches, lanes } = self;
        let lanes = &*lanes;
        let take = move || {
            let Stretch { lane, items, next } = core::mem::take(&mut stretches[first]);
            first = next;
            (!items.is_empty()).then(|| &lanes[lane][items])
        };
        core::iter::from_fn(take).flatten().map(|item| item.to_u64() as usize)
    }
}
