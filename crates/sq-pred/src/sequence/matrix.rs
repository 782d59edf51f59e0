//! The sequence over codes: the ones of its code-by-position matrix, read row by row, as a set.

use alloc::vec::Vec;

use sq_alphabet::{CodeSequence, Walk};
use sq_bitmap::PackedVec;
use sq_bitmap::raw::codes::Codes;
use sq_broadword::{Cpu, dispatch};
use sq_core::raw::batch::pipeline;
use sq_core::raw::format::ensure;
use sq_core::raw::parallel;
use sq_core::{Error, Symbol, parts};

use super::buckets::{Buckets, Rank, Spot};
use super::keys::pack_starts;
use super::rows::{MOST_SORTED, Rows};
use super::stretches::Stretches;
use crate::blocks::Blocks;

#[derive(Clone, Debug)]
pub(super) struct Matrix {
    codes: PackedVec,
    /// For each code and one past the last, how many symbols have a smaller code.
    row_starts: PackedVec,
    /// `code * len + position` for each symbol.
    ones: Blocks,
    buckets: Option<Buckets>,
}

parts!(struct [] Matrix { codes, row_starts, ones, buckets } check Matrix::check);

impl Matrix {
    /// `len` codes below `rows`.
    pub(super) fn new<C: Symbol>(
        len: usize,
        rows: usize,
        codes: Codes<'_, C>,
        compact: bool,
    ) -> Self {
        assert!(
            (rows as u64).checked_mul(len as u64).is_some(),
            "{len} symbols with {rows} codes need keys of more than 64 bits: use a wavelet matrix"
        );
        if len > MOST_SORTED {
            return Self::in_stretches(Stretches::new(len, rows, codes, MOST_SORTED), compact);
        }
        Self::at_once(Rows::new(len, rows, codes), compact)
    }

    fn at_once((rows, codes): (Rows, PackedVec), compact: bool) -> Self {
        let (ones, buckets) = parallel::join(
            codes.len(),
            || Blocks::new(codes.len(), || rows.reader()),
            || (!compact).then(|| Buckets::new(&rows.starts, || rows.reader())),
        );
        Self { codes, row_starts: pack_starts(&rows.starts), ones, buckets }
    }

    fn in_stretches((stretches, codes): (Stretches, PackedVec), compact: bool) -> Self {
        let ones = Blocks::new(codes.len(), || stretches.reader());
        // The buckets are the largest part, so the stretches make room first.
        let starts = stretches.into_starts();
        let reader = || |start: usize, out: &mut [u64]| ones.read(start, out);
        let buckets = (!compact).then(|| Buckets::new(&starts, reader));
        Self { codes, row_starts: pack_starts(&starts), ones, buckets }
    }

    #[inline(always)]
    fn key(&self, code: usize, i: usize) -> u64 {
        code as u64 * self.codes.len() as u64 + i as u64
    }

    #[inline(always)]
    fn row_start(&self, code: usize) -> usize {
        self.row_starts.at(code) as usize
    }

    #[inline(always)]
    fn rank_by_bucket(&self, cpu: impl Cpu, buckets: &Buckets, code: usize, i: usize) -> usize {
        self.row_starts.prefetch(code);
        match buckets.rank(cpu, buckets.spot(code, i)) {
            Rank::Exactly(rank) => rank,
            Rank::AtLeast(rank) => {
                let start = self.row_start(code);
                self.ones.rank_from(start + rank, self.key(code, i)) - start
            }
        }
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
        match &self.buckets {
            Some(buckets) => dispatch!(|cpu| self.rank_by_bucket(cpu, buckets, code, i)),
            None => {
                self.row_starts.prefetch(code);
                self.ones.rank(self.key(code, i)) - self.row_start(code)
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
            dispatch!(|cpu| pipeline(
                searches,
                #[inline(always)]
                |_, (walk, spot)| *spot = buckets.spot(walk.code, walk.place),
                #[inline(always)]
                |index, &mut (walk, spot)| match buckets.rank(cpu, spot) {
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
        dispatch!(|_cpu| for (code, i) in out.iter_mut().zip(start..) {
            *code = C::truncate(self.codes.at(i));
        });
    }
}

#[cfg(all(test, target_pointer_width = "64"))]
mod tests {
    use sq_bitmap::raw::codes::copy_codes;
    use sq_core::{Persist, structure};
    use sq_testkit::Shape;

    use super::*;

    structure!([] Matrix, tag "Matrix", layout 1, symbol_bits 0);

    #[test]
    #[should_panic = "4294967296 symbols with 4294967296 codes need keys of more than 64 bits"]
    fn too_many_keys_are_refused_before_a_code_is_read() {
        Matrix::new::<u32>(1 << 32, 1 << 32, &|_, _| unreachable!(), false);
    }

    #[test]
    fn stretches_give_the_same_matrix() {
        for (len, rows, shape) in
            [(150_000, 64, Shape::Zipf), (9000, 4096, Shape::Uniform), (5000, 8, Shape::Sorted)]
        {
            let symbols = shape.generate::<u16>(len, rows as u64 - 3, 1);
            let codes: Codes<'_, u16> = &copy_codes(&symbols);
            let expected = Matrix::at_once(Rows::new(len, rows, codes), false).to_bytes();
            for stretch_len in [len / 9 + 1, len / 2, len - 1] {
                let found =
                    Matrix::in_stretches(Stretches::new(len, rows, codes, stretch_len), false);
                assert!(found.to_bytes() == expected, "{len} in stretches of {stretch_len}");
            }
        }
    }
}
