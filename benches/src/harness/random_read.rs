//! The floor under every latency: one dependent random read over an array as large as the structure.

use std::hint::black_box;
use std::time::Duration;

use sq_core::raw::memory::BufferMut;
use sq_core::set_huge_pages;

use super::timing::{laps, nanos_per_unit};
use super::{Profile, Rng, SET_LEN, chained};

/// An array on each kind of page, as long as the largest contender there.
pub(super) struct Arrays {
    small_pages: BufferMut<u64>,
    huge_pages: BufferMut<u64>,
}

impl Arrays {
    pub(super) fn for_profiles(profiles: &[Profile]) -> Self {
        let array = |huge| {
            let sizes =
                profiles.iter().filter(|profile| is_on_huge_pages(profile) == huge).map(words);
            set_huge_pages(huge);
            let mut array = BufferMut::zeroed(sizes.max().unwrap_or(0));
            set_huge_pages(true);
            // Pages that were never written are all one page.
            array.fill(1);
            array
        };
        Self { small_pages: array(false), huge_pages: array(true) }
    }

    /// Nanoseconds per read, in the same loop that times a chain of queries.
    pub(super) fn time(
        &self,
        profile: &Profile,
        rng: &mut Rng,
        sets: usize,
        allowed: Duration,
    ) -> Option<f64> {
        let array = if is_on_huge_pages(profile) { &self.huge_pages } else { &self.small_pages };
        let array = &array[..words(profile)];
        let set = |_| (0..SET_LEN).map(|_| rng.usize(..array.len())).collect();
        let sets: Vec<Vec<usize>> = (0..sets).map(set).collect();
        if fits_in_cache(profile) {
            black_box(array.iter().sum::<u64>());
        }
        nanos_per_unit(&laps(&sets, allowed, &|set| chained(set, |i| array[i])))
    }
}

/// Whether a last-level cache might hold all of it.
pub(super) fn fits_in_cache(profile: &Profile) -> bool {
    profile.bytes <= 16 << 20
}

fn is_on_huge_pages(profile: &Profile) -> bool {
    profile.huge_page_percent >= 50
}

fn words(profile: &Profile) -> usize {
    profile.bytes / 8 + 1
}
