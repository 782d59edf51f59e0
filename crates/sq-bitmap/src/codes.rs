//! The input of a build, as a function: it need never be in memory all at once.

use alloc::vec;
use core::ops::Range;

use sq_core::Symbol;

/// Writes the codes from a position on. Any thread may ask for any range, any number of times.
pub type Codes<'a, C> = &'a (dyn Fn(usize, &mut [C]) + Sync);

/// Codes are read this many at a time, which stay in the first-level cache.
const CHUNK: usize = 4096;

/// Codes that are in memory.
pub fn copy_codes<C: Symbol>(codes: &[C]) -> impl Fn(usize, &mut [C]) + Sync {
    |start, out| out.copy_from_slice(&codes[start..][..out.len()])
}

/// Gives `visit` the codes of `range` a few thousand at a time, with the position of the first.
#[inline(always)]
pub fn for_each_chunk<C: Symbol>(
    codes: Codes<'_, C>,
    range: Range<usize>,
    mut visit: impl FnMut(usize, &[C]),
) {
    let mut chunk = vec![C::default(); CHUNK.min(range.len())];
    for start in range.clone().step_by(CHUNK) {
        let chunk = &mut chunk[..CHUNK.min(range.end - start)];
        codes(start, chunk);
        visit(start, chunk);
    }
}
