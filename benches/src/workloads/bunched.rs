//! Symbols that keep to one region, which defeats every guess that assumes an even spread.

use sq_core::Symbol;

use crate::harness::Rng;

const SEGMENTS: usize = 32;

/// One symbol in this many comes from the whole alphabet, so that each also has a few strays.
const STRAY_ONE_IN: u32 = 1000;

/// Equal segments, each uniform over its own scattered share of `sigma` symbols.
pub fn segmented<T: Symbol>(len: usize, sigma: usize) -> Vec<T> {
    let mut rng = Rng::with_seed(4);
    let mut alphabet: Vec<T> = (0..sigma as u64).map(T::truncate).collect();
    rng.shuffle(&mut alphabet);
    let (segment_len, share) = (len.div_ceil(SEGMENTS), sigma / SEGMENTS);
    let symbol = |i: usize| {
        let stray = rng.u32(..STRAY_ONE_IN) == 0;
        alphabet
            [if stray { rng.usize(..sigma) } else { i / segment_len * share + rng.usize(..share) }]
    };
    (0..len).map(symbol).collect()
}
