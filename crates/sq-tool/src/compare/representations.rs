//! The rows of the table.

use std::time::{Duration, Instant};

use sq_compress::{H0Sequence, H0Wavelet};
use sq_core::{Error, Persist, Sequence, Symbol};
use sq_perm::PermSequence;
use sq_pred::PredSequence;
use sq_wavelet::WaveletMatrix;

pub(super) fn all<T: Symbol>() -> Vec<Representation<T>> {
    let compact = || sq_wavelet::Options::default().compact(true);
    vec![
        row("PredSequence", |s| Ok(PredSequence::new(s))),
        row("PredSequence compact", |s| {
            Ok(PredSequence::with_options(s, sq_pred::Options::default().compact(true)))
        }),
        row("WaveletMatrix", |s| Ok(WaveletMatrix::new(s))),
        row("WaveletMatrix compact", move |s| Ok(WaveletMatrix::with_options(s, compact()))),
        row("PermSequence fast_select", |s| Ok(PermSequence::fast_select(s))),
        row("PermSequence fast_access", |s| Ok(PermSequence::fast_access(s))),
        row("H0Wavelet", |s| Ok(H0Wavelet::new(s))),
        row("H0Sequence fast_select", |s| Ok(H0Sequence::fast_select(s))),
        row("H0Sequence fast_access", |s| Ok(H0Sequence::fast_access(s))),
    ]
}

type Build<T> = dyn Fn(&[T]) -> Result<Built<T>, Error>;

pub(super) struct Representation<T> {
    pub(super) name: &'static str,
    build: Box<Build<T>>,
}

pub(super) struct Built<T> {
    pub(super) sequence: Box<dyn Sequence<Symbol = T>>,
    pub(super) bytes: usize,
    pub(super) time: Duration,
}

impl<T> Representation<T> {
    /// An error means that it does not suit these symbols.
    pub(super) fn build(&self, symbols: &[T]) -> Result<Built<T>, Error> {
        (self.build)(symbols)
    }
}

fn row<T: Symbol, S: Sequence<Symbol = T> + Persist + 'static>(
    name: &'static str,
    build: impl Fn(&[T]) -> Result<S, Error> + 'static,
) -> Representation<T> {
    let build = move |symbols: &[T]| {
        let start = Instant::now();
        let sequence = build(symbols)?;
        let time = start.elapsed();
        Ok(Built { bytes: sequence.size_in_bytes(), sequence: Box::new(sequence), time })
    };
    Representation { name, build: Box::new(build) }
}
