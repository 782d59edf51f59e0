//! `Permutation` at several steps. No peer has one.

use std::convert::identity;

use anyhow::Result;
use sq_perm::Permutation;

use crate::harness::{Bench, Builder, Heading, Rng, Scale};

const LEN: usize = 1 << 24;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let steps: &[_] = if bench.scale() == Scale::Full { &[4, 8, 32] } else { &[8] };
    for (corpus, len) in bench.generated_sizes("shuffled", LEN) {
        let mut images: Vec<usize> = (0..len).collect();
        Rng::with_seed(1).shuffle(&mut images);
        let (details, bytes) = (format!("{len} items in random order"), size_of_val(&images[..]));
        let mut table =
            bench.table(Heading { corpus, details, unit: "item".to_owned(), len, bytes });
        for &step in steps {
            let build = || Permutation::with_step(&images, step);
            table.ours(&format!("Permutation step {step}"), operations, &build);
        }
        table.run(|rng, count| [(); 2].map(|()| (0..count).map(|_| rng.usize(..len)).collect()))?;
    }
    Ok(())
}

type Operations = Builder<Permutation, [Vec<usize>; 2]>;

fn operations(contender: Operations) -> Operations {
    contender
        .single("apply", |[items, _]| items, Permutation::apply)
        .batch("apply", |[items, _]| items, Permutation::apply_batch, identity)
        .single("inverse", |[_, images]| images, Permutation::inverse)
        .batch("inverse", |[_, images]| images, Permutation::inverse_batch, identity)
}
