//! Many queries, advanced together: first to their cells, and then to their low parts.

use alloc::vec;
use alloc::vec::Vec;

use sq_broadword::{dispatch, prefetch};
use sq_core::raw::batch::{BATCH_CHUNK, pipeline};

use super::KeyCells;
use super::queries::Search;

/// The answers to `$values`, each from `$cells.$finish` on the search for the value less `$below`.
macro_rules! answer_each {
    ($cells:ident, $values:ident, $below:literal, $finish:ident) => {{
        let mut answers = vec![Default::default(); $values.len()];
        let mut searches = vec![Search::default(); $values.len().min(BATCH_CHUNK)];
        for (values, answers) in $values.chunks(BATCH_CHUNK).zip(answers.chunks_mut(BATCH_CHUNK)) {
            let searches = &mut searches[..values.len()];
            $cells.find_buckets(values, $below, searches);
            dispatch!(|cpu| pipeline(
                searches,
                #[inline(always)]
                |_, search| $cells.prefetch_bucket(search),
                #[inline(always)]
                |i, search| answers[i] = $cells.$finish(cpu, *search, values[i]),
            ));
        }
        answers
    }};
}

impl KeyCells {
    pub(crate) fn rank_batch(&self, values: &[u64]) -> Vec<usize> {
        answer_each!(self, values, 1, finish_rank)
    }

    pub(crate) fn predecessor_batch(&self, values: &[u64]) -> Vec<Option<(usize, u64)>> {
        answer_each!(self, values, 0, finish_predecessor)
    }

    pub(crate) fn successor_batch(&self, values: &[u64]) -> Vec<Option<(usize, u64)>> {
        answer_each!(self, values, 1, finish_successor)
    }

    pub(crate) fn get_batch(&self, indexes: &[usize]) -> Vec<Option<u64>> {
        let mut keys = vec![None; indexes.len()];
        // Until a key is read, its slot holds a guess at its cell.
        let slots = &mut keys[..];
        dispatch!(|cpu| pipeline(
            slots,
            #[inline(always)]
            |query, slot| {
                if indexes[query] < self.len() {
                    *slot = Some(self.aim_at_key(indexes[query]) as u64);
                }
            },
            #[inline(always)]
            |query, slot| {
                if let Some(guess) = *slot {
                    *slot = self.get_near(cpu, guess as usize, indexes[query]);
                }
            },
        ));
        keys
    }

    fn find_buckets(&self, values: &[u64], below: u64, searches: &mut [Search]) {
        let offset = move |i: usize| self.offset(values[i].wrapping_sub(below));
        dispatch!(|cpu| pipeline(
            searches,
            #[inline(always)]
            |i, _| prefetch(&self.words, self.cell_of(offset(i))),
            #[inline(always)]
            |i, search| *search = self.find_bucket(cpu, offset(i)),
        ));
    }

    /// With the key before the bucket, which may be the predecessor.
    #[inline(always)]
    fn prefetch_bucket(&self, search: &Search) {
        let start = search.before.wrapping_mul(self.width() as usize) / 64;
        prefetch(self.lows.words(), start.wrapping_sub(1));
        prefetch(self.lows.words(), start + 2);
    }
}
