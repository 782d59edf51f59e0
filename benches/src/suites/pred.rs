//! `PredSet` beside Elias-Fano lists and binary search, and `PredSequence` beside a compressed tree.

use anyhow::Result;
use sq_core::Symbol;
use sq_pred::{Options, PredSequence};
use sq_testkit::KeyShape;

use crate::harness::Bench;
#[cfg(feature = "peers")]
use crate::peers::{elias_fano, qwt};
use crate::workloads::{
    KeyQueries, Keys, SequenceQueries, Text, binary_search, colored_predecessor, for_each_text,
    pred_set, sequence,
};

const DRAWS: usize = 20_000_000;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    for_each_key_set(bench, race_sets)?;
    for_each_text(bench, &["tokens.u32"], race_sequences, race_sequences)
}

/// Makes the selected key sets, which are named like `uniform-40` for their shape and their bits.
pub(super) fn for_each_key_set(
    bench: &mut Bench,
    race: fn(&mut Bench, &str, KeyShape, &Keys) -> Result<()>,
) -> Result<()> {
    for (bits, shape) in [40, 64].into_iter().flat_map(|bits| KeyShape::ALL.map(|s| (bits, s))) {
        let name = format!("{shape:?}-{bits}").to_lowercase();
        if bench.files().is_empty() && bench.wants(&name) {
            race(bench, &name, shape, &Keys::new(shape, DRAWS.min(bench.limit()), bits))?;
        }
    }
    Ok(())
}

#[cfg_attr(not(feature = "peers"), expect(unused_variables))]
fn race_sets(bench: &mut Bench, name: &str, shape: KeyShape, keys: &Keys) -> Result<()> {
    let mut table = bench.table(keys.heading(name));
    table.only(&["predecessor", "astray", "rank"]);
    table.add("PredSet", || pred_set(keys));
    table.add("binary search", || binary_search(keys));
    // The reduction spends a bit on every `n` values of the universe, and refuses 64-bit keys.
    if name == "uniform-40" {
        table.add("ColoredPredecessor", || colored_predecessor(keys));
    }
    // On the other shapes sux scans up to all the keys for each query.
    #[cfg(feature = "peers")]
    if matches!(shape, KeyShape::Uniform | KeyShape::Clustered) {
        table.add("sux EliasFano", || elias_fano::sux(keys));
        table.add("vers EliasFanoVec", || elias_fano::vers(keys));
    }
    table.run(|rng, count| KeyQueries::draw(keys, rng, count))
}

fn race_sequences<T: Symbol>(bench: &mut Bench, text: &Text<T>) -> Result<()> {
    let compact =
        |symbols: &[T]| PredSequence::with_options(symbols, Options::default().compact(true));
    let mut table = bench.table(text.heading());
    table.add("PredSequence", || sequence(text, PredSequence::new));
    table.add("PredSequence compact", || sequence(text, compact));
    #[cfg(feature = "peers")]
    table.add("qwt HQWT256Pfs", || qwt::hqwt256_pfs(text));
    table.run(|rng, count| SequenceQueries::draw(text, rng, count))
}
