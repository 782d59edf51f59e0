//! The high-order sequences.

use sq_compress::{HkSequence, HkSmallSequence, HkText};
use sq_core::Symbol;

use super::inputs::*;
use super::specimen::Specimen;

#[rustfmt::skip]
pub(super) fn small() -> Vec<Specimen> {
    vec![
        Specimen::new("prose", 9000, |n| prose(n, 4), HkText::<u8>::new),
        Specimen::new("tokens", 1000, |n| zipf(n, 9), HkText::<u32>::new),
        Specimen::new("prose", 2000, |n| prose(n, 5), HkSequence::<u8>::new),
        Specimen::new("tokens", 1000, |n| zipf(n, 9), HkSequence::<u32>::new),
        Specimen::new("sampled", 9000, many_and_common, hk_of_single_symbols),
        Specimen::new("prose", 9000, |n| prose(n, 3), hk_small::<u8>),
    ]
}

#[rustfmt::skip]
pub(super) fn large() -> Vec<Specimen> {
    vec![
        Specimen::new("large", 300_000, |n| prose(n, 5), HkSequence::<u8>::new),
        Specimen::new("large", 300_000, |n| prose(n, 3), hk_small::<u8>),
    ]
}

/// Short blocks shorten rank's look at the text, so that it needs its samples.
fn hk_of_single_symbols(symbols: &[u16]) -> HkSequence<u16> {
    let text = sq_compress::HkTextOptions::default().block_len(1);
    HkSequence::with_options(symbols, sq_compress::HkOptions::default().text(text))
}

fn hk_small<T: Symbol>(symbols: &[T]) -> HkSmallSequence<T> {
    HkSmallSequence::new(symbols).expect(VALID)
}
