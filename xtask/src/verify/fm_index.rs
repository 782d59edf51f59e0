//! The indexes of `sq-fmindex`.

use sq_compress::entropy;
use sq_core::Symbol;
use sq_fmindex::{CountIndex, FmIndex, Options, Profile};

use crate::inputs::{Inputs, SequenceChecks, Symbols};
use crate::verifier::{KIB, Verifier};

const SAMPLE_RATE: usize = 16;
const DOCUMENTS: usize = 5;

pub(crate) fn run(verifier: &Verifier, inputs: &Inputs) {
    inputs.each_sequence::<Indexes>(verifier);
}

struct Indexes;

impl SequenceChecks for Indexes {
    fn check<T: Symbol>(verifier: &Verifier, input: &Symbols<T>) {
        let text = input.symbols;
        let pieces = text.chunks(text.len() / DOCUMENTS + 1).chain([&[][..]]);
        let documents: Vec<Vec<T>> = pieces.map(<[T]>::to_vec).collect();
        let rows = (text.len() + documents.len()) as f64;
        let samples = rows * (1.25 * rows.log2() + 5.0) / SAMPLE_RATE as f64;
        for (name, profile) in [("FmIndex Fast", Profile::Fast), ("FmIndex Small", Profile::Small)]
        {
            let options = Options::default().profile(profile).sample_rate(SAMPLE_RATE);
            let build =
                |documents: &[Vec<T>]| FmIndex::with_options(documents, options).expect("building");
            let bound = bound(input, rows, profile) + samples;
            verifier.structure(name, input.name, &documents, build, bound);
        }
        let build = |documents: &[Vec<T>]| {
            CountIndex::with_options(documents, Options::default()).expect("building")
        };
        let bound = bound(input, rows, Profile::Fast);
        verifier.structure("CountIndex", input.name, &documents, build, bound);
    }
}

/// The space that the doc of `FmIndex` states, in bits, without the samples.
fn bound<T: Symbol>(input: &Symbols<T>, rows: f64, profile: Profile) -> f64 {
    let sigma = input.alphabet.len();
    let per_row = match (profile, sigma) {
        (Profile::Fast, ..=7) => 4.6,
        (Profile::Fast, ..=256) => 12.0,
        (Profile::Fast, _) => 1.4 * (sigma as f64).log2() + 2.0,
        _ => 1.35 * entropy(input.symbols, 0) + 1.5,
    };
    let documents = (DOCUMENTS + 1) as f64 * (3.0 + rows.log2());
    rows * per_row + documents + 240.0 * sigma as f64 + 48.0 * KIB
}
