//! The first step of the predecessor search, with a cache line for each bucket.
//!
//! A row is cut into buckets of equal length, so a position's line is computed, not looked up. The line
//! holds the rank at the start of the bucket, and then the bucket's first positions that fit, as fractions
//! of its length. Free fields are all ones.

use core::hint::select_unpredictable;

use sq_bitmap::PackedVec;
use sq_bitmap::raw::{PackedBuilder, write_bits};
use sq_broadword::{bit_width, prefetch};
use sq_core::raw::{Buffer, BufferMut, Line, ensure};
use sq_core::{Error, Symbol, parts};

/// How full the average line is, in percent. Fuller lines save space, and leave more queries to the set.
const LOAD: usize = 62;

/// Rows with fewer symbols get no line, which would cost each of them more than two words.
const SHORTEST_ROW: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Buckets {
    scale: Scale,
    /// For each row and one past the last, its first line.
    row_starts: PackedVec,
    lines: Buffer<Line>,
}

#[derive(Clone, Copy, Debug)]
struct Scale {
    /// One position, as a 64-bit fraction of a row.
    step: u64,
    rank_bits: u32,
}

parts!(struct [] Buckets { scale, row_starts, lines } check Buckets::check);
parts!(struct [] Scale { step, rank_bits });

/// A position in its bucket. The default is in a row without lines.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spot {
    line: usize,
    fraction: u64,
    /// Bits per fraction.
    width: u32,
}

/// What a line knows of a rank.
pub(super) enum Rank {
    Exactly(usize),
    AtLeast(usize),
}

impl Scale {
    /// The fewest bits that tell apart the fractions of consecutive positions.
    #[inline(always)]
    fn width(self, lines: usize) -> u32 {
        self.step.wrapping_mul(lines as u64).leading_zeros().min(63) + 1
    }

    #[inline(always)]
    fn capacity(self, width: u32) -> usize {
        ((512 - self.rank_bits) / width) as usize
    }

    #[inline(always)]
    fn spot(self, lines: usize, i: usize) -> Spot {
        let (place, width) = (u128::from(self.step * i as u64) * lines as u128, self.width(lines));
        Spot { line: (place >> 64) as usize, fraction: place as u64 >> (64 - width), width }
    }

    /// More lines have shorter fractions, and so more room: a second estimate allows for that.
    fn lines_for(self, count: usize) -> usize {
        let estimate = |lines| (100 * count).div_ceil(LOAD * self.capacity(self.width(lines)));
        if count < SHORTEST_ROW { 0 } else { estimate(estimate(1)) }
    }
}

/// The `width` bits, at most 56, from bit `start` on. Reads nothing outside the line.
#[inline(always)]
fn field(line: &Line, start: usize, width: u32) -> u64 {
    let byte = (start / 8).min(56);
    let word = u64::from_le_bytes(line.view::<u8>()[byte..byte + 8].try_into().unwrap_or_default());
    word >> (start - 8 * byte) & !(u64::MAX << width)
}

impl Buckets {
    /// `rows` gives the ascending positions of each code, in a sequence of `len` symbols.
    pub(super) fn new<'a, P: Symbol>(
        len: usize,
        rows: impl Iterator<Item = &'a [P]> + Clone,
    ) -> Self {
        let scale = Scale { step: u64::MAX / (len as u64 + 1), rank_bits: bit_width(len as u64) };
        let total = rows.clone().map(|row| scale.lines_for(row.len())).sum();
        let mut lines = BufferMut::zeroed(total);
        let mut row_starts =
            PackedBuilder::zeroed(rows.clone().count() + 1, bit_width(total as u64));
        let mut end = 0;
        for (code, row) in rows.enumerate() {
            let count = scale.lines_for(row.len());
            fill(scale, row, &mut lines[end..end + count]);
            end += count;
            row_starts.set(code + 1, end as u64);
        }
        Self { scale, row_starts: row_starts.finish(), lines: lines.freeze() }
    }

    #[inline(always)]
    pub(super) fn prefetch_row(&self, code: usize) {
        self.row_starts.prefetch(code);
    }

    /// Finds and prefetches the line of position `i`, which is at most the length.
    #[inline(always)]
    pub(super) fn spot(&self, code: usize, i: usize) -> Spot {
        let (start, end) =
            (self.row_starts.at(code) as usize, self.row_starts.at(code + 1) as usize);
        if start == end {
            return Spot::default();
        }
        let spot = self.scale.spot(end - start, i);
        prefetch(&self.lines, start + spot.line);
        Spot { line: start + spot.line, ..spot }
    }

    #[inline(always)]
    pub(super) fn rank(&self, Spot { line, fraction, width }: Spot) -> Rank {
        if width == 0 {
            return Rank::AtLeast(0);
        }
        let (line, capacity) = (&self.lines[line], self.scale.capacity(width));
        // The answer is one of `choices` counts from `below` on. Field `below` starts at bit `start`.
        let (mut below, mut choices, mut start) = (0, capacity + 1, self.scale.rank_bits as usize);
        while choices > 1 {
            let (half, bits) = (choices / 2, choices / 2 * width as usize);
            let is_below = field(line, start + bits - width as usize, width) < fraction;
            (below, start) =
                select_unpredictable(is_below, (below + half, start + bits), (below, start));
            choices -= half;
        }
        let rank = field(line, 0, self.scale.rank_bits) as usize + below;
        if below < capacity { Rank::Exactly(rank) } else { Rank::AtLeast(rank) }
    }

    fn check(&self) -> Result<(), Error> {
        ensure(self.scale.rank_bits <= 56, "the ranks of a bucket are too long")
    }
}

fn fill<P: Symbol>(scale: Scale, row: &[P], lines: &mut [Line]) {
    let (count, mut rank) = (lines.len(), 0);
    let mut spots = row.iter().map(|i| scale.spot(count, i.to_u64() as usize)).peekable();
    for (number, line) in lines.iter_mut().enumerate() {
        // Writing needs a spare word.
        let mut words = [u64::MAX; 9];
        write_bits(&mut words, 0, scale.rank_bits, rank);
        let mut start = scale.rank_bits as usize;
        while let Some(Spot { fraction, width, .. }) = spots.next_if(|spot| spot.line == number) {
            if start + width as usize <= 512 {
                write_bits(&mut words, start, width, fraction);
            }
            (start, rank) = (start + width as usize, rank + 1);
        }
        line.0.copy_from_slice(&words[..8]);
    }
}
