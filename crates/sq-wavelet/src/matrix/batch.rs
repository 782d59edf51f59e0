//! Many queries, advanced together one level at a time.

use alloc::{vec, vec::Vec};

use sq_alphabet::Walk;
use sq_bitmap::raw::digits::{Aim, DigitVec, Layout};
use sq_broadword::{Cpu, dispatch};
use sq_core::raw::batch::pipeline;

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
        self.descend_batch(0, walks);
        self.subtract_leaf_starts(walks);
    }

    pub(super) fn select_all(&self, walks: &mut [Walk]) {
        let (starts, ends) = (self.leaf_edges(walks, 0), self.leaf_edges(walks, 1));
        for (walk, (start, end)) in walks.iter_mut().zip(starts.iter().zip(ends)) {
            let place = start.place.saturating_add(walk.place);
            walk.place = if place < end.place { place } else { Walk::NOWHERE };
        }
        let aims = &mut vec![Aim::default(); walks.len()][..];
        for (below, level) in self.levels.iter().rev().enumerate() {
            let (walks, aims) = (&mut *walks, &mut *aims);
            with_layout!(&level.digits, |digits| dispatch!(|cpu| ascend(
                cpu, level, digits, below, walks, aims
            )));
        }
    }

    fn descend_batch(&self, first: usize, walks: &mut [Walk]) {
        for (below, level) in self.levels[first..].iter().rev().enumerate().rev() {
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

    /// For each walk, where its leaf begins (`edge` 0) or ends (1).
    fn leaf_edges(&self, walks: &[Walk], edge: usize) -> Vec<Walk> {
        let at_node = |&Walk { code, .. }: &Walk| {
            let node = if self.levels.is_empty() { 0 } else { self.node_index(code) };
            Walk { code, place: self.nodes.at(node + edge) as usize }
        };
        let mut edges: Vec<Walk> = walks.iter().map(at_node).collect();
        self.descend_batch(self.tabled_levels, &mut edges);
        edges
    }

    fn subtract_leaf_starts(&self, walks: &mut [Walk]) {
        if let [only] = &self.levels[..] {
            walks.iter_mut().for_each(|walk| walk.place -= only.start(walk.code));
        } else {
            let starts = self.leaf_edges(walks, 0);
            walks.iter_mut().zip(starts).for_each(|(walk, start)| walk.place -= start.place);
        }
    }
}

impl Level {
    /// Takes each walk to the next level, appending the digit at its place to its code as four bits.
    fn read_down_batch(&self, walks: &mut [Walk]) {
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
