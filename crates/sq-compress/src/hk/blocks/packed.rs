//! The input of a build, from which blocks of any length are read, and fields written back to back.

use std::ops::Range;

use sq_bitmap::raw::{Codes, for_each_chunk};
use sq_core::Symbol;
use sq_core::raw::{Buffer, BufferMut, parallel};

use super::shape::{Shape, WIDEST_BLOCK};
use super::{PADDED_TO, bits_from, padded_blocks};

/// The codes back to back, and then zeros, so that a block of any length is one load.
pub(super) struct PackedText {
    pub(super) len: usize,
    words: Buffer<u64>,
}

impl PackedText {
    pub(super) fn new<C: Symbol>(len: usize, code_bits: u32, codes: Codes<'_, C>) -> Self {
        let words_for = |len: usize| (len as u64 * u64::from(code_bits)).div_ceil(64) as usize;
        let padding = PADDED_TO * WIDEST_BLOCK as usize / 64 + 2;
        let (mut words, shares) =
            (BufferMut::zeroed(words_for(len) + padding), parallel::shares(len, 64));
        let pieces = parallel::split(&mut words, shares.iter().map(|share| words_for(share.len())));
        parallel::map(shares.into_iter().zip(pieces), |(share, words)| {
            let mut writer = FieldWriter::new(words);
            for_each_chunk(codes, share, |_, codes| {
                writer.extend(codes.iter().map(|code| code.to_u64()), code_bits);
            });
            writer.finish();
        });
        Self { len, words: words.freeze() }
    }

    /// The numbers of all blocks, in one range per thread that starts on a multiple of `grain`.
    pub(super) fn shares(&self, shape: Shape, grain: usize) -> Vec<Range<usize>> {
        parallel::shares(padded_blocks(self.len, shape), grain)
    }

    #[inline(always)]
    pub(super) fn blocks(&self, shape: Shape, numbers: Range<usize>) -> impl Iterator<Item = u64> {
        let (words, bits) = (&*self.words, shape.bits() as usize);
        numbers.map(move |number| bits_from(words, number * bits) & !(u64::MAX << bits))
    }
}

/// Writes fields that are narrower than a word.
pub(super) struct FieldWriter<'a> {
    words: &'a mut [u64],
    /// In bits.
    pub(super) len: u64,
    /// The word that is being filled.
    last: u64,
}

impl<'a> FieldWriter<'a> {
    pub(super) fn new(words: &'a mut [u64]) -> Self {
        Self::after(words, 0)
    }

    /// Goes on after `len` bits that are there, and followed by zeros.
    pub(super) fn after(words: &'a mut [u64], len: u64) -> Self {
        Self { last: words.get((len / 64) as usize).copied().unwrap_or(0), words, len }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, value: u64, width: u32) {
        let used = (self.len % 64) as u32;
        self.last |= value << used;
        self.words[(self.len / 64) as usize] = self.last;
        if used + width >= 64 {
            self.last = value >> (64 - used);
        }
        self.len += u64::from(width);
    }

    #[inline(always)]
    pub(super) fn extend(&mut self, values: impl Iterator<Item = u64>, width: u32) {
        // A copy of its own stays in registers.
        let mut writer = FieldWriter { words: &mut *self.words, len: self.len, last: self.last };
        values.for_each(|value| writer.push(value, width));
        (self.len, self.last) = (writer.len, writer.last);
    }

    /// Returns the number of bits.
    pub(super) fn finish(self) -> u64 {
        if !self.len.is_multiple_of(64) {
            self.words[(self.len / 64) as usize] = self.last;
        }
        self.len
    }
}

/// Room for `bits` bits, and a spare word.
pub(super) fn zeroed_bits(bits: u64) -> BufferMut<u64> {
    BufferMut::zeroed((bits / 64) as usize + 2)
}
