//! How a build reads the keys `row * len + position`, of rows that are stored in pieces.

use core::ops::Range;

use sq_bitmap::PackedVec;
use sq_bitmap::raw::bits::PackedBuilder;
use sq_broadword::bit_width;

/// Writes the keys from a number on, which must not come before the last key written.
pub(super) trait Reader: FnMut(usize, &mut [u64]) {}

impl<F: FnMut(usize, &mut [u64])> Reader for F {}

/// Consecutive keys of one row that are yet to be written.
pub(super) struct Wanted<'a> {
    /// The keys of the row that come before them, and are not passed yet.
    skipped: usize,
    out: &'a mut [u64],
}

impl<'a> Wanted<'a> {
    /// The first wanted item of the row's next `piece`, and the places for those from it on.
    #[inline(always)]
    pub(super) fn take(&mut self, piece: Range<usize>) -> (usize, &'a mut [u64]) {
        let skipped = self.skipped.min(piece.len());
        self.skipped -= skipped;
        let count = self.out.len().min(piece.len() - skipped);
        (piece.start + skipped, self.out.split_off_mut(..count).unwrap_or_default())
    }
}

/// A reader that has `fill` write what is wanted of each row. `starts` has the number of each row's first
/// key, and their end.
pub(super) fn by_rows(starts: &[usize], mut fill: impl FnMut(usize, Wanted<'_>)) -> impl Reader {
    let mut last_row = None;
    move |mut start: usize, mut out: &mut [u64]| {
        let row = last_row.get_or_insert_with(|| starts.partition_point(|&at| at <= start) - 1);
        while !out.is_empty() {
            while starts[*row + 1] <= start {
                *row += 1;
            }
            let count = out.len().min(starts[*row + 1] - start);
            let keys = out.split_off_mut(..count).unwrap_or_default();
            fill(*row, Wanted { skipped: start - starts[*row], out: keys });
            start += count;
        }
    }
}

/// Packs where each row starts, and their end.
pub(super) fn pack_starts(starts: &[usize]) -> PackedVec {
    PackedBuilder::map(bit_width(starts[starts.len() - 1] as u64), starts, |start| start as u64)
}
