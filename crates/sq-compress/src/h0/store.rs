//! The structures that hold the digits of a split, or the codes of a class.

use sq_bitmap::raw::{CodeSequence, Walk};
use sq_core::{Symbol, parts};
use sq_perm::raw::Chunked;
use sq_wavelet::raw::Matrix;

use super::skewed::Skewed;

#[derive(Clone, Debug)]
pub(super) enum Store {
    Constant(Constant),
    Levels(Matrix),
    Skewed(Box<Skewed>),
    Chunks(Box<Chunked>),
}

parts!(enum [] Store { 0 => Constant, 1 => Levels, 2 => Skewed, 3 => Chunks });

/// Evaluates an expression on the [`CodeSequence`] inside a [`Store`].
macro_rules! with_store {
    ($store:expr, |$inner:ident| $body:expr) => {
        match $store {
            Store::Levels($inner) => $body,
            Store::Constant($inner) => $body,
            Store::Skewed($inner) => $body,
            Store::Chunks($inner) => $body,
        }
    };
}
pub(super) use with_store;

/// Code 0, `len` times.
#[derive(Clone, Debug)]
pub(super) struct Constant {
    pub(super) len: usize,
}

parts!(struct [] Constant { len });

impl CodeSequence for Constant {
    #[inline]
    fn len(&self) -> usize {
        self.len
    }

    #[inline]
    fn access(&self, _: usize) -> usize {
        0
    }

    #[inline]
    fn access_rank(&self, i: usize) -> (usize, usize) {
        (0, i)
    }

    #[inline]
    fn rank(&self, _: usize, i: usize) -> usize {
        i
    }

    #[inline]
    fn select(&self, _: usize, k: usize) -> Option<usize> {
        (k < self.len).then_some(k)
    }

    fn access_batch(&self, walks: &mut [Walk]) {
        self.access_rank_batch(walks);
    }

    fn access_rank_batch(&self, walks: &mut [Walk]) {
        walks.iter_mut().for_each(|walk| walk.code = 0);
    }

    fn rank_batch(&self, _: &mut [Walk]) {}

    fn select_batch(&self, walks: &mut [Walk]) {
        walks
            .iter_mut()
            .for_each(|walk| walk.place = self.select(0, walk.place).unwrap_or(Walk::NOWHERE));
    }

    fn decode<C: Symbol>(&self, _: usize, out: &mut [C]) {
        out.fill(C::default());
    }
}
