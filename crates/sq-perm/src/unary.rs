//! A list of counts in unary, with their sums in constant time: the paper's bitmaps `A` and `X`.
//!
//! Each count is the size of a *group* of *items*. A zero opens each group, and each item is a one.
//!
//! ```text
//! counts    2     0 3       1
//! bits      0 1 1 0 0 1 1 1 0 1 0
//! items       0 1     2 3 4   5
//! ```
//!
//! Zero number 2 is at bit 4, so `4 − 2` items come before group 2. One number 3 is at bit 6, after `6 − 3`
//! zeros, so item 3 is in the third group. Each query is one select.

use alloc::{vec, vec::Vec};

use sq_bitmap::Bitmap;
use sq_bitmap::raw::bits::write_bits;
use sq_bitmap::raw::digits::DigitBitmap;
use sq_broadword::{Cpu, low_mask};
use sq_core::parts;

/// Items, numbered in order and divided into consecutive groups, as the bitmap `0 1^c₀ 0 1^c₁ … 0`.
#[derive(Clone, Debug)]
pub struct Unary {
    bits: DigitBitmap,
}

parts!(struct [] Unary { bits });

impl Unary {
    /// The number of groups.
    pub fn groups(&self) -> usize {
        self.bits.count_zeros().wrapping_sub(1)
    }

    /// The number of items.
    #[inline(always)]
    pub fn items(&self) -> usize {
        self.bits.count_ones()
    }

    /// The number of items in the groups before `group`, for `group <= groups`.
    #[inline(always)]
    pub fn before(&self, cpu: impl Cpu, group: usize) -> usize {
        cpu.outline(
            #[inline(always)]
            move || self.bits.digits().select(cpu, 0, group) - group,
        )
    }

    /// The size of `group`, given [`before`](Self::before) of it.
    #[inline(always)]
    pub fn size(&self, cpu: impl Cpu, group: usize, before: usize) -> usize {
        let ([word, ..], available) = self.bits.digits().planes_from(group + before + 1);
        let run = word.trailing_ones() as usize;
        if run < available { run } else { self.before(cpu, group + 1) - before }
    }

    /// The group of `item`.
    #[inline(always)]
    pub fn group_of(&self, cpu: impl Cpu, item: usize) -> usize {
        self.bits.digits().select(cpu, 1, item) - item - 1
    }

    /// Writes the group of each item from `first` on.
    pub(crate) fn groups_from(&self, first: usize, out: &mut [usize]) {
        self.bits.decode_ones(first, out);
        out.iter_mut().zip(first..).for_each(|(position, item)| *position -= item + 1);
    }

    /// Starts loading the line where [`before`](Self::before) will probably end.
    #[inline(always)]
    pub fn prefetch_before(&self, group: usize) {
        self.bits.digits().aim(0, group);
    }

    /// Starts loading the line where [`group_of`](Self::group_of) will probably end.
    #[inline(always)]
    pub fn prefetch_group_of(&self, item: usize) {
        self.bits.digits().aim(1, item);
    }
}

/// A [`Unary`] whose groups are filled in any order.
#[derive(Debug)]
pub struct UnaryBuilder {
    words: Vec<u64>,
    len: usize,
}

impl UnaryBuilder {
    /// Room for exactly this many groups and items.
    pub fn new(groups: usize, items: usize) -> Self {
        let len = groups + items + 1;
        Self { words: vec![0; len / 64 + 2], len }
    }

    /// Gives `size` items to `group`, after the `before` items of all earlier groups.
    #[inline]
    pub fn set(&mut self, group: usize, before: usize, size: usize) {
        let start = group + before + 1;
        for done in (0..size).step_by(64) {
            let width = (size - done).min(64) as u32;
            write_bits(&mut self.words, start + done, width, low_mask(width));
        }
    }

    /// Adds the directories for select.
    pub fn finish(self) -> Unary {
        Unary { bits: DigitBitmap::from_padded_words(&self.words, self.len) }
    }
}
