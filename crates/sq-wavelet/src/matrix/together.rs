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
type Share<'m, 'q> = (&'m WaveletLevels, &'q mut [BatchQuery]);

impl WaveletLevels {
    /// As `access_rank_batch` on each matrix.
    pub fn access_rank_together(shares: &mut [Share<'_, '_>]) {
        let queries = shares.iter_mut().flat_map(|(_, queries)| queries.iter_mut());
        queries.for_each(|query| query.code = 0);
        dispatch!(|cpu| descend::<true>(cpu, shares));
    }

    /// As `rank_batch` on each matrix.
    pub fn rank_together(shares: &mut [Share<'_, '_>]) {
        dispatch!(|cpu| descend::<false>(cpu, shares));
    }

    /// Starts loading what the queries read in level `depth`, or below the last level the starts of their leaves.
    #[inline(always)]
    fn prefetch_level<const READS: bool>(&self, depth: usize, queries: &[BatchQuery]) {
        if let Some(level) = self.levels.get(depth) {
            let below = self.levels.len() - 1 - depth;
            with_layout!(&level.digits, |digits| for query in queries {
                match READS {
                    true => digits.prefetch_get_rank(query.place),
                    false => digits.prefetch_rank(digit_of(query.code, below), query.place),
                }
            });
        } else if depth > 1 {
            for query in queries {
                self.nodes.prefetch(self.node_index(query.code));
            }
        }
    }
}

/// With `READS`, each query reads its digits. Without, it follows those of its code.
#[inline(always)]
fn descend<const READS: bool>(cpu: impl Cpu, shares: &mut [Share<'_, '_>]) {
    let mut deepest = 0;
    for (matrix, queries) in shares.iter() {
        matrix.prefetch_level::<READS>(0, queries);
        deepest = deepest.max(matrix.levels.len());
    }
    for depth in 0..deepest {
        for (matrix, queries) in shares.iter_mut() {
            let Some(level) = matrix.levels.get(depth) else { continue };
            let below = matrix.levels.len() - 1 - depth;
            with_layout!(&level.digits, |digits| for query in queries.iter_mut() {
                if READS {
                    query.code = query.code << 4 | digits.get(query.place);
                }
                let digit = digit_of(query.code, if READS { 0 } else { below });
                query.place = level.start(digit) + digits.rank(cpu, digit, query.place);
            });
            matrix.prefetch_level::<READS>(depth + 1, queries);
        }
    }
    for (matrix, queries) in shares {
        matrix.subtract_leaf_starts(queries);
    }
}
