//! The paper's projection and in-block counting, on bit planes.

use sq_broadword::low_mask;

use super::Layout;

/// Up to 64 digits: bit `i` of word `p` is bit `p` of digit `i`.
pub type Planes = [u64; 4];

/// What turns each plane into ones where it agrees with the digit.
static FLIPS: [Planes; 16] = {
    let mut flips = [[0; 4]; 16];
    let mut index = 0;
    while index < 64 {
        let (digit, plane) = (index / 4, index % 4);
        flips[digit][plane] = (digit as u64 >> plane & 1).wrapping_sub(1);
        index += 1;
    }
    flips
};

/// A one for each digit of the group that equals `digit`.
#[inline(always)]
pub(super) fn project<L: Layout>(group: &[u64], digit: usize) -> u64 {
    if L::BITS == 1 {
        return group[0] ^ (digit as u64 & 1).wrapping_sub(1);
    }
    let flips = &FLIPS[digit % 16];
    let mut matches = u64::MAX;
    for plane in 0..L::BITS {
        matches &= group[plane] ^ flips[plane];
    }
    matches
}

/// For each offset in a block, the digits of its half that lie between it and the counters.
const fn between_table<const GROUPS: usize, const OFFSETS: usize>() -> [[u64; GROUPS]; OFFSETS] {
    let mut table = [[0; GROUPS]; OFFSETS];
    let mut index = 0;
    while index < OFFSETS * GROUPS {
        let (offset, group) = (index / GROUPS, index % GROUPS);
        let before = low_mask((offset % (64 * GROUPS)).saturating_sub(64 * group) as u32);
        table[offset][group] = if offset < 64 * GROUPS { !before } else { before };
        index += 1;
    }
    table
}

static BETWEEN_1: [[u64; 1]; 128] = between_table();
static BETWEEN_2: [[u64; 2]; 256] = between_table();
static BETWEEN_4: [[u64; 4]; 512] = between_table();

/// One mask per group of the half. The look-up does not wait for the digits, so it adds no latency.
#[inline(always)]
pub(super) fn between<L: Layout>(offset: usize) -> &'static [u64] {
    match L::HALF_GROUPS {
        1 => &BETWEEN_1[offset % 128],
        2 => &BETWEEN_2[offset % 256],
        _ => &BETWEEN_4[offset % 512],
    }
}
