//! The sampled rows and their positions, kept small while memory is short.

use sq_bitmap::SparseBitmap;
use sq_bitmap::raw::bits::PackedBuilder;
use sq_broadword::bit_width;
use sq_core::Error;
use sq_core::raw::memory::BufferMut;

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
    pub(super) fn new(rows: usize, rate: Option<usize>) -> Self {
        let (rows, count) = rate.map_or((0, 0), |rate| (rows, rows.div_ceil(rate)));
        let numbers = PackedBuilder::zeroed(count, bit_width(count as u64));
        Self { marks: BufferMut::zeroed(rows.div_ceil(64)), numbers, count: 0 }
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
        match self {
            Self::ByNumber(rows) => {
                let pair = |(row, number): (i32, u64)| (row as u64) << 32 | number;
                let mut pairs: Vec<u64> = rows.into_iter().zip(0..).map(pair).collect();
                pairs.sort_unstable();
                let rows = pairs.iter().map(|&pair| (pair >> 32) as usize);
                let marks = SparseBitmap::from_positions(rows, pairs.len(), len)?;
                Ok((marks, pairs.into_iter().map(|pair| pair as u32 as usize).collect()))
            }
            Self::ByRow(Marked { marks, numbers, count }) => {
                let numbers = (0..count).map(|mark| numbers.get(mark) as usize).collect();
                Ok((SparseBitmap::from_padded_words(&marks, len), numbers))
            }
        }
    }
}
