//! The wavelet matrix proper, over codes of a fixed width.

mod batch;
mod build;
mod decode;

use alloc::vec::Vec;
use core::ops::Range;

use sq_bitmap::PackedVec;
use sq_bitmap::raw::{CodeSequence, SHORTEST_UNCACHED, Walk};
use sq_broadword::{Cpu, dispatch};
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
    /// Where each node of level `tabled_levels` begins, in that level's order, and then `len`. It is the
    /// deepest such table that is small. From there rank follows a second position down, to find the
    /// start of its leaf.
    nodes: PackedVec,
    tabled_levels: usize,
}

parts!(struct [] Matrix { len, bits, levels, nodes, tabled_levels } check Matrix::check);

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

    #[inline]
    fn access(&self, i: usize) -> usize {
        match &self.levels[..] {
            [only] => with_layout!(&only.digits, |digits| digits.get(i)),
            _ => self.access_through_levels(i),
        }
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
        if let [only] = &self.levels[..] {
            return dispatch!(|cpu| with_layout!(
                &only.digits,
                |digits| match k < digits.count(code) {
                    true => Some(digits.select(cpu, code, k)),
                    false => None,
                }
            ));
        }
        let leaf = dispatch!(|cpu| self.leaf(cpu, code));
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

    fn access_through_levels(&self, i: usize) -> usize {
        dispatch!(|cpu| self.access_with(cpu, i))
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
        let Some(last) = self.levels.last() else { return 0 };
        let (code, position) = self.read_down(cpu, self.levels.len() - 1, i);
        code << 4 | with_layout!(&last.digits, |digits| digits.get(position))
    }

    #[inline(always)]
    fn access_rank_with(&self, cpu: impl Cpu, i: usize) -> (usize, usize) {
        let (code, position) = self.read_down(cpu, self.levels.len(), i);
        (code, position - self.leaf_start(cpu, code))
    }

    #[inline(always)]
    fn rank_with(&self, cpu: impl Cpu, code: usize, i: usize) -> usize {
        self.prefetch_path(code, i);
        let start = self.leaf_start(cpu, code);
        self.descend(cpu, 0, code, i) - start
    }

    #[inline(always)]
    fn ascend_with(&self, cpu: impl Cpu, code: usize, mut position: usize) -> usize {
        for (below, (index, level)) in self.levels.iter().enumerate().rev().enumerate() {
            let digit = digit_of(code, below);
            let k = position - level.start(digit);
            // Guesses at this level's answer let the next level's misses start early.
            let above =
                self.levels.get(index.wrapping_sub(1)).filter(|_| self.len >= SHORTEST_UNCACHED);
            let above = above.map(|above| (above, digit_of(code, below + 1)));
            position = with_layout!(&level.digits, |digits| digits.select_hinting(
                cpu,
                digit,
                k,
                #[inline(always)]
                |rough| if let Some((above, digit)) = above {
                    with_layout!(&above.digits, |digits| digits
                        .prefetch_sample(digit, rough.wrapping_sub(above.start(digit))));
                },
                #[inline(always)]
                |close| if above.is_some() {
                    self.prefetch_ascent(index, code, close);
                },
            ));
        }
        position
    }

    /// Starts loading the levels above `from` for an ascent that is near `guess` there: the first, and
    /// then those whose digit is likely.
    #[inline(always)]
    fn prefetch_ascent(&self, from: usize, code: usize, mut guess: usize) {
        for (index, level) in self.levels[..from].iter().enumerate().rev() {
            let digit = digit_of(code, self.levels.len() - 1 - index);
            if index + 1 < from && !level.is_likely(digit) {
                break;
            }
            guess = level.prefetch_up(digit, guess);
        }
    }

    /// The digits of position `i` in the first `depth` levels, and where it ends up below them.
    #[inline(always)]
    fn read_down(&self, cpu: impl Cpu, depth: usize, mut i: usize) -> (usize, usize) {
        // The digits that earlier guesses counted on, lowest first, and how many those are.
        let (mut code, mut expected, mut guessed) = (0, 0, 0);
        for (index, level) in self.levels[..depth].iter().enumerate() {
            if guessed == 0 && self.len >= SHORTEST_UNCACHED && index + 1 < self.levels.len() {
                with_layout!(&level.digits, |digits| digits.prefetch_get_rank(i));
                (expected, guessed) = self.prefetch_likely_path(index, depth, i);
            }
            let (digit, next) = level.read_down(cpu, i);
            (code, i) = (code << 4 | digit, next);
            guessed = if digit == expected % 16 { guessed.saturating_sub(1) } else { 0 };
            expected >>= 4;
        }
        (code, i)
    }

    /// Starts loading where position `i` of level `first` probably leads, for as long as each level has
    /// one likely digit. Returns those digits and their number.
    #[inline(always)]
    fn prefetch_likely_path(&self, first: usize, depth: usize, mut i: usize) -> (usize, usize) {
        let (mut digits, mut count) = (0, 0);
        while let [level, next, ..] = &self.levels[first + count..]
            && let Some((digit, guess)) = level.prefetch_likely(next, first + count + 1 < depth, i)
        {
            (digits, count, i) = (digits | digit << (4 * count), count + 1, guess);
        }
        (digits, count)
    }

    /// Follows `code` from position `i` of level `first` to below the last.
    #[inline(always)]
    fn descend(&self, cpu: impl Cpu, first: usize, code: usize, mut i: usize) -> usize {
        let mut below = self.levels.len() - first;
        for level in &self.levels[first..] {
            below -= 1;
            i = level.down(cpu, digit_of(code, below), i);
        }
        i
    }

    /// Guesses where a rank near `i` will be in each level, and starts loading those lines. Any `i` is
    /// allowed.
    #[inline(always)]
    pub fn prefetch_path(&self, code: usize, mut i: usize) {
        let mut below = self.levels.len();
        for level in &self.levels {
            below -= 1;
            let digit = digit_of(code, below);
            let rank = with_layout!(&level.digits, |digits| {
                digits.prefetch_rank_near(i);
                digits.estimate_rank(digit, i)
            });
            let Some(rank) = rank else { return };
            i = level.start(digit) + rank;
        }
    }

    /// A guess at rank from cached data, after [`add_guides`](Self::add_guides).
    #[inline(always)]
    pub fn estimate_rank(&self, code: usize, i: usize) -> Option<usize> {
        let [only] = &self.levels[..] else { return None };
        with_layout!(&only.digits, |digits| digits.estimate_rank(code, i))
    }

    /// Starts loading what any query at `i` reads first.
    #[inline(always)]
    pub fn prefetch_top(&self, i: usize) {
        if let Some(top) = self.levels.first() {
            with_layout!(&top.digits, |digits| digits.prefetch_get_rank(i));
        }
    }

    /// The index in `nodes` of the node above the leaf of `code`: its digits read backwards.
    #[inline(always)]
    fn node_index(&self, code: usize) -> usize {
        let (mut index, mut bits, mut below) = (0, 0, self.levels.len());
        for _ in 0..self.tabled_levels {
            below -= 1;
            index |= digit_of(code, below) << bits;
            bits = self.bits as usize - 4 * below;
        }
        index
    }

    #[inline(always)]
    fn leaf_start(&self, cpu: impl Cpu, code: usize) -> usize {
        if let [only] = &self.levels[..] {
            return only.start(code);
        }
        let start = self.nodes.at(self.node_index(code)) as usize;
        self.descend(cpu, self.tabled_levels, code, start)
    }

    #[inline(always)]
    fn leaf(&self, cpu: impl Cpu, code: usize) -> Range<usize> {
        let node = self.node_index(code);
        let mut ends = [self.nodes.at(node) as usize, self.nodes.at(node + 1) as usize];
        for end in &mut ends {
            *end = self.descend(cpu, self.tabled_levels, code, *end);
        }
        ends[0]..ends[1]
    }

    fn check(&self) -> Result<(), Error> {
        let fits = self.bits < usize::BITS
            && level_widths(self.bits).eq(self.levels.iter().map(|level| level.digits.bits()))
            && self.levels.iter().all(|level| level.digits.len() == self.len)
            && self.tabled_levels <= self.levels.len();
        ensure(fits, "the levels of a wavelet matrix do not match its length and width")
    }
}

fn level_widths(bits: u32) -> impl Iterator<Item = u32> {
    (0..bits.div_ceil(4)).rev().map(move |below| (bits - 4 * below).min(4))
}
