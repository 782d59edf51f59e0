//! Counting.

use rayon::prelude::*;
use sq_core::Symbol;

use super::query::{Search, TASK_PATTERNS};
use crate::corpus::Corpus;

impl<T: Symbol> Corpus<T> {
    /// The number of occurrences of a pattern, overlaps included. [`search`](Self::search) has options.
    pub fn count(&self, pattern: &[T]) -> usize {
        self.plain_search().count(&[pattern])[0]
    }
}

impl<T: Symbol> Search<'_, T> {
    /// The number of occurrences of each pattern, overlaps included.
    pub fn count(&self, patterns: &[impl AsRef<[T]> + Sync]) -> Vec<usize> {
        // A single task starts no threads.
        if patterns.len() <= TASK_PATTERNS {
            return self.count_task(patterns);
        }
        patterns.par_chunks(TASK_PATTERNS).flat_map_iter(|task| self.count_task(task)).collect()
    }

    fn count_task(&self, patterns: &[impl AsRef<[T]>]) -> Vec<usize> {
        let mut totals = vec![0; patterns.len()];
        for group in &self.corpus.groups {
            let probes = self.probes(group, patterns.iter().map(AsRef::as_ref).enumerate());
            for (probe, count) in probes.iter().zip(group.index.count_batch(&probes)) {
                totals[probe.pattern] += count;
            }
        }
        totals
    }
}
