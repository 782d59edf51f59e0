//! `FmIndex` beside other self-indexes at a sample rate of 32, and beside a plain suffix array.

use std::cell::OnceCell;

use anyhow::Result;
use sq_core::{Persist, Symbol};
use sq_fmindex::{FmIndex, Options, Profile};

use crate::harness::{Bench, measure};
#[cfg(feature = "peers")]
use crate::peers::{genedex, sdsl};
use crate::workloads::{CORPORA, PatternQueries, Text, fm_index, for_each_text, suffix_array};

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    for_each_text(bench, &CORPORA, race, race)
}

fn race<T: Symbol>(bench: &mut Bench, text: &Text<T>) -> Result<()> {
    // Drawing the patterns to locate takes some index of the text.
    let counter = OnceCell::new();
    let mut table = bench.table(text.heading());
    for (name, profile) in [("FmIndex Fast", Profile::Fast), ("FmIndex Small", Profile::Small)] {
        table.add(name, || {
            let options = Options::default().profile(profile);
            let (index, cost) = measure(|| FmIndex::with_options(&[text.symbols()], options));
            let index = index?;
            // A copy, or drawing would leave the lines of the patterns in the cache.
            counter.get_or_init(|| FmIndex::from_bytes(&index.to_bytes()));
            Ok(fm_index(index, cost))
        });
    }
    table.add("libsais suffix array", || suffix_array(text));
    #[cfg(feature = "peers")]
    if text.sigma() <= 256 {
        table.add("genedex", || genedex::condensed(text));
        if text.sigma() <= 4 {
            table.add("genedex flat", || genedex::flat(text));
        }
        table.add("sdsl csa_wt Huffman", || sdsl::csa_huff(text));
        table.add("sdsl csa_wt hybrid", || sdsl::csa_hyb(text));
        table.add("sdsl csa_wt RRR-63", || sdsl::csa_rrr_63(text));
    } else {
        table.add("sdsl csa_wt wt_ap", || sdsl::csa_ap(text));
    }
    table.run(|rng, count| {
        let counter = counter.get_or_init(|| FmIndex::new(text.symbols()));
        let counter = counter.as_ref().expect("any text in memory can be indexed");
        PatternQueries::draw(text, rng, count, |pattern| counter.count(pattern))
    })
}
