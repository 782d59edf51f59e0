//! Any sequence as the rank structure of a `ColoredPredecessor`.

use sq_core::{Sequence, Symbol};
use sq_pred::{ColoredPredecessor, PredSet};
use sq_testkit::{Rng, values_near};

/// The reduction builds one more sequence at each CPU level, so it takes only the start of an input.
const REDUCED_SYMBOLS: usize = 5000;

/// A check that runs `ColoredPredecessor` over the sequences of `build`, against `PredSet`. Each row of the universe
/// has as many keys as a symbol has occurrences, so the sequence is no harder to build than the input.
pub(crate) fn reduction_check<T: Symbol, S: Sequence<Symbol = T>>(
    symbols: &[T],
    build: impl Fn(&[T]) -> S,
) -> impl FnMut() {
    let mut symbols = symbols[..symbols.len().min(REDUCED_SYMBOLS)].to_vec();
    symbols.sort_unstable();
    let (n, mut rng) = (symbols.len() as u64, Rng::with_seed(2));
    let mut keys = Vec::new();
    for (run, row) in symbols.chunk_by(T::eq).zip(0..) {
        let stride = n / run.len() as u64;
        keys.extend((0..run.len() as u64).map(|i| row * n + i * stride + rng.u64(..stride)));
    }
    let colors: Vec<bool> = keys.iter().map(|_| rng.bool()).collect();
    let values = values_near(&keys, keys.len().min(500), &mut rng);
    move || {
        let set = PredSet::from_sorted(&keys).expect("the keys ascend");
        let colored = ColoredPredecessor::new(&keys, &colors, &build).expect("the keys fit");
        for &x in &values {
            let expected = set.predecessor(x).map(|(index, _)| (index, colors[index]));
            assert_eq!(colored.predecessor(x), expected, "predecessor({x})");
        }
    }
}

#[cfg(test)]
mod tests {
    use sq_core::Persist;
    use sq_pred::PredSequence;
    use sq_wavelet::WaveletMatrix;

    use super::*;

    #[test]
    fn the_reduction_catches_a_sequence_of_other_symbols() {
        let passes = |build: fn(&[u8]) -> WaveletMatrix<u8>| {
            std::panic::catch_unwind(|| reduction_check(b"abracadabra", build)()).is_ok()
        };
        assert!(passes(WaveletMatrix::new));
        assert!(!passes(|symbols| symbols.iter().rev().copied().collect()));
    }

    #[test]
    fn a_colored_set_over_another_sequence_type_is_refused() {
        let set = ColoredPredecessor::new(&[3], &[true], WaveletMatrix::<u8>::new).unwrap();
        let error =
            ColoredPredecessor::<PredSequence<u8>>::from_bytes(&set.to_bytes()).unwrap_err();
        assert_eq!(
            error.to_string(),
            "wrong structure: expected PredSequence, found WaveletMatrix"
        );
    }
}
