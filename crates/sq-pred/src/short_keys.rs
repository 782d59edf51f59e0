//! The base case of Theorem 14: a few short keys, compared a word at a time.

use core::hint::select_unpredictable;

use sq_bitmap::raw::read_bits;
use sq_broadword::{Cpu, Fields};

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
    before + fields.count_at_most(cpu, read_bits(words, place(before), 64), len, key)
}
