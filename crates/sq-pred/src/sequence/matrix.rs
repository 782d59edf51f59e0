//! The sequence over codes: the ones of its code-by-position matrix, read row by row, as a set.

use alloc::{vec, vec::Vec};

use sq_bitmap::PackedVec;
use sq_bitmap::raw::{CodeSequence, PackedBuilder, Walk};
use sq_broadword::{bit_width, dispatch};
use sq_core::raw::{BufferMut, ensure, pipeline};
use sq_core::{Error, Symbol, parts};

use super::buckets::{Buckets, Rank, Spot};
use crate::PredSet;

#[derive(Clone, Debug)]
pub(super) struct Matrix {
    codes: PackedVec,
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

    #[inline(always)]
    fn key(&self, code: usize, i: usize) -> u64 {
        code as u64 * self.codes.len() as u64 + i as u64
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

    fn check(&self) -> Result<(), Error> {
        let fits = self.ones.len() == self.codes.len() && !self.row_starts.is_empty();
        ensure(fits, "the parts of a predecessor sequence differ in length")
    }
}

impl CodeSequence for Matrix {
    #[inline]
    fn len(&self) -> usize {
        self.codes.len()
    }

    #[inline]
    fn access(&self, i: usize) -> usize {
        self.codes.at(i) as usize
    }

    fn access_rank(&self, i: usize) -> (usize, usize) {
        let code = self.access(i);
        (code, self.rank(code, i))
    }

    fn rank(&self, code: usize, i: usize) -> usize {
        self.row_starts.prefetch(code);
        let Some(buckets) = &self.buckets else {
            return self.ones.rank(self.key(code, i)) - self.row_start(code);
        };
        match dispatch!(|_cpu| buckets.rank(buckets.spot(code, i))) {
            Rank::Exactly(rank) => rank,
            Rank::AtLeast(rank) => {
                let start = self.row_start(code);
                self.ones.rank_from(start + rank, self.key(code, i)) - start
            }
        }
    }

    fn select(&self, code: usize, k: usize) -> Option<usize> {
        dispatch!(|cpu| {
            Some((self.ones.get_with(cpu, self.index(code, k)?)? - self.key(code, 0)) as usize)
        })
    }

    fn access_batch(&self, walks: &mut [Walk]) {
        pipeline(
            walks,
            |_, walk| self.codes.prefetch(walk.place),
            |_, walk| walk.code = self.access(walk.place),
        );
    }

    fn access_rank_batch(&self, walks: &mut [Walk]) {
        self.access_batch(walks);
        self.rank_batch(walks);
    }

    fn rank_batch(&self, walks: &mut [Walk]) {
        // The walks that are left to the set, and their keys.
        let (mut left, mut keys) = (Vec::new(), Vec::new());
        let mut leave = |index: usize, Walk { code, place }: Walk| {
            self.row_starts.prefetch(code);
            left.push(index);
            keys.push(self.key(code, place));
        };
        if let Some(buckets) = &self.buckets {
            let start = |&walk: &Walk| {
                buckets.prefetch_row(walk.code);
                (walk, Spot::default())
            };
            let (searches, walks) =
                (&mut walks.iter().map(start).collect::<Vec<_>>()[..], &mut *walks);
            dispatch!(|_cpu| pipeline(
                searches,
                #[inline(always)]
                |_, (walk, spot)| *spot = buckets.spot(walk.code, walk.place),
                #[inline(always)]
                |index, &mut (walk, spot)| match buckets.rank(spot) {
                    Rank::Exactly(rank) => walks[index].place = rank,
                    Rank::AtLeast(_) => leave(index, walk),
                },
            ));
        } else {
            walks.iter().enumerate().for_each(|(index, &walk)| leave(index, walk));
        }
        for (index, below) in left.into_iter().zip(self.ones.rank_batch(&keys)) {
            walks[index].place = below - self.row_start(walks[index].code);
        }
    }

    fn select_batch(&self, walks: &mut [Walk]) {
        let index = |walk: &Walk| self.index(walk.code, walk.place).unwrap_or(Walk::NOWHERE);
        let keys = self.ones.get_batch(&walks.iter().map(index).collect::<Vec<_>>());
        for (walk, key) in walks.iter_mut().zip(keys) {
            walk.place = key.map_or(Walk::NOWHERE, |key| (key - self.key(walk.code, 0)) as usize);
        }
    }

    fn decode<C: Symbol>(&self, start: usize, out: &mut [C]) {
        out.iter_mut().zip(start..).for_each(|(code, i)| *code = C::truncate(self.codes.at(i)));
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
