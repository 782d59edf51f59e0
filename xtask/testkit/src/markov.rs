//! A source that only a high-order code can compress.

use fastrand::Rng;

/// `len` letters of `ACGT`, with `H0 = H1 = 2` and `H2 = 0.48`: each is the sum of the two before it,
/// modulo 4, except that 7% are one of the other three.
pub fn order_two_source(len: usize, seed: u64) -> Vec<u8> {
    let (mut rng, mut context) = (Rng::with_seed(seed), [0, 1]);
    let next = |_| {
        let noise = if rng.u32(..100) < 7 { rng.usize(1..4) } else { 0 };
        context = [context[1], (context[0] + context[1] + noise) % 4];
        b"ACGT"[context[1]]
    };
    (0..len).map(next).collect()
}
