//! quadrank, which has only rank, on two symbols or four.

use std::convert::identity;

use anyhow::{Result, ensure};
use quadrank::{BiRank16, BiRanker, QuadRank16, QuadRanker};
use sq_core::Symbol;

use super::prefetched;
use crate::harness::{Contender, measure};
use crate::workloads::{BitmapQueries, Bits, SequenceQueries, Text};

/// `QuadRank16`, its default and smallest form. Packing the symbols counts as building.
pub fn quad_rank<T: Symbol>(text: &Text<T>) -> Result<Contender<SequenceQueries<T>>> {
    ensure!(text.sigma() <= 4, "it takes at most four distinct symbols");
    let codes = text.codes::<u8>();
    let pack = |codes: &[u8]| codes.iter().rfold(0, |word, &code| word << 2 | u64::from(code));
    let (ranker, cost) =
        measure(|| QuadRank16::new_packed(&codes.chunks(32).map(pack).collect::<Vec<_>>()));
    let bytes = ranker.size();
    Ok(Contender::<SequenceQueries<T>>::of(Checked { ranker, len: codes.len() }, bytes, Some(cost))
        .single(
            "rank",
            |q| &q.rank.coded,
            #[inline(always)]
            |ranker, query| ranker.rank(query),
        )
        .batch("rank", |q| &q.rank.coded, Checked::rank_batch, identity)
        .finish())
}

/// `BiRank16`, its default and smallest form.
pub fn bi_rank(bits: &Bits) -> Result<Contender<BitmapQueries>> {
    let (ranker, cost) = measure(|| BiRank16::new_packed(bits.words()));
    let bytes = ranker.size();
    Ok(Contender::<BitmapQueries>::of(Checked { ranker, len: bits.len() }, bytes, Some(cost))
        .single(
            "rank1",
            |q| &q.rank1,
            #[inline(always)]
            |ranker, i| ranker.rank1(i),
        )
        .batch("rank1", |q| &q.rank1, Checked::rank1_batch, identity)
        .finish())
}

struct Checked<R> {
    ranker: R,
    len: usize,
}

impl Checked<BiRank16> {
    #[inline(always)]
    #[expect(unsafe_code, reason = "quadrank has no checked rank")]
    fn rank1(&self, i: usize) -> u64 {
        assert!(i <= self.len);
        // SAFETY: the position is in range.
        unsafe { self.ranker.rank_unchecked(i) }
    }

    fn rank1_batch(&self, positions: &[usize]) -> Vec<u64> {
        prefetched(positions, |i| self.ranker.prefetch(i), |i| self.rank1(i))
    }
}

impl Checked<QuadRank16> {
    #[inline(always)]
    #[expect(unsafe_code, reason = "quadrank has no checked rank")]
    fn rank(&self, [code, i]: [usize; 2]) -> u64 {
        assert!(code < 4 && i <= self.len);
        // SAFETY: the code and the position are in range.
        unsafe { self.ranker.rank1_unchecked(i, code as u8) }
    }

    fn rank_batch(&self, queries: &[[usize; 2]]) -> Vec<u64> {
        prefetched(queries, |[code, i]| self.ranker.prefetch1(i, code as u8), |q| self.rank(q))
    }
}
