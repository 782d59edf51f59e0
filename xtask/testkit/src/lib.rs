//! Generated inputs, and the naive-oracle suites that every structure is checked with, by its own tests
//! and by `cargo xtask verify`. A failed check panics with the query and both answers.

mod bitmap;
mod damage;
mod edge_cases;
mod keys;
mod markov;
mod persist;
mod queries;
mod sequence;
mod shapes;

use std::sync::Mutex;

pub use bitmap::check_bitmap;
pub use damage::{damage, extreme_edits, random_edits};
pub use edge_cases::{check_bitmap_edge_cases, check_sequence_edge_cases};
pub use fastrand::Rng;
pub use keys::{KeyShape, values_near};
pub use markov::{order_one_source, order_two_source};
pub use persist::{check_damage, check_persist, check_small, check_thread_counts};
use proptest::test_runner::{Config, RngSeed};
pub use queries::{
    MOST_ITEMS, attempt, few_arguments, query_bitmap, query_bitmap_at, query_sequence,
    query_sequence_at,
};
pub use sequence::check_sequence;
pub use shapes::{BitShape, Shape};
use sq_broadword::CpuLevel;

/// Runs `check` once at each level that the CPU has. The level belongs to the process, so callers take
/// turns; do not nest it.
pub fn at_every_level(mut check: impl FnMut(CpuLevel)) {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    let usual = CpuLevel::current();
    for level in CpuLevel::supported() {
        assert!(level.activate());
        check(level);
    }
    assert!(usual.activate());
}

/// A proptest configuration that runs the same `cases` cases every time.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2015), failure_persistence: None, ..Config::default() }
}

/// Arguments for a query that is defined on `0..len`: all of them if few, else both ends and a sample;
/// and some past the end.
pub fn arguments(len: usize, rng: &mut Rng) -> Vec<usize> {
    const EXHAUSTIVE: usize = 2500;
    let inside: Vec<usize> = if len <= EXHAUSTIVE {
        (0..len).collect()
    } else {
        (0..100).chain(len - 100..len).chain((200..EXHAUSTIVE).map(|_| rng.usize(..len))).collect()
    };
    [inside, vec![len, len + 1, len + 70_000, usize::MAX / 2 + 1, usize::MAX - 1, usize::MAX]]
        .concat()
}

/// Checks `decode(start, out)`, which returns how many items it wrote, against `expected`. `out` starts
/// full of `stale`, which shows any item that is skipped.
fn check_decode<T: Copy + PartialEq>(
    expected: &[T],
    rng: &mut Rng,
    stale: T,
    decode: impl Fn(usize, &mut [T]) -> usize,
) {
    let len = expected.len();
    for start in
        [0, rng.usize(..=len), rng.usize(..=len), len.saturating_sub(1), len, len + 1, usize::MAX]
    {
        for room in [0, 1, 7, if start == 0 { len + 1 } else { 700 }] {
            let mut out = vec![stale; room];
            let written = decode(start, &mut out);
            let wanted = &expected[start.min(len)..start.saturating_add(room).min(len)];
            assert!(out[..written] == *wanted, "decoding {room} items from {start} of {len}");
        }
    }
}
