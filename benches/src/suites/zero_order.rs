//! `H0Wavelet` and `H0Sequence` beside the other zero-order compressed sequences.

use anyhow::Result;
use sq_compress::{H0Sequence, H0Wavelet, entropy};
use sq_core::Symbol;
use sq_testkit::Shape;

use crate::harness::Bench;
#[cfg(feature = "peers")]
use crate::peers::{qwt, sdsl};
use crate::workloads::{SequenceQueries, Text, for_each_text, sequence};

const SKEWED_LEN: usize = 1 << 27;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    for_each_text(bench, &["english", "sources", "tokens.u32"], race, race)?;
    if bench.files().is_empty() && bench.wants("skewed") {
        let symbols = Shape::Skewed.generate::<u8>(SKEWED_LEN.min(bench.limit()), 256, 1);
        race(bench, &Text::new("skewed", symbols))?;
    }
    Ok(())
}

fn race<T: Symbol>(bench: &mut Bench, text: &Text<T>) -> Result<()> {
    let mut heading = text.heading();
    heading.details += &format!(", H0 = {:.3}", entropy(text.symbols(), 0));
    let mut table = bench.table(heading);
    table.add("H0Wavelet", || sequence(text, H0Wavelet::new));
    // On small alphabets the two types are the same structure.
    if text.sigma() > 256 {
        table.add("H0Sequence fast_select", || sequence(text, H0Sequence::fast_select));
        table.add("H0Sequence fast_access", || sequence(text, H0Sequence::fast_access));
        #[cfg(feature = "peers")]
        table.add("sdsl wt_ap", || sdsl::wt_ap(text));
    }
    #[cfg(feature = "peers")]
    table.add("qwt HQWT256Pfs", || qwt::hqwt256_pfs(text));
    table.run(|rng, count| SequenceQueries::draw(text, rng, count))
}
