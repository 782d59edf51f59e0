//! Every sequence type on uniform symbols, at one length and a growing alphabet.

use anyhow::Result;
use sq_compress::{H0Sequence, H0Wavelet, HkSequence, HkSmallSequence};
use sq_perm::PermSequence;
use sq_pred::PredSequence;
use sq_testkit::Shape;
use sq_wavelet::WaveletMatrix;

use crate::harness::{Bench, SWEEP_PREFIX};
use crate::workloads::{SequenceQueries, Text, sequence};

/// Twice the largest alphabet, so that most of its symbols occur.
const LEN: usize = 1 << 25;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    for bits in (2..=24).step_by(2) {
        let name = format!("{SWEEP_PREFIX}{bits:02}");
        if bench.files().is_empty() && bench.wants(&name) {
            let symbols = Shape::Uniform.generate(LEN.min(bench.limit()), 1 << bits, 1);
            race(bench, &Text::new(&name, symbols))?;
        }
    }
    Ok(())
}

fn race(bench: &mut Bench, text: &Text<u32>) -> Result<()> {
    let mut table = bench.table(text.heading());
    table.only(&["access", "rank", "select"]);
    table.add("WaveletMatrix", || sequence(text, WaveletMatrix::new));
    table.add("PredSequence", || sequence(text, PredSequence::new));
    table.add("PermSequence fast_select", || sequence(text, PermSequence::fast_select));
    table.add("PermSequence fast_access", || sequence(text, PermSequence::fast_access));
    table.add("H0Wavelet", || sequence(text, H0Wavelet::new));
    table.add("H0Sequence", || sequence(text, H0Sequence::new));
    table.add("HkSequence", || sequence(text, HkSequence::new));
    if text.sigma() <= HkSmallSequence::<u32>::MAX_DISTINCT_SYMBOLS {
        let build = |symbols: &[u32]| HkSmallSequence::new(symbols).expect("the alphabet is small");
        table.add("HkSmallSequence", || sequence(text, build));
    }
    table.run(|rng, count| SequenceQueries::draw(text, rng, count))
}
