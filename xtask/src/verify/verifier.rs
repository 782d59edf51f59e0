//! Running checks that may panic, and keeping the score.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use sq_core::{Bitmap, Persist, Sequence, Symbol};
use sq_testkit::{at_every_level, check_bitmap, check_persist, check_sequence};

use crate::inputs::{Bits, Symbols};
use crate::pred::check_reduction;

/// In bits, as space bounds are.
pub(crate) const KIB: f64 = 8192.0;

/// Larger structures are not taken through files, which would check nothing new.
const PERSIST_BYTES: usize = 1 << 13;

/// All that a structure must be, besides its queries.
pub(crate) trait Structure: Persist + Clone + std::fmt::Debug + Send + Sync {}

impl<S: Persist + Clone + std::fmt::Debug + Send + Sync> Structure for S {}

#[derive(Default)]
pub(crate) struct Verifier {
    scores: RefCell<BTreeMap<&'static str, Score>>,
}

#[derive(Default)]
struct Score {
    inputs: usize,
    failures: usize,
}

impl Verifier {
    /// Checks a sequence type on one input, alone and as the rank structure of a `ColoredPredecessor`.
    /// `bound` is the space that its doc states, in bits.
    pub(crate) fn sequence<T: Symbol, S: Sequence<Symbol = T> + Structure>(
        &self,
        name: &'static str,
        input: &Symbols<T>,
        build: impl Fn(&[T]) -> S,
        bound: f64,
    ) {
        let oracle = |sequence: &S| check_sequence(sequence, input.symbols);
        self.structure(name, input.name, || build(input.symbols), oracle, bound);
        check_reduction(self, name, input, build);
    }

    /// Checks a bitmap type on one input. `bound` is the space that its doc states, in bits.
    pub(crate) fn bitmap<B: Bitmap + FromIterator<bool> + Structure>(
        &self,
        name: &'static str,
        input: &Bits,
        bound: f64,
    ) {
        let oracle = |bitmap: &B| check_bitmap(bitmap, input.bits);
        self.structure(name, input.name, || input.bits.iter().copied().collect(), oracle, bound);
    }

    /// Checks any structure on one input: at every CPU level it must have the same bytes, take at most
    /// `bound` bits, and pass `oracle`, which panics at a wrong answer.
    pub(crate) fn structure<S: Structure>(
        &self,
        name: &'static str,
        input: &str,
        build: impl Fn() -> S,
        oracle: impl Fn(&S),
        bound: f64,
    ) {
        let mut first_bytes = None;
        self.check(name, input, || {
            let structure = build();
            oracle(&structure);
            let size = structure.size_in_bytes();
            let stated = bound / 8.0;
            assert!(size as f64 <= stated, "{size} bytes, but the stated bound is {stated:.0}");
            let bytes = structure.to_bytes();
            if first_bytes.is_none() && size <= PERSIST_BYTES {
                check_persist(&structure, &oracle);
            }
            let first = first_bytes.get_or_insert_with(|| bytes.clone());
            assert!(*first == bytes, "the bytes depend on the CPU level");
        });
    }

    /// Runs `check` at every CPU level. A panic is a failure.
    pub(crate) fn check(&self, name: &'static str, input: &str, mut check: impl FnMut()) {
        let mut failed = false;
        at_every_level(|level| {
            if !failed && catch_unwind(AssertUnwindSafe(&mut check)).is_err() {
                eprintln!("That was {name} on {input}, at level {level}.");
                failed = true;
            }
        });
        let mut scores = self.scores.borrow_mut();
        let score = scores.entry(name).or_default();
        score.inputs += 1;
        score.failures += usize::from(failed);
    }

    /// Prints a line for each structure checked since the last call. Returns whether all passed.
    pub(crate) fn summarise(&self) -> bool {
        let scores = self.scores.take();
        for (name, Score { inputs, failures }) in &scores {
            match failures {
                0 => println!("ok      {name}, on {inputs} inputs"),
                _ => println!("FAILED  {name}, on {failures} of {inputs} inputs"),
            }
        }
        scores.values().all(|score| score.failures == 0)
    }
}

#[cfg(test)]
mod tests {
    use sq_wavelet::WaveletMatrix;

    use super::*;

    fn passes(built_from: &[u8], bound: f64) -> bool {
        let verifier = Verifier::default();
        let input = Symbols::new("text", b"banana");
        let build = |s: &[u8]| WaveletMatrix::new(if s == input.symbols { built_from } else { s });
        verifier.sequence("WaveletMatrix", &input, build, bound);
        verifier.summarise()
    }

    #[test]
    fn a_wrong_answer_or_too_much_space_fails() {
        assert!(passes(b"banana", 1e6));
        assert!(!passes(b"banaan", 1e6));
        assert!(!passes(b"banana", 8.0));
    }
}
