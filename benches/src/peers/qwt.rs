//! qwt's quad wavelet trees. They have no batch calls.

use anyhow::Result;
use qwt::mem_dbg::{MemSize, SizeFlags};
use qwt::{HQWT256Pfs, QWT256, QWT256Pfs, RankUnsigned, SelectUnsigned};
use sq_core::Symbol;

use super::Decoded;
use crate::harness::{Contender, measure};
use crate::workloads::{SequenceQueries, Text};

/// `QWT256`, the choice for four symbols, where one level leaves nothing to prefetch.
pub fn qwt256<T: Symbol>(text: &Text<T>) -> Result<Contender<SequenceQueries<T>>> {
    Ok(match text.sigma() {
        ..=256 => tree(text, QWT256::<u8>::new, QWT256::rank),
        _ => tree(text, QWT256::<u32>::new, QWT256::rank),
    })
}

/// `QWT256Pfs`, with `rank_prefetch`.
pub fn qwt256_pfs<T: Symbol>(text: &Text<T>) -> Result<Contender<SequenceQueries<T>>> {
    Ok(match text.sigma() {
        ..=256 => tree(text, QWT256Pfs::<u8>::new, QWT256Pfs::rank_prefetch),
        _ => tree(text, QWT256Pfs::<u32>::new, QWT256Pfs::rank_prefetch),
    })
}

/// The Huffman-shaped `HQWT256Pfs`, with `rank_prefetch`.
pub fn hqwt256_pfs<T: Symbol>(text: &Text<T>) -> Result<Contender<SequenceQueries<T>>> {
    Ok(match text.sigma() {
        ..=256 => tree(text, HQWT256Pfs::<u8>::new, HQWT256Pfs::rank_prefetch),
        _ => tree(text, HQWT256Pfs::<u32>::new, HQWT256Pfs::rank_prefetch),
    })
}

fn tree<T: Symbol, C: Symbol, W: SelectUnsigned<Item = C> + MemSize + 'static>(
    text: &Text<T>,
    build: impl FnOnce(&mut [C]) -> W,
    rank: impl Fn(&W, C, usize) -> Option<usize> + Copy + 'static,
) -> Contender<SequenceQueries<T>> {
    let mut codes = text.codes();
    let (tree, cost) = measure(|| build(&mut codes));
    let bytes = tree.mem_size(SizeFlags::default());
    Contender::<SequenceQueries<T>>::of((tree, text.decoding()), bytes, cost)
        .single(
            "access",
            |q| &q.access,
            #[inline(always)]
            |(tree, decoding), i| Decoded::new(tree.get(i).map_or(u64::MAX, C::to_u64), decoding),
        )
        .single(
            "rank",
            |q| &q.coded_rank,
            #[inline(always)]
            move |(tree, _), [code, i]| rank(tree, C::truncate(code as u64), i),
        )
        .single(
            "select",
            |q| &q.coded_select,
            #[inline(always)]
            |(tree, _), [code, k]| tree.select(C::truncate(code as u64), k),
        )
        .finish()
}
