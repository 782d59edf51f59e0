//! sux's bitmaps.

use std::convert::identity;

use anyhow::Result;
use mem_dbg::{MemSize, SizeFlags};
use sux::bits::BitVec;
use sux::rank_sel::{Rank9, SelectAdapt};
use sux::traits::{NumBits, Rank, RankUnchecked, SelectUnchecked};

use super::prefetched;
use crate::harness::{Contender, measure};
use crate::workloads::{BitmapQueries, Bits};

/// `SelectAdapt` over `Rank9`, its fastest pair. It has no `select0`.
pub fn rank9_select_adapt(bits: &Bits) -> Result<Contender<BitmapQueries>> {
    let (bitmap, cost) = measure(|| {
        let mut vector: BitVec = BitVec::new(bits.len());
        let words: &mut [usize] = vector.as_mut();
        words.iter_mut().zip(bits.words()).for_each(|(to, &from)| *to = from as usize);
        SelectAdapt::new(Rank9::new(vector))
    });
    let bytes = bitmap.mem_size(SizeFlags::default());
    Ok(Contender::<BitmapQueries>::of(bitmap, bytes, cost)
        .single("rank1", |q| &q.rank1, Rank::rank)
        .batch(
            "rank1",
            |q| &q.rank1,
            |bitmap, queries| prefetched(queries, |i| bitmap.prefetch(i), |i| bitmap.rank(i)),
            identity,
        )
        .single("select1", |q| &q.select1, select)
        .finish())
}

/// `Select::select`, which the compiler does not inline by itself.
#[inline(always)]
#[expect(unsafe_code, reason = "the unchecked call is the faster")]
fn select(bitmap: &(impl SelectUnchecked + NumBits), k: usize) -> Option<usize> {
    // SAFETY: there are more than `k` ones.
    (k < bitmap.num_ones()).then(|| unsafe { bitmap.select_unchecked(k) })
}
