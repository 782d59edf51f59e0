//! The sequence over codes: the ones of its code-by-position matrix, read row by row, as a set.

use alloc::{vec, vec::Vec};

use sq_bitmap::PackedVec;
use sq_bitmap::raw::PackedBuilder;
use sq_broadword::{bit_width, dispatch};
use sq_core::raw::{BufferMut, ensure, pipeline};
use sq_core::{Error, Symbol, parts};

use super::buckets::{Buckets, Rank, Spot};
use crate::PredSet;

#[derive(Clone, Debug)]
pub(super) struct Matrix {
    pub(super) codes: PackedVec,
    /// For each code and one past the last, how many symbols have a smaller code.
    row_starts: PackedVec,
    /// `code * len + position` for each symbol.
    ones: PredSet,
    buckets: Option<Buckets>,
}

parts!(struct [] Matrix { codes, row_starts, ones, buckets } check Matrix::check);

impl Matrix {
    /// `codes` must be below `rows`.
    pub(super) fn new(codes: PackedVec, rows: usize, compact: bool) -> Self {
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
        let (ones, buckets) = match u32::try_from(len) {
            Ok(_) => index_rows::<u32>(&codes, starts, compact),
            Err(_) => index_rows::<u64>(&codes, starts, compact),
        };
        Self { codes, row_starts, ones, buckets }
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
        let Some(buckets) = &self.buckets else {
            return self.ones.rank(self.key(code, i)) - self.row_start(code);
        };
        match dispatch!(|_cpu| buckets.rank(buckets.spot(code, i.min(self.codes.len())))) {
            Rank::Exactly(rank) => rank,
            Rank::AtLeast(rank) => {
                let start = self.row_start(code);
                self.ones.rank_from(start + rank, self.key(code, i)) - start
            }
        }
    }

    pub(super) fn select(&self, code: usize, k: usize) -> Option<usize> {
        dispatch!(|cpu| {
            Some((self.ones.get_with(cpu, self.index(code, k)?)? - self.key(code, 0)) as usize)
        })
    }

    /// The first is the code, if the symbol has one.
    pub(super) fn rank_batch(&self, queries: &[(Option<usize>, usize)]) -> Vec<usize> {
        let mut ranks = vec![0; queries.len()];
        // The queries that are left to the set, each with its index and its code.
        let (mut left, mut keys) = (Vec::new(), Vec::new());
        let mut leave = |query: usize, code: usize| {
            self.row_starts.prefetch(code);
            left.push((query, code));
            keys.push(self.key(code, queries[query].1));
        };
        let coded =
            queries.iter().enumerate().filter_map(|(query, &(code, _))| Some((query, code?)));
        if let Some(buckets) = &self.buckets {
            let start = |(query, code)| {
                buckets.prefetch_row(code);
                (query, code, Spot::default())
            };
            let (searches, ranks) = (&mut coded.map(start).collect::<Vec<_>>()[..], &mut ranks[..]);
            dispatch!(|_cpu| pipeline(
                searches,
                #[inline(always)]
                |_, (query, code, spot)| {
                    *spot = buckets.spot(*code, queries[*query].1.min(self.codes.len()));
                },
                #[inline(always)]
                |_, &mut (query, code, spot)| match buckets.rank(spot) {
                    Rank::Exactly(rank) => ranks[query] = rank,
                    Rank::AtLeast(_) => leave(query, code),
                },
            ));
        } else {
            coded.for_each(|(query, code)| leave(query, code));
        }
        for ((query, code), below) in left.into_iter().zip(self.ones.rank_batch(&keys)) {
            ranks[query] = below - self.row_start(code);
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

/// Sorts the positions by code, as integers of type `P`, and indexes them. `bounds` has the start of each
/// row, and their end.
fn index_rows<P: Symbol>(
    codes: &PackedVec,
    mut bounds: Vec<usize>,
    compact: bool,
) -> (PredSet, Option<Buckets>) {
    let len = codes.len();
    let positions = &mut BufferMut::<P>::zeroed(len)[..];
    // Shifted by one, each start rises to the end of its row, which is the bound that belongs there.
    bounds.rotate_right(1);
    bounds[0] = 0;
    for i in 0..len {
        let place = &mut bounds[codes.at(i) as usize + 1];
        positions[*place] = P::truncate(i as u64);
        *place += 1;
    }
    let rows = bounds.windows(2).map(|bounds| &positions[bounds[0]..bounds[1]]);
    let keys = rows.clone().zip(0u64..).flat_map(|(columns, row)| {
        columns.iter().map(move |column| row * len as u64 + column.to_u64())
    });
    let ones = PredSet::from_sorted_iter(keys).expect("rows and their positions ascend");
    (ones, (!compact).then(|| Buckets::new(len, rows)))
}
