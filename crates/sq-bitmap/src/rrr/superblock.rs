//! 960 blocks whose classes have one width: their groups, and then their offsets.
//!
//! A class can be up to 63, which takes six bits: a tenth of the plain bitmap, however well the offsets
//! compress. But where ones are rare, all classes are small. So each superblock uses only the width that its
//! own classes need, and is *flipped*, to count zeros, if that needs less. Its entry in the directory says so:
//!
//! ```text
//! word 0   the ones before the superblock
//! word 1   bits 0 to 2: the width    bit 3: flipped    bits 7 to 63: its first unit
//! ```
//!
//! The class of its block number `m` is at bit `m × width` of the classes, of which each group has 96 bits.

use super::code::BLOCK;
use super::group::{ClassWidth, GROUP_BITS, Group, Sums};

/// The most blocks that fill whole groups at every width, and that 16-bit counters can span.
pub(super) const SUPERBLOCK_BLOCKS: usize = 960;
pub(super) const SUPERBLOCK: usize = SUPERBLOCK_BLOCKS * BLOCK;

/// Superblocks start on units, each the size of a group.
pub(super) const UNIT_BITS: usize = 128;

/// `value / DIVISOR` for a value below `2^16`, in one multiplication where the compiler would add fix-ups.
#[inline(always)]
pub(super) fn small_quotient<const DIVISOR: usize>(value: usize) -> usize {
    ((value as u64 * u64::div_ceil(1 << 32, DIVISOR as u64)) >> 32) as usize
}

/// All about a block but its offset.
#[derive(Clone, Copy, Debug, Default)]
pub struct Block {
    pub(super) class: usize,
    pub(super) ones_before: usize,
    /// The first bit of the offset.
    pub(super) address: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Superblock {
    pub(super) ones_before: usize,
    /// The first unit.
    pub(super) start: usize,
    /// Whether the groups count zeros. A block and its complement have the same offset.
    pub(super) is_flipped: bool,
    pub(super) width: ClassWidth,
}

impl Superblock {
    #[inline(always)]
    pub(super) fn from_entry([ones, rest]: [u64; 2]) -> Self {
        Self {
            ones_before: ones as usize,
            start: (rest >> 7) as usize,
            is_flipped: rest & 8 != 0,
            width: ClassWidth::from_bits(rest as usize),
        }
    }

    pub(super) fn to_entry(self) -> [u64; 2] {
        let format = u64::from(self.is_flipped) << 3 | self.width.bits() as u64;
        [self.ones_before as u64, (self.start as u64) << 7 | format]
    }

    /// The number of groups, if the bitmap has `bits_left` from this superblock on. The position just past
    /// the bitmap has a class too.
    #[inline(always)]
    pub(super) fn groups(self, bits_left: usize) -> usize {
        bits_left.min(SUPERBLOCK - 1) * self.width.bits() / (BLOCK * GROUP_BITS) + 1
    }

    #[inline(always)]
    pub(super) fn first_bit(self) -> usize {
        self.start * UNIT_BITS
    }

    /// The bit at which the offsets start, unless this is the last superblock.
    #[inline(always)]
    pub(super) fn first_offset(self) -> usize {
        self.first_bit() + SUPERBLOCK_BLOCKS / GROUP_BITS * UNIT_BITS * self.width.bits()
    }

    /// The unit with the class of block `member`, and its bit among the classes there.
    #[inline(always)]
    pub(super) fn locate(self, member: usize) -> (usize, usize) {
        let bit = member * self.width.bits();
        let group = small_quotient::<GROUP_BITS>(bit);
        (self.start + group, bit - group * GROUP_BITS)
    }

    #[inline(always)]
    pub(super) fn class(self, units: &[[u64; 2]], member: usize) -> usize {
        let (unit, bit) = self.locate(member);
        self.ones(1, Group(units[unit]).class(self.width, bit))
    }

    #[inline(always)]
    pub(super) fn block(self, units: &[[u64; 2]], member: usize) -> Block {
        let (unit, bit) = self.locate(member);
        let group = Group(units[unit]);
        self.block_from(member, group.sums_before(self.width, bit), group.class(self.width, bit))
    }

    /// The number of the block with occurrence `k` of `bit`, the block, and the occurrence's number in it.
    ///
    /// Steps through `groups` from a guess, which is a step or two on even data and under 60 on any.
    #[inline(always)]
    pub(super) fn find(
        self,
        groups: &[[u64; 2]],
        mut group: usize,
        bit: bool,
        k: usize,
    ) -> (usize, Block, usize) {
        let count = |blocks: usize, sums: Sums| {
            if bit != self.is_flipped { sums.classes() } else { blocks * BLOCK - sums.classes() }
        };
        let per_group = self.width.per_group();
        let before = |group: usize| count(group * per_group, Group(groups[group]).counters());
        while group > 0 && before(group) > k {
            group -= 1;
        }
        while group + 1 < groups.len() && before(group + 1) <= k {
            group += 1;
        }
        let first = group * per_group;
        let (block, sums, class) = Group(groups[group]).find(
            self.width,
            #[inline(always)]
            |block, sums| count(first + block, sums) <= k,
        );
        let member = first + block;
        (member, self.block_from(member, sums, class), k - count(member, sums))
    }

    /// The ones in some blocks whose stored classes have this sum.
    #[inline(always)]
    fn ones(self, blocks: usize, classes: usize) -> usize {
        if self.is_flipped { blocks * BLOCK - classes } else { classes }
    }

    #[inline(always)]
    fn block_from(self, member: usize, before: Sums, stored_class: usize) -> Block {
        Block {
            class: self.ones(1, stored_class),
            ones_before: self.ones_before + self.ones(member, before.classes()),
            address: self.first_bit() + before.offset_bits(),
        }
    }
}
