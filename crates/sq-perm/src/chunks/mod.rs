//! Rank and select through chunks and their permutations, after Golynski, Munro and Rao.
//!
//! Sorting a chunk's positions by their codes, stably, gives each position a *slot*. Slots and positions
//! are both numbered across the whole sequence, and a chunk has the same range of each. The paper's π
//! takes slots to positions.

mod build;
mod counts;
mod frequent;
mod unary;

use alloc::{boxed::Box, vec::Vec};
use core::hint::select_unpredictable;
use core::ops::Range;

pub use build::Chunk;
pub use counts::{ChunkCounts, List};
use sq_alphabet::Walk;
use sq_core::raw::format::ensure;
use sq_core::{Error, parts};
use sq_pred::PredSet;

use crate::mapping::Mapping;
use crate::shortcuts::Shortcuts;

/// Everything but the permutation itself. Queries take π as `positions`.
#[derive(Clone, Debug)]
pub struct ChunkIndex {
    counts: ChunkCounts,
    shortcuts: Shortcuts,
    sample_rate: usize,
    /// The [`sample_key`] of every `sample_rate`-th slot. One set serves all lists, so that a short list
    /// costs nothing. `None` if the whole sequence is that short.
    samples: Option<Box<PredSet>>,
}

parts!(struct [] ChunkIndex { counts, shortcuts, sample_rate, samples } check ChunkIndex::check);

/// Orders the positions as their slots are ordered. Scaling the offset by the list's length also spreads
/// the keys evenly, which is the best case of a [`PredSet`].
#[inline(always)]
fn sample_key(first_slot: usize, list_len: usize, offset: usize, chunk_bits: u32) -> u64 {
    ((first_slot as u64) << chunk_bits) + offset as u64 * list_len as u64
}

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
        let sampled = self.key(list, i).zip(self.samples.as_ref());
        let mut open = self.candidates(list, sampled.map(|(key, samples)| samples.rank(key)));
        positions.prefetch_range(open.clone());
        while !open.is_empty() {
            open = halve(&open, positions.get(middle(&open)) < i);
        }
        list.rank + open.start - list.slot
    }

    /// [`rank`](Self::rank) for each walk.
    pub fn rank_batch(&self, positions: &impl Mapping, walks: &mut [Walk]) {
        let lists = self.counts.list_batch(walks);
        let keys = || lists.iter().zip(&*walks).map(|(&list, walk)| self.key(list, walk.place));
        let wanted: Vec<u64> = keys().flatten().collect();
        let mut sampled = self.samples.iter().flat_map(|samples| samples.rank_batch(&wanted));
        let candidates = |(key, &list): (Option<u64>, &List)| {
            self.candidates(list, key.and_then(|_| sampled.next()))
        };
        let mut open: Vec<Range<usize>> = keys().zip(&lists).map(candidates).collect();

        let (mut searching, mut probes): (Vec<usize>, Vec<usize>) =
            ((0..walks.len()).collect(), Vec::new());
        loop {
            searching.retain(|&index| !open[index].is_empty());
            if searching.is_empty() {
                break;
            }
            probes.clear();
            probes.extend(searching.iter().map(|&index| middle(&open[index])));
            positions.get_batch(&mut probes);
            for (&index, &position) in searching.iter().zip(&probes) {
                open[index] = halve(&open[index], position < walks[index].place);
            }
        }
        for ((walk, list), open) in walks.iter_mut().zip(&lists).zip(&open) {
            walk.place = list.rank + open.start - list.slot;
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

    /// The key to look up for rank at `i`, unless the list is short enough to search whole.
    #[inline(always)]
    fn key(&self, list: List, i: usize) -> Option<u64> {
        let chunk_bits = self.counts.chunk_bits();
        let offset = i - (self.counts.chunk_of(i) << chunk_bits);
        (list.len > self.sample_rate).then(|| sample_key(list.slot, list.len, offset, chunk_bits))
    }

    /// The slots of `list` not yet known to lie before or after the query, given how many samples lie
    /// before it.
    #[inline(always)]
    fn candidates(&self, list: List, samples_before: Option<usize>) -> Range<usize> {
        let end = list.slot + list.len;
        let Some(samples) = samples_before else { return list.slot..end };
        let next_sample = samples * self.sample_rate;
        (next_sample + 1).saturating_sub(self.sample_rate).max(list.slot)..next_sample.min(end)
    }

    fn check(&self) -> Result<(), Error> {
        let (len, rate) = (self.counts.len(), self.sample_rate);
        let fits = self.shortcuts.suit(len)
            && rate > 0
            && self.samples.as_ref().map(|set| set.len())
                == (len > rate).then(|| len.div_ceil(rate));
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

#[inline(always)]
fn middle(open: &Range<usize>) -> usize {
    open.start + open.len() / 2
}

#[inline(always)]
fn halve(open: &Range<usize>, middle_is_before: bool) -> Range<usize> {
    let middle = middle(open);
    select_unpredictable(middle_is_before, middle + 1, open.start)
        ..select_unpredictable(middle_is_before, open.end, middle)
}
