//! The classes of sixteen blocks and their two counters, in a quarter of a cache line.

use core::hint::select_unpredictable;

use sq_broadword::low_mask;

use super::code::{BLOCK, WIDTHS};

/// Blocks per group. Fewer would shorten the sums, but each group's counters cost 32 bits.
pub(super) const GROUP_BLOCKS: usize = 16;

const CLASS_BITS: usize = 6;
const WORD_BLOCKS: usize = GROUP_BLOCKS / 2;
/// Where the counter of a word starts, above its classes.
const COUNTER_SHIFT: usize = WORD_BLOCKS * CLASS_BITS;
const CLASSES: u64 = low_mask(COUNTER_SHIFT as u32);

/// Classes are added in four lanes, each of a pair of classes. This is the lowest bit of each.
const LANES: u64 = 0x001_001_001_001;
const LANE_BITS: usize = 2 * CLASS_BITS;
const LANE: u64 = low_mask(LANE_BITS as u32);

/// The bits in the offsets of a pair of classes.
static PAIR_WIDTHS: [u8; 1 << LANE_BITS] = {
    let (mut widths, mut pair) = ([0; 1 << LANE_BITS], 0);
    while pair < widths.len() {
        widths[pair] = WIDTHS[pair % (BLOCK + 1)] + WIDTHS[pair >> CLASS_BITS];
        pair += 1;
    }
    widths
};

/// Two words, each of eight classes under a 16-bit counter.
#[derive(Clone, Copy)]
pub(super) struct Group(pub(super) [u64; 2]);

impl Group {
    /// Empty blocks, after this many ones and offset bits in the superblock.
    #[inline(always)]
    pub(super) fn new(ones: usize, offset_bits: usize) -> Self {
        Self([(ones as u64) << COUNTER_SHIFT, (offset_bits as u64) << COUNTER_SHIFT])
    }

    /// Gives an empty block its class.
    #[inline(always)]
    pub(super) fn set_class(&mut self, block: usize, class: usize) {
        self.0[block / WORD_BLOCKS] |= (class as u64) << (block % WORD_BLOCKS * CLASS_BITS);
    }

    #[inline(always)]
    pub(super) fn class(self, block: usize) -> usize {
        let word = select_unpredictable(block < WORD_BLOCKS, self.0[0], self.0[1]);
        (word >> (block % WORD_BLOCKS * CLASS_BITS)) as usize & BLOCK
    }

    /// The ones of the superblock before this group.
    #[inline(always)]
    pub(super) fn ones_before(self) -> usize {
        (self.0[0] >> COUNTER_SHIFT) as usize
    }

    /// The ones and the offset bits of the superblock before `block`.
    #[inline(always)]
    pub(super) fn sums_before(self, block: usize) -> (usize, usize) {
        // A masked class reads as an empty block, which adds to neither sum.
        let partial = !(u64::MAX << (block % WORD_BLOCKS * CLASS_BITS));
        let first = self.0[0] & select_unpredictable(block < WORD_BLOCKS, partial, CLASSES);
        let second = self.0[1] & select_unpredictable(block < WORD_BLOCKS, 0, partial);
        let mut offset_bits = (self.0[1] >> COUNTER_SHIFT) as usize;
        for lane in 0..4 {
            for classes in [first, second] {
                let pair = classes >> (lane * LANE_BITS) & LANE;
                offset_bits += usize::from(PAIR_WIDTHS[pair as usize]);
            }
        }
        let ones = total(pair_sums(first) + pair_sums(second));
        (self.ones_before() + ones as usize, offset_bits)
    }

    /// The block that holds occurrence `k` of `bit`, counted from the start of the group.
    #[inline(always)]
    pub(super) fn find(self, bit: bool, k: usize) -> usize {
        // The complement of a class counts the zeros.
        let flip = if bit { 0 } else { CLASSES };
        let (first, second) = (self.0[0] ^ flip, self.0[1] ^ flip);
        let before_second = total(pair_sums(first));
        let in_second = k as u64 >= before_second;
        let classes = select_unpredictable(in_second, second, first);
        let k = k as u64 - select_unpredictable(in_second, before_second, 0);

        let after_odd = pair_sums(classes).wrapping_mul(LANES);
        let after_even = (after_odd << LANE_BITS).wrapping_add(classes & (BLOCK as u64 * LANES));
        let tops = LANES << (LANE_BITS - 1);
        let keys = (k * LANES) | tops;
        let passed = |ends: u64| (keys.wrapping_sub(ends) & tops) >> (LANE_BITS - 1);
        let block = total(passed(after_even) + passed(after_odd)) as usize;
        usize::from(in_second) * WORD_BLOCKS + block % WORD_BLOCKS
    }
}

#[inline(always)]
fn pair_sums(classes: u64) -> u64 {
    let even = BLOCK as u64 * LANES;
    (classes & even) + (classes >> CLASS_BITS & even)
}

#[inline(always)]
fn total(lanes: u64) -> u64 {
    lanes.wrapping_mul(LANES) >> (3 * LANE_BITS) & LANE
}
