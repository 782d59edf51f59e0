//! A few queries on each of several matrices, advanced together one level at a time.
//!
//! A batch overlaps the cache misses of one matrix's queries. With two or three queries for each of a dozen
//! matrices, a batch for each has little to overlap. So here all queries of all matrices take their first level,
//! and each prefetches its second; only then does any go on.

use sq_alphabet::BatchQuery;
use sq_broadword::{Cpu, dispatch};

use super::{WaveletLevels, digit_of};
use crate::digits::with_layout;

/// A matrix, and the queries for it.
type MatrixQueries<'m, 'q> = (&'m WaveletLevels, &'q mut [BatchQuery]);

impl WaveletLevels {
    /// As `access_rank_batch` on each matrix.
    pub fn access_rank_together(matrices: &mut [MatrixQueries<'_, '_>]) {
        let queries = matrices.iter_mut().flat_map(|(_, queries)| queries.iter_mut());
        queries.for_each(|query| query.code = 0);
        dispatch!(|cpu| descend::<true>(cpu, matrices));
    }

    /// As `rank_batch` on each matrix.
    pub fn rank_together(matrices: &mut [MatrixQueries<'_, '_>]) {
        dispatch!(|cpu| descend::<false>(cpu, matrices));
    }

    /// Starts loading what the queries read in level `depth`, or below the last level the starts of their leaves.
    #[inline(always)]
    fn prefetch_level<const IS_ACCESS: bool>(&self, depth: usize, queries: &[BatchQuery]) {
        if let Some(level) = self.levels.get(depth) {
            let below = self.levels.len() - 1 - depth;
            with_layout!(&level.digits, |digits| for query in queries {
                match IS_ACCESS {
                    true => digits.prefetch_get_rank(query.place),
                    false => digits.prefetch_rank(digit_of(query.code, below), query.place),
                }
            });
        } else if depth > 1 {
            // A matrix of one level has so few leaves that their starts stay in the cache.
            for query in queries {
                self.nodes.prefetch(self.node_index(query.code));
            }
        }
    }
}

/// With `IS_ACCESS`, each query reads its digits. Without, it follows those of its code.
#[inline(always)]
fn descend<const IS_ACCESS: bool>(cpu: impl Cpu, matrices: &mut [MatrixQueries<'_, '_>]) {
    let mut deepest = 0;
    for (matrix, queries) in matrices.iter() {
        matrix.prefetch_level::<IS_ACCESS>(0, queries);
        deepest = deepest.max(matrix.levels.len());
    }
    for depth in 0..deepest {
        for (matrix, queries) in matrices.iter_mut() {
            let Some(level) = matrix.levels.get(depth) else { continue };
            let below = matrix.levels.len() - 1 - depth;
            with_layout!(&level.digits, |digits| for query in queries.iter_mut() {
                if IS_ACCESS {
                    query.code = query.code << 4 | digits.get(query.place);
                }
                let digit = digit_of(query.code, if IS_ACCESS { 0 } else { below });
                query.place = level.start(digit) + digits.rank(cpu, digit, query.place);
            });
            matrix.prefetch_level::<IS_ACCESS>(depth + 1, queries);
        }
    }
    for (matrix, queries) in matrices {
        matrix.subtract_leaf_starts(queries);
    }
}
