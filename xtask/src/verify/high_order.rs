//! The high-order structures of `sq-compress`.

use sq_compress::{HkSequence, HkSmallSequence, HkText, entropy};
use sq_core::Symbol;
use sq_testkit::order_two_source;

use crate::inputs::{Inputs, SequenceChecks, Symbols};
use crate::verifier::{KIB, Verifier};

/// The bounds hold for every order; they are checked against the best of these.
const HIGHEST_ORDER: usize = 3;

pub(crate) fn run(verifier: &Verifier, inputs: &Inputs) {
    inputs.each_sequence::<Blocks>(verifier);
    // Here the bounds are far below the zero-order entropy.
    let len = if inputs.quick { 1 << 20 } else { 1 << 24 };
    Blocks::check(verifier, &Symbols::new("a source of order 2", &order_two_source(len, 1)));
}

struct Blocks;

impl SequenceChecks for Blocks {
    fn check<T: Symbol>(verifier: &Verifier, input: &Symbols<T>) {
        let (bounds, symbols) = (Bounds::of(input), input.symbols);
        verifier.structure("HkText", input.name, symbols, HkText::new, bounds.text(0.0));
        verifier.sequence("HkSequence", input, HkSequence::new, bounds.sequence());
        if input.alphabet.len() <= HkSmallSequence::<T>::MAX_DISTINCT_SYMBOLS {
            let build = |symbols: &[T]| HkSmallSequence::new(symbols).expect("a small alphabet");
            verifier.sequence("HkSmallSequence", input, build, bounds.small());
        } else {
            verifier.check("HkSmallSequence", input.name, || {
                assert!(HkSmallSequence::new(symbols).is_err(), "too many symbols were taken")
            });
        }
    }
}

/// The space that the docs state for the default options, in bits.
struct Bounds {
    n: f64,
    sigma: usize,
    /// `⌈lg σ⌉`, and at least 1.
    s: usize,
    entropies: [f64; HIGHEST_ORDER + 1],
    map: f64,
}

impl Bounds {
    fn of<T: Symbol>(input: &Symbols<T>) -> Self {
        let sigma = input.alphabet.len();
        Self {
            n: input.symbols.len() as f64,
            sigma,
            s: sigma.max(2).next_power_of_two().ilog2() as usize,
            entropies: std::array::from_fn(|order| entropy(input.symbols, order)),
            map: input.map_bound(),
        }
    }

    /// The text, with `index_bits` more for each block.
    fn text(&self, index_bits: f64) -> f64 {
        let Self { n, s, .. } = *self;
        let mut best = f64::INFINITY;
        for b in 1..=56 / s {
            let blocks = n / b as f64;
            let dictionary = (b * s) as f64 * (self.sigma as f64).powi(b as i32).min(blocks);
            let coded = self.entropies.iter().enumerate().take(b + 1).map(|(k, entropy)| {
                n * entropy + blocks * (k * s + (b * s).div_ceil(8)) as f64 + dictionary
            });
            best = best.min(coded.fold(n * s as f64, f64::min) + blocks * (4.1 + index_bits));
        }
        best + 2.0 * KIB + self.map
    }

    fn sequence(&self) -> f64 {
        let (s, step) = (self.s as f64, 10.0);
        let (rate, clusters) = if self.sigma > 4096 { (64.0, 8.0) } else { (1024.0, 0.0) };
        let per_symbol = 13.0 + clusters + s / 16.0 + s / step + 3.0 * (s + 8.0) / rate;
        self.text(0.0) + self.n * per_symbol + 3.0 * self.sigma as f64 + 8.0 * KIB
    }

    fn small(&self) -> f64 {
        let group_len = (2 * self.sigma).clamp(2, 32).next_power_of_two();
        self.text(20.0 * self.sigma as f64 / group_len as f64) + 8.0 * KIB
    }
}
