//! The matches of a digit in a group, and the masks that keep those between a position and the midpoint.
//!
//! ```text
//! offset 104 of a block with its midpoint at 128    group 0: no bits    group 1: bits 40 to 63
//! offset 200                                        group 2: all bits   group 3: bits 0 to 7
//! ```

use sq_broadword::low_mask;
use sq_broadword::raw::project_planes;

use super::layout::DigitLayout;

/// Up to 64 digits: bit `i` of word `p` is bit `p` of digit `i`.
pub(crate) type Planes = [u64; 4];

/// A one for each digit of the group that equals `digit`.
#[inline(always)]
pub(super) fn project<L: DigitLayout>(group: &[u64], digit: usize) -> u64 {
    match L::BITS {
        1 => project_planes::<1>(group, digit),
        2 => project_planes::<2>(group, digit),
        3 => project_planes::<3>(group, digit),
        _ => project_planes::<4>(group, digit),
    }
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
pub(super) fn between<L: DigitLayout>(offset: usize) -> &'static [u64] {
    match L::HALF_GROUPS {
        1 => &BETWEEN_1[offset % 128],
        2 => &BETWEEN_2[offset % 256],
        _ => &BETWEEN_4[offset % 512],
    }
}
