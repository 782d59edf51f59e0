//! What tells the buckets of a large set apart: its *pivots*, the first keys of all buckets but the first.
//!
//! A binary search of all pivots would not take constant time. So their range is cut into *cells* of `2^shift`
//! values, with about eight pivots each, and only one cell is searched:
//!
//! ```text
//! | first pivot | shift | the pivots before each cell | the low `shift` bits of each pivot's offset |
//!
//! pivots 500 951 1100 1700, shift 10      offsets 0 451 600 | 1200      before: 0 3 4      lows: 0 451 600 176
//! ```
//!
//! Key 1600 has the offset 1100, which is cell 1 and low part 76. Three pivots come before that cell, and its own is
//! above the key, so the key is in bucket 3. A cell of more than 256 pivots is *crowded*, and is not searched.

use alloc::vec::Vec;

use sq_bitmap::raw::bits::{read_bits, write_bits};
use sq_bitmap::raw::elias_fano;
use sq_broadword::{Cpu, bit_width, low_mask, prefetch};
use sq_core::raw::memory::{Refused, try_resize};

/// Keys per bucket of a large set. Doubling it costs a bit per key, and halves the pivots.
pub(super) const BUCKET: usize = 16;

/// Fewer pivots per cell shorten the search, and cost more counts.
const PIVOTS_PER_CELL: usize = 8;

/// The most pivots that are searched, in eight steps. The keys of a fuller cell pay about 8 bits more.
const CROWDED: usize = 256;

const SHIFT_BITS: u32 = 6;

/// Where the fields of a record are.
#[derive(Clone, Copy, Debug)]
pub(super) struct Record {
    start: usize,
    key_bits: u32,
    pivots: usize,
}

/// The pivots that may be on either side of a key. The default has none.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cell {
    before: usize,
    len: usize,
    /// The bit at which their low parts start.
    lows: usize,
    shift: u32,
    /// The key's offset in the cell.
    low: u64,
}

impl Record {
    /// The record at bit `start`, for a set of `size` keys, which is more than a bucket.
    #[inline(always)]
    pub(super) fn new(start: usize, key_bits: u32, size: usize) -> Self {
        Self { start, key_bits, pivots: (size - 1) / BUCKET }
    }

    #[inline(always)]
    fn cells(self) -> usize {
        self.pivots / PIVOTS_PER_CELL + 2
    }

    #[inline(always)]
    fn count_bits(self) -> u32 {
        bit_width(self.pivots as u64)
    }

    #[inline(always)]
    fn count_start(self, cell: usize) -> usize {
        self.start + (self.key_bits + SHIFT_BITS) as usize + cell * self.count_bits() as usize
    }

    #[inline(always)]
    fn low_start(self, pivot: usize, shift: u32) -> usize {
        self.count_start(self.cells() + 1) + pivot * shift as usize
    }

    /// Appends the record of the set `keys`, and returns the bit at which it ends.
    pub(super) fn write(self, keys: &[u64], words: &mut Vec<u64>) -> Result<usize, Refused> {
        let first = keys[BUCKET];
        let offsets = keys[BUCKET..].iter().step_by(BUCKET).map(|pivot| pivot - first);
        let shift = bit_width((keys[self.pivots * BUCKET] - first) / self.cells() as u64);
        let end = self.low_start(self.pivots, shift);
        try_resize(words, end / 64 + 2, 0)?;
        write_bits(words, self.start, self.key_bits, first);
        write_bits(words, self.start + self.key_bits as usize, SHIFT_BITS, shift.into());
        let mut rest = offsets.enumerate().peekable();
        let mut count = 0;
        for cell in 0..self.cells() {
            while let Some((pivot, offset)) = rest.next_if(|(_, at)| at >> shift == cell as u64) {
                write_bits(words, self.low_start(pivot, shift), shift, offset & low_mask(shift));
                count += 1;
            }
            write_bits(words, self.count_start(cell + 1), self.count_bits(), count);
        }
        Ok(end)
    }

    /// Finds the cell of `key`, and prefetches its pivots.
    #[inline(always)]
    pub(super) fn cell(self, words: &[u64], key: u64) -> Cell {
        let Some(offset) = key.checked_sub(read_bits(words, self.start, self.key_bits)) else {
            return Cell::default();
        };
        let shift = read_bits(words, self.start + self.key_bits as usize, SHIFT_BITS) as u32;
        let cell = (offset >> shift).min(self.cells() as u64 - 1);
        let count = |cell| read_bits(words, self.count_start(cell), self.count_bits()) as usize;
        let (before, through) = (count(cell as usize), count(cell as usize + 1));
        let lows = self.low_start(before, shift);
        prefetch(words, lows / 64);
        prefetch(words, self.low_start(through, shift) / 64);
        Cell { before, len: through - before, lows, shift, low: offset - (cell << shift) }
    }
}

impl Cell {
    #[inline(always)]
    pub(super) fn is_crowded(self) -> bool {
        self.len > CROWDED
    }

    /// The bucket of the key, if the cell is not crowded.
    #[inline(always)]
    pub(super) fn bucket(self, cpu: impl Cpu, words: &[u64]) -> usize {
        let Self { before, len, lows, shift, low } = self;
        before + elias_fano::count_at_most(cpu, words, lows, shift, len, low)
    }
}
