//! Counts in unary: the paper's bitmaps `A` and `X`.

use alloc::{vec, vec::Vec};

use sq_bitmap::raw::bits::write_bits;
use sq_bitmap::{Bitmap, PlainBitmap};
use sq_broadword::{Cpu, low_mask};
use sq_core::parts;

/// The bitmap `0 1^c₀ 0 1^c₁ … 0`: a zero opens each *group*, and each *item* is a one.
#[derive(Clone, Debug)]
pub(super) struct Unary {
    bits: PlainBitmap,
}

parts!(struct [] Unary { bits });

impl Unary {
    pub(super) fn groups(&self) -> usize {
        self.bits.count_zeros().wrapping_sub(1)
    }

    #[inline(always)]
    pub(super) fn items(&self) -> usize {
        self.bits.count_ones()
    }

    /// The number of items in the groups before `group`, for `group <= groups`.
    #[inline(always)]
    pub(super) fn before(&self, cpu: impl Cpu, group: usize) -> usize {
        cpu.outline(
            #[inline(always)]
            move || self.bits.digits().select(cpu, 0, group) - group,
        )
    }

    /// The size of `group`, given [`before`](Self::before) of it.
    #[inline(always)]
    pub(super) fn size(&self, cpu: impl Cpu, group: usize, before: usize) -> usize {
        let ([word, ..], available) = self.bits.digits().planes_from(group + before + 1);
        let run = word.trailing_ones() as usize;
        if run < available { run } else { self.before(cpu, group + 1) - before }
    }

    /// The group of `item`.
    #[inline(always)]
    pub(super) fn group_of(&self, cpu: impl Cpu, item: usize) -> usize {
        self.bits.digits().select(cpu, 1, item) - item - 1
    }

    /// Writes the group of each item from `first` on.
    pub(super) fn groups_from(&self, first: usize, out: &mut [usize]) {
        self.bits.decode_ones(first, out);
        out.iter_mut().zip(first..).for_each(|(position, item)| *position -= item + 1);
    }

    /// Starts loading the line where [`before`](Self::before) will probably end.
    #[inline(always)]
    pub(super) fn prefetch_before(&self, group: usize) {
        self.bits.digits().aim(0, group);
    }

    /// Starts loading the line where [`group_of`](Self::group_of) will probably end.
    #[inline(always)]
    pub(super) fn prefetch_group_of(&self, item: usize) {
        self.bits.digits().aim(1, item);
    }
}

/// A [`Unary`] whose groups are filled in any order.
pub(super) struct UnaryBuilder {
    words: Vec<u64>,
    len: usize,
}

impl UnaryBuilder {
    pub(super) fn new(groups: usize, items: usize) -> Self {
        let len = groups + items + 1;
        Self { words: vec![0; len / 64 + 2], len }
    }

    #[inline]
    pub(super) fn set(&mut self, group: usize, before: usize, size: usize) {
        let start = group + before + 1;
        for done in (0..size).step_by(64) {
            let width = (size - done).min(64) as u32;
            write_bits(&mut self.words, start + done, width, low_mask(width));
        }
    }

    pub(super) fn finish(self) -> Unary {
        Unary { bits: PlainBitmap::from_padded_words(&self.words, self.len) }
    }
}
