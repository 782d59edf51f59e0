//! `MonotoneHash` beside binary search, and the family of hashes that Theorem 11 needs.

use std::convert::identity;

use anyhow::Result;
use sq_core::{Error, Persist, Symbol};
use sq_pred::MonotoneHash;
use sq_pred::raw::{HashFamily, HashFamilyBuilder, Member};
use sq_testkit::KeyShape;

use super::pred::for_each_key_set;
use crate::harness::{Bench, Contender, measure};
use crate::workloads::{KeyQueries, Keys, Text, binary_search, for_each_text};

/// A set is the positions of one symbol within a chunk of this length.
const CHUNK: usize = 1 << 20;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    for_each_key_set(bench, race_one)?;
    for_each_text(bench, &["tokens.u32"], race_family, race_family)
}

fn race_one(bench: &mut Bench, name: &str, _: KeyShape, keys: &Keys) -> Result<()> {
    let mut table = bench.table(keys.heading(name));
    table.only(&["hash"]);
    table.add("MonotoneHash", || {
        let (hash, cost) = measure(|| MonotoneHash::from_sorted(keys.keys()));
        let hash = hash?;
        let bytes = hash.size_in_bytes();
        Ok(Contender::<KeyQueries>::of(hash, bytes, cost)
            .single("hash", |q| &q.members, MonotoneHash::rank)
            .batch("hash", |q| &q.members, MonotoneHash::rank_batch, identity)
            .finish())
    });
    table.add("binary search", || binary_search(keys));
    table.run(|rng, count| KeyQueries::draw(keys, rng, count))
}

fn race_family<T: Symbol>(bench: &mut Bench, text: &Text<T>) -> Result<()> {
    // Each chunk as its (symbol, offset) pairs, ascending.
    let sorted = |chunk: &[T]| {
        let mut pairs: Vec<(T, u32)> = chunk.iter().copied().zip(0..).collect();
        pairs.sort_unstable();
        pairs
    };
    let chunks: Vec<_> = text.symbols().chunks(CHUNK).map(sorted).collect();
    let mut table = bench.table(text.heading());
    table.add("HashFamily", || {
        let (family, cost) = measure(|| family(&chunks));
        let family = family?;
        let bytes = family.size_in_bytes();
        Ok(Contender::<Vec<Member>>::of(family, bytes, cost)
            .single("hash", |q| q, HashFamily::rank)
            .batch("hash", |q| q, HashFamily::rank_batch, identity)
            .finish())
    });
    let member = |i: usize| {
        let (group, symbol) = (i / CHUNK, text.symbols()[i]);
        let end = chunks[group].partition_point(|pair| pair.0 <= symbol);
        let size = end - chunks[group].partition_point(|pair| pair.0 < symbol);
        Member { group, set: symbol.to_u64(), size, key: (i % CHUNK) as u64 }
    };
    table.run(|rng, count| (0..count).map(|_| member(rng.usize(..text.symbols().len()))).collect())
}

fn family<T: Symbol>(chunks: &[Vec<(T, u32)>]) -> Result<HashFamily, Error> {
    let (mut builder, mut keys) = (HashFamilyBuilder::new(CHUNK as u64 - 1), Vec::new());
    for chunk in chunks {
        for set in chunk.chunk_by(|one, next| one.0 == next.0) {
            keys.clear();
            keys.extend(set.iter().map(|pair| u64::from(pair.1)));
            builder.push(set[0].0.to_u64(), &keys)?;
        }
        builder.end_group()?;
    }
    builder.finish()
}
