//! Seeded key sets, from the easiest for a predecessor search to the hardest.

use fastrand::Rng;

/// A kind of key set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyShape {
    /// Independent and equally likely.
    Uniform,
    /// In 64 random windows, each about a seventh full.
    Clustered,
    /// Consecutive keys, but for one at the far end: all share one bucket.
    GiantBucket,
    /// Clusters of clusters at every scale: each key varies in the same few bits, spread over its length.
    Nested,
    /// Runs of 64 keys, with a nested set of starts: nesting that sampling does not thin.
    NestedRuns,
    /// Runs of 64 keys, in clusters of clusters whose sizes and spreads are all random.
    Ragged,
    /// As many keys of each bit length.
    Geometric,
}

impl KeyShape {
    /// Every shape.
    pub const ALL: [Self; 7] = [
        Self::Uniform,
        Self::Clustered,
        Self::GiantBucket,
        Self::Nested,
        Self::NestedRuns,
        Self::Ragged,
        Self::Geometric,
    ];

    /// The distinct ones, ascending, of about `draws` keys of `bits` bits, from 1 to 64.
    pub fn generate(self, draws: usize, bits: u32, seed: u64) -> Vec<u64> {
        let mut rng = Rng::with_seed(seed);
        let (largest, count) = (u64::MAX >> (64 - bits), draws as u64);
        let runs = |starts: Vec<u64>| -> Vec<u64> {
            starts.iter().flat_map(|start| (0..64).map(move |i| start << 6 | i)).collect()
        };
        let mut keys: Vec<u64> = match self {
            Self::Uniform => (0..draws).map(|_| rng.u64(..)).collect(),
            Self::Clustered => {
                let starts: Vec<u64> = (0..64).map(|_| rng.u64(..)).collect();
                let window = (count / 10).next_power_of_two();
                (0..draws).map(|i| starts[i % 64].wrapping_add(rng.u64(..window))).collect()
            }
            Self::GiantBucket => (1..count).chain((draws > 0).then_some(largest)).collect(),
            Self::Nested => nested(count, bits),
            Self::NestedRuns => runs(nested(count / 64, bits.saturating_sub(6))),
            Self::Ragged => {
                let mut starts = Vec::new();
                ragged(0, count / 64, bits.saturating_sub(6), &mut rng, &mut starts);
                runs(starts)
            }
            Self::Geometric => (0..draws).map(|_| rng.u64(..=largest) >> rng.u32(..bits)).collect(),
        };
        keys.iter_mut().for_each(|key| *key &= largest);
        keys.sort_unstable();
        keys.dedup();
        keys
    }
}

/// The numbers below `count`, with their bits spread evenly over `bits` bits.
fn nested(count: u64, bits: u32) -> Vec<u64> {
    let used = count.next_power_of_two().ilog2();
    let place = |bit: u32| bit * bits.saturating_sub(1) / used.saturating_sub(1).max(1);
    (0..count).map(|i| (0..used).fold(0, |key, bit| key | (i >> bit & 1) << place(bit))).collect()
}

/// Adds `count` values in the `2^bits` from `start` on.
fn ragged(start: u64, count: u64, bits: u32, rng: &mut Rng, values: &mut Vec<u64>) {
    let needed = count.next_power_of_two().ilog2();
    if count <= 1 || bits <= needed {
        return values.extend(start..start + count);
    }
    let (left, lost) = (rng.u64(1..count), 1 + rng.u32(..=2 * (bits - needed) / (needed + 1)));
    let inner = bits.saturating_sub(lost);
    for (half, count) in [(0, left), (1 << (bits - 1), count - left)] {
        ragged(
            start + half + (rng.u64(..1 << (bits - 1)) >> inner << inner),
            count,
            inner,
            rng,
            values,
        );
    }
}

/// Values to search for among `keys`: the ends of the range, and `count` each of keys, of their
/// neighbours, and of values at every distance from them.
pub fn values_near(keys: &[u64], count: usize, rng: &mut Rng) -> Vec<u64> {
    let mut values = vec![0, 1, u64::MAX - 1, u64::MAX];
    let drawn: Vec<u64> = (0..count).filter_map(|_| rng.choice(keys).copied()).collect();
    for &key in keys.first().into_iter().chain(keys.last()).chain(&drawn) {
        let far = key ^ rng.u64(..) >> rng.u32(..64);
        values.extend([key, key.wrapping_sub(1), key.wrapping_add(1), far]);
    }
    values
}
