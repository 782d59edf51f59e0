//! How codes are packed into a block: side by side in one word, with the first at the bottom.
//!
//! The codes 2, 0, 3, 2 of two bits each are `0b10_11_00_10`. Projecting code 2 gives `0b10_00_00_10`, a bit
//! for each field that holds it, so that counting and finding it are a popcount and a select in one word.

use sq_broadword::{Fields, bit_width, low_mask};
use sq_core::Error;
use sq_core::raw::format::{Part, PartReader, Sink};

/// The most bits that one unaligned load yields, in whole bytes.
pub(super) const WIDEST_BLOCK: u32 = 56;

/// A block is a word of `len` codes, with the first at the bottom.
#[derive(Clone, Copy, Debug)]
pub(in crate::hk) struct BlockShape {
    len: usize,
    fields: Fields,
    /// `2^63 / len`, rounded up.
    reciprocal: u64,
    /// The bits of a block.
    mask: u64,
}

impl BlockShape {
    /// `None` unless such a block has from 1 to [`WIDEST_BLOCK`] bits.
    fn new(len: usize, code_bits: u32) -> Option<Self> {
        let fields = Fields::new(code_bits)?;
        (1..=(WIDEST_BLOCK / code_bits) as usize).contains(&len).then(|| {
            let reciprocal = (1u64 << 63).div_ceil(len as u64);
            Self { len, fields, reciprocal, mask: low_mask(len as u32 * code_bits) }
        })
    }

    /// Every shape for codes below `sigma`, from the shortest.
    pub(super) fn all(sigma: usize) -> Vec<Self> {
        let code_bits = bit_width(sigma.max(2) as u64 - 1);
        (1..).map_while(|len| Self::new(len, code_bits)).collect()
    }

    /// Codes per block.
    #[inline(always)]
    pub(in crate::hk) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(super) fn code_bits(&self) -> u32 {
        self.fields.width()
    }

    #[inline(always)]
    pub(super) fn bits(&self) -> u32 {
        self.len as u32 * self.code_bits()
    }

    /// The number of the block of position `i`, and the index in it. Exact below 2^57.
    #[inline(always)]
    pub(in crate::hk) fn split(&self, i: usize) -> (usize, usize) {
        let number = ((u128::from((i as u64) << 1) * u128::from(self.reciprocal)) >> 64) as usize;
        (number, i - number * self.len)
    }

    #[inline(always)]
    pub(in crate::hk) fn code(&self, block: u64, index: usize) -> usize {
        (block >> (index as u32 * self.code_bits()) & !(u64::MAX << self.code_bits())) as usize
    }

    /// Sets one bit in each field of `block` that holds `code`.
    #[inline(always)]
    pub(in crate::hk) fn project(&self, block: u64, code: usize) -> u64 {
        self.fields.project(block, code as u64) & self.mask
    }

    /// The bits of the fields before `index`.
    #[inline(always)]
    pub(in crate::hk) fn before(&self, index: usize) -> u64 {
        !(u64::MAX << (index as u32 * self.code_bits()))
    }

    /// The field that has this bit.
    #[inline(always)]
    pub(in crate::hk) fn index_of(&self, bit: usize) -> usize {
        (bit as u32 / self.code_bits()) as usize
    }
}

impl Part for BlockShape {
    fn describe<'a>(&'a self, sink: &mut dyn Sink<'a>) {
        sink.scalar(self.len as u64);
        sink.scalar(self.code_bits().into());
    }

    fn read(reader: &mut PartReader<'_>) -> Result<Self, Error> {
        Self::new(Part::read(reader)?, Part::read(reader)?)
            .ok_or(Error::damaged("the blocks of a text have an impossible length"))
    }
}

#[cfg(test)]
mod tests {
    use super::BlockShape;

    #[test]
    fn positions_split_exactly_past_32_bits() {
        for shape in BlockShape::all(2) {
            for edge in [64, 1 << 32, 1 << 45, (1 << 57) - 64_u64] {
                for i in (edge - 64..edge + 64).filter_map(|i| usize::try_from(i).ok()) {
                    assert_eq!(shape.split(i), (i / shape.len(), i % shape.len()));
                }
            }
        }
    }
}
