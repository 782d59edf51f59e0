//! The long cycles of a large permutation, found with their cache misses overlapped.
//!
//! Following one cycle waits for memory at every item. So the cycles are cut at every `SPACING`-th item,
//! many of the resulting *stretches* are followed at once, and they are joined afterwards.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use sq_broadword::prefetch;
use sq_core::Symbol;
use sq_core::raw::parallel;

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
    lanes: Vec<Vec<C>>,
}

impl<C: Symbol> Stretches<C> {
    /// The stretches, and a bit for each item that is in one.
    pub(super) fn walk(images: &[C]) -> (Self, Vec<u64>) {
        let shares = parallel::shares(images.len(), SPACING).into_iter().enumerate();
        let mut parts =
            parallel::map(shares, |(number, share)| Self::walk_from(images, share, number * LANES))
                .into_iter();
        let (mut all, mut visited) = parts.next().expect("there is always a share");
        for (part, more) in parts {
            all.stretches.extend(part.stretches);
            all.lanes.extend(part.lanes);
            visited.iter_mut().zip(more).for_each(|(word, more)| *word |= more);
        }
        (all, visited)
    }

    /// Those that start in `share`, in lanes numbered from `first_lane`.
    fn walk_from(images: &[C], share: Range<usize>, first_lane: usize) -> (Self, Vec<u64>) {
        let mut stretches = vec![Stretch::default(); share.len().div_ceil(SPACING)];
        let mut visited = vec![0; images.len().div_ceil(64)];
        // The lanes fill evenly, unless stretches differ much in length.
        let lane = |_| Vec::with_capacity(share.len() / (LANES - 2));
        let mut lanes: Vec<Vec<C>> = (0..LANES).map(lane).collect();
        let mut unstarted = share.clone().step_by(SPACING).enumerate();
        // Per lane: its stretch, the item that it is at, and where the stretch began in the lane.
        let mut walkers: [_; LANES] =
            core::array::from_fn(|_| unstarted.next().map(|(stretch, at)| (stretch, at, 0)));
        while walkers.iter().any(Option::is_some) {
            for ((walker, items), lane) in walkers.iter_mut().zip(&mut lanes).zip(first_lane..) {
                let Some((stretch, at, began)) = walker else { continue };
                items.push(C::truncate(*at as u64));
                visited[*at / 64] |= 1 << (*at % 64);
                *at = images[*at].to_u64() as usize;
                prefetch(images, *at);
                prefetch(&visited, *at / 64);
                if at.is_multiple_of(SPACING) {
                    stretches[*stretch] =
                        Stretch { lane, items: *began..items.len(), next: *at / SPACING };
                    *walker = unstarted.next().map(|(stretch, at)| (stretch, at, items.len()));
                }
            }
        }
        (Self { stretches, lanes }, visited)
    }

    pub(super) fn starts(&self) -> Range<usize> {
        0..self.stretches.len()
    }

    /// The stretches of the cycle through stretch `first`, in order; none if that cycle was taken before.
    pub(super) fn take_cycle(&mut self, mut first: usize) -> impl Iterator<Item = &[C]> {
        let Self { stretches, lanes } = self;
        let lanes = &*lanes;
        let take = move || {
            let Stretch { lane, items, next } = core::mem::take(&mut stretches[first]);
            first = next;
            (!items.is_empty()).then(|| &lanes[lane][items])
        };
        core::iter::from_fn(take)
    }
}
