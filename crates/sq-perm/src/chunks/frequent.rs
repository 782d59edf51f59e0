//! The counts of frequent codes, as a table.
//!
//! In unary, a frequent code costs a bit per occurrence and three selects per query. A row of numbers is
//! smaller and, since few codes are frequent, stays in cache.
//!
//! ```text
//! chunk      0    1    2   end
//! ranks      0   40   95   130      the code's occurrences before the chunk
//! offsets    7    3   12            where its list starts among the chunk's slots
//! ```
//!
//! Its list in chunk 1 has `95 − 40` slots, from offset 3 on. Occurrence 100 is in chunk 2, which a
//! binary search of the ranks finds.

use alloc::boxed::Box;
use core::hint::select_unpredictable;

use sq_bitmap::raw::bits::PackedBuilder;
use sq_bitmap::raw::digits::DigitBitmap;
use sq_bitmap::{Bitmap, PackedVec};
use sq_broadword::{Cpu, bit_width};
use sq_core::parts;

/// A code gets a row if it averages this many occurrences per chunk. An entry takes about 46 bits, so
/// the table then costs little more than the unary bits that it replaces.
const OCCURRENCES_PER_ENTRY: usize = 32;

/// Select searches a row by halving. This bound on its length keeps that constant.
const LONGEST_ROW: usize = 4096;

/// Each row has an entry per chunk, and one for the end.
#[derive(Clone, Debug)]
pub(super) struct Frequent {
    has_row: DigitBitmap,
    /// The code's occurrences before the chunk.
    ranks: PackedVec,
    /// The offset in the chunk of the code's first slot.
    offsets: PackedVec,
}

parts!(struct [] Frequent { has_row, ranks, offsets });

/// The entries of one code.
#[derive(Clone, Copy)]
pub(super) struct CodeRow<'a> {
    table: &'a Frequent,
    first: usize,
}

impl Frequent {
    #[inline(always)]
    pub(super) fn row(&self, cpu: impl Cpu, code: usize, chunks: usize) -> Option<CodeRow<'_>> {
        let (has_row, row) = self.has_row.digits().get_rank(cpu, code);
        (has_row == 1).then_some(CodeRow { table: self, first: row * (chunks + 1) })
    }
}

impl CodeRow<'_> {
    #[inline(always)]
    pub(super) fn rank(self, chunk: usize) -> usize {
        self.table.ranks.at(self.first + chunk) as usize
    }

    #[inline(always)]
    pub(super) fn offset(self, chunk: usize) -> usize {
        self.table.offsets.at(self.first + chunk) as usize
    }

    /// The chunk of occurrence `k`, or `chunks` if there is none.
    #[inline(always)]
    pub(super) fn chunk_of(self, chunks: usize, k: usize) -> usize {
        let (mut chunk, mut candidates) = (0, chunks + 1);
        while candidates > 1 {
            let middle = chunk + candidates / 2;
            chunk = select_unpredictable(self.rank(middle) <= k, middle, chunk);
            candidates -= candidates / 2;
        }
        chunk
    }
}

pub(super) struct FrequentBuilder {
    chunks: usize,
    has_row: DigitBitmap,
    ranks: PackedBuilder,
    offsets: PackedBuilder,
}

/// Whether a code that occurs `count` times gets a row.
#[inline]
pub(super) fn is_frequent(count: usize, chunks: usize) -> bool {
    chunks <= LONGEST_ROW && count >= OCCURRENCES_PER_ENTRY * (chunks + 1)
}

impl FrequentBuilder {
    pub(super) fn new(counts: &[usize], chunks: usize, chunk_bits: u32) -> Self {
        let has_row: DigitBitmap = counts.iter().map(|&count| is_frequent(count, chunks)).collect();
        let entries = has_row.count_ones() * (chunks + 1);
        let largest = counts.iter().copied().max().unwrap_or(0);
        let ranks = PackedBuilder::zeroed(entries, bit_width(largest as u64));
        // One bit more, since a code that the chunk lacks may start at its very end.
        Self { chunks, has_row, ranks, offsets: PackedBuilder::zeroed(entries, chunk_bits + 1) }
    }

    /// Chunks must come in order.
    pub(super) fn set(&mut self, code: usize, chunk: usize, offset: usize, size: usize) {
        let entry = self.has_row.rank1(code) * (self.chunks + 1) + chunk;
        self.offsets.set(entry, offset as u64);
        self.ranks.set(entry + 1, self.ranks.get(entry) + size as u64);
    }

    /// `None` if no code has a row.
    pub(super) fn finish(self) -> Option<Box<Frequent>> {
        let Self { has_row, ranks, offsets, .. } = self;
        let is_needed = has_row.count_ones() > 0;
        is_needed
            .then(|| Frequent { has_row, ranks: ranks.finish(), offsets: offsets.finish() }.into())
    }
}
