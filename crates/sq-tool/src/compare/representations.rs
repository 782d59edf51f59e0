//! The rows of the table.

use std::time::{Duration, Instant};

use sq_compress::HkText;
use sq_core::{Error, Persist, Sequence, Symbol};

/// A row for a sequence. The expression both builds it and is the line of Rust that is recommended.
macro_rules! sequence {
    ($name:literal, |$data:ident| $build:expr) => {
        row(
            $name,
            stringify!($build),
            |$data| Ok($build),
            |built| Structure::Sequence(Box::new(built)),
        )
    };
}

#[allow(clippy::needless_borrow, clippy::needless_question_mark, reason = "as users write them")]
pub(super) fn all<T: Symbol>() -> Vec<Representation<T>> {
    vec![
        plain(),
        sequence!("PredSequence", |data| sq_pred::PredSequence::new(&data)),
        sequence!("PredSequence compact", |data| sq_pred::PredSequence::with_options(
            &data,
            sq_pred::Options::default().compact(true)
        )),
        sequence!("WaveletMatrix", |data| sq_wavelet::WaveletMatrix::new(&data)),
        sequence!("WaveletMatrix compact", |data| sq_wavelet::WaveletMatrix::with_options(
            &data,
            sq_wavelet::Options::default().compact(true)
        )),
        sequence!("PermSequence fast_select", |data| sq_perm::PermSequence::fast_select(&data)),
        sequence!("PermSequence fast_access", |data| sq_perm::PermSequence::fast_access(&data)),
        sequence!("H0Wavelet", |data| sq_compress::H0Wavelet::new(&data)),
        sequence!("H0Sequence fast_select", |data| sq_compress::H0Sequence::fast_select(&data)),
        sequence!("H0Sequence fast_access", |data| sq_compress::H0Sequence::fast_access(&data)),
        row("HkText", "", |data| Ok(HkText::new(data)), |text| Structure::Text(Box::new(text))),
        sequence!("HkSequence", |data| sq_compress::HkSequence::new(&data)),
        sequence!("HkSmallSequence", |data| sq_compress::HkSmallSequence::new(&data)?),
    ]
}

type Build<T> = dyn Fn(&[T]) -> Result<Built<T>, Error>;

pub(super) struct Representation<T> {
    pub(super) name: &'static str,
    /// The expression that builds it from `data`, if it has all three queries.
    pub(super) rust: &'static str,
    build: Box<Build<T>>,
}

pub(super) enum Structure<T> {
    Sequence(Box<dyn Sequence<Symbol = T>>),
    /// These two have no rank or select.
    Plain(Vec<T>),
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

fn plain<T: Symbol>() -> Representation<T> {
    let build = |symbols: &[T]| {
        let (start, structure) = (Instant::now(), Structure::Plain(symbols.to_vec()));
        Ok(Built { structure, bytes: size_of_val(symbols), time: start.elapsed() })
    };
    Representation { name: "plain data", rust: "", build: Box::new(build) }
}

fn row<T: Symbol, S: Persist + 'static>(
    name: &'static str,
    rust: &'static str,
    build: impl Fn(&[T]) -> Result<S, Error> + 'static,
    wrap: fn(S) -> Structure<T>,
) -> Representation<T> {
    let build = move |symbols: &[T]| {
        let start = Instant::now();
        let built = build(symbols)?;
        let time = start.elapsed();
        Ok(Built { bytes: built.size_in_bytes(), structure: wrap(built), time })
    };
    Representation { name, rust, build: Box::new(build) }
}
