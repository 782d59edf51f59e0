//! Building in two passes: the classes, which give the size of the offsets, and then those.

use sq_broadword::{Cpu, bit_width, low_mask};
use sq_core::raw::BufferMut;

use super::code::{BLOCK, Code, WIDTHS};
use super::group::{GROUP_BLOCKS, Group};
use super::select::{hint_count, hint_shift};
use super::{GROUP, RrrBitmap, SUPERBLOCK, SUPERBLOCK_GROUPS};
use crate::packed::{PackedBuilder, PackedVec};
use crate::words::{word_from, write_bits};

#[inline(always)]
pub(super) fn build(cpu: impl Cpu, words: &[u64], len: usize) -> RrrBitmap {
    let mut groups = BufferMut::<[u64; 2]>::zeroed(len / GROUP + 1);
    let mut superblocks = BufferMut::<[u64; 2]>::zeroed(len / SUPERBLOCK + 2);
    let (mut ones, mut offset_bits, mut block) = (0, 0, 0);
    for (slots, end) in groups.chunks_mut(SUPERBLOCK_GROUPS).zip(&mut superblocks[1..]) {
        let (ones_before, offset_bits_before) = (ones, offset_bits);
        for slot in slots {
            let mut group = Group::new(ones - ones_before, offset_bits - offset_bits_before);
            for member in 0..GROUP_BLOCKS {
                let class = cpu.popcount(block_bits(words, len, block));
                group.set_class(member, class);
                ones += class;
                offset_bits += usize::from(WIDTHS[class]);
                block += 1;
            }
            *slot = group.0;
        }
        *end = [ones as u64, offset_bits as u64];
    }

    let mut offsets = BufferMut::zeroed(offset_bits / 64 + 2);
    let (out, mut address) = (&mut *offsets, 0);
    for block in 0..len.div_ceil(BLOCK) {
        let code = Code::of(cpu, block_bits(words, len, block));
        let width = WIDTHS[code.class];
        write_bits(out, address, width.into(), code.offset);
        address += usize::from(width);
    }

    let mut bitmap = RrrBitmap {
        len,
        ones,
        superblocks: superblocks.freeze(),
        groups: groups.freeze(),
        offsets: offsets.freeze(),
        hints: Default::default(),
    };
    bitmap.hints = [false, true].map(|bit| hints(&bitmap, bit));
    bitmap
}

#[inline(always)]
fn block_bits(words: &[u64], len: usize, block: usize) -> u64 {
    let start = block * BLOCK;
    word_from(words, start) & low_mask(len.saturating_sub(start).min(BLOCK) as u32)
}

fn hints(bitmap: &RrrBitmap, bit: bool) -> PackedVec {
    let (len, count) = (bitmap.len, bitmap.count(bit));
    let (last, mut superblock) = (len / SUPERBLOCK, 0);
    let superblocks = (0..hint_count(len, count)).map(|hint| {
        let k = hint << hint_shift(len, count);
        while superblock < last && bitmap.before_superblock(bit, superblock + 1) <= k {
            superblock += 1;
        }
        superblock as u64
    });
    PackedBuilder::collect(bit_width(last as u64), superblocks)
}
