//! Seeded inputs that stress different parts of a structure.

use fastrand::Rng;
use sq_core::Symbol;

/// A kind of sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Independent and equally likely.
    Uniform,
    /// Symbol `r` has a probability near `1 / r`.
    Zipf,
    /// Runs of up to a few thousand copies.
    Runs,
    /// Uniform, then sorted.
    Sorted,
    /// One symbol throughout.
    OneSymbol,
    /// 99% one symbol.
    Skewed,
    /// Uniform over every third value.
    Gapped,
    /// Uniform over values from the whole range of the type, its ends included.
    Sparse,
}

impl Shape {
    /// Every shape.
    pub const ALL: [Self; 8] = [
        Self::Uniform,
        Self::Zipf,
        Self::Runs,
        Self::Sorted,
        Self::OneSymbol,
        Self::Skewed,
        Self::Gapped,
        Self::Sparse,
    ];

    /// `len` symbols with at most `sigma` distinct values, which wrap around if `T` is too narrow.
    pub fn generate<T: Symbol>(self, len: usize, sigma: u64, seed: u64) -> Vec<T> {
        let mut rng = Rng::with_seed(seed);
        let (mut run_symbol, mut run_left) = (0, 0);
        let mut next = || match self {
            Self::Uniform | Self::Sorted => rng.u64(..sigma),
            Self::Zipf => ((sigma as f64 + 1.0).powf(rng.f64()) as u64).clamp(1, sigma) - 1,
            Self::Runs => {
                if run_left == 0 {
                    let longest = 1 << rng.u32(..12);
                    (run_symbol, run_left) = (rng.u64(..sigma), rng.usize(1..=longest));
                }
                run_left -= 1;
                run_symbol
            }
            Self::OneSymbol => sigma - 1,
            Self::Skewed if rng.u32(..100) > 0 => sigma / 2,
            Self::Skewed => rng.u64(..sigma),
            Self::Gapped => rng.u64(..sigma).wrapping_mul(3).wrapping_add(5),
            Self::Sparse => match rng.u64(..sigma) {
                0 => u64::MAX,
                1 => 0,
                other => Rng::with_seed(other).u64(..),
            },
        };
        let mut symbols: Vec<T> = (0..len).map(|_| T::truncate(next())).collect();
        if self == Self::Sorted {
            symbols.sort_unstable();
        }
        symbols
    }
}

/// A kind of bitmap.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BitShape {
    /// Each bit is one with this probability.
    Density(f64),
    /// Runs of up to a few thousand equal bits.
    Runs,
    /// Regions of very different lengths, each with a density of its own, from none to all.
    Uneven,
}

impl BitShape {
    /// A selection that covers the extremes.
    pub const ALL: [Self; 9] = [
        Self::Density(0.0),
        Self::Density(0.001),
        Self::Density(0.05),
        Self::Density(0.2),
        Self::Density(0.5),
        Self::Density(0.99),
        Self::Density(1.0),
        Self::Runs,
        Self::Uneven,
    ];

    /// `len` bits.
    pub fn generate(self, len: usize, seed: u64) -> Vec<bool> {
        let mut rng = Rng::with_seed(seed);
        let mut bits = Vec::with_capacity(len);
        while bits.len() < len {
            let (density, longest) = match self {
                Self::Density(density) => (density, len),
                Self::Runs => (f64::from(rng.u8(..2)), 1 << rng.u32(..12)),
                Self::Uneven => (
                    [0.0, 1e-4, 0.01, 0.5, 0.999, 1.0][rng.usize(..6)],
                    1 + (len >> rng.u32(1..10)),
                ),
            };
            let region = rng.usize(1..=longest).min(len - bits.len());
            bits.extend((0..region).map(|_| rng.f64() < density));
        }
        bits
    }
}
