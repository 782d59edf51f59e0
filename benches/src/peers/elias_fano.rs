//! The Elias-Fano lists of sux and vers, as predecessor structures.

use anyhow::Result;
use mem_dbg::{MemSize, SizeFlags};
use sux::dict::EliasFanoBuilder;
use sux::traits::Pred;
use vers_vecs::EliasFanoVec;

use crate::harness::{Contender, measure};
use crate::workloads::{KeyQueries, Keys};

/// sux's `EfDict`, which has only the index that a search needs.
pub fn sux(keys: &Keys) -> Result<Contender<KeyQueries>> {
    let keys = keys.keys();
    let (list, cost) = measure(|| {
        let mut builder = EliasFanoBuilder::new(keys.len(), keys[keys.len() - 1]);
        keys.iter().for_each(|&key| builder.push(key));
        builder.build_with_dict()
    });
    let bytes = list.mem_size(SizeFlags::default());
    Ok(Contender::<KeyQueries>::of(list, bytes, cost)
        .single(
            "predecessor",
            |q| &q.between,
            #[inline(always)]
            |list, x| list.pred(x).map(|(_, key)| key),
        )
        .single(
            "rank",
            |q| &q.rank,
            #[inline(always)]
            |list, x| list.rank(x),
        )
        .finish())
}

/// vers' `EliasFanoVec`.
pub fn vers(keys: &Keys) -> Result<Contender<KeyQueries>> {
    let (list, cost) = measure(|| EliasFanoVec::from_slice(keys.keys()));
    let bytes = list.heap_size();
    Ok(Contender::<KeyQueries>::of(list, bytes, cost)
        .single("predecessor", |q| &q.between, EliasFanoVec::predecessor)
        .finish())
}
