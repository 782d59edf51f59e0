//! The class behind a Python index on this machine.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use sq_corpus::{AnyCorpus, Hit, Strand};

use super::errors::of_corpus;
use super::integers::{Array, ids, signed};
use super::merge::{Next, Span, as_arrays, as_spans};
use super::queries::{Described, Queries, Totals, Wanted};
use super::running::{alone, briefly, patiently};

/// Up to so many steps through an index, a query is over before anyone could press Ctrl-C.
const FEW_STEPS: usize = 1 << 18;
/// About those that it takes to locate a hit.
const STEPS_PER_HIT: usize = 32;
/// The queries of a batch between two looks for Ctrl-C, in a corpus of one shard.
const QUERIES_AT_ONCE: usize = 1 << 15;

/// A document, an offset, a length, a distance, and whether the hit is on the reverse strand.
type Found = (usize, usize, usize, usize, bool);
/// A document, the offset of the hit, that of the passage, its symbols, and the document's description.
type Passage = (usize, usize, usize, Vec<u8>, Described);

#[pyclass(frozen, module = "sq_index._native")]
pub(super) struct Corpus {
    inner: Arc<dyn Queries>,
    shards: usize,
}

/// The files that these indexes and folders stand for.
#[pyfunction]
pub(super) fn index_files(py: Python<'_>, paths: Vec<PathBuf>) -> PyResult<Vec<PathBuf>> {
    alone(py, || sq_corpus::index_files(&paths).map_err(of_corpus))
}

#[pyfunction]
pub(super) fn verify(py: Python<'_>, path: PathBuf) -> PyResult<()> {
    patiently(py, true, || sq_corpus::verify(path).map_err(of_corpus))
}

fn not_empty<Q: AsRef<[u64]>>(query: Q) -> PyResult<Q> {
    if query.as_ref().is_empty() {
        Err(PyValueError::new_err("a query is empty"))
    } else {
        Ok(query)
    }
}

impl Corpus {
    /// Runs a query of about so many steps in each shard.
    fn run<R: Send + 'static>(
        &self,
        py: Python<'_>,
        steps: usize,
        work: impl FnOnce(&dyn Queries) -> PyResult<R> + Send + 'static,
    ) -> PyResult<R> {
        let inner = self.inner.clone();
        patiently(py, steps.saturating_mul(self.shards) > FEW_STEPS, move || work(&*inner))
    }
}

#[pymethods]
impl Corpus {
    #[new]
    fn new(py: Python<'_>, paths: Vec<PathBuf>) -> PyResult<Self> {
        let inner: Arc<dyn Queries> =
            match alone(py, || AnyCorpus::open(&paths).map_err(of_corpus))? {
                AnyCorpus::U8(corpus) => Arc::new(corpus),
                AnyCorpus::U16(corpus) => Arc::new(corpus),
                AnyCorpus::U32(corpus) => Arc::new(corpus),
                _ => return Err(PyValueError::new_err("symbols of this width cannot be searched")),
            };
        Ok(Self { shards: inner.totals().shards, inner })
    }

    fn totals(&self) -> Totals {
        self.inner.totals()
    }

    fn tokenizer(&self) -> PyResult<Option<&[u8]>> {
        self.inner.tokenizer()
    }

    fn count(&self, query: &Bound<'_, PyAny>) -> PyResult<usize> {
        let (py, query) = (query.py(), not_empty(ids(query)?)?);
        let count = || Ok(self.inner.count(&query));
        if self.shards > 1 { briefly(py, count) } else { alone(py, count) }
    }

    fn count_batch<'py>(
        &self,
        all: PyReadonlyArray1<'py, u64>,
        ends: PyReadonlyArray1<'py, u64>,
        both_strands: bool,
    ) -> PyResult<Array<'py, i64>> {
        let (py, all, mut start, mut counts) = (all.py(), all.as_slice()?, 0, Vec::new());
        for ends in ends.as_slice()?.chunks((QUERIES_AT_ONCE / self.shards.max(1)).max(1024)) {
            let query = |&end: &u64| {
                not_empty(
                    all.get(std::mem::replace(&mut start, end as usize)..end as usize)
                        .unwrap_or_default(),
                )
            };
            let queries = ends.iter().map(query).collect::<PyResult<Vec<_>>>()?;
            counts.extend(briefly(py, || self.inner.count_batch(&queries, both_strands))?);
            py.check_signals()?;
        }
        Ok(signed(py, counts.into_iter()))
    }

    fn doubts(&self, query: &Bound<'_, PyAny>) -> PyResult<Vec<String>> {
        let (py, query) = (query.py(), ids(query)?);
        alone(py, || Ok(self.inner.doubts(&query)))
    }

    fn locate(&self, query: &Bound<'_, PyAny>, wanted: Wanted) -> PyResult<Vec<Found>> {
        let (py, query) = (query.py(), not_empty(ids(query)?)?);
        let hits = wanted.max.filter(|_| wanted.mismatches == 0 && wanted.edits == 0);
        let found = |Hit { document, offset, len, distance, strand, .. }| {
            (document, offset, len, distance, strand == Strand::Reverse)
        };
        self.run(py, hits.unwrap_or(usize::MAX).saturating_mul(STEPS_PER_HIT), move |corpus| {
            Ok(corpus.locate(&query, wanted)?.into_iter().map(found).collect())
        })
    }

    fn passages(
        &self,
        query: &Bound<'_, PyAny>,
        wanted: Wanted,
        context: usize,
    ) -> PyResult<Vec<Passage>> {
        let (py, query) = (query.py(), not_empty(ids(query)?)?);
        let steps =
            wanted.max.unwrap_or(usize::MAX).saturating_mul(context.saturating_add(STEPS_PER_HIT));
        self.run(py, steps, move |corpus| {
            let hits = corpus.locate(&query, wanted)?;
            let described = hits
                .iter()
                .map(|hit| corpus.describe(hit.document))
                .collect::<PyResult<Vec<_>>>()?;
            let around = |(hit, &(_, len, _)): (&Hit, &Described)| {
                let end = (hit.offset + hit.len).saturating_add(context).min(len);
                (hit.document, hit.offset.saturating_sub(context)..end)
            };
            let ranges = Vec::from_iter(hits.iter().zip(&described).map(around));
            let all = hits.iter().zip(&ranges).zip(corpus.extract(&ranges)?).zip(described);
            Ok(all
                .map(|(((hit, (_, range)), text), it)| {
                    (hit.document, hit.offset, range.start, text, it)
                })
                .collect())
        })
    }

    fn describe(&self, py: Python<'_>, document: usize) -> PyResult<Described> {
        alone(py, || self.inner.describe(document))
    }

    fn extract(
        &self,
        py: Python<'_>,
        document: usize,
        start: usize,
        end: Option<usize>,
    ) -> PyResult<Vec<u8>> {
        let end = end.map_or_else(|| self.describe(py, document).map(|(_, len, _)| len), Ok)?;
        self.run(py, end.saturating_sub(start), move |corpus| {
            Ok(corpus.extract(&[(document, start..end)])?.pop().unwrap_or_default())
        })
    }

    fn documents<'py>(
        &self,
        py: Python<'py>,
        all_of: Vec<Bound<'py, PyAny>>,
        any_of: Vec<Bound<'py, PyAny>>,
    ) -> PyResult<Array<'py, i64>> {
        let phrases = |list: &[Bound<'py, PyAny>]| {
            list.iter().map(|it| not_empty(ids(it)?)).collect::<PyResult<Vec<_>>>()
        };
        let (all_of, any_of) = (phrases(&all_of)?, phrases(&any_of)?);
        Ok(signed(
            py,
            self.run(py, usize::MAX, move |corpus| Ok(corpus.documents(&all_of, &any_of)))?
                .into_iter(),
        ))
    }

    fn next<'py>(&self, context: &Bound<'py, PyAny>, backs_off: bool) -> PyResult<Next<'py>> {
        let (py, context) = (context.py(), ids(context)?);
        Ok(as_arrays(
            py,
            self.run(py, context.len(), move |corpus| Ok(corpus.next(&context, backs_off)))?,
        ))
    }

    fn matches(
        &self,
        query: &Bound<'_, PyAny>,
        min_length: usize,
        both_strands: bool,
    ) -> PyResult<(Vec<Span>, usize)> {
        let (py, query) = (query.py(), ids(query)?);
        let (found, len) = self
            .run(py, query.len(), move |corpus| corpus.matches(&query, min_length, both_strands))?;
        Ok((as_spans(&found), len))
    }
}
