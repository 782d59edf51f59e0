//! vers' bitmap and Elias-Fano list, with its feature `simd`.

use anyhow::Result;
use vers_vecs::{BitVec, EliasFanoVec, RsVec};

use crate::harness::{Contender, measure};
use crate::workloads::{BitmapQueries, Bits, KeyQueries, Keys};

/// `RsVec`.
pub fn rs_vec(bits: &Bits) -> Result<Contender<BitmapQueries>> {
    let (bitmap, cost) = measure(|| {
        let mut vector = BitVec::from_limbs(bits.words());
        vector.drop_last(vector.len() - bits.len());
        RsVec::from_bit_vec(vector)
    });
    let bytes = bitmap.heap_size();
    Ok(Contender::<BitmapQueries>::of(bitmap, bytes, Some(cost))
        .single("rank1", |q| &q.rank1, RsVec::rank1)
        .single("select1", |q| &q.select1, RsVec::select1)
        .single("select0", |q| &q.select0, RsVec::select0)
        .finish())
}

/// `EliasFanoVec`.
pub fn key_set(keys: &Keys) -> Result<Contender<KeyQueries>> {
    let (list, cost) = measure(|| EliasFanoVec::from_slice(keys.keys()));
    let bytes = list.heap_size();
    Ok(Contender::<KeyQueries>::of(list, bytes, Some(cost))
        .single("predecessor", |q| &q.between, EliasFanoVec::predecessor)
        .finish())
}
