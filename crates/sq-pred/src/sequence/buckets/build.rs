//! Gives each row its lines, and fills them.

use alloc::{vec, vec::Vec};

use sq_bitmap::raw::{BitWriter, PackedBuilder};
use sq_broadword::{bit_width, dispatch};
use sq_core::Symbol;
use sq_core::raw::{BufferMut, Line, parallel};

use super::{Buckets, GAP_BITS, HIGH_BITS, Scale, Spot};
use crate::sequence::rows::{Pieces, Rows};

/// How full the average line is, in percent. Fuller lines save space, and leave more queries to the set.
const LOAD: usize = 59;

/// Rows with fewer symbols get no line, which would cost each of them more than two words.
const SHORTEST_ROW: usize = 4;

/// The ones that fit in a word beside a zero for each high part.
const MOST_KEPT: usize = 64 - (1 << HIGH_BITS);

/// Lines of frequent rows take longer to fill than those of rare ones, so threads take them in many turns.
const LINES_PER_TASK: usize = 1 << 14;

impl Buckets {
    pub(crate) fn new<P: Symbol>(rows: &Rows<P>) -> Self {
        let len = rows.len() as u64;
        let scale = Scale { step: u64::MAX / (len + 1), rank_bits: bit_width(len) };
        let mut starts = vec![0];
        for bounds in rows.starts.windows(2) {
            starts.push(starts[starts.len() - 1] + scale.lines_for(bounds[1] - bounds[0]));
        }
        let total = starts[starts.len() - 1];
        let mut lines = BufferMut::zeroed(total);

        let row_at = |line| starts.partition_point(|&start| start < line);
        let share = |line: usize| row_at(line)..row_at(total.min(line + LINES_PER_TASK));
        let shares: Vec<_> = (0..total).step_by(LINES_PER_TASK).map(share).collect();
        let sizes = shares.iter().map(|share| starts[share.end] - starts[share.start]);
        let tasks = parallel::split(&mut lines, sizes).into_iter().zip(shares);
        parallel::map(tasks, |(lines, share)| {
            let (pieces, starts) = (&rows.pieces(), &starts[share.start..=share.end]);
            dispatch!(|_cpu| scale.fill_rows(pieces, share.start, starts, lines));
        });
        let row_starts = PackedBuilder::map(bit_width(total as u64), &starts, |line| line as u64);
        Self { scale, row_starts, lines: lines.freeze() }
    }
}

impl Scale {
    /// The occurrences that a line can hold, with `spare_bits` left.
    #[inline(always)]
    fn capacity(self, low_bits: u32, spare_bits: u32) -> usize {
        MOST_KEPT.min(((512 - self.first_low() as u32 - spare_bits) / low_bits) as usize)
    }

    /// More lines have shorter fractions, and so more room: a second estimate allows for that.
    fn lines_for(self, count: usize) -> usize {
        let estimate =
            |lines| (100 * count).div_ceil(LOAD * self.capacity(self.low_bits(lines), 0));
        if count < SHORTEST_ROW { 0 } else { estimate(estimate(1)) }
    }

    /// Fills the rows from `first` on. `starts` has the first line of each, and their end.
    #[inline(always)]
    fn fill_rows<P: Symbol>(
        self,
        pieces: &Pieces<'_, P>,
        first: usize,
        starts: &[usize],
        lines: &mut [Line],
    ) {
        let mut fractions = Vec::new();
        for (bounds, row) in starts.windows(2).zip(first..) {
            let lines = &mut lines[bounds[0] - starts[0]..bounds[1] - starts[0]];
            if lines.is_empty() {
                continue;
            }
            let mut positions = pieces.of(row);
            let (count, mut piece, mut rank) = (lines.len(), &[][..], 0);
            for (number, line) in lines.iter_mut().enumerate() {
                fractions.clear();
                loop {
                    let before = fractions.len();
                    for position in piece {
                        let spot = self.spot(count, P::to_u64(*position) as usize + 1);
                        if spot.line != number {
                            break;
                        }
                        fractions.push(spot.fraction);
                    }
                    piece = &piece[fractions.len() - before..];
                    let true = piece.is_empty() else { break };
                    let Some(next) = positions.next() else { break };
                    piece = next;
                }
                let members = fractions.len();
                *line = self.line(rank, self.low_bits(count), &mut fractions);
                rank += members;
            }
        }
    }

    /// The line of a bucket. Removes the `fractions` that it leaves out.
    #[inline(always)]
    fn line(self, rank: usize, low_bits: u32, fractions: &mut Vec<u64>) -> Line {
        let (mut line, mut tail) = (Line::default(), 0);
        if fractions.len() > self.capacity(low_bits, 0) {
            let tail_bits = GAP_BITS + self.rank_bits;
            let left_out = fractions.len() - self.capacity(low_bits, tail_bits);
            let gap = narrowest_gap(fractions, left_out);
            fractions.drain(gap..gap + left_out);
            tail = ((left_out as u64) << GAP_BITS | gap as u64) << (64 - tail_bits);
        }
        let spot = |fraction| Spot { line: 0, fraction, low_bits };
        let mut highs = u64::from(tail != 0);
        for (i, &fraction) in fractions.iter().enumerate() {
            highs |= 2 << (spot(fraction).high() + i);
        }
        let mut writer = BitWriter::new(&mut line.0);
        writer.push(highs, 64);
        writer.push(rank as u64, self.rank_bits);
        for &fraction in &*fractions {
            writer.push(spot(fraction).low(), low_bits);
        }
        writer.finish();
        line.0[7] |= tail;
        line
    }
}

/// Where leaving out `count` consecutive fractions leaves the fewest queries without an answer.
fn narrowest_gap(fractions: &[u64], count: usize) -> usize {
    let width = |&first: &usize| {
        let before = fractions[..first].last().unwrap_or(&0);
        fractions.get(first + count).unwrap_or(&u64::MAX) - before
    };
    (0..=fractions.len() - count).min_by_key(width).unwrap_or(0)
}
