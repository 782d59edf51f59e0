//! The standard library's binary search.

use anyhow::Result;

use crate::harness::{Contender, measure};
use crate::workloads::{KeyQueries, Keys};

/// `partition_point` on a copy of the keys.
pub fn binary_search(keys: &Keys) -> Result<Contender<KeyQueries>> {
    let (keys, cost) = measure(|| keys.keys().to_vec());
    let bytes = size_of_val(&keys[..]);
    let rank = |keys: &Vec<u64>, x: u64| keys.partition_point(|&key| key < x);
    let predecessor =
        |keys: &Vec<u64>, x: u64| keys[..keys.partition_point(|&key| key <= x)].last().copied();
    Ok(Contender::<KeyQueries>::of(keys, bytes, Some(cost))
        .single("predecessor", |q| &q.between, predecessor)
        .single("astray", |q| &q.astray, predecessor)
        .single("rank", |q| &q.rank, rank)
        .single("hash", |q| &q.members, rank)
        .finish())
}
