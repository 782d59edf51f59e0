//! sux's Elias-Fano code, as a sparse bitmap.

use anyhow::Result;
use mem_dbg::{MemSize, SizeFlags};
use sux::dict::EliasFanoBuilder;
use sux::traits::{IndexedSeq, Pred, TryIntoUnaligned};

use crate::harness::{Contender, measure};
use crate::workloads::BitmapQueries;

/// `EfSeqDict` with unaligned reads of its low bits, which is its fastest form.
pub fn elias_fano(ones: &[usize], len: usize) -> Result<Contender<BitmapQueries>> {
    let (code, cost) = measure(|| {
        let mut builder = EliasFanoBuilder::new(ones.len(), len);
        builder.extend(ones.iter().copied());
        builder.build_with_seq_and_dict().try_into_unaligned()
    });
    let code = code?;
    let bytes = code.mem_size(SizeFlags::default());
    Ok(Contender::<BitmapQueries>::of(code, bytes, cost)
        .single(
            "rank1",
            |q| &q.rank1,
            #[inline(always)]
            |code, i| code.rank(i),
        )
        .single(
            "select1",
            |q| &q.select1,
            #[inline(always)]
            |code, k| code.get(k),
        )
        .finish())
}
