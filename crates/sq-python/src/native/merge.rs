//! Answers as Python holds them, and the merging of `sq-search` for those of several machines.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use sq_search::{Infinigram, Match};

use super::integers::{Array, signed};

/// A length, tokens and counts.
pub(super) type Next<'py> = (usize, Array<'py, i64>, Array<'py, i64>);
/// A start, an end and a count.
pub(super) type Span = (usize, usize, usize);

pub(super) fn as_arrays(
    py: Python<'_>,
    Infinigram { length, next, .. }: Infinigram<u64>,
) -> Next<'_> {
    (
        length,
        signed(py, next.iter().map(|it| it.0 as usize)),
        signed(py, next.iter().map(|it| it.1)),
    )
}

pub(super) fn as_spans(matches: &[Match]) -> Vec<Span> {
    matches.iter().map(|it| (it.start, it.end, it.count)).collect()
}

fn as_matches(spans: Vec<Span>) -> Vec<Match> {
    spans.into_iter().map(|(start, end, count)| Match::new(start..end, count)).collect()
}

/// Next tokens are merged as infinigrams of one length.
#[pyfunction]
pub(super) fn merge_infinigrams<'py>(
    py: Python<'py>,
    all: Vec<(usize, PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, i64>)>,
) -> Next<'py> {
    let all = all.iter().map(|(length, tokens, counts)| {
        let pairs = tokens.as_array().into_iter().zip(counts.as_array());
        Infinigram::new(
            *length,
            pairs.map(|(&token, &count)| (token as u64, count as usize)).collect(),
        )
    });
    as_arrays(py, Infinigram::merge(all))
}

#[pyfunction]
pub(super) fn merge_matches(spans: Vec<Span>) -> Vec<Span> {
    let mut matches = as_matches(spans);
    Match::merge(&mut matches);
    as_spans(&matches)
}

#[pyfunction]
pub(super) fn match_lengths(py: Python<'_>, spans: Vec<Span>, len: usize) -> Array<'_, i64> {
    signed(py, Match::lengths(&as_matches(spans), len).into_iter())
}
