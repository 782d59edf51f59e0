//! Locating, with the hits in order.
//!
//! The patterns are counted first. A thread then takes many rare patterns at a time, while the hits of a
//! frequent one are shared among the threads.

use std::convert::Infallible;

use sq_core::Symbol;

use super::probe::{Strand, probe, probes};
use super::query::{Search, TASK_PATTERNS};
use crate::corpus::Corpus;
use crate::parallel::{TASK_HITS, collect_hits, in_order, in_pieces};

/// An occurrence of a pattern. Hits sort by document, offset and strand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Hit {
    /// The number of its [document](Corpus::document).
    pub document: usize,
    /// Where it starts in the document, from 0, on the forward strand.
    pub offset: usize,
    /// The strand that it is on.
    pub strand: Strand,
    /// The symbols of the document that it covers.
    pub len: usize,
}

impl Hit {
    /// `first` is the number in the corpus of the document that `hit` numbers 0.
    fn new(hit: sq_fmindex::Hit, first: usize, strand: Strand, len: usize) -> Self {
        Self { document: first + hit.document, offset: hit.offset, strand, len }
    }
}

/// A pattern that occurs.
struct Counted<'a, T> {
    /// Its place among the patterns given.
    number: usize,
    symbols: &'a [T],
    count: usize,
}

impl<T: Symbol> Corpus<T> {
    /// All occurrences of a pattern, sorted. [`search`](Self::search) has options, and need not hold them all.
    pub fn locate(&self, pattern: &[T]) -> Vec<Hit> {
        let mut all = Vec::new();
        let gather = |part: &mut Vec<Hit>, _, hits: &[Hit]| part.extend(hits);
        let Ok(()) = self.plain_search().locate(&[pattern], gather, |part| {
            all.extend(part);
            Ok::<(), Infallible>(())
        });
        all
    }
}

impl<T: Symbol> Search<'_, T> {
    /// Finds the hits of each pattern, sorted, and passes them on in two steps.
    ///
    /// `gather` runs on all cores. It gets the place of a pattern in `patterns` and some of its hits, and
    /// adds what it makes of them, such as lines to print, to a part of the answer. `take` then gets the
    /// parts in order, on the calling thread.
    ///
    /// # Errors
    /// The first error of `take`, which ends the search.
    pub fn locate<R: Default + Send, E>(
        &self,
        patterns: &[impl AsRef<[T]> + Sync],
        gather: impl Fn(&mut R, usize, &[Hit]) + Sync,
        mut take: impl FnMut(R) -> Result<(), E>,
    ) -> Result<(), E> {
        // Counting first bounds the memory of each task, however often its patterns occur.
        let counted = patterns.iter().zip(self.count(patterns)).enumerate();
        let occurring: Vec<_> = counted
            .map(|(number, (pattern, count))| Counted { number, symbols: pattern.as_ref(), count })
            .filter(|pattern| self.limited(pattern.count) > 0)
            .collect();

        let is_rare = |pattern: &Counted<'_, T>| self.limited(pattern.count) <= TASK_HITS;
        for run in occurring.chunk_by(|a, b| is_rare(a) && is_rare(b)) {
            if !is_rare(&run[0]) {
                self.locate_frequent(&run[0], &gather, &mut take)?;
                continue;
            }
            let weight =
                |pattern: &&Counted<'_, T>| self.limited(pattern.count) + TASK_HITS / TASK_PATTERNS;
            let answer = |task: Vec<&Counted<'_, T>>| {
                let mut part = R::default();
                for (pattern, hits) in task.iter().zip(self.hits_of_rare(&task)) {
                    gather(&mut part, pattern.number, &hits);
                }
                part
            };
            in_order(in_pieces(run.iter(), TASK_HITS, weight), answer, &mut take)?;
        }
        Ok(())
    }

    fn limited(&self, count: usize) -> usize {
        count.min(self.options.max.unwrap_or(usize::MAX))
    }

    fn hits_of_rare(&self, task: &[&Counted<'_, T>]) -> Vec<Vec<Hit>> {
        let mut lists = vec![Vec::new(); task.len()];
        for group in &self.corpus.groups {
            for &strand in self.strands() {
                let patterns = |whole: bool| {
                    let is_wanted = move |count: usize| (self.limited(count) == count) == whole;
                    let wanted =
                        task.iter().enumerate().filter(move |(_, one)| is_wanted(one.count));
                    probes(group.kind, strand, wanted.map(|(place, one)| (place, one.symbols)))
                };
                let hit_of = |probe: &[T]| {
                    let len = probe.len();
                    move |hit| Hit::new(hit, group.first, strand, len)
                };
                let (places, whole) = patterns(true);
                let found = group.index.locate_batch(&whole);
                for ((place, probe), hits) in places.into_iter().zip(&whole).zip(found) {
                    lists[place].extend(hits.into_iter().map(hit_of(probe)));
                }
                let (places, cut) = patterns(false);
                for (place, probe) in places.into_iter().zip(cut) {
                    let left = self.limited(usize::MAX) - lists[place].len();
                    lists[place].extend(group.index.locate(&probe).take(left).map(hit_of(&probe)));
                }
            }
        }
        lists.iter_mut().for_each(|hits| hits.sort_unstable());
        lists
    }

    /// Shares the hits of one pattern among the threads, and holds those of one shard at a time.
    fn locate_frequent<R: Default + Send, E>(
        &self,
        pattern: &Counted<'_, T>,
        gather: &(impl Fn(&mut R, usize, &[Hit]) + Sync),
        take: &mut impl FnMut(R) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut left = self.limited(usize::MAX);
        for shard in self.corpus.shards() {
            let (mut hits, mut len) = (Vec::new(), 0);
            for &strand in self.strands() {
                let probe = probe(pattern.symbols, shard.catalog.kind, strand);
                let most = if probe.is_empty() { 0 } else { left - hits.len() };
                collect_hits(&shard.index.locate(&probe), most, |hit| (hit, strand), &mut hits);
                len = probe.len();
            }
            left -= hits.len();
            hits.sort_unstable();
            let answer = |hits: &[(sq_fmindex::Hit, Strand)]| {
                let hits =
                    hits.iter().map(|&(hit, strand)| Hit::new(hit, shard.first, strand, len));
                let mut part = R::default();
                gather(&mut part, pattern.number, &Vec::from_iter(hits));
                part
            };
            in_order(hits.chunks(TASK_HITS), answer, &mut *take)?;
        }
        Ok(())
    }
}
