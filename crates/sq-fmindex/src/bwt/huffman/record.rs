//! Reading one block: a head, its leaves, its levels, and its bits.
//!
//! A level of `k` nodes has `2k` children: those of the zeros in order, then those of the ones. The first
//! of them are the nodes of the next level, and the rest are leaves. Leaves are numbered by depth, then in
//! that order. So one rank takes a position from level to level, and no node needs a pointer.
//!
//! A block may be *folded*: its bits then start with a flag per chunk, set if the chunk is uniform, and
//! its matrix holds one symbol for each uniform chunk, followed by the rows of the others. A row is then
//! followed down as two positions, one in each part.

use std::hint::select_unpredictable;

use sq_broadword::Cpu;

use super::{CHUNK, CHUNKS};
use crate::bwt::between;
use crate::bwt::directory::{COUNTER_BITS, SUPERBLOCK};

/// The head has three fields of this width: the numbers of leaves, of levels, and of folded chunks.
pub(super) const HEAD_FIELD_BITS: u32 = 10;
/// Bits per unit, which starts with the number of ones before its midpoint. Doubling it would save 3% of
/// the bits, and double the words that a rank counts.
pub(super) const UNIT: usize = 256;
const UNIT_BYTES: usize = 2 + UNIT / 8;

/// What a zero adds to the zeros before it to give its next position, and a one to the ones, modulo 2^16;
/// and the number of nodes in the next level.
pub(super) type Level = [u8; 5];

pub(super) struct Record<'a> {
    /// Each a code, above what turns the position of a row in the leaf into its counter.
    leaves: &'a [[u8; 4]],
    levels: &'a [Level],
    /// Goes on past the last unit.
    bits: &'a [u8],
    folded: usize,
}

/// A row of a folded block, on its way down.
#[derive(Clone, Copy, Default)]
struct Pair {
    /// Among the uniform chunks, and among the rows of the others.
    chunk: usize,
    row: usize,
    /// The rows before it in its own chunk, while that may be a uniform one of the code.
    within: usize,
}

impl Pair {
    #[inline(always)]
    fn position(self) -> usize {
        CHUNK * self.chunk + self.row + self.within
    }
}

impl<'a> Record<'a> {
    #[inline(always)]
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        let (head, rest) = bytes.split_at(4);
        let head = u32::from_le_bytes(head.try_into().unwrap_or_default()) as usize;
        let field = |index: u32| head >> (index * HEAD_FIELD_BITS) & ((1 << HEAD_FIELD_BITS) - 1);
        let (leaves, rest) = rest.split_at(4 * field(0));
        let (levels, bits) = rest.split_at(size_of::<Level>() * field(1));
        Self { leaves: leaves.as_chunks().0, levels: levels.as_chunks().0, bits, folded: field(2) }
    }

    #[inline(always)]
    pub(super) fn leaf_of(&self, code: usize) -> Option<usize> {
        self.leaves
            .iter()
            .position(|&leaf| (u32::from_le_bytes(leaf) >> COUNTER_BITS) as usize == code)
    }

    /// The counter of the code of `leaf` at each offset.
    #[inline(always)]
    pub(super) fn rank<const N: usize>(
        &self,
        cpu: impl Cpu,
        leaf: usize,
        offsets: [usize; N],
    ) -> [usize; N] {
        let (path, depth) = self.path(leaf);
        let steps =
            self.levels[..depth].iter().zip(0..).map(|(level, at)| (level, path >> at & 1 == 1));
        let mut positions = offsets;
        if self.folded == 0 {
            for (level, bit) in steps {
                for position in &mut positions {
                    *position = down(level, bit, *position, self.get_rank(cpu, *position).1);
                }
            }
        } else {
            let mut pairs = [Pair::default(); N];
            for at in 0..N {
                pairs[at] = self.unfold(cpu, offsets[at]).1;
            }
            for (level, bit) in steps {
                for pair in &mut pairs {
                    let (own_bit, ones) = self.get_rank(cpu, pair.chunk);
                    pair.within = select_unpredictable(own_bit == bit, pair.within, 0);
                    pair.chunk = down(level, bit, pair.chunk, ones);
                    pair.row = down(level, bit, pair.row, self.get_rank(cpu, pair.row).1);
                }
            }
            positions = pairs.map(Pair::position);
        }
        for position in &mut positions {
            *position = self.counter(leaf, *position).1;
        }
        positions
    }

    /// The code at `offset`, and its counter there.
    #[inline(always)]
    pub(super) fn access_rank(&self, cpu: impl Cpu, offset: usize) -> (usize, usize) {
        if self.folded == 0 {
            let (leaf, [position]) = self.follow(cpu, [offset]);
            return self.counter(leaf, position);
        }
        let (is_uniform, pair) = self.unfold(cpu, offset);
        let own_first = |[a, b]: [usize; 2]| {
            [select_unpredictable(is_uniform, a, b), select_unpredictable(is_uniform, b, a)]
        };
        let (leaf, positions) = self.follow(cpu, own_first([pair.chunk, pair.row]));
        let [chunk, row] = own_first(positions);
        self.counter(leaf, Pair { chunk, row, ..pair }.position())
    }

    /// Takes positions down the path of the symbol at the first, and also returns its leaf.
    #[inline(always)]
    fn follow<const N: usize>(
        &self,
        cpu: impl Cpu,
        mut positions: [usize; N],
    ) -> (usize, [usize; N]) {
        let (mut leaf, mut node, mut nodes) = (0, 0, 1);
        for level in self.levels {
            let (bit, below) = (self.get_rank(cpu, positions[0]).0, usize::from(level[4]));
            for position in &mut positions {
                *position = down(level, bit, *position, self.get_rank(cpu, *position).1);
            }
            node += select_unpredictable(bit, nodes, 0);
            if node >= below {
                return (leaf + node - below, positions);
            }
            (leaf, nodes) = (leaf + 2 * nodes - below, below);
        }
        (0, positions)
    }

    #[inline(always)]
    fn counter(&self, leaf: usize, position: usize) -> (usize, usize) {
        let word = u32::from_le_bytes(self.leaves[leaf]) as usize;
        (word >> COUNTER_BITS, (word + position) % SUPERBLOCK)
    }

    /// Whether the chunk of `offset` is uniform, and where the row starts its way down.
    #[inline(always)]
    fn unfold(&self, cpu: impl Cpu, offset: usize) -> (bool, Pair) {
        let (is_uniform, uniform) = self.get_rank(cpu, offset / CHUNK);
        let within = select_unpredictable(is_uniform, offset % CHUNK, 0);
        let row = CHUNKS + self.folded + offset - CHUNK * uniform - within;
        (is_uniform, Pair { chunk: CHUNKS + uniform, row, within })
    }

    /// The bits that lead to `leaf`, from the lowest, and their number.
    #[inline(always)]
    fn path(&self, mut leaf: usize) -> (usize, usize) {
        let mut nodes = 1;
        for (above, level) in self.levels.iter().enumerate() {
            let below = usize::from(level[4]);
            if leaf + below < 2 * nodes {
                let (mut node, mut path) = (leaf + below, 0);
                for level in self.levels[..above].iter().rev() {
                    let bit = node >= usize::from(level[4]);
                    node -= select_unpredictable(bit, usize::from(level[4]), 0);
                    path = path << 1 | usize::from(bit);
                }
                return (path << 1 | node, above + 1);
            }
            (leaf, nodes) = (leaf + below - 2 * nodes, below);
        }
        (0, 0)
    }

    /// The bit at `position`, and the ones before it.
    #[inline(always)]
    fn get_rank(&self, cpu: impl Cpu, position: usize) -> (bool, usize) {
        let (start, offset) = (position / UNIT * UNIT_BYTES, position % UNIT);
        let unit = &self.bits[start..start + UNIT_BYTES];
        let is_after = offset >= UNIT / 2;
        let words = unit[2 + offset / (UNIT / 2) * 16..][..16].as_chunks().0;
        let masks = between(offset);
        let passed = cpu.popcount(u64::from_le_bytes(words[0]) & masks[0])
            + cpu.popcount(u64::from_le_bytes(words[1]) & masks[1]);
        let middle = usize::from(u16::from_le_bytes([unit[0], unit[1]]));
        let ones = select_unpredictable(is_after, middle + passed, middle.wrapping_sub(passed));
        (unit[2 + offset / 8] >> (offset % 8) & 1 == 1, ones)
    }
}

/// Where the next `bit` from `position` on goes, given the ones before it.
#[inline(always)]
fn down(level: &Level, bit: bool, position: usize, ones: usize) -> usize {
    let zero = u16::from_le_bytes([level[0], level[1]]).wrapping_add(position as u16);
    let one = u16::from_le_bytes([level[2], level[3]]);
    select_unpredictable(bit, one.wrapping_add(ones as u16), zero.wrapping_sub(ones as u16)).into()
}
