//! The inverse of a permutation by walking its cycles, after Munro, Raman, Raman and Rao.
//!
//! The inverse of `x` is the item before it on its cycle. Every `step`-th item of a long cycle is marked,
//! and links to the mark before it. A walk from `x` takes the first link that it meets, which lands
//! behind `x`, and goes on until it is about to reach `x` again.

mod arcs;
mod build;

use alloc::{boxed::Box, vec::Vec};

pub use build::ShortcutsBuilder;
use sq_bitmap::{Bitmap, PackedVec, PlainBitmap};
use sq_core::raw::batch::pipeline;
use sq_core::raw::format::ensure;
use sq_core::{Error, parts};

use crate::mapping::{Mapping, in_block_of};

/// Costs an eighth of the permutation's space, and about ten cache misses per inverse.
pub(crate) const DEFAULT_STEP: usize = 8;
/// The largest step. It keeps a damaged file from making an inverse take any time that it likes.
pub const LARGEST_STEP: usize = 1 << 16;

/// Marks and links for a permutation that keeps each aligned block of `2^width` items to itself.
#[derive(Clone, Debug)]
pub struct Shortcuts {
    step: usize,
    /// `None` if no cycle is long enough to need any.
    jumps: Option<Box<Jumps>>,
}

#[derive(Clone, Debug)]
struct Jumps {
    marks: PlainBitmap,
    /// For each mark, the offset of the previous one on its cycle.
    links: PackedVec,
}

parts!(struct [] Shortcuts { step, jumps } check Shortcuts::check);
parts!(struct [] Jumps { marks, links });

impl Shortcuts {
    /// The inverse of `forward`, which must be the permutation that these were built for.
    #[inline(always)]
    pub fn invert<M: Mapping>(&self, forward: M) -> Inverted<'_, M> {
        Inverted { shortcuts: self, forward }
    }

    /// Whether they may be those of `len` items.
    pub fn suit(&self, len: usize) -> bool {
        self.jumps.as_ref().is_none_or(|jumps| jumps.marks.len() == len)
    }

    /// The least distance between two marks of a cycle.
    pub fn step(&self) -> usize {
        self.step
    }

    /// Marks are fewer than `2 step` apart, and a cycle without marks is shorter than that.
    fn longest_walk(&self) -> usize {
        2 * self.step + 1
    }

    fn check(&self) -> Result<(), Error> {
        let fits = self.step <= LARGEST_STEP
            && self.jumps.iter().all(|jumps| jumps.links.len() == jumps.marks.count_ones());
        ensure(fits, "the shortcuts of a permutation do not match their marks")
    }
}

impl Jumps {
    #[inline(always)]
    fn is_marked(&self, x: usize) -> bool {
        self.marks.digits().get(x) == 1
    }

    /// Moves each walker that is at its first mark along the link. `jumping` is scratch space.
    fn take(&self, walkers: &mut [Walker], jumping: &mut Vec<(usize, usize)>) {
        let Self { marks, links } = self;
        jumping.clear();
        pipeline(
            walkers,
            |_, walker| marks.digits().prefetch_get(if walker.has_jumped { 0 } else { walker.at }),
            |index, walker| {
                if !walker.has_jumped && self.is_marked(walker.at) {
                    jumping.push((index, marks.rank1(walker.at)));
                }
            },
        );
        pipeline(
            jumping,
            |_, (_, link)| links.prefetch(*link),
            |_, &mut (index, link)| {
                let walker = &mut walkers[index];
                (walker.at, walker.has_jumped) = (in_block_of(walker.at, links, link), true);
            },
        );
    }
}

/// The inverse of a [`Mapping`], at the cost of about `step + 1` of its images, and at most `2 step`.
#[derive(Clone, Copy, Debug)]
pub struct Inverted<'a, M> {
    shortcuts: &'a Shortcuts,
    forward: M,
}

/// A walk of a batch that has not come round yet.
#[derive(Clone, Copy)]
struct Walker {
    index: usize,
    at: usize,
    has_jumped: bool,
}

impl<M: Mapping> Mapping for Inverted<'_, M> {
    #[inline]
    fn get(&self, target: usize) -> usize {
        // Only the first link on the way is taken.
        let (mut at, mut untaken) = (target, self.shortcuts.jumps.as_deref());
        let mut jump_from = |at: usize| {
            let Jumps { marks, links } = untaken.take_if(|jumps| jumps.is_marked(at))?;
            Some(in_block_of(at, links, marks.rank1(at)))
        };
        for _ in 0..self.shortcuts.longest_walk() {
            // A costly image is not computed for an item that a link leaves. A cheap one is read before
            // the mark is tested, so that the two misses overlap.
            if M::IS_COSTLY {
                self.forward.prefetch_range(at..at + 1);
                at = jump_from(at).unwrap_or(at);
            }
            let next = self.forward.get(at);
            if next == target {
                break;
            }
            at = if M::IS_COSTLY { next } else { jump_from(at).unwrap_or(next) };
        }
        at
    }

    fn get_batch(&self, targets: &mut [usize]) {
        let walker = |(index, &at): (usize, &usize)| Walker { index, at, has_jumped: false };
        let mut walkers: Vec<Walker> = targets.iter().enumerate().map(walker).collect();
        let (mut images, mut jumping) = (Vec::new(), Vec::new());
        for _ in 0..self.shortcuts.longest_walk() {
            if let Some(jumps) = &self.shortcuts.jumps {
                jumps.take(&mut walkers, &mut jumping);
            }
            images.clear();
            images.extend(walkers.iter().map(|walker| walker.at));
            self.forward.get_batch(&mut images);
            let mut images = images.iter();
            walkers.retain_mut(|walker| {
                let (next, target) =
                    (images.next().copied().unwrap_or(0), &mut targets[walker.index]);
                let goes_on = next != *target;
                if goes_on {
                    walker.at = next
                } else {
                    *target = walker.at
                }
                goes_on
            });
            if walkers.is_empty() {
                break;
            }
        }
    }
}
