//! vers' bitmaps, with its feature `simd`.

use anyhow::Result;
use vers_vecs::{BitVec, RsVec};

use crate::harness::{Contender, measure};
use crate::workloads::{BitmapQueries, Bits};

/// `RsVec`.
pub fn rs_vec(bits: &Bits) -> Result<Contender<BitmapQueries>> {
    let (bitmap, cost) = measure(|| {
        let mut vector = BitVec::from_limbs(bits.words());
        vector.drop_last(vector.len() - bits.len());
        RsVec::from_bit_vec(vector)
    });
    let bytes = bitmap.heap_size();
    Ok(Contender::<BitmapQueries>::of(bitmap, bytes, cost)
        .single("rank1", |q| &q.rank1, RsVec::rank1)
        .single("select1", |q| &q.select1, RsVec::select1)
        .finish())
}
