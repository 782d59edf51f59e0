//! Who runs on what. A suite is one file here, and one line in `SUITES`.

mod bitmap;
mod compressed_bitmaps;
mod fm_index;
mod high_order;
mod large_alphabets;
mod monotone;
mod pred;
mod sweep;
mod wavelet;
mod zero_order;

use anyhow::Result;

use crate::harness::{Bench, Runner, Selection, Suite};

#[rustfmt::skip]
const SUITES: &[(&str, Suite)] = &[
    ("bitmap", bitmap::run),
    ("rrr", compressed_bitmaps::rrr),
    ("sparse", compressed_bitmaps::sparse),
    ("other-bit-queries", compressed_bitmaps::others),
    ("pred", pred::run),
    ("monotone", monotone::run),
    ("wavelet", wavelet::run),
    ("perm-sequence", large_alphabets::sequences),
    ("permutation", large_alphabets::permutations),
    ("zero-order", zero_order::run),
    ("hk-text", high_order::texts),
    ("hk-sequence", high_order::sequences),
    ("hk-small", high_order::small_alphabets),
    ("fm-index", fm_index::run),
    ("sweep", sweep::run),
];

/// Builds the selected contenders of every suite, and hands each table to `runner`.
pub fn run<'r>(selection: Selection, runner: &'r mut Runner<'r>) -> Result<()> {
    Bench::new(selection, runner).run(SUITES)
}
