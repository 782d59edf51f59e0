//! The structures of `sq-bitmap`.

use sq_bitmap::{PackedVec, PlainBitmap, PlainOptions, RrrBitmap, SparseBitmap};
use sq_core::Symbol;

use crate::inputs::{Inputs, SequenceChecks};
use crate::subjects::Symbols;
use crate::verifier::Verifier;

pub(crate) fn run(verifier: &Verifier, inputs: &Inputs) {
    inputs.each_sequence::<Packed>(verifier);
    inputs.each_bitmap(|input| {
        let n = input.bits.len() as f64;
        verifier.bitmap::<PlainBitmap>("PlainBitmap", input, 1.05 * n + 512.0 * 8.0);
        let fast = |bits: &[bool]| {
            let options = PlainOptions::default().fast_rank(true);
            PlainBitmap::with_options(&sq_testkit::words_of(bits), bits.len(), options)
                .expect("there are enough words")
        };
        let bound = 1.15 * n + 512.0 * 8.0;
        verifier.structure("PlainBitmap fast_rank", input.name, input.bits, fast, bound);

        let ones = input.bits.iter().filter(|&&bit| bit).count() as f64;
        let information = |count: f64| if count == 0.0 { 0.0 } else { count * (n / count).log2() };
        let entropy = information(ones) + information(n - ones);
        verifier.bitmap::<RrrBitmap>("RrrBitmap", input, entropy + 0.15 * n + 512.0 * 8.0);
        let bound = information(ones) + 2.5 * ones + 1024.0 * 8.0;
        verifier.bitmap::<SparseBitmap>("SparseBitmap", input, bound);
    });
}

struct Packed;

impl SequenceChecks for Packed {
    fn check<T: Symbol>(verifier: &Verifier, input: &Symbols<T>) {
        let values: Vec<u64> = input.symbols.iter().map(|symbol| symbol.to_u64()).collect();
        let width = input.alphabet.last().map_or(0, |last| 64 - last.to_u64().leading_zeros());
        let bound = values.len() as f64 * f64::from(width) + 128.0 * 8.0;
        verifier.structure("PackedVec", input.name, &values, PackedVec::new, bound);
    }
}
