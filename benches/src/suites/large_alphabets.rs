//! `PermSequence` and `Permutation`, the first beside sdsl's structure of the same design.

use anyhow::Result;
use sq_core::{Persist, Symbol};
use sq_perm::{PermSequence, Permutation};

use crate::harness::{Bench, Contender, Heading, Rng, measure};
#[cfg(feature = "peers")]
use crate::peers::sdsl;
use crate::workloads::{SequenceQueries, Text, for_each_text, sequence};

const PERMUTATION_LEN: usize = 1 << 24;

pub(super) fn sequences(bench: &mut Bench) -> Result<()> {
    for_each_text(bench, &["tokens.u32"], race, race)
}

fn race<T: Symbol>(bench: &mut Bench, text: &Text<T>) -> Result<()> {
    let mut table = bench.table(text.heading());
    table.add("PermSequence fast_select", || sequence(text, PermSequence::fast_select));
    table.add("PermSequence fast_access", || sequence(text, PermSequence::fast_access));
    #[cfg(feature = "peers")]
    table.add("sdsl wt_gmr", || sdsl::wt_gmr(text));
    table.run(|rng, count| SequenceQueries::draw(text, rng, count))
}

pub(super) fn permutations(bench: &mut Bench) -> Result<()> {
    if !bench.wants("shuffled") {
        return Ok(());
    }
    let len = PERMUTATION_LEN.min(bench.limit());
    let mut images: Vec<usize> = (0..len).collect();
    Rng::with_seed(1).shuffle(&mut images);
    let (corpus, details) = ("shuffled".into(), format!("{len} items in random order"));
    let mut table = bench.table(Heading {
        corpus,
        details,
        unit: "item",
        len,
        bytes: size_of_val(&images[..]),
    });
    for step in [4, 8, 32] {
        table.add(&format!("Permutation, step {step}"), || {
            let (permutation, cost) = measure(|| Permutation::with_step(&images, step));
            let permutation = permutation?;
            let bytes = permutation.size_in_bytes();
            Ok(Contender::<Vec<usize>>::of(permutation, bytes, cost)
                .single("apply", |items| items, Permutation::apply)
                .batch("apply", |items| items, Permutation::apply_batch, |image| image)
                .single("inverse", |items| items, Permutation::inverse)
                .batch("inverse", |items| items, Permutation::inverse_batch, |item| item)
                .finish())
        });
    }
    table.run(|rng, count| (0..count).map(|_| rng.usize(..len)).collect())
}
