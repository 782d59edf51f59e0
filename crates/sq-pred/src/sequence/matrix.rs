//! The sequence over codes: the ones of its code-by-position matrix, read row by row, as a set.

use alloc::{vec, vec::Vec};

use sq_bitmap::PackedVec;
use sq_bitmap::raw::PackedBuilder;
use sq_broadword::{bit_width, dispatch};
use sq_core::raw::{BufferMut, ensure};
use sq_core::{Error, Symbol, parts};

use crate::PredSet;

#[derive(Clone, Debug)]
pub(super) struct Matrix {
    pub(super) codes: PackedVec,
    /// For each code and one past the last, how many symbols have a smaller code.
    row_starts: PackedVec,
    /// `code * len + position` for each symbol.
    ones: PredSet,
}

parts!(struct [] Matrix { codes, row_starts, ones } check Matrix::check);

impl Matrix {
    /// `codes` must be below `rows`.
    pub(super) fn new(codes: PackedVec, rows: usize) -> Self {
        let len = codes.len();
        assert!(
            (rows as u64).checked_mul(len as u64).is_some(),
            "{len} symbols with {rows} codes need keys of more than 64 bits: use a wavelet matrix"
        );
        let mut starts = vec![0; rows + 1];
        (0..len).for_each(|i| starts[codes.at(i) as usize + 1] += 1);
        (0..rows).for_each(|row| starts[row + 1] += starts[row]);
        let row_starts =
            PackedBuilder::collect(bit_width(len as u64), starts.iter().map(|&start| start as u64));
        let ones = match u32::try_from(len) {
            Ok(_) => ones_by_row::<u32>(&codes, &mut starts[..rows]),
            Err(_) => ones_by_row::<u64>(&codes, &mut starts[..rows]),
        };
        Self { codes, row_starts, ones }
    }

    pub(super) fn rows(&self) -> usize {
        self.row_starts.len() - 1
    }

    #[inline(always)]
    fn key(&self, code: usize, i: usize) -> u64 {
        code as u64 * self.codes.len() as u64 + i.min(self.codes.len()) as u64
    }

    #[inline(always)]
    fn row_start(&self, code: usize) -> usize {
        self.row_starts.at(code) as usize
    }

    /// The index among the ones of occurrence `k` of `code`.
    #[inline(always)]
    fn index(&self, code: usize, k: usize) -> Option<usize> {
        let start = self.row_start(code);
        (k < self.row_start(code + 1) - start).then(|| start + k)
    }

    pub(super) fn rank(&self, code: usize, i: usize) -> usize {
        self.row_starts.prefetch(code);
        dispatch!(|cpu| self.ones.rank_with(cpu, self.key(code, i)) - self.row_start(code))
    }

    pub(super) fn select(&self, code: usize, k: usize) -> Option<usize> {
        dispatch!(|cpu| {
            Some((self.ones.get_with(cpu, self.index(code, k)?)? - self.key(code, 0)) as usize)
        })
    }

    /// The first is the code, if the symbol has one.
    pub(super) fn rank_batch(&self, queries: &[(Option<usize>, usize)]) -> Vec<usize> {
        let key = |&(code, i): &(Option<usize>, usize)| {
            code.inspect(|&code| self.row_starts.prefetch(code)).map_or(0, |code| self.key(code, i))
        };
        let mut ranks = self.ones.rank_batch(&queries.iter().map(key).collect::<Vec<_>>());
        for (rank, (code, _)) in ranks.iter_mut().zip(queries) {
            *rank -= code.map_or(0, |code| self.row_start(code));
        }
        ranks
    }

    pub(super) fn select_batch(&self, queries: &[(Option<usize>, usize)]) -> Vec<Option<usize>> {
        let index = |&(code, k): &(Option<usize>, usize)| {
            code.and_then(|code| self.index(code, k)).unwrap_or(usize::MAX)
        };
        let keys = self.ones.get_batch(&queries.iter().map(index).collect::<Vec<_>>());
        let position = |(key, &(code, _)): (Option<u64>, &(Option<usize>, usize))| {
            Some((key? - self.key(code?, 0)) as usize)
        };
        keys.into_iter().zip(queries).map(position).collect()
    }

    fn check(&self) -> Result<(), Error> {
        let fits = self.ones.len() == self.codes.len() && !self.row_starts.is_empty();
        ensure(fits, "the parts of a predecessor sequence differ in length")
    }
}

/// Sorts the positions by code, as integers of type `P`. `places` goes from the starts of the rows to
/// their ends.
fn ones_by_row<P: Symbol>(codes: &PackedVec, places: &mut [usize]) -> PredSet {
    let len = codes.len();
    let positions = &mut BufferMut::<P>::zeroed(len)[..];
    for i in 0..len {
        let place = &mut places[codes.at(i) as usize];
        positions[*place] = P::truncate(i as u64);
        *place += 1;
    }
    let mut start = 0;
    let keys = places.iter().zip(0u64..).flat_map(|(&end, row)| {
        let columns = &positions[core::mem::replace(&mut start, end)..end];
        columns.iter().map(move |column| row * len as u64 + column.to_u64())
    });
    PredSet::from_sorted_iter(keys).expect("rows and their positions ascend")
}
