//! Rank and select through chunks and their permutations, after Golynski, Munro and Rao.
//!
//! Sorting a chunk's positions by their codes, stably, gives each position a *slot*. Slots and positions
//! are both numbered across the whole sequence, and a chunk has the same range of each. The paper's π
//! takes slots to positions.

mod build;
mod counts;
mod frequent;

use alloc::vec::Vec;

pub use build::count_codes;
pub use counts::{ChunkCounts, List};
use sq_alphabet::Walk;
use sq_core::raw::format::ensure;
use sq_core::{Error, parts};

use crate::mapping::Mapping;
use crate::samples::{ListSearch, RankSamples};
use crate::shortcuts::Shortcuts;

/// Everything but the permutation itself. Queries take π as `positions`.
#[derive(Clone, Debug)]
pub struct ChunkIndex {
    counts: ChunkCounts,
    shortcuts: Shortcuts,
    samples: RankSamples,
}

parts!(struct [] ChunkIndex { counts, shortcuts, samples } check ChunkIndex::check);

impl ChunkIndex {
    /// The counts.
    #[inline(always)]
    pub fn counts(&self) -> &ChunkCounts {
        &self.counts
    }

    /// The shortcuts of the direction that the form computes directly.
    #[inline(always)]
    pub fn shortcuts(&self) -> &Shortcuts {
        &self.shortcuts
    }

    /// How often `code` occurs before `i`, for `i <= len`.
    #[inline(always)]
    pub fn rank(&self, positions: &impl Mapping, code: usize, i: usize) -> usize {
        let list = self.counts.list(code, i);
        list.rank + self.samples.rank(positions, self.search(list, i))
    }

    /// [`rank`](Self::rank) for each query.
    pub fn rank_batch(&self, positions: &impl Mapping, walks: &mut [Walk]) {
        let lists = self.counts.list_batch(walks);
        let searches = lists.iter().zip(&*walks).map(|(&list, walk)| self.search(list, walk.place));
        let ranks = self.samples.rank_batch(positions, &searches.collect::<Vec<ListSearch>>());
        for ((walk, list), in_list) in walks.iter_mut().zip(lists).zip(ranks) {
            walk.place = list.rank + in_list;
        }
    }

    /// The position of occurrence `k` of `code`.
    #[inline]
    pub fn select(&self, positions: &impl Mapping, code: usize, k: usize) -> Option<usize> {
        self.counts.slot(code, k).map(|slot| positions.get(slot))
    }

    /// [`select`](Self::select) for each walk.
    pub fn select_batch(&self, positions: &impl Mapping, walks: &mut [Walk]) {
        self.counts.slot_batch(walks);
        map_places(positions, walks);
    }

    #[inline(always)]
    fn search(&self, List { slot, len, .. }: List, position: usize) -> ListSearch {
        let chunk_bits = self.counts.chunk_bits();
        let offset = position - (self.counts.chunk_of(position) << chunk_bits);
        ListSearch { slot, len, position, key: RankSamples::key(slot, len, offset, chunk_bits) }
    }

    fn check(&self) -> Result<(), Error> {
        let fits = self.shortcuts.suit(self.counts.len()) && self.samples.suit(self.counts.len());
        ensure(fits, "the samples of a chunked sequence do not match its length")
    }
}

/// Replaces each place by its image, except [`Walk::NOWHERE`].
pub(crate) fn map_places(mapping: &impl Mapping, walks: &mut [Walk]) {
    let mut places: Vec<usize> =
        walks.iter().map(|walk| walk.place).filter(|&place| place != Walk::NOWHERE).collect();
    mapping.get_batch(&mut places);
    let found = walks.iter_mut().filter(|walk| walk.place != Walk::NOWHERE);
    found.zip(places).for_each(|(walk, place)| walk.place = place);
}
