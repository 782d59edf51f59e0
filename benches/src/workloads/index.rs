//! The operations of an `FmIndex`, and the tallies that its peers share.

use std::cell::OnceCell;

use sq_core::{Persist, Symbol};
use sq_fmindex::{FmIndex, Hit};
use tempfile::TempPath;

use super::{PatternQueries, Patterns};
use crate::harness::{Builder, Mode, Tally};

/// Times that a file is mapped for a set of queries.
const MAPPINGS: usize = 10;

/// `map and count` is timed per pattern: it maps the saved index, counts once, and unmaps.
pub fn fm_index<T: Symbol>(
    contender: Builder<FmIndex<T>, PatternQueries<T>>,
) -> Builder<FmIndex<T>, PatternQueries<T>> {
    let (file, offset) = (OnceCell::new(), |hit: Hit| hit.offset);
    contender
        .timed("count", Mode::Chain, |index, q| q.count.chain(|pattern| index.count(pattern)))
        .timed("count", Mode::Loop, |index, q| {
            q.count.tally(q.count.each().map(|pattern| index.count(pattern)))
        })
        .timed("count", Mode::Batch, |index, q| q.count.tally(index.count_batch(&q.count.slices())))
        .timed("locate", Mode::Loop, move |index, q| {
            tally_hits(q.locate.each().map(|pattern| index.locate(pattern).map(offset)))
        })
        .timed("locate", Mode::Batch, move |index, q| {
            let lists = index.locate_batch(&q.locate.slices());
            tally_hits(lists.into_iter().map(|hits| hits.into_iter().map(offset)))
        })
        .timed("extract", Mode::Loop, |index, q| {
            let extract = |&start| index.extract(0, start..start + q.extract.len);
            tally_symbols(q.extract.starts.iter().map(extract))
        })
        .timed("extract", Mode::Batch, |index, q| {
            let ranges = q.extract.starts.iter().map(|&start| (0, start..start + q.extract.len));
            tally_symbols(index.extract_batch(&ranges.collect::<Vec<_>>()))
        })
        .timed("map and count", Mode::Loop, move |index, q| {
            let (path, mut tally) = (file.get_or_init(|| save(index)), Tally::default());
            for pattern in q.count.each().take(MAPPINGS) {
                #[expect(unsafe_code, reason = "mapping is what is measured")]
                // SAFETY: the file is private to this contender, and is not written again.
                let mapped = unsafe { FmIndex::<T>::map(path) };
                tally.push(mapped.expect("mapping what was saved").count(pattern));
            }
            tally
        })
}

/// The operations of [`fm_index`], and `reads`.
pub fn dna_index<T: Symbol>(
    contender: Builder<FmIndex<T>, PatternQueries<T>>,
) -> Builder<FmIndex<T>, PatternQueries<T>> {
    fm_index(contender)
        .timed("reads", Mode::Loop, |index, q| {
            q.reads.tally(q.reads.strands().map(|strand| index.count(strand)))
        })
        .timed("reads", Mode::Batch, |index, q| {
            q.reads.tally(index.count_batch(&q.reads.strands().collect::<Vec<_>>()))
        })
}

fn save<T: Symbol>(index: &FmIndex<T>) -> TempPath {
    let path = tempfile::NamedTempFile::new().expect("a temporary file").into_temp_path();
    index.save(&path).expect("saving to a temporary file");
    path
}

impl<T> Patterns<T> {
    /// The patterns in order.
    pub fn each(&self) -> impl Iterator<Item = &[T]> {
        self.symbols.chunks(self.len)
    }

    fn slices(&self) -> Vec<&[T]> {
        self.each().collect()
    }

    /// Counts the patterns so that each waits for the last, as [`chained`](crate::harness::chained) does.
    #[inline(always)]
    pub fn chain(&self, count: impl Fn(&[T]) -> usize) -> Tally {
        let (zero, mut last) = (std::hint::black_box(0), 0);
        self.tally((0..self.symbols.len()).step_by(self.len).map(|start| {
            last = count(&self.symbols[start + (last & zero)..][..self.len]);
            last
        }))
    }

    /// Tallies the count of each pattern.
    #[inline(always)]
    pub fn tally(&self, counts: impl IntoIterator<Item = usize>) -> Tally {
        let mut tally = Tally::default();
        counts.into_iter().for_each(|count| tally.push_units(count, self.len));
        tally
    }
}

/// Tallies the positions of each pattern.
pub fn tally_hits(lists: impl Iterator<Item = impl Iterator<Item = usize>>) -> Tally {
    let mut tally = Tally::default();
    for positions in lists {
        let (sum, hits) =
            positions.fold((0usize, 0), |(sum, hits), at| (sum.wrapping_add(at), hits + 1));
        tally.push_units(sum, hits);
    }
    tally
}

fn tally_symbols<T: Symbol>(pieces: impl IntoIterator<Item = Option<Vec<T>>>) -> Tally {
    let mut tally = Tally::default();
    pieces.into_iter().flatten().flatten().for_each(|symbol| tally.push(symbol.to_u64()));
    tally
}
