//! Every `rate`-th position of the text, and its row. They tie the sorted suffixes to the text.
//!
//! A sparse bitmap *marks* the sampled rows, and a permutation gives the position of each mark, over the rate:
//!
//! ```text
//! row         0  1   2     3       4        5    6
//! suffix      $  a$  ana$  anana$  banana$  na$  nana$       rate 2
//! marks       1  0   0     0       1        1    1
//! positions   3                    0        2    1
//! ```
//!
//! Locate walks from a row until it meets a mark, and applies the permutation. Extract goes the other way: the
//! inverse gives the mark of a position, and a select its row.

use sq_bitmap::SparseBitmap;
use sq_core::raw::format::{Part, PartReader, ensure};
use sq_core::{Bitmap, Error, parts};
use sq_perm::Permutation;

use crate::Profile;
use crate::build::Sampled;

/// The steps of the permutation. An extract pays about that many cache misses per segment, and the
/// shortcuts take that fraction of the samples' space.
const FAST_STEP: usize = 4;
const SMALL_STEP: usize = 12;

#[derive(Clone, Debug)]
pub(crate) struct Samples {
    pub(crate) rate: usize,
    /// The rows whose position is a multiple of `rate`.
    pub(crate) marks: SparseBitmap,
    /// From the number of a mark to its position over `rate`. Its inverse serves extract.
    pub(crate) positions: Permutation,
}

parts!(struct [] Samples { rate, marks, positions } check Samples::check);

impl Samples {
    /// Reads the samples whose first number, the rate, is already read.
    pub(crate) fn read_after(rate: usize, reader: &mut PartReader<'_>) -> Result<Self, Error> {
        let samples = Self { rate, marks: Part::read(reader)?, positions: Part::read(reader)? };
        samples.check().map(|()| samples)
    }

    pub(crate) fn new(
        sampled: Sampled,
        rows: usize,
        rate: usize,
        profile: Profile,
    ) -> Result<Self, Error> {
        let (marks, images) = sampled.finish(rows)?;
        let step = if profile == Profile::Fast { FAST_STEP } else { SMALL_STEP };
        Ok(Self { rate, marks, positions: Permutation::with_step(&images, step)? })
    }

    pub(crate) fn row_count(&self) -> usize {
        self.marks.len()
    }

    /// The row of position `number × rate`, for each number. Past the last sample it is the row of the
    /// last position, which is row 0.
    pub(crate) fn rows_of(&self, numbers: &[usize]) -> Vec<usize> {
        let marks = self.positions.inverse_batch(numbers);
        let marks: Vec<_> = marks.into_iter().map(|mark| mark.unwrap_or(usize::MAX)).collect();
        self.marks.select1_batch(&marks).into_iter().map(|row| row.unwrap_or(0)).collect()
    }

    fn check(&self) -> Result<(), Error> {
        let fits = self.rate > 0
            && self.marks.count_ones() == self.marks.len().div_ceil(self.rate)
            && self.marks.count_ones() == self.positions.len();
        ensure(fits, "the samples of an index do not match their rate")
    }
}
