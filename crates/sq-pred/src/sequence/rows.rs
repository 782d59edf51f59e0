//! The positions of a sequence sorted by code, from which its matrix is built.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use sq_bitmap::PackedVec;
use sq_bitmap::raw::{BitWriter, Codes, PackedBuilder, code_bits, for_each_chunk};
use sq_broadword::dispatch;
use sq_core::Symbol;
use sq_core::raw::{BufferMut, parallel};

/// Each row is in several pieces, one from each thread's share of the sequence.
pub(super) struct Rows<P> {
    /// For each row and one past the last, the positions in earlier rows.
    pub(super) starts: Vec<usize>,
    shares: Vec<Share<P>>,
}

/// The sorted positions of a stretch of the sequence, as integers of type `P`.
struct Share<P> {
    /// Where each row starts, and their end.
    bounds: BufferMut<P>,
    positions: BufferMut<P>,
}

impl<P: Symbol> Rows<P> {
    /// Sorts `len` codes below `rows`, and packs them on the way.
    pub(super) fn new<C: Symbol>(
        len: usize,
        rows: usize,
        codes: Codes<'_, C>,
    ) -> (Self, PackedVec) {
        let mut packed = PackedBuilder::zeroed(len, code_bits(rows));
        // So the bounds of all shares take no more memory than the positions.
        let ranges = parallel::shares(len, (rows + 1).next_multiple_of(64));
        let shares =
            parallel::map(packed.writers(&ranges).into_iter().zip(ranges), |(out, range)| {
                Share::new(range, rows, codes, out)
            });
        let mut starts = vec![0; rows + 1];
        for share in &shares {
            starts.iter_mut().zip(&*share.bounds).for_each(|(sum, bound)| *sum += index(*bound));
        }
        (Self { starts, shares }, packed.finish())
    }

    /// The number of positions.
    pub(super) fn len(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    /// A function that writes the key `row * len + position` of each position from a number on, which must
    /// not be less than the time before.
    pub(super) fn key_reader(&self) -> impl FnMut(usize, &mut [u64]) {
        let (pieces, mut row) = (self.pieces(), 0);
        move |mut start, mut out| {
            while !out.is_empty() {
                while self.starts[row + 1] <= start {
                    row += 1;
                }
                let (base, mut skipped) =
                    (row as u64 * self.len() as u64, start - self.starts[row]);
                for piece in pieces.of(row) {
                    let rest = &piece[skipped.min(piece.len())..];
                    skipped -= piece.len() - rest.len();
                    let keys = out.split_off_mut(..rest.len().min(out.len())).unwrap_or_default();
                    keys.iter_mut().zip(rest).for_each(|(key, at)| *key = base + at.to_u64());
                    start += keys.len();
                }
            }
        }
    }

    pub(super) fn pieces(&self) -> Pieces<'_, P> {
        Pieces(self.shares.iter().map(|share| (&*share.bounds, &*share.positions)).collect())
    }
}

/// The bounds and the positions of each share.
pub(super) struct Pieces<'a, P>(Vec<(&'a [P], &'a [P])>);

impl<'a, P: Symbol> Pieces<'a, P> {
    /// The positions of `row`, ascending.
    #[inline(always)]
    pub(super) fn of(&self, row: usize) -> impl Iterator<Item = &'a [P]> {
        self.0.iter().map(move |(bounds, all)| &all[index(bounds[row])..index(bounds[row + 1])])
    }
}

#[inline(always)]
fn index(number: impl Symbol) -> usize {
    number.to_u64() as usize
}

/// Adds `amount` to `counter`, and returns what it was.
#[inline(always)]
fn advance<P: Symbol>(counter: &mut P, amount: u64) -> P {
    core::mem::replace(counter, P::truncate(counter.to_u64() + amount))
}

impl<P: Symbol> Share<P> {
    fn new<C: Symbol>(
        range: Range<usize>,
        rows: usize,
        codes: Codes<'_, C>,
        mut packed: BitWriter<'_>,
    ) -> Self {
        let mut share =
            Self { bounds: BufferMut::zeroed(rows + 1), positions: BufferMut::zeroed(range.len()) };
        // Each rises from the start of its row to the end, which is the bound that belongs there.
        let (cursors, positions) = (&mut share.bounds[1..], &mut *share.positions);
        for_each_chunk(codes, range.clone(), |_, chunk| {
            let packed = &mut packed;
            dispatch!(|_cpu| packed.extend(code_bits(rows), chunk, C::to_u64));
            chunk.iter().for_each(|&code| _ = advance(&mut cursors[index(code)], 1));
        });
        packed.finish();
        let mut total = P::default();
        cursors.iter_mut().for_each(|cursor| *cursor = advance(&mut total, cursor.to_u64()));
        for_each_chunk(codes, range, |start, chunk| {
            for (&code, position) in chunk.iter().zip(start as u64..) {
                positions[index(advance(&mut cursors[index(code)], 1))] = P::truncate(position);
            }
        });
        share
    }
}
