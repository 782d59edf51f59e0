//! The high-order sequences.

use sq_compress::{HkOptions, HkSequence, HkSmallOptions, HkSmallSequence, HkText, HkTextOptions};
use sq_core::Symbol;

use super::inputs::*;
use super::specimen::Specimen;

#[rustfmt::skip]
pub(super) fn small() -> Vec<Specimen> {
    vec![
        Specimen::new("prose", 9000, |n| prose(n, 4), HkText::<u8>::new),
        Specimen::new("tokens", 1000, |n| zipf(n, 9), HkText::<u32>::new),
        Specimen::new("prose", 2000, |n| prose(n, 5), HkSequence::<u8>::new).retired(),
        Specimen::new("tokens", 1000, |n| zipf(n, 9), HkSequence::<u32>::new).retired(),
        Specimen::new("sampled", 9000, many_and_common, hk_of_single_symbols).retired(),
        Specimen::new("buckets", 2000, |n| prose(n, 5), HkSequence::<u8>::new),
        Specimen::new("buckets", 1000, |n| zipf(n, 9), HkSequence::<u32>::new),
        Specimen::new("searched", 3000, burst_among_many, hk_of_short_reach),
        Specimen::new("prose", 9000, |n| prose(n, 3), hk_small::<u8>),
        Specimen::new("pairs", 4000, |n| prose(n, 7), hk_small::<u8>),
        Specimen::new("listed-pairs", 6000, |n| skewed(n, 250, 40), hk_small_in_short_groups),
    ]
}

#[rustfmt::skip]
pub(super) fn large() -> Vec<Specimen> {
    vec![
        Specimen::new("large", 300_000, |n| prose(n, 5), HkSequence::<u8>::new).retired(),
        Specimen::new("large", 300_000, |n| prose(n, 3), hk_small::<u8>),
        Specimen::new("large-buckets", 300_000, |n| prose(n, 8), HkSequence::<u8>::new),
        Specimen::new("large-pairs", 300_000, |n| prose(n, 8), hk_small::<u8>),
    ]
}

/// Hundreds of symbols, whose buckets are wide, and one that fills part of a bucket.
fn burst_among_many(len: usize) -> Vec<u16> {
    let mut symbols = uniform(len, 400, 1);
    symbols[len / 2..][..len / 50].fill(5);
    symbols
}

/// Scans are so short that rank needs its samples, and select its shortcuts.
fn hk_of_short_reach(symbols: &[u16]) -> HkSequence<u16> {
    let options = HkOptions::default().text(HkTextOptions::default().block_len(1));
    HkSequence::with_options(symbols, options.step(2).rank_sample_rate(16))
}

/// Each group has so few of the symbols that the pairs are listed.
fn hk_small_in_short_groups(symbols: &[u8]) -> HkSmallSequence<u8> {
    let options = HkSmallOptions::default().text(HkTextOptions::default().block_len(4));
    HkSmallSequence::with_options(symbols, options.group_len(8)).expect(VALID)
}

/// Short blocks shorten rank's scan of the text, so that it needs its samples.
fn hk_of_single_symbols(symbols: &[u16]) -> HkSequence<u16> {
    let text = HkTextOptions::default().block_len(1);
    HkSequence::with_options(symbols, HkOptions::default().text(text))
}

fn hk_small<T: Symbol>(symbols: &[T]) -> HkSmallSequence<T> {
    HkSmallSequence::new(symbols).expect(VALID)
}
