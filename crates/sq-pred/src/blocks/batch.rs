//! Many queries, advanced together one read at a time.

use alloc::vec;
use alloc::vec::Vec;

use sq_broadword::dispatch;
use sq_core::raw::batch::{BATCH_CHUNK, pipeline};

use super::KeyBlocks;
use super::block::{BLOCK, Block};
use crate::router::Route;

/// One query on its way to its block.
#[derive(Clone, Copy, Default)]
struct Search {
    x: u64,
    route: Route,
    /// The blocks that start below `x`.
    blocks_below: usize,
    block: Block,
}

impl Search {
    #[inline(always)]
    fn found(&self) -> Option<(usize, Block)> {
        Some((self.blocks_below.checked_sub(1)?, self.block))
    }
}

/// The answers to `$queries`, each from `$set.$finish` on the block found for the query plus `$above`.
macro_rules! answer_each {
    ($set:ident, $queries:ident, $above:literal, $finish:ident) => {{
        let mut answers = vec![Default::default(); $queries.len()];
        let mut searches = Vec::new();
        for (queries, answers) in $queries.chunks(BATCH_CHUNK).zip(answers.chunks_mut(BATCH_CHUNK))
        {
            $set.route_each(queries, $above, &mut searches);
            let searches = &mut searches[..];
            dispatch!(|cpu| pipeline(
                searches,
                #[inline(always)]
                |_, search| $set.open(search),
                #[inline(always)]
                |i, search| answers[i] = $set.$finish(cpu, search.found(), queries[i]),
            ));
        }
        answers
    }};
}

impl KeyBlocks {
    pub(crate) fn rank_batch(&self, values: &[u64]) -> Vec<usize> {
        answer_each!(self, values, 0, rank_in)
    }

    pub(crate) fn predecessor_batch(&self, values: &[u64]) -> Vec<Option<(usize, u64)>> {
        answer_each!(self, values, 1, predecessor_in)
    }

    pub(crate) fn successor_batch(&self, values: &[u64]) -> Vec<Option<(usize, u64)>> {
        answer_each!(self, values, 0, successor_in)
    }

    pub(crate) fn get_batch(&self, indexes: &[usize]) -> Vec<Option<u64>> {
        let mut keys = vec![None; indexes.len()];
        for (indexes, keys) in indexes.chunks(BATCH_CHUNK).zip(keys.chunks_mut(BATCH_CHUNK)) {
            for &i in indexes {
                self.directory.prefetch(i / BLOCK);
                self.router.prefetch_key(i / BLOCK);
            }
            dispatch!(|cpu| pipeline(
                keys,
                #[inline(always)]
                |query, _| {
                    let i = indexes[query];
                    if i < self.len {
                        self.block(i / BLOCK).prefetch_key(&self.words, i % BLOCK);
                    }
                },
                #[inline(always)]
                |query, key| {
                    let i = indexes[query];
                    if i < self.len {
                        *key = Some(self.block(i / BLOCK).key(cpu, &self.words, i % BLOCK));
                    }
                },
            ));
        }
        keys
    }

    /// Makes `searches` those for each value plus `above`, with `blocks_below` set.
    fn route_each(&self, values: &[u64], above: u64, searches: &mut Vec<Search>) {
        let router = &self.router;
        searches.clear();
        searches.extend(
            values.iter().map(|x| Search { x: x.saturating_add(above), ..Search::default() }),
        );
        let searches = &mut searches[..];
        dispatch!(|cpu| {
            pipeline(
                searches,
                #[inline(always)]
                |_, search| router.prefetch_start(search.x),
                #[inline(always)]
                |_, search| search.route = router.step(router.start(), search.x),
            );
            pipeline(
                searches,
                #[inline(always)]
                |_, search| {
                    search.route = router.descend(search.route, search.x);
                    router.prefetch(search.route);
                },
                #[inline(always)]
                |_, search| {
                    search.blocks_below = router.count_below(cpu, search.route, search.x);
                    self.directory.prefetch(search.blocks_below);
                },
            );
        });
    }

    #[inline(always)]
    fn open(&self, search: &mut Search) {
        if let Some(number) = search.blocks_below.checked_sub(1) {
            search.block = self.block(number);
            search.block.prefetch_search(&self.words, search.x, self.router.key(number + 1));
        }
    }
}
