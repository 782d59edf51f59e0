//! A *record*: 256 ascending keys, as eight *blocks* of 32. Its first key, the *head*, is stored elsewhere.
//!
//! ```text
//! | key bits | start bits | 7 × first key − head | 7 × start | items of block 0 | … | items of block 7 |
//!      6           4         key bits each       start bits each
//! ```
//!
//! Blocks 1 to 7 each have their first key in the header, and the bit at which their items start, counted
//! from the end of the header. The items are the 31 gaps of a block: see [`gap_code`](super::gap_code). So a
//! query picks a block, and decodes 16 gaps on average. A short last record repeats its last block's fields.

use std::hint::select_unpredictable;

use sq_bitmap::raw::bits::{BitWriter, read_bits};
use sq_broadword::bit_width;
use sq_core::raw::memory::bytemuck::cast_slice;

use super::gap_code::{Decoder, Encoder, Item, ItemReader, RUN_BITS};

/// A block takes about 28 bits of its header. Twice the keys save 0.4 bits each, and double the decoding.
pub(super) const BLOCK: usize = 1 << RUN_BITS;

const BLOCKS: usize = 8;

/// A record of ordinary text is about four cache lines, which load together.
pub(super) const RECORD: usize = BLOCKS * BLOCK;

const KEY_WIDTH_BITS: u32 = 6;
const START_WIDTH_BITS: u32 = 4;

/// The most bits that the header of the record of `keys` takes.
pub(super) fn most_header_bits(keys: &[u64]) -> usize {
    let fields = bit_width(keys[keys.len() - 1] - keys[0]) + (1 << START_WIDTH_BITS);
    (KEY_WIDTH_BITS + START_WIDTH_BITS) as usize + (BLOCKS - 1) * fields as usize
}

/// Appends the record of up to [`RECORD`] keys.
pub(super) fn write(keys: &[u64], encoder: &Encoder, writer: &mut BitWriter<'_>) {
    let (mut items, mut count, mut bits) = ([(0, 0); RECORD], 0, 0);
    let (mut firsts, mut starts) = ([0; BLOCKS], [0; BLOCKS]);
    for (number, block) in keys.chunks(BLOCK).enumerate() {
        firsts[number..].fill(block[0] - keys[0]);
        starts[number..].fill(bits);
        Item::each(block, |context, item| {
            items[count] = encoder.encode(context, item);
            bits += u64::from(items[count].1);
            count += 1;
        });
    }
    let [key_bits, start_bits] = [firsts, starts].map(|fields| bit_width(fields[BLOCKS - 1]));
    writer.push(key_bits.into(), KEY_WIDTH_BITS);
    writer.push(start_bits.into(), START_WIDTH_BITS);
    writer.extend(key_bits, &firsts[1..], |first| first);
    writer.extend(start_bits, &starts[1..], |start| start);
    items[..count].iter().for_each(|&(item, width)| writer.push(item, width));
}

/// A record whose widths have been read.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    words: &'a [u64],
    head: u64,
    /// The number of the head among all keys, and that of the last key.
    first: usize,
    pub(super) last: usize,
    /// The bit at which the first keys of the blocks start.
    fields: usize,
    key_bits: u32,
    start_bits: u32,
}

impl<'a> Record<'a> {
    /// The record at bit `start` of `words`, with the keys numbered `first` to `last`.
    #[inline(always)]
    pub(super) fn open(
        words: &'a [u64],
        start: usize,
        head: u64,
        first: usize,
        last: usize,
    ) -> Self {
        let widths = read_bits(words, start, KEY_WIDTH_BITS + START_WIDTH_BITS) as u32;
        let fields = start + (KEY_WIDTH_BITS + START_WIDTH_BITS) as usize;
        let (key_bits, start_bits) = (widths % (1 << KEY_WIDTH_BITS), widths >> KEY_WIDTH_BITS);
        // No real record has more, and saying so spares each read a test.
        Self { words, head, first, last, fields, key_bits: key_bits.min(56), start_bits }
    }

    /// The number of the first key of the last block that starts at `x` or before. `x` is at least the head.
    #[inline(always)]
    pub(super) fn block_start(&self, x: u64) -> usize {
        let mut block = 0;
        for half in [4, 2, 1] {
            let first = self.field(self.fields, self.key_bits, block + half);
            block += select_unpredictable(first <= x.wrapping_sub(self.head), half, 0);
        }
        (self.first + block * BLOCK).min(self.last / BLOCK * BLOCK)
    }

    /// Stands on the first key of the block that has key number `index`.
    #[inline(always)]
    pub(super) fn scan(&self, code: &'a Decoder, index: usize) -> Scan<'a> {
        let (block, index) = (index / BLOCK % BLOCKS, index / BLOCK * BLOCK);
        let starts = self.fields + (BLOCKS - 1) * self.key_bits as usize;
        let items = starts + (BLOCKS - 1) * self.start_bits as usize;
        let start = items + self.field(starts, self.start_bits, block) as usize;
        Scan {
            items: code.reader(cast_slice(self.words), start),
            index,
            key: self.head.wrapping_add(self.field(self.fields, self.key_bits, block)),
            run: 0,
            last: self.last.min(index + BLOCK - 1),
        }
    }

    /// A block's entry in the array of the header that starts at bit `array`. That of block 0 is 0.
    #[inline(always)]
    fn field(&self, array: usize, width: u32, block: usize) -> u64 {
        let stored = read_bits(self.words, array + block.saturating_sub(1) * width as usize, width);
        select_unpredictable(block == 0, 0, stored)
    }
}

/// A block being decoded. It stands on key number `index`, at the end of an item.
pub(super) struct Scan<'a> {
    items: ItemReader<'a>,
    index: usize,
    key: u64,
    /// The length of that item if it is a run, and otherwise 0.
    run: u64,
    /// The number of the block's last key.
    pub(super) last: usize,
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

    /// Key number `index`, which is in this block.
    #[inline(always)]
    pub(super) fn key_at(mut self, index: usize) -> u64 {
        while self.index < index {
            self.advance();
        }
        self.key - (self.index - index) as u64
    }

    /// The keys below `x`, as far as the end of the block. `x` may not fall from call to call.
    #[inline(always)]
    pub(super) fn rank(&mut self, x: u64) -> usize {
        while self.key < x {
            if self.index >= self.last {
                return self.last + 1;
            }
            self.advance();
        }
        self.rank_behind(x)
    }

    /// Whether the keys so far settle the rank of `x`, since no later key can be below it.
    #[inline(always)]
    pub(super) fn has_reached(&self, x: u64) -> bool {
        x <= self.key.wrapping_add(1)
    }

    /// The rank of an `x` that it [has reached](Self::has_reached) with its last item.
    #[inline(always)]
    pub(super) fn rank_behind(&self, x: u64) -> usize {
        self.index + 1 - (self.key + 1 - x).min(self.run + 1) as usize
    }
}
