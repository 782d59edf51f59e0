//! Ascending keys, stored as their gaps in blocks of 64.
//!
//! ```text
//! heads    7                  412                9000        the first key of each block, in a `PredSet`
//! starts   0                  301                688         the bit where each block begins in `items`
//! items    run 3, gap 13, …   gap 2, run 40, …   gap 77, …   the other 63 keys of each: see `gap_code`
//! ```
//!
//! Key number `i` is head `i / 64`, moved on by the next `i % 64` gaps. The rank of `x`, which is the number
//! of keys below it, takes a predecessor search among the heads, and then the gaps of that block up to `x`.

use std::hint::select_unpredictable;

use sq_bitmap::raw::bits::BitWriter;
use sq_broadword::{Cpu, prefetch};
use sq_core::raw::format::ensure;
use sq_core::raw::memory::bytemuck::cast_slice;
use sq_core::raw::memory::{Buffer, BufferMut};
use sq_core::{Error, parts};
use sq_pred::PredSet;

use super::gap_code::{Decoder, Encoder, Item, ItemCounts, ItemReader, RUN_BITS};

/// A head and a start take about 40 bits, and a query decodes half a block.
pub(super) const BLOCK: usize = 1 << RUN_BITS;

/// So many blocks have fewer than 2^16 bits.
const GROUP: usize = 16;

/// Two values this close are probably in one block, so the second gets no search of its own at first.
const NEAR: u64 = 16;

#[derive(Clone, Debug)]
pub(super) struct GapCodedKeys {
    len: usize,
    heads: PredSet,
    /// The bit of `items` at which each group of blocks starts.
    group_starts: Buffer<u64>,
    /// The bit at which each block starts, counted from its group.
    block_starts: Buffer<u16>,
    code: Decoder,
    items: Buffer<u64>,
}

parts!(struct [] GapCodedKeys { len, heads, group_starts, block_starts, code, items }
    check GapCodedKeys::check);

/// Hands its argument all keys in order, [`BLOCK`] at a time.
pub(super) type EachBlock<'a> = &'a dyn Fn(&mut dyn FnMut(&[u64]));

/// The first half of a build: the heads, and the codes for the gaps.
pub(super) struct KeysPlan {
    len: usize,
    heads: PredSet,
    encoder: Encoder,
}

impl KeysPlan {
    pub(super) fn new(each_block: EachBlock<'_>) -> Self {
        let (mut len, mut heads, mut counts) = (0, Vec::new(), ItemCounts::new());
        each_block(&mut |keys| {
            len += keys.len();
            heads.push(keys[0]);
            Item::each(keys, |context, item| counts.add(context, item));
        });
        let heads = PredSet::from_sorted(&heads).expect("the keys ascend");
        Self { len, heads, encoder: Encoder::new(&counts) }
    }

    /// The bits that the gaps will take.
    pub(super) fn item_bits(&self) -> usize {
        self.encoder.total_bits
    }

    pub(super) fn build(self, each_block: EachBlock<'_>) -> GapCodedKeys {
        let Self { len, heads, encoder } = self;
        let mut group_starts = BufferMut::<u64>::zeroed(heads.len().div_ceil(GROUP));
        let mut block_starts = BufferMut::<u16>::zeroed(heads.len());
        let mut items = BufferMut::zeroed(encoder.total_bits / 64 + 2);
        let (mut writer, mut block) = (BitWriter::new(&mut items), 0);
        each_block(&mut |keys| {
            let start = writer.position() as u64;
            if block % GROUP == 0 {
                group_starts[block / GROUP] = start;
            }
            block_starts[block] = (start - group_starts[block / GROUP]) as u16;
            block += 1;
            Item::each(keys, |context, item| {
                let (bits, width) = encoder.encode(context, item);
                writer.push(bits, width);
            });
        });
        writer.finish();
        let (group_starts, block_starts) = (group_starts.freeze(), block_starts.freeze());
        let (code, items) = (encoder.decoder, items.freeze());
        GapCodedKeys { len, heads, group_starts, block_starts, code, items }
    }
}

/// The number of a block, and its head.
type Head = (usize, u64);

impl GapCodedKeys {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Starts loading where the block of key number `index` starts. Any index is allowed.
    #[inline(always)]
    pub(super) fn prefetch(&self, index: usize) {
        prefetch(&self.group_starts, index / BLOCK / GROUP);
        prefetch(&self.block_starts, index / BLOCK);
    }

    /// Replaces each index, which must be below `len`, by its key.
    #[inline(always)]
    pub(super) fn get_each(&self, _: impl Cpu, indexes: &mut [u64]) {
        let blocks: Vec<usize> = indexes.iter().map(|&index| index as usize / BLOCK).collect();
        blocks.iter().for_each(|&block| self.prefetch_items(block));
        let heads = match blocks[..] {
            [only] => vec![self.heads.get(only)],
            _ => self.heads.get_batch(&blocks),
        };
        for (index, head) in indexes.iter_mut().zip(heads) {
            let wanted = *index as usize;
            *index = self.scan((wanted / BLOCK, head.unwrap_or(0))).key_at(wanted);
        }
    }

    /// The ranks of two ascending values.
    #[inline(always)]
    pub(super) fn ranks(&self, _: impl Cpu, [low, high]: [u64; 2]) -> [usize; 2] {
        let first = self.find(low);
        let second = if is_near(low, high) { None } else { Some(self.find(high)) };
        self.finish_ranks([low, high], first, second)
    }

    /// [`ranks`](Self::ranks) for each pair, with the cache misses overlapped.
    #[inline(always)]
    pub(super) fn ranks_each(&self, _: impl Cpu, pairs: &[[u64; 2]]) -> Vec<[usize; 2]> {
        let mut values = Vec::with_capacity(2 * pairs.len());
        for &[low, high] in pairs {
            values.push(low);
            values.extend((!is_near(low, high)).then_some(high));
        }
        let heads = self.heads.predecessor_batch(&values);
        heads.iter().flatten().for_each(|&(block, _)| self.prefetch(block * BLOCK));
        heads.iter().flatten().for_each(|&(block, _)| self.prefetch_items(block));
        let mut heads = heads.into_iter();
        let mut next = || heads.next().flatten().unwrap_or_default();
        let mut ranks = Vec::with_capacity(pairs.len());
        for &[low, high] in pairs {
            let (first, second) = (next(), (!is_near(low, high)).then(&mut next));
            ranks.push(self.finish_ranks([low, high], first, second));
        }
        ranks
    }

    /// The last block that starts at `x` or before, with its items on their way. No value that is asked for
    /// lies before the first key.
    #[inline(always)]
    fn find(&self, x: u64) -> Head {
        let head = self.heads.predecessor(x).unwrap_or_default();
        self.prefetch_items(head.0);
        head
    }

    /// `first` is the block of `low`. `second` is that of `high`, if it has been searched for.
    #[inline(always)]
    fn finish_ranks(&self, [low, high]: [u64; 2], first: Head, second: Option<Head>) -> [usize; 2] {
        let mut scan = self.scan(first);
        let low_rank = scan.rank(low);
        let second = match second {
            Some(second) => second,
            None => match scan.rank(high) {
                rank if rank <= scan.last => return [low_rank, rank],
                _ => self.find(high),
            },
        };
        if second.0 != first.0 {
            scan = self.scan(second);
        }
        [low_rank, scan.rank(high)]
    }

    #[inline(always)]
    fn start(&self, block: usize) -> usize {
        self.group_starts[block / GROUP] as usize + usize::from(self.block_starts[block])
    }

    /// Most blocks lie within two cache lines.
    #[inline(always)]
    fn prefetch_items(&self, block: usize) {
        let word = self.start(block) / 64;
        prefetch(&self.items, word);
        prefetch(&self.items, word + 7);
    }

    #[inline(always)]
    fn scan(&self, (block, key): Head) -> Scan<'_> {
        let items = self.code.reader(cast_slice(&self.items), self.start(block));
        let (index, last) = (block * BLOCK, self.len.min(block * BLOCK + BLOCK) - 1);
        Scan { items, index, key, run: 0, last }
    }

    fn check(&self) -> Result<(), Error> {
        let blocks = self.len.div_ceil(BLOCK);
        let fits = blocks > 0
            && self.heads.len() == blocks
            && self.block_starts.len() == blocks
            && self.group_starts.len() == blocks.div_ceil(GROUP);
        ensure(fits, "the blocks of the lists of rows do not match their length")
    }
}

#[inline(always)]
fn is_near(low: u64, high: u64) -> bool {
    high.wrapping_sub(low) <= NEAR
}

/// A block being decoded. It stands on key number `index`, at the end of an item.
struct Scan<'a> {
    items: ItemReader<'a>,
    index: usize,
    key: u64,
    /// The length of that item if it is a run, and otherwise 0.
    run: u64,
    /// The number of the block's last key.
    last: usize,
}

impl Scan<'_> {
    #[inline(always)]
    fn advance(&mut self) {
        let Item { is_run, distance } = self.items.read();
        self.key = self.key.wrapping_add(distance);
        self.run = select_unpredictable(is_run, distance, 0);
        // Even a damaged table moves on by one, so a scan ends.
        self.index += self.run.max(1) as usize;
    }

    #[inline(always)]
    fn key_at(mut self, index: usize) -> u64 {
        while self.index < index {
            self.advance();
        }
        self.key - (self.index - index) as u64
    }

    /// The keys below `x`, as far as the end of the block. `x` may not fall from call to call.
    #[inline(always)]
    fn rank(&mut self, x: u64) -> usize {
        while self.key < x {
            if self.index >= self.last {
                return self.last + 1;
            }
            self.advance();
        }
        self.index - (self.key - x).min(self.run) as usize
    }
}

#[cfg(test)]
mod tests {
    use sq_broadword::Portable;
    use sq_testkit::Rng;

    use super::*;
    use crate::bwt::lists::gap_code::GAP_BITS;

    #[test]
    fn keys_and_ranks_are_those_of_the_plain_list() {
        let mut rng = Rng::with_seed(1);
        for (len, ones_in_100) in [(1, 0), (64, 100), (65, 50), (3000, 0), (3000, 70), (3000, 99)] {
            let mut key = 0;
            let mut next = || {
                let bits = if rng.u32(..100) < ones_in_100 { 1 } else { rng.u32(1..=GAP_BITS) };
                key += rng.u64(1 << (bits - 1)..1 << bits);
                key
            };
            let plain: Vec<u64> = (0..len).map(|_| next()).collect();
            let each_block = |take: &mut dyn FnMut(&[u64])| plain.chunks(BLOCK).for_each(take);
            let keys = KeysPlan::new(&each_block).build(&each_block);

            let mut found = Vec::from_iter(0..len);
            keys.get_each(Portable, &mut found);
            assert_eq!(found, plain);
            let pair = |&key: &u64| {
                let low = key + rng.u64(..2);
                [low, low + (rng.u64(..) >> rng.u32(20..64)) * rng.u64(..2) + rng.u64(..20)]
            };
            let pairs: Vec<[u64; 2]> = plain.iter().map(pair).collect();
            for (&pair, ranks) in pairs.iter().zip(keys.ranks_each(Portable, &pairs)) {
                let expected = pair.map(|x| plain.partition_point(|&key| key < x));
                assert_eq!((ranks, keys.ranks(Portable, pair)), (expected, expected), "{pair:?}");
            }
        }
    }
}
