//! The base case of Theorem 14: a few short keys, compared a word at a time.

use core::hint::select_unpredictable;

use sq_bitmap::raw::bits::read_bits;
use sq_broadword::{Cpu, Fields};

/// The bits that one unaligned load always gives.
pub(crate) const PACKED_BITS: u32 = 56;

/// By width, the keys in [`PACKED_BITS`].
static KEYS_PER_LOAD: [u8; 64] = {
    let (mut table, mut width) = ([1; 64], 1);
    while width <= PACKED_BITS {
        table[width as usize] = (PACKED_BITS / width) as u8;
        width += 1;
    }
    table
};

/// In a `word` where each bucket is a zero and then a one per key: the keys before `bucket`, and in it.
#[inline(always)]
pub(crate) fn unary_run(cpu: impl Cpu, word: u64, bucket: usize) -> (usize, usize) {
    let opening = cpu.select_in_word(!word, bucket) % 64;
    (opening.wrapping_sub(bucket), (word >> 1 >> opening).trailing_ones() as usize)
}

/// The number of the first key above `key`, among `len` ascending ones from number `first` on, which are
/// mostly few enough for one load. `load` gives the bits from a key on, and `width` is at most those.
#[inline(always)]
pub(crate) fn scan_at_most(
    cpu: impl Cpu,
    load: impl Fn(usize) -> u64,
    width: u32,
    mut first: usize,
    mut len: usize,
    key: u64,
) -> usize {
    let Some(fields) = Fields::new(width % 64) else { return first + len };
    let at_once = usize::from(KEYS_PER_LOAD[width as usize % 64]);
    loop {
        let wanted = !(u64::MAX << (len.min(at_once) * width as usize % 64));
        let count = cpu.popcount(fields.project_at_most(load(first), key) & wanted);
        first += count;
        // One branch, which is seldom taken, where testing each condition would be a guess.
        if count.min(len.saturating_sub(1)) < at_once {
            return first;
        }
        len -= at_once;
    }
}

/// How many of the `len` ascending keys of `width` bits, from bit `start` of `words`, are at most `key`.
///
/// Halves the keys until they fit in a word. Callers keep `len` below a constant.
#[inline(always)]
pub(crate) fn count_at_most(
    cpu: impl Cpu,
    words: &[u64],
    start: usize,
    width: u32,
    mut len: usize,
    key: u64,
) -> usize {
    let Some(fields) = Fields::new(width) else { return len };
    let place = |index: usize| start + index * width as usize;
    let mut before = 0;
    while len > fields.per_word() {
        let half = len / 2;
        let is_past = read_bits(words, place(before + half - 1), width) <= key;
        before += select_unpredictable(is_past, half, 0);
        len -= half;
    }
    before + fields.count_at_most(cpu, read_bits(words, place(before), 64), key, len)
}
