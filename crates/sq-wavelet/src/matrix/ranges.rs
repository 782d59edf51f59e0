//! Ranks at both ends of many ranges, in several matrices at once.
//!
//! The two ends of a range follow the same digits and share the start of their leaf, and they often lie in the
//! same lines. So a range costs much less than two ranks. As in `together`, all ranges of all matrices take one level
//! and prefetch the next, before any goes on.

use sq_bitmap::raw::digits::{DigitLayout, DigitVec};
use sq_broadword::{Cpu, dispatch};

use super::{WaveletLevels, digit_of};
use crate::digits::with_layout;
use crate::level::Level;

/// A query that replaces two positions by the ranks of one code there.
#[derive(Clone, Copy, Debug, Default)]
pub struct RangeQuery {
    /// The code to rank.
    pub code: usize,
    /// The positions, and then their ranks.
    pub ends: [usize; 2],
    /// On the way down: where the node of the code starts.
    node: usize,
}

impl RangeQuery {
    /// Asks for the ranks of `code` at `ends`.
    #[inline(always)]
    pub fn new(code: usize, ends: [usize; 2]) -> Self {
        Self { code, ends, node: 0 }
    }
}

impl WaveletLevels {
    /// Answers the queries for each matrix.
    pub fn rank_ranges(matrices: &mut [(&Self, &mut [RangeQuery])]) {
        dispatch!(|cpu| {
            let mut deepest = 0;
            for (matrix, queries) in matrices.iter() {
                matrix.prefetch_ranges(0, queries);
                deepest = deepest.max(matrix.levels.len());
            }
            for depth in 0..deepest {
                for (matrix, queries) in matrices.iter_mut() {
                    matrix.descend_ranges(cpu, depth, queries);
                }
            }
        });
    }

    /// Starts loading what the queries read in level `depth`.
    #[inline(always)]
    fn prefetch_ranges(&self, depth: usize, queries: &[RangeQuery]) {
        let Some(level) = self.levels.get(depth) else { return };
        let below = self.levels.len() - 1 - depth;
        with_layout!(&level.digits, |digits| for query in queries {
            let digit = digit_of(query.code, below);
            // Asking twice for one line costs less than a branch that is often mispredicted.
            digits.prefetch_rank(digit, query.ends[0]);
            digits.prefetch_rank(digit, query.ends[1]);
            if depth >= self.tabled_levels {
                digits.prefetch_rank(digit, query.node);
            }
        });
        if depth > 0 && depth + 1 == self.tabled_levels {
            for query in queries {
                self.nodes.prefetch(self.node_index(query.code));
            }
        }
    }

    /// Takes the queries through level `depth`, if there is one.
    #[inline(always)]
    fn descend_ranges(&self, cpu: impl Cpu, depth: usize, queries: &mut [RangeQuery]) {
        let Some(level) = self.levels.get(depth) else { return };
        let (below, has_node) = (self.levels.len() - 1 - depth, depth >= self.tabled_levels);
        let is_alone = self.levels.len() == 1;
        with_layout!(&level.digits, |digits| {
            down(cpu, level, digits, below, is_alone, has_node, queries)
        });
        if is_alone {
            return;
        }
        if depth + 1 == self.tabled_levels {
            for query in queries.iter_mut() {
                query.node = self.nodes.at(self.node_index(query.code)) as usize;
            }
        }
        if below > 0 {
            return self.prefetch_ranges(depth + 1, queries);
        }
        for RangeQuery { ends, node, .. } in queries {
            *ends = [ends[0].wrapping_sub(*node), ends[1].wrapping_sub(*node)];
        }
    }
}

/// Takes both ends of each query through one level, and if `has_node` the start of its node too. `below` levels
/// follow. If the level `is_alone` in its matrix, a rank is already the answer.
#[inline(always)]
fn down<L: DigitLayout>(
    cpu: impl Cpu,
    level: &Level,
    digits: &DigitVec<L>,
    below: usize,
    is_alone: bool,
    has_node: bool,
    queries: &mut [RangeQuery],
) {
    for RangeQuery { code, ends, .. } in queries.iter_mut() {
        let digit = digit_of(*code, below);
        let start = if is_alone { 0 } else { level.start(digit) };
        let ranks = digits.rank_range(cpu, digit, *ends);
        *ends = [start + ranks[0], start + ranks[1]];
    }
    if has_node {
        for RangeQuery { code, node, .. } in queries {
            let digit = digit_of(*code, below);
            *node = level.start(digit) + digits.rank(cpu, digit, *node);
        }
    }
}
