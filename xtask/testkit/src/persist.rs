//! Checks on saving, loading and damaged files.

use std::fmt::Debug;

use fastrand::Rng;
use sq_core::{Error, Persist};

use crate::{attempt, damage, random_edits};

/// `build` must give the same bytes on any number of threads. Returns what it built on the most.
pub fn check_thread_counts<S: Persist + Send>(build: impl Fn() -> S + Sync) -> S {
    let [one, two, five] =
        [1, 2, 5].map(|threads| sq_core::raw::parallel::with_threads(threads, &build));
    assert!(two.to_bytes() == one.to_bytes(), "two threads give other bytes than one");
    assert!(five.to_bytes() == one.to_bytes(), "five threads give other bytes than one");
    five
}

/// A structure of about ten items must take hundreds of bytes, in memory and in a file.
#[track_caller]
pub fn check_small(structure: &impl Persist) {
    let sizes = [structure.size_in_bytes(), structure.to_bytes().len()];
    assert!(
        sizes.iter().all(|&size| size < 1000),
        "{sizes:?} bytes:\n{}",
        structure.space_report()
    );
}

/// Takes `structure` through bytes, a loaded file and a mapped one, and runs `check` on each copy. Cut
/// and altered bytes must be refused.
#[allow(unsafe_code)]
pub fn check_persist<S: Persist + Clone + Debug + Send + Sync>(structure: &S, check: impl Fn(&S)) {
    let bytes = structure.to_bytes();
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("structure.sq");
    structure.save(&path).expect("saving");
    // SAFETY: the file is private to this function, and is not written again.
    let mapped = unsafe { S::map(&path) };
    for copy in [S::from_bytes(&bytes), S::load(&path), mapped] {
        let copy = copy.expect("opening what was saved").clone();
        assert!(copy.to_bytes() == bytes, "a copy saves other bytes");
        assert_eq!(copy.size_in_bytes(), structure.size_in_bytes());
        check(&copy);
    }

    let mut rng = Rng::with_seed(bytes.len() as u64);
    for len in [0, 63, 64, bytes.len() - 1, rng.usize(..bytes.len())] {
        assert!(
            matches!(S::from_bytes(&bytes[..len]), Err(Error::Truncated { .. })),
            "cut to {len} bytes"
        );
    }
    let (mut altered, place) = (bytes.clone(), rng.usize(..bytes.len()));
    altered[place] ^= 1 << rng.u32(..8);
    assert!(S::from_bytes(&altered).is_err(), "a flipped bit in byte {place} passed");
}

/// Damages `structure` in `rounds` seeded ways, under right checksums, and runs `query` on each copy that
/// opens. Opening must not panic. Queries may; `xtask/specimens` also bounds their time and memory.
pub fn check_damage<S: Persist>(structure: &S, rounds: usize, query: impl Fn(&S)) {
    let mut rng = Rng::with_seed(structure.size_in_bytes() as u64);
    let mut opened = 0;
    for _ in 0..rounds {
        if let Ok(copy) = S::from_bytes(&damage(structure, &random_edits(&mut rng))) {
            opened += 1;
            attempt(|| query(&copy));
        }
    }
    assert!(opened > 0, "no damaged copy reached the queries");
}
