//! Locating, with the hits in order.
//!
//! The patterns are counted first. A thread then takes many rare patterns at a time, while the hits of a
//! [frequent](super::frequent) one are shared among the threads.

use std::convert::Infallible;

use sq_core::Symbol;

use super::frequent::Frequent;
use super::hit::Hit;
use super::query::{Search, TASK_PATTERNS};
use crate::corpus::Corpus;
use crate::parallel::{TASK_HITS, in_order, in_pieces};

/// A pattern that occurs.
struct Counted<'a, T> {
    /// Its place among the patterns given.
    number: usize,
    symbols: &'a [T],
    count: usize,
    /// How many of its hits are asked for.
    wanted: usize,
}

impl<T: Symbol> Corpus<T> {
    /// All occurrences of a pattern, sorted. [`search`](Self::search) has options, and need not hold them all.
    pub fn locate(&self, pattern: &[T]) -> Vec<Hit> {
        let mut all = Vec::new();
        let Ok(()) = self.plain_search().locate(&[pattern], |_, hits| {
            all.extend(hits);
            Ok::<(), Infallible>(())
        });
        all
    }
}

impl<T: Symbol> Search<'_, T> {
    /// Finds the hits of each pattern on all cores, and hands them to `take` in order, on the calling thread.
    ///
    /// `take` gets the place of a pattern in `patterns` and some of its hits: never none, and at most some
    /// thousands at a time. However many there are, the search holds at most 256 MiB of them.
    ///
    /// # Errors
    /// The first error of `take`, which ends the search.
    pub fn locate<E>(
        &self,
        patterns: &[impl AsRef<[T]> + Sync],
        mut take: impl FnMut(usize, &[Hit]) -> Result<(), E>,
    ) -> Result<(), E> {
        // Counting first bounds the memory of each task, however often its patterns occur.
        let counted = patterns.iter().zip(self.count(patterns)).enumerate();
        let occurring: Vec<_> = counted
            .map(|(number, (pattern, count))| {
                let wanted = count.min(self.options.max.unwrap_or(usize::MAX));
                Counted { number, symbols: pattern.as_ref(), count, wanted }
            })
            .filter(|pattern| pattern.wanted > 0)
            .collect();

        let is_rare = |pattern: &Counted<'_, T>| pattern.wanted <= TASK_HITS;
        for run in occurring.chunk_by(|a, b| is_rare(a) && is_rare(b)) {
            if !is_rare(&run[0]) {
                self.locate_frequent(&run[0], &mut |hits| take(run[0].number, hits))?;
                continue;
            }
            let weight = |pattern: &&Counted<'_, T>| pattern.wanted + TASK_HITS / TASK_PATTERNS;
            let answer = |task: Vec<_>| (self.hits_of_rare(&task), task);
            in_order(in_pieces(run.iter(), TASK_HITS, weight), answer, |(lists, task)| {
                task.iter().zip(lists).try_for_each(|(pattern, hits)| take(pattern.number, &hits))
            })?;
        }
        Ok(())
    }

    fn hits_of_rare(&self, task: &[&Counted<'_, T>]) -> Vec<Vec<Hit>> {
        let mut lists = vec![Vec::new(); task.len()];
        for group in &self.corpus.groups {
            let probes = self.probes(group, task.iter().map(|one| one.symbols).enumerate());
            let (whole, cut): (Vec<_>, Vec<_>) = probes
                .into_iter()
                .partition(|probe| task[probe.pattern].wanted == task[probe.pattern].count);
            for (probe, hits) in whole.iter().zip(group.index.locate_batch(&whole)) {
                let hits = hits.iter().map(|hit| probe.hit(group.first + hit.document, hit.offset));
                lists[probe.pattern].extend(hits);
            }
            for probe in cut {
                let left = task[probe.pattern].wanted - lists[probe.pattern].len();
                let hits = group.index.locate(&probe.symbols).take(left);
                let hits = hits.map(|hit| probe.hit(group.first + hit.document, hit.offset));
                lists[probe.pattern].extend(hits);
            }
        }
        lists.iter_mut().for_each(|hits| hits.sort_unstable());
        lists
    }

    fn locate_frequent<E>(
        &self,
        pattern: &Counted<'_, T>,
        take: &mut dyn FnMut(&[Hit]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut left = pattern.wanted;
        for group in &self.corpus.groups {
            let probes = self.probes(group, [(pattern.number, pattern.symbols)].into_iter());
            for shard in group.shards() {
                let frequent = Frequent::new(shard, &probes, left);
                frequent.locate(take)?;
                left -= frequent.wanted;
            }
        }
        Ok(())
    }
}
