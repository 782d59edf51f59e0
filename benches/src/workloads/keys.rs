//! Predecessor search in a set of keys.

use std::convert::identity;

use anyhow::Result;
use sq_core::Persist;
use sq_pred::{ColoredPredecessor, PredSet};
use sq_testkit::KeyShape;
use sq_wavelet::WaveletMatrix;

use crate::harness::{Contender, Heading, Rng, measure};

/// Strictly increasing keys, of which there are some.
#[derive(Clone, Debug)]
pub struct Keys {
    keys: Vec<u64>,
    bits: u32,
}

impl Keys {
    /// The distinct ones of `draws` keys of `bits` bits, and 0, so that every value has a predecessor.
    pub fn new(shape: KeyShape, draws: usize, bits: u32) -> Self {
        let mut keys = shape.generate(draws, bits, 1);
        if keys.first() != Some(&0) {
            keys.insert(0, 0);
        }
        Self { keys, bits }
    }

    /// The keys.
    pub fn keys(&self) -> &[u64] {
        &self.keys
    }

    /// Describes the keys for a table.
    pub fn heading(&self, name: &str) -> Heading {
        Heading {
            corpus: name.to_owned(),
            details: format!("{} keys below 2^{}", self.keys.len(), self.bits),
            unit: "key",
            len: self.keys.len(),
            bytes: size_of_val(self.keys()),
        }
    }
}

/// One set of queries. All follow the keys, since most of a clustered universe is trivially empty.
#[derive(Clone, Debug)]
pub struct KeyQueries {
    /// Keys.
    pub members: Vec<u64>,
    /// Values between a random key and the next.
    pub between: Vec<u64>,
    /// More of those, so that rank does not find its lines cached.
    pub rank: Vec<u64>,
    /// Keys with a random number of low bits redrawn, which leave the clusters at every scale.
    pub astray: Vec<u64>,
}

impl KeyQueries {
    /// Draws `count` queries of each kind.
    pub fn draw(Keys { keys, bits }: &Keys, rng: &mut Rng, count: usize) -> Self {
        let mut near = |value: &dyn Fn(&mut Rng, usize) -> u64| -> Vec<u64> {
            let indexes: Vec<usize> = (0..count).map(|_| rng.usize(..keys.len())).collect();
            indexes.into_iter().map(|i| value(rng, i)).collect()
        };
        let between = |rng: &mut Rng, i: usize| {
            keys.get(i + 1).map_or(keys[i], |&next| rng.u64(keys[i]..next))
        };
        Self {
            members: near(&|_, i| keys[i]),
            between: near(&between),
            rank: near(&between),
            astray: near(&|rng, i| keys[i] ^ rng.u64(..) >> rng.u32(64 - bits..64)),
        }
    }
}

/// The contender for `PredSet`. Only the key of an answer is compared, since not every peer has its index.
pub fn pred_set(keys: &Keys) -> Result<Contender<KeyQueries>> {
    let (set, cost) = measure(|| PredSet::from_sorted(keys.keys()));
    let set = set?;
    let bytes = set.size_in_bytes();
    let key = |found: Option<(usize, u64)>| found.map(|(_, key)| key);
    Ok(Contender::<KeyQueries>::of(set, bytes, cost)
        .single("predecessor", |q| &q.between, move |set, x| key(set.predecessor(x)))
        .batch("predecessor", |q| &q.between, PredSet::predecessor_batch, key)
        .single("astray", |q| &q.astray, move |set, x| key(set.predecessor(x)))
        .single("rank", |q| &q.rank, PredSet::rank)
        .batch("rank", |q| &q.rank, PredSet::rank_batch, identity)
        .finish())
}

/// The contender for Theorem 1's reduction over a wavelet matrix. It answers rank by the key before.
pub fn colored_predecessor(keys: &Keys) -> Result<Contender<KeyQueries>> {
    let colors: Vec<bool> = keys.keys().iter().map(|key| key % 2 == 1).collect();
    let (set, cost) =
        measure(|| ColoredPredecessor::new(keys.keys(), &colors, WaveletMatrix::<u32>::new));
    let set = set?;
    let bytes = set.size_in_bytes();
    let rank = |set: &ColoredPredecessor<_>, x: u64| {
        x.checked_sub(1).and_then(|below| set.predecessor(below)).map_or(0, |(index, _)| index + 1)
    };
    Ok(Contender::<KeyQueries>::of(set, bytes, cost).single("rank", |q| &q.rank, rank).finish())
}

/// The contender for the standard library's binary search.
pub fn binary_search(keys: &Keys) -> Result<Contender<KeyQueries>> {
    let (keys, cost) = measure(|| keys.keys().to_vec());
    let bytes = size_of_val(&keys[..]);
    let rank = |keys: &Vec<u64>, x: u64| keys.partition_point(|&key| key < x);
    let predecessor =
        |keys: &Vec<u64>, x: u64| keys[..keys.partition_point(|&key| key <= x)].last().copied();
    Ok(Contender::<KeyQueries>::of(keys, bytes, cost)
        .single("predecessor", |q| &q.between, predecessor)
        .single("astray", |q| &q.astray, predecessor)
        .single("rank", |q| &q.rank, rank)
        .single("hash", |q| &q.members, rank)
        .finish())
}
