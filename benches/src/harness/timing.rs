//! The loops that are timed, and the checksum of their answers. `sdsl/driver.hpp` has the same in C++.

use std::hint::black_box;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

/// Queries of each kind in a set, which is also one batch call: enough to fill any pipeline and to
/// hide the clock, while the answers stay in the cache.
pub const SET_LEN: usize = 4096;

/// What a query returns.
pub trait Answer: Copy {
    /// What the checksum takes. Contenders must agree on it.
    fn word(self) -> u64;

    /// What the next query of a chain waits for.
    #[inline(always)]
    fn link(self) -> u64 {
        self.word()
    }
}

macro_rules! integer_answers {
    ($($integer:ty),+) => {$(
        impl Answer for $integer {
            #[inline(always)]
            fn word(self) -> u64 {
                self as u64
            }
        }
    )+};
}

integer_answers!(bool, u64, usize);

impl<A: Answer> Answer for Option<A> {
    #[inline(always)]
    fn word(self) -> u64 {
        self.map_or(u64::MAX, A::word)
    }
}

impl<A: Answer, B: Answer> Answer for (A, B) {
    #[inline(always)]
    fn word(self) -> u64 {
        self.0.word().rotate_left(32) ^ self.1.word()
    }
}

/// The outcome of one timed operation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[repr(C)]
pub struct Tally {
    /// Depends on each answer and on their order.
    pub checksum: u64,
    /// What the time is divided by: queries, pattern symbols or occurrences.
    pub units: u64,
}

impl Tally {
    /// Takes an answer that is worth one unit.
    #[inline(always)]
    pub fn push(&mut self, answer: impl Answer) {
        self.push_units(answer, 1);
    }

    /// Takes an answer that is worth several units.
    #[inline(always)]
    pub fn push_units(&mut self, answer: impl Answer, units: usize) {
        self.checksum = self.checksum.wrapping_add(answer.word() ^ self.units);
        self.units += units as u64;
    }
}

/// One set of queries, answered.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Lap {
    /// The answers.
    pub tally: Tally,
    /// How long they took.
    pub time: Duration,
}

/// Answers one set after another, until they or the `allowed` time run out.
pub(super) fn laps<Q>(sets: &[Q], allowed: Duration, run: &dyn Fn(&Q) -> Tally) -> Vec<Lap> {
    let (mut laps, mut spent) = (Vec::with_capacity(sets.len()), Duration::ZERO);
    for set in sets {
        let start = Instant::now();
        let tally = black_box(run(set));
        let time = start.elapsed();
        laps.push(Lap { tally, time });
        spent += time;
        if spent >= allowed {
            break;
        }
    }
    laps
}

/// The time per unit. The first quarter of the laps only warms the caches.
pub(super) fn nanos_per_unit(laps: &[Lap]) -> Option<f64> {
    let warm = &laps[laps.len() / 4..];
    let units: u64 = warm.iter().map(|lap| lap.tally.units).sum();
    let time: Duration = warm.iter().map(|lap| lap.time).sum();
    (units > 0).then(|| time.as_nanos() as f64 / units as f64)
}

/// Answers the queries so that none can start before the one before it has ended.
///
/// The address of each query is computed from the last answer, masked with a zero that the compiler
/// cannot see. So all its arguments wait, at the price of one first-level cache hit.
#[inline(always)]
pub fn chained<Q: Copy, A: Answer>(queries: &[Q], answer: impl Fn(Q) -> A) -> Tally {
    let zero = black_box(0);
    let (mut tally, mut link) = (Tally::default(), 0);
    for i in 0..queries.len() {
        let found = answer(queries[i + (link & zero) as usize]);
        link = found.link();
        tally.push(found);
    }
    tally
}

/// Answers the queries in a plain loop, where the processor may overlap them.
#[inline(always)]
pub fn independent<Q: Copy, A: Answer>(queries: &[Q], answer: impl Fn(Q) -> A) -> Tally {
    let mut tally = Tally::default();
    for &query in queries {
        tally.push(answer(query));
    }
    tally
}
