//! The sampled rows and their positions, kept small while memory is short.

use sq_bitmap::SparseBitmap;
use sq_bitmap::raw::bits::PackedBuilder;
use sq_broadword::bit_width;
use sq_core::Error;
use sq_core::raw::memory::{BufferMut, Refused, try_collect};

/// A sample's *number* is its position over the rate.
pub(crate) enum Sampled {
    /// The row of each number, as the sorter gives them.
    ByNumber(Vec<i32>),
    ByRow(Marked),
}

/// A bit per row, and the number of each that is set.
pub(crate) struct Marked {
    marks: BufferMut<u64>,
    numbers: PackedBuilder,
    count: usize,
}

impl Marked {
    pub(super) fn new(rows: usize, rate: Option<usize>) -> Result<Self, Refused> {
        let (rows, count) = rate.map_or((0, 0), |rate| (rows, rows.div_ceil(rate)));
        let numbers = PackedBuilder::try_zeroed(count, bit_width(count as u64))?;
        Ok(Self { marks: BufferMut::try_zeroed(rows.div_ceil(64))?, numbers, count: 0 })
    }

    /// Rows must ascend.
    pub(super) fn push(&mut self, row: usize, number: usize) {
        self.marks[row / 64] |= 1 << (row % 64);
        self.numbers.set(self.count, number as u64);
        self.count += 1;
    }
}

impl Sampled {
    /// The sampled ones among `len` rows, and the number of each.
    pub(crate) fn finish(self, len: usize) -> Result<(SparseBitmap, Vec<usize>), Error> {
        let no_room = |refused: Refused| refused.error("the samples");
        match self {
            Self::ByNumber(rows) => {
                let pair = |(row, number): (i32, u64)| (row as u64) << 32 | number;
                let mut pairs =
                    try_collect(rows.into_iter().zip(0..).map(pair)).map_err(no_room)?;
                pairs.sort_unstable();
                let rows = pairs.iter().map(|&pair| (pair >> 32) as usize);
                let marks = SparseBitmap::from_positions(rows, pairs.len(), len)?;
                Ok((marks, pairs.into_iter().map(|pair| pair as u32 as usize).collect()))
            }
            Self::ByRow(Marked { marks, numbers, count }) => {
                let numbers = try_collect((0..count).map(|mark| numbers.get(mark) as usize))
                    .map_err(no_room)?;
                Ok((SparseBitmap::from_padded_words(&marks, len), numbers))
            }
        }
    }
}
