//! Rank and select on a bitmap.

use std::convert::identity;

use anyhow::Result;
use sq_core::{Bitmap, Error, Persist};

use super::Bits;
use crate::harness::{Contender, Rng, measure};

/// One set of uniform queries.
#[derive(Clone, Debug)]
pub struct BitmapQueries {
    /// Positions.
    pub rank1: Vec<usize>,
    /// Numbers of ones.
    pub select1: Vec<usize>,
}

impl BitmapQueries {
    /// Draws `count` queries of each kind.
    pub fn draw(bits: &Bits, rng: &mut Rng, count: usize) -> Self {
        let mut below = |bound| (0..count).map(|_| rng.usize(..bound)).collect();
        Self { rank1: below(bits.len()), select1: below(bits.count_ones()) }
    }
}

/// The contender for any `sq` bitmap.
pub fn bitmap<B: Bitmap + Persist + 'static>(
    build: impl FnOnce() -> Result<B, Error>,
) -> Result<Contender<BitmapQueries>> {
    let (bitmap, cost) = measure(build);
    let bitmap = bitmap?;
    let bytes = bitmap.size_in_bytes();
    Ok(Contender::<BitmapQueries>::of(bitmap, bytes, cost)
        .single("rank1", |q| &q.rank1, B::rank1)
        .batch("rank1", |q| &q.rank1, B::rank1_batch, identity)
        .single("select1", |q| &q.select1, B::select1)
        .batch("select1", |q| &q.select1, B::select1_batch, identity)
        .finish())
}
