//! Many queries, advanced together one level at a time.

use alloc::{vec, vec::Vec};

use sq_bitmap::raw::{Aim, DigitVec, Layout, Walk};
use sq_broadword::{Cpu, dispatch};
use sq_core::raw::pipeline;

use super::{Matrix, digit_of};
use crate::level::Level;
use crate::with_layout;

impl Matrix {
    pub(super) fn access_all(&self, walks: &mut [Walk]) {
        walks.iter_mut().for_each(|walk| walk.code = 0);
        let Some((last, upper)) = self.levels.split_last() else { return };
        upper.iter().for_each(|level| level.read_down_batch(walks));
        with_layout!(&last.digits, |digits| {
            let walks = &mut *walks;
            dispatch!(|_cpu| pipeline(
                walks,
                #[inline(always)]
                |_, walk| digits.prefetch_get(walk.place),
                #[inline(always)]
                |_, walk| walk.code = walk.code << 4 | digits.get(walk.place),
            ))
        });
    }

    pub(super) fn access_rank_all(&self, walks: &mut [Walk]) {
        walks.iter_mut().for_each(|walk| walk.code = 0);
        self.levels.iter().for_each(|level| level.read_down_batch(walks));
        self.subtract_leaf_starts(walks);
    }

    pub(super) fn rank_all(&self, walks: &mut [Walk]) {
        self.descend_batch(walks);
        self.subtract_leaf_starts(walks);
    }

    pub(super) fn select_all(&self, walks: &mut [Walk]) {
        let place_in = |leaf: core::ops::Range<usize>, k: usize| {
            if k < leaf.len() { leaf.start + k } else { Walk::NOWHERE }
        };
        if self.finds_leaves_directly() {
            pipeline(
                walks,
                |_, walk| self.prefetch_leaf(walk.code),
                |_, walk| {
                    walk.place = place_in(self.leaf(walk.code), walk.place);
                },
            );
        } else {
            let (starts, ends) = (self.descend_from(walks, 0), self.descend_from(walks, self.len));
            for (walk, (start, end)) in walks.iter_mut().zip(starts.iter().zip(ends)) {
                walk.place = place_in(start.place..end.place, walk.place);
            }
        }
        let aims = &mut vec![Aim::default(); walks.len()][..];
        for (below, level) in self.levels.iter().rev().enumerate() {
            let (walks, aims) = (&mut *walks, &mut *aims);
            with_layout!(&level.digits, |digits| dispatch!(|cpu| ascend(
                cpu, level, digits, below, walks, aims
            )));
        }
    }

    fn descend_batch(&self, walks: &mut [Walk]) {
        for (below, level) in self.levels.iter().rev().enumerate().rev() {
            let walks = &mut *walks;
            with_layout!(&level.digits, |digits| dispatch!(|cpu| pipeline(
                walks,
                #[inline(always)]
                |_, walk| digits.prefetch_rank(digit_of(walk.code, below), walk.place),
                #[inline(always)]
                |_, walk| {
                    let digit = digit_of(walk.code, below);
                    walk.place = level.start(digit) + digits.rank(cpu, digit, walk.place);
                },
            )));
        }
    }

    fn descend_from(&self, walks: &[Walk], place: usize) -> Vec<Walk> {
        let mut copies: Vec<Walk> = walks.iter().map(|walk| Walk { place, ..*walk }).collect();
        self.descend_batch(&mut copies);
        copies
    }

    fn subtract_leaf_starts(&self, walks: &mut [Walk]) {
        if self.finds_leaves_directly() {
            walks.iter_mut().for_each(|walk| walk.place -= self.leaf_start(walk.code));
        } else {
            let starts = self.descend_from(walks, 0);
            walks.iter_mut().zip(starts).for_each(|(walk, start)| walk.place -= start.place);
        }
    }

    fn finds_leaves_directly(&self) -> bool {
        self.leaves.is_some() || self.levels.len() == 1
    }

    #[inline(always)]
    fn prefetch_leaf(&self, code: usize) {
        if let Some(leaves) = &self.leaves {
            leaves.prefetch(self.leaf_index(code));
        }
    }
}

impl Level {
    /// [`read_down`](Self::read_down) for each walk, appending the digit to its code as four bits.
    pub fn read_down_batch(&self, walks: &mut [Walk]) {
        with_layout!(&self.digits, |digits| dispatch!(|cpu| pipeline(
            walks,
            #[inline(always)]
            |_, walk| digits.prefetch_get_rank(walk.place),
            #[inline(always)]
            |_, walk| {
                let digit = digits.get(walk.place);
                walk.code = walk.code << 4 | digit;
                walk.place = self.start(digit) + digits.rank(cpu, digit, walk.place);
            },
        )));
    }
}

/// Takes each walk from its place in the next level to its place in `level`.
#[inline(always)]
fn ascend<L: Layout>(
    cpu: impl Cpu,
    level: &Level,
    digits: &DigitVec<L>,
    below: usize,
    walks: &mut [Walk],
    aims: &mut [Aim],
) {
    digits.select_each(
        cpu,
        walks,
        aims,
        #[inline(always)]
        |walk| {
            let digit = digit_of(walk.code, below);
            (walk.place != Walk::NOWHERE).then(|| (digit, walk.place - level.start(digit)))
        },
        #[inline(always)]
        |walk, position| walk.place = position,
    );
}
