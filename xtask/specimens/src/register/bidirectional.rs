//! The bidirectional indexes.

use sq_core::Symbol;
use sq_fmindex::{FmIndex, Options, Profile, ShardedIndex};

use super::inputs::*;
use super::specimen::Specimen;

#[rustfmt::skip]
pub(super) fn small() -> Vec<Specimen> {
    vec![
        Specimen::new("bidirectional-genome", 9000, |n| documents(genome(n)), fast_index),
        Specimen::new("bidirectional-tokens", 1000, |n| documents(zipf(n, 10)), fast_index::<u32>),
        Specimen::new("bidirectional-prose", 1500, |n| documents(prose(n, 4)), mixed_shards::<u8>),
    ]
}

fn options() -> Options {
    Options::default().sample_rate(8).threads(sq_core::raw::parallel::threads())
}

fn fast_index<T: Symbol>(documents: &[Vec<T>]) -> FmIndex<T> {
    FmIndex::with_options(documents, options().bidirectional(true)).expect(VALID)
}

/// An ordinary shard, and a small bidirectional one.
fn mixed_shards<T: Symbol>(documents: &[Vec<T>]) -> ShardedIndex<T> {
    let (first, second) = documents.split_at(documents.len() / 2);
    let shards =
        [(first, options()), (second, options().profile(Profile::Small).bidirectional(true))];
    ShardedIndex::new(
        shards
            .map(|(documents, options)| FmIndex::with_options(documents, options).expect(VALID))
            .into(),
    )
}
