//! The structures of `sq-wavelet`.

use sq_core::Symbol;
use sq_wavelet::{Options, WaveletMatrix};

use crate::inputs::{Inputs, SequenceChecks};
use crate::subjects::{KIB, Symbols};
use crate::verifier::Verifier;

pub(crate) fn run(verifier: &Verifier, inputs: &Inputs) {
    inputs.each_sequence::<Matrices>(verifier);
}

struct Matrices;

impl SequenceChecks for Matrices {
    fn check<T: Symbol>(verifier: &Verifier, input: &Symbols<T>) {
        let compact = |s: &[T]| WaveletMatrix::with_options(s, Options::default().compact(true));
        verifier.sequence("WaveletMatrix", input, WaveletMatrix::new, bound(input, 1.36));
        verifier.sequence("WaveletMatrix compact", input, compact, bound(input, 1.21));
    }
}

/// The space that the doc of `WaveletMatrix` states, in bits.
fn bound<T: Symbol>(input: &Symbols<T>, factor: f64) -> f64 {
    let (n, sigma) = (input.symbols.len() as f64, input.alphabet.len());
    let b = sigma.next_power_of_two().ilog2();
    let per_symbol = factor * f64::from(b) + if b % 4 == 3 { 0.7 } else { 0.0 };
    let levels = f64::from(b.div_ceil(4).max(1));
    n * per_symbol + levels * 1.5 * KIB + input.map_bound()
}
