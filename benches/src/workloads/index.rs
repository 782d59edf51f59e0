//! The contenders for an `FmIndex`, and for the plain suffix array that its build starts from.

use std::cell::OnceCell;

use anyhow::{Result, ensure};
use libsais::SuffixArrayConstruction;
use sq_core::{Persist, Symbol};
use sq_fmindex::{FmIndex, Hit};
use tempfile::TempPath;

use super::{PatternQueries, Patterns, Text};
use crate::harness::{BuildCost, Contender, Mode, Tally, measure};

/// Times that a file is mapped in a round.
const MAPPINGS: usize = 100;

/// `map and count` is timed per pattern: it maps the saved index, counts once, and unmaps.
pub fn fm_index<T: Symbol>(index: FmIndex<T>, cost: BuildCost) -> Contender<PatternQueries<T>> {
    let (bytes, file) = (index.size_in_bytes(), OnceCell::new());
    let offset = |hit: Hit| hit.offset;
    Contender::<PatternQueries<T>>::of(index, bytes, cost)
        .timed("count", Mode::Chain, |index, q| q.count.chain(|pattern| index.count(pattern)))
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
        .finish()
}

fn save<T: Symbol>(index: &FmIndex<T>) -> TempPath {
    let path = tempfile::NamedTempFile::new().expect("a temporary file").into_temp_path();
    index.save(&path).expect("saving to a temporary file");
    path
}

/// The text and its suffix array from libsais, searched by halving. Its build is the floor for an
/// index's.
pub fn suffix_array<T: Symbol>(text: &Text<T>) -> Result<Contender<PatternQueries<T>>> {
    let symbols = text.symbols().to_vec();
    ensure!(i32::try_from(symbols.len()).is_ok(), "it takes fewer than 2^31 symbols");
    let (suffixes, cost) = if text.sigma() <= 256 {
        let codes = text.codes::<u8>();
        let construction = SuffixArrayConstruction::for_text(&codes).in_owned_buffer32();
        measure(|| construction.single_threaded().run().map(|sorted| sorted.into_vec()))
    } else {
        let mut codes = text.codes::<u32>();
        let codes = bytemuck::cast_slice_mut::<u32, i32>(&mut codes);
        let construction = SuffixArrayConstruction::for_text_mut(codes).in_owned_buffer32();
        measure(|| construction.single_threaded().run().map(|sorted| sorted.into_vec()))
    };
    let suffixes = suffixes.map_err(|error| anyhow::anyhow!("libsais failed: {error:?}"))?;
    let bytes = size_of_val(&symbols[..]) + size_of_val(&suffixes[..]);
    let count = |(symbols, suffixes): &(Vec<T>, Vec<i32>), pattern: &[T]| {
        let prefix = |start: i32| {
            &symbols[start as usize..symbols.len().min(start as usize + pattern.len())]
        };
        suffixes.partition_point(|&start| prefix(start) <= pattern)
            - suffixes.partition_point(|&start| prefix(start) < pattern)
    };
    Ok(Contender::<PatternQueries<T>>::of((symbols, suffixes), bytes, cost)
        .timed("count", Mode::Chain, move |array, q| q.count.chain(|pattern| count(array, pattern)))
        .finish())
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
