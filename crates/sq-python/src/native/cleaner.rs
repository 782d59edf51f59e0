//! Repeats and export, on this machine or as the tasks of a cluster.
//!
//! Ranges cross to Python as one flat array, of a document, a start and an end for each.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use sq_core::raw::parallel::with_threads;
use sq_corpus::cleaning::{Export, Exported, Repeats};
use sq_corpus::raw::{Stretch, merge_ranges, watched};
use sq_corpus::{AnyCorpus, Error, with_corpus};

use super::errors::{of_corpus, of_structure};
use super::integers::{Array, ids, signed};
use super::running::{alone, watching};
use super::spelling::spelled;

type Ranges = Vec<(usize, Range<usize>)>;

/// The least length, whether the first copy is kept, and both strands.
#[derive(Clone, Copy, FromPyObject)]
struct RepeatOptions(usize, bool, bool);

impl RepeatOptions {
    fn repeats(self) -> PyResult<Repeats> {
        Ok(Repeats::new(self.0).map_err(of_structure)?.keep_first(self.1).both_strands(self.2))
    }
}

/// A dict with the options of `Index.export`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct ExportOptions {
    without_documents: Vec<usize>,
    min_piece: usize,
    max_share: Option<f64>,
    annotate: Option<String>,
    text_field: Option<String>,
    separator: Option<u32>,
}

impl ExportOptions {
    fn export(&self, without: &Bound<'_, PyAny>) -> PyResult<Export> {
        let export = Export::default()
            .without(ranges_of(without)?)
            .without_documents(self.without_documents.clone())
            .min_piece(self.min_piece)
            .max_share(self.max_share);
        Ok(export
            .annotate(self.annotate.as_deref())
            .text_field(self.text_field.as_deref())
            .separator(self.separator))
    }
}

fn ranges_of(flat: &Bound<'_, PyAny>) -> PyResult<Ranges> {
    let range =
        |&[document, start, end]: &[u64; 3]| (document as usize, start as usize..end as usize);
    Ok(ids(flat)?.as_chunks().0.iter().map(range).collect())
}

fn flattened(py: Python<'_>, ranges: Ranges) -> PyResult<Array<'_, i64>> {
    let part = |at: usize| [ranges[at / 3].0, ranges[at / 3].1.start, ranges[at / 3].1.end][at % 3];
    signed(py, (0..3 * ranges.len()).map(part))
}

#[pyfunction]
pub(super) fn merged_ranges<'py>(flat: &Bound<'py, PyAny>) -> PyResult<Array<'py, i64>> {
    let mut ranges = ranges_of(flat)?;
    merge_ranges(&mut ranges);
    flattened(flat.py(), ranges)
}

#[pyclass(frozen, module = "sq_index._native")]
pub(super) struct Cleaner(pub(super) Arc<AnyCorpus>);

impl Cleaner {
    /// `progress` is called with the share that is done. Without it, the job is a task, and takes one core.
    fn run<R: Send + 'static>(
        &self,
        py: Python<'_>,
        progress: Option<Py<PyAny>>,
        job: impl FnOnce(&AnyCorpus, &mut dyn FnMut(f64)) -> Result<R, Error> + Send + 'static,
    ) -> PyResult<R> {
        let corpus = self.0.clone();
        let is_task = progress.is_none();
        let share = Arc::new(AtomicU64::new(0));
        let seen = share.clone();
        let tell = |py: Python<'_>, share: f64| {
            progress.iter().try_for_each(|it| it.call1(py, (share,)).map(drop))
        };
        let result =
            watching(py, &|py| tell(py, f64::from_bits(seen.load(Relaxed))), move |stop| {
                let work = || {
                    watched(stop, || job(&corpus, &mut |done| share.store(done.to_bits(), Relaxed)))
                };
                if is_task { with_threads(1, work) } else { work() }.map_err(of_corpus)
            })?;
        tell(py, 1.0).map(|()| result)
    }
}

#[pymethods]
impl Cleaner {
    fn repeats<'py>(
        &self,
        py: Python<'py>,
        options: RepeatOptions,
        memory: Option<usize>,
        progress: Py<PyAny>,
    ) -> PyResult<Array<'py, i64>> {
        let repeats = options.repeats()?;
        flattened(
            py,
            self.run(py, Some(progress), move |any, tell| {
                with_corpus!(any, |corpus| corpus.repeats(repeats, memory, tell))
            })?,
        )
    }

    /// The first document of each shard, and the one after its last.
    fn shards(&self) -> Vec<(usize, usize)> {
        with_corpus!(&*self.0, |corpus| corpus.documents_of_shards())
            .into_iter()
            .map(|it| (it.start, it.end))
            .collect()
    }

    /// The fewest buckets for tasks of so much memory.
    fn bucket_count(&self, options: RepeatOptions, memory: usize) -> PyResult<usize> {
        let repeats = options.repeats()?;
        Ok(with_corpus!(&*self.0, |corpus| corpus.shares_for_repeats(repeats, memory / 2)))
    }

    /// The stretches of some documents, as the bytes of each bucket.
    fn sketch(
        &self,
        py: Python<'_>,
        options: RepeatOptions,
        documents: (usize, usize),
        buckets: usize,
    ) -> PyResult<Vec<Vec<u8>>> {
        let repeats = options.repeats()?;
        self.run(py, None, move |any, tell| {
            let all = with_corpus!(any, |corpus| corpus.sketch(
                repeats,
                documents.0..documents.1,
                0..buckets,
                buckets,
                tell
            ))?;
            Ok(all
                .into_iter()
                .map(|bucket| {
                    bucket.into_iter().flat_map(|stretch| stretch.0.to_le_bytes()).collect()
                })
                .collect())
        })
    }

    /// The ranges of one bucket, from its bytes in each sketch.
    fn compare<'py>(
        &self,
        py: Python<'py>,
        options: RepeatOptions,
        sketches: Vec<PyBackedBytes>,
        memory: usize,
    ) -> PyResult<Array<'py, i64>> {
        let repeats = options.repeats()?;
        let bucket = Vec::from_iter(
            sketches
                .iter()
                .flat_map(|bytes| bytes.as_chunks().0)
                .map(|&it| Stretch(u128::from_le_bytes(it))),
        );
        let mut ranges = self.run(py, None, move |any, _| {
            with_corpus!(any, |corpus| corpus.compare_stretches(repeats, bucket, memory / 4))
        })?;
        merge_ranges(&mut ranges);
        flattened(py, ranges)
    }

    /// Its warning, if it has one.
    fn check_export(
        &self,
        py: Python<'_>,
        path: PathBuf,
        without: &Bound<'_, PyAny>,
        options: ExportOptions,
    ) -> PyResult<Option<String>> {
        let export = options.export(without)?;
        let warning = alone(py, || {
            with_corpus!(&*self.0, |corpus| corpus.check_export(path, &export)).map_err(of_corpus)
        })?;
        Ok(warning.as_ref().map(spelled))
    }

    /// The fields of `Exported`, in their order.
    fn export(
        &self,
        path: PathBuf,
        without: &Bound<'_, PyAny>,
        options: ExportOptions,
        documents: Option<(usize, usize)>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<[usize; 5]> {
        let export = options.export(without)?.documents(documents.map(|(start, end)| start..end));
        let Exported { documents, symbols, emptied, dropped, cut_symbols, .. } =
            self.run(without.py(), progress, move |any, tell| {
                with_corpus!(any, |corpus| corpus.export(path, &export, tell))
            })?;
        Ok([documents, symbols, emptied, dropped, cut_symbols])
    }
}
