//! Fills the lines and counters in one pass.

use core::marker::PhantomData;

use sq_broadword::{Cpu, dispatch, low_mask};
use sq_core::raw::{BufferMut, Line, bytemuck};

use super::planes::project;
use super::{DigitVec, Layout, Planes, Samples};

impl<L: Layout> DigitVec<L> {
    /// Digits are asked for this many blocks at a time: a few thousand, which stay in cache.
    const BLOCKS_PER_REQUEST: usize = 16;

    /// `fill(start, out)` writes the digits from `start` on; it is called for ascending, adjoining
    /// ranges. Bits of a byte above the digit's width are ignored.
    ///
    /// Select gets one 32-bit sample per `sample_rate` digits.
    pub fn from_digits(
        len: usize,
        sample_rate: usize,
        fill: &mut dyn FnMut(usize, &mut [u8]),
    ) -> Self {
        let request = Self::BLOCKS_PER_REQUEST * L::BLOCK;
        let digits = &mut alloc::vec![0; request.min(len) + 64][..];
        dispatch!(|cpu| Self::from_planes(
            cpu,
            len,
            sample_rate,
            #[inline(always)]
            |start| {
                if start % request == 0 {
                    fill(start, &mut digits[..request.min(len - start)]);
                }
                let group = digits[start % request..].first_chunk().unwrap_or(&[0; 64]);
                let mut planes = [0; 4];
                for (bit, plane) in planes.iter_mut().enumerate().take(L::BITS) {
                    *plane = cpu.gather_plane(group, bit as u32);
                }
                planes
            }
        ))
    }

    /// `planes_from(start)` gives the 64 digits from `start` on, for ascending `start < len`. Those past
    /// `len` are ignored.
    #[inline(always)]
    pub fn from_planes(
        cpu: impl Cpu,
        len: usize,
        sample_rate: usize,
        mut planes_from: impl FnMut(usize) -> Planes,
    ) -> Self {
        let blocks = len / L::BLOCK + 1;
        let mut lines = BufferMut::<Line>::zeroed(blocks * L::LINES);
        let mut counters = BufferMut::<[u16; 16]>::zeroed(if L::LINES > 1 { blocks } else { 0 });
        let mut superblocks = BufferMut::<u64>::zeroed((len / L::SUPERBLOCK + 2) * L::COUNTERS);
        let first_counted = L::ARITY - L::COUNTERS;
        let mut ranks = [0u64; 16];

        let (separate, superblock_ranks) = (&mut *counters, &mut *superblocks);
        for (block, block_lines) in lines.chunks_exact_mut(L::LINES).enumerate() {
            let words: &mut [u64] = bytemuck::cast_slice_mut(block_lines);
            let mut at_midpoint = [0; 16];
            for group in 0..2 * L::HALF_GROUPS {
                if group == L::HALF_GROUPS {
                    at_midpoint = ranks;
                }
                let (start, size) =
                    (block * L::BLOCK + 64 * group, (L::BLOCK - 64 * group).min(64));
                let present = low_mask(len.saturating_sub(start).min(size) as u32);
                let mut planes = if start < len { planes_from(start) } else { [0; 4] };
                for plane in 0..L::BITS {
                    planes[plane] &= present;
                    words[group * L::BITS + plane] = planes[plane];
                }
                for (digit, rank) in ranks[..L::ARITY].iter_mut().enumerate() {
                    *rank +=
                        cpu.popcount(project::<L>(&planes, digit) & low_mask(size as u32)) as u64;
                }
            }
            let fields: &mut [u16] =
                if L::LINES > 1 { &mut separate[block] } else { bytemuck::cast_slice_mut(words) };
            for digit in first_counted..L::ARITY {
                fields[L::counter_field(digit)] = at_midpoint[digit] as u16;
            }
            superblock_ranks[(block / L::SUPERBLOCK_BLOCKS + 1) * L::COUNTERS..][..L::COUNTERS]
                .copy_from_slice(&ranks[first_counted..L::ARITY]);
        }
        ranks[0] -= (blocks * L::BLOCK - len) as u64;

        let mut digits = Self {
            len,
            lines: lines.freeze(),
            counters: counters.freeze(),
            superblocks: superblocks.freeze(),
            guides: Default::default(),
            samples: Samples::default(),
            layout: PhantomData,
        };
        digits.samples = digits.sample(&ranks[..L::ARITY], sample_rate);
        digits
    }

    fn sample(&self, counts: &[u64], sample_rate: usize) -> Samples {
        let mut cursors = [0; 16];
        Samples::new(self.len, counts, sample_rate, &mut |digit, k| {
            let cursor = &mut cursors[digit];
            dispatch!(|cpu| self.select_from(cpu, digit, k, cursor))
        })
    }

    /// Select without samples. `block` is where to start looking, and moves to where it found `k`, so
    /// that ascending queries make one pass.
    #[inline(always)]
    fn select_from(&self, cpu: impl Cpu, digit: usize, k: usize, block: &mut usize) -> usize {
        let last_block = self.len / L::BLOCK;
        let mut superblock = *block / L::SUPERBLOCK_BLOCKS;
        while self.superblock_rank(digit, superblock) > k {
            superblock -= 1;
        }
        while self.superblock_rank(digit, superblock + 1) <= k {
            superblock += 1;
        }
        let base = self.superblock_rank(digit, superblock);
        let first = superblock * L::SUPERBLOCK_BLOCKS;
        let last = (first + L::SUPERBLOCK_BLOCKS - 1).min(last_block);
        let is_after = |block: usize| {
            base + usize::from(self.counter(digit, block).wrapping_sub(base as u16)) > k
        };

        let mut found = (*block).clamp(first, last);
        while found > first && is_after(found) {
            found -= 1;
        }
        while found < last && !is_after(found + 1) {
            found += 1;
        }
        *block = found;
        match self.probe(cpu, digit, k, found) {
            Ok(position) => position,
            Err(_) => self
                .probe(cpu, digit, k, found + 1)
                .expect("the counters place it in these two blocks"),
        }
    }
}
