//! The rows of the table.

use std::time::{Duration, Instant};

use sq_compress::{H0Sequence, H0Wavelet, HkSequence, HkSmallSequence, HkText};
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
        row_of("HkText", |s| Ok(HkText::new(s)), |text| Structure::Text(Box::new(text))),
        row("HkSequence", |s| Ok(HkSequence::new(s))),
        row("HkSmallSequence", HkSmallSequence::new),
    ]
}

type Build<T> = dyn Fn(&[T]) -> Result<Built<T>, Error>;

pub(super) struct Representation<T> {
    pub(super) name: &'static str,
    build: Box<Build<T>>,
}

pub(super) enum Structure<T> {
    Sequence(Box<dyn Sequence<Symbol = T>>),
    /// It has no rank or select.
    Text(Box<HkText<T>>),
}

pub(super) struct Built<T> {
    pub(super) structure: Structure<T>,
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
    row_of(name, build, |sequence| Structure::Sequence(Box::new(sequence)))
}

fn row_of<T: Symbol, S: Persist + 'static>(
    name: &'static str,
    build: impl Fn(&[T]) -> Result<S, Error> + 'static,
    wrap: fn(S) -> Structure<T>,
) -> Representation<T> {
    let build = move |symbols: &[T]| {
        let start = Instant::now();
        let built = build(symbols)?;
        let time = start.elapsed();
        Ok(Built { bytes: built.size_in_bytes(), structure: wrap(built), time })
    };
    Representation { name, build: Box::new(build) }
}
