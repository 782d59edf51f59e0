//! The zero-order structures of `sq-compress`.

use sq_compress::{H0Sequence, H0Wavelet, entropy};
use sq_core::Symbol;

use crate::inputs::{Inputs, SequenceChecks};
use crate::subjects::{KIB, Symbols};
use crate::verifier::Verifier;

pub(crate) fn run(verifier: &Verifier, inputs: &Inputs) {
    inputs.each_sequence::<Partitions>(verifier);
}

struct Partitions;

impl SequenceChecks for Partitions {
    fn check<T: Symbol>(verifier: &Verifier, input: &Symbols<T>) {
        let h0 = entropy(input.symbols, 0);
        // The space that their docs state, in bits.
        let bound = |factor: f64| {
            let per_distinct = 16.0 * input.alphabet.len() as f64;
            input.symbols.len() as f64 * (factor * h0 + 1.0)
                + per_distinct
                + 32.0 * KIB
                + input.map_bound()
        };
        verifier.sequence("H0Wavelet", input, H0Wavelet::new, bound(1.35));
        verifier.sequence("H0Sequence fast_select", input, H0Sequence::fast_select, bound(1.7));
        verifier.sequence("H0Sequence fast_access", input, H0Sequence::fast_access, bound(1.7));
    }
}
