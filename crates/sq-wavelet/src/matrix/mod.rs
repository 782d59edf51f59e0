//! The wavelet matrix proper, over codes of a fixed width.

mod batch;
mod build;
mod decode;

use alloc::vec::Vec;
use core::ops::Range;

use sq_bitmap::PackedVec;
use sq_bitmap::raw::{CodeSequence, Walk};
use sq_broadword::{Cpu, dispatch, low_mask};
use sq_core::raw::ensure;
use sq_core::{Error, Symbol, parts};

use crate::level::Level;
use crate::with_layout;

/// A sequence of codes of `bits` bits, one hexadecimal digit per level, most significant first. Only
/// the first level may be narrower.
///
/// Below the last level the occurrences of each code are adjacent: its *leaf*.
#[derive(Clone, Debug)]
pub struct Matrix {
    len: usize,
    bits: u32,
    levels: Vec<Level>,
    /// Where each leaf begins, in leaf order, and then `len`. With it rank follows one position down,
    /// not two. Absent where one level gives the answer, and where it would not be small.
    leaves: Option<PackedVec>,
}

parts!(struct [] Matrix { len, bits, levels, leaves } check Matrix::check);

/// The digit of `code` in the level that has `below` levels under it.
#[inline(always)]
pub(crate) fn digit_of(code: usize, below: usize) -> usize {
    (code >> (4 * below)) % 16
}

impl CodeSequence for Matrix {
    #[inline(always)]
    fn len(&self) -> usize {
        self.len
    }

    fn access(&self, i: usize) -> usize {
        dispatch!(|cpu| self.access_with(cpu, i))
    }

    fn access_rank(&self, i: usize) -> (usize, usize) {
        dispatch!(|cpu| self.access_rank_with(cpu, i))
    }

    #[inline]
    fn rank(&self, code: usize, i: usize) -> usize {
        match &self.levels[..] {
            // A function of its own saves few registers, so more queries of a loop overlap.
            [only] => {
                dispatch!(|cpu| with_layout!(&only.digits, |digits| digits.rank(cpu, code, i)))
            }
            _ => self.rank_through_levels(code, i),
        }
    }

    fn select(&self, code: usize, k: usize) -> Option<usize> {
        let leaf = self.leaf(code);
        (k < leaf.len()).then(|| self.ascend(code, leaf.start + k))
    }

    fn access_batch(&self, walks: &mut [Walk]) {
        self.access_all(walks);
    }

    fn access_rank_batch(&self, walks: &mut [Walk]) {
        self.access_rank_all(walks);
    }

    fn rank_batch(&self, walks: &mut [Walk]) {
        self.rank_all(walks);
    }

    fn select_batch(&self, walks: &mut [Walk]) {
        self.select_all(walks);
    }

    fn decode<C: Symbol>(&self, start: usize, out: &mut [C]) {
        self.decode_range(start, out);
    }
}

impl Matrix {
    /// Bits per code.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// The levels, from the top.
    #[inline(always)]
    pub fn levels(&self) -> &[Level] {
        &self.levels
    }

    fn rank_through_levels(&self, code: usize, i: usize) -> usize {
        dispatch!(|cpu| self.rank_with(cpu, code, i))
    }

    /// Follows `code` from a place in its leaf up to its position in the sequence.
    pub(crate) fn ascend(&self, code: usize, place: usize) -> usize {
        dispatch!(|cpu| self.ascend_with(cpu, code, place))
    }

    #[inline(always)]
    fn access_with(&self, cpu: impl Cpu, i: usize) -> usize {
        let Some((last, upper)) = self.levels.split_last() else { return 0 };
        let (code, position) = read_down(cpu, upper, i);
        code << 4 | with_layout!(&last.digits, |digits| digits.get(position))
    }

    #[inline(always)]
    fn access_rank_with(&self, cpu: impl Cpu, i: usize) -> (usize, usize) {
        let (code, position) = read_down(cpu, &self.levels, i);
        (code, position - self.leaf_start(code))
    }

    #[inline(always)]
    fn rank_with(&self, cpu: impl Cpu, code: usize, i: usize) -> usize {
        // First, so that its miss overlaps the others.
        let start = self.leaf_start(code);
        self.prefetch_path(code, i);
        self.descend(cpu, code, i) - start
    }

    #[inline(always)]
    fn ascend_with(&self, cpu: impl Cpu, code: usize, mut position: usize) -> usize {
        for (index, level) in self.levels.iter().enumerate().rev() {
            let below = self.levels.len() - 1 - index;
            let digit = digit_of(code, below);
            let k = position - level.start(digit);
            position = with_layout!(&level.digits, |digits| {
                let aim = digits.aim(digit, k);
                if let Some(above) = self.levels.get(index.wrapping_sub(1)) {
                    // A rough position is enough to tell the line of the next sample.
                    let digit = digit_of(code, below + 1);
                    let k = aim.guess().wrapping_sub(above.start(digit));
                    with_layout!(&above.digits, |digits| digits.prefetch_sample(digit, k));
                }
                digits.select_aimed(cpu, digit, k, aim)
            });
        }
        position
    }

    /// Follows `code` from position `i` of the first level to below the last.
    #[inline(always)]
    fn descend(&self, cpu: impl Cpu, code: usize, mut i: usize) -> usize {
        for (below, level) in self.levels.iter().rev().enumerate().rev() {
            i = level.down(cpu, digit_of(code, below), i);
        }
        i
    }

    /// Guesses where [`descend`](Self::descend) will be in each level, and starts loading those lines.
    /// A right guess takes that level's miss out of the chain.
    #[inline(always)]
    fn prefetch_path(&self, code: usize, mut i: usize) {
        let mut below = self.levels.len();
        for level in &self.levels {
            let first = below == self.levels.len();
            below -= 1;
            let digit = digit_of(code, below);
            with_layout!(&level.digits, |digits| {
                digits.prefetch_rank(digit, i);
                if !first {
                    digits.prefetch_rank(digit, i.wrapping_sub(128));
                    digits.prefetch_rank(digit, i + 128);
                }
                if below > 0 {
                    i = (level.start(digit) + digits.estimate_rank(digit, i)).min(self.len);
                }
            });
        }
    }

    /// Leaves are ordered by their digits read backwards.
    #[inline(always)]
    fn leaf_index(&self, code: usize) -> usize {
        const LOW_DIGITS: u64 = 0x0f0f_0f0f_0f0f_0f0f;
        let lower_bits = self.bits.saturating_sub(1) & !3;
        let bytes = (code as u64).swap_bytes();
        let reversed = (bytes & LOW_DIGITS) << 4 | (bytes >> 4) & LOW_DIGITS;
        ((reversed >> 1 >> (63 - lower_bits)) << (self.bits - lower_bits)) as usize
            | code >> lower_bits
    }

    #[inline(always)]
    fn leaf_start(&self, code: usize) -> usize {
        match (&self.leaves, &self.levels[..]) {
            (Some(leaves), _) => leaves.at(self.leaf_index(code)) as usize,
            (None, [only]) => only.start(code),
            (None, _) => self.descend_apart(code, 0),
        }
    }

    #[inline(always)]
    fn leaf(&self, code: usize) -> Range<usize> {
        let start = self.leaf_start(code);
        match (&self.leaves, &self.levels[..]) {
            (Some(leaves), _) => start..leaves.at(self.leaf_index(code) + 1) as usize,
            (None, [only]) => {
                start..start + with_layout!(&only.digits, |digits| digits.count(code))
            }
            (None, _) => start..self.descend_apart(code, self.len),
        }
    }

    #[inline(never)]
    fn descend_apart(&self, code: usize, i: usize) -> usize {
        dispatch!(|cpu| self.descend(cpu, code, i))
    }

    fn check(&self) -> Result<(), Error> {
        let fits = self.bits < usize::BITS
            && level_widths(self.bits).eq(self.levels.iter().map(|level| level.digits.bits()))
            && self.levels.iter().all(|level| level.digits.len() == self.len)
            && self
                .leaves
                .as_ref()
                .is_none_or(|leaves| leaves.len() as u64 == low_mask(self.bits) + 2);
        ensure(fits, "the levels of a wavelet matrix do not match its length and width")
    }
}

/// The digits of position `i` in `levels`, and where it ends up below them.
#[inline(always)]
fn read_down(cpu: impl Cpu, levels: &[Level], mut i: usize) -> (usize, usize) {
    let mut code = 0;
    for level in levels {
        let (digit, next) = level.read_down(cpu, i);
        (code, i) = (code << 4 | digit, next);
    }
    (code, i)
}

fn level_widths(bits: u32) -> impl Iterator<Item = u32> {
    (0..bits.div_ceil(4)).rev().map(move |below| (bits - 4 * below).min(4))
}
