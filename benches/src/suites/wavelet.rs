//! `WaveletMatrix` beside the fastest uncompressed sequences.

use anyhow::Result;
use sq_core::Symbol;
use sq_wavelet::{Options, WaveletMatrix};

use crate::harness::Bench;
#[cfg(feature = "peers")]
use crate::peers::{quadrank, qwt};
use crate::workloads::{CORPORA, SequenceQueries, Text, for_each_text, sequence};

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    for_each_text(bench, &CORPORA, race, race)
}

fn race<T: Symbol>(bench: &mut Bench, text: &Text<T>) -> Result<()> {
    let compact =
        |symbols: &[T]| WaveletMatrix::with_options(symbols, Options::default().compact(true));
    let mut table = bench.table(text.heading());
    table.add("WaveletMatrix", || sequence(text, WaveletMatrix::new));
    table.add("WaveletMatrix compact", || sequence(text, compact));
    #[cfg(feature = "peers")]
    {
        table.add("qwt QWT256Pfs", || qwt::qwt256_pfs(text));
        if text.sigma() <= 4 {
            table.add("qwt QWT256", || qwt::qwt256(text));
            table.add("quadrank", || quadrank::quad_rank(text));
        }
    }
    table.run(|rng, count| SequenceQueries::draw(text, rng, count))
}
