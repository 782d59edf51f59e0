//! A sequence of symbols, with what is needed to draw queries on it and to recode it for peers.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sq_core::Symbol;

use crate::harness::{Heading, Rng};

/// Symbols below this are coded through a table, and larger ones by binary search.
const TABLE_LIMIT: u64 = 1 << 24;

/// A symbol that can be sent to a worker.
pub trait Letter: Symbol + Serialize + DeserializeOwned {}

impl<T: Symbol + Serialize + DeserializeOwned> Letter for T {}

/// A named sequence that is not empty.
///
/// `sq` gets the symbols as they are. Peers get codes: each symbol's place among the distinct ones.
#[derive(Clone, Debug)]
pub struct Text<T> {
    name: String,
    symbols: Vec<T>,
    alphabet: Vec<T>,
    /// By code.
    counts: Vec<usize>,
    /// By symbol; empty if they reach `TABLE_LIMIT`.
    codes: Vec<u32>,
}

impl<T: Symbol> Text<T> {
    /// Counts the symbols, of which there must be some.
    pub fn new(name: &str, symbols: Vec<T>) -> Self {
        let largest = symbols.iter().copied().max().expect("a text is not empty").to_u64();
        let (mut alphabet, mut counts, mut codes) = (Vec::new(), Vec::new(), Vec::new());
        if largest < TABLE_LIMIT {
            let mut histogram = vec![0; largest as usize + 1];
            symbols.iter().for_each(|symbol| histogram[symbol.to_u64() as usize] += 1);
            for (symbol, count) in (0..).zip(histogram) {
                codes.push(alphabet.len() as u32);
                if count > 0 {
                    alphabet.push(T::truncate(symbol));
                    counts.push(count);
                }
            }
        } else {
            let mut sorted = symbols.clone();
            sorted.sort_unstable();
            (alphabet, counts) = sorted.chunk_by(T::eq).map(|run| (run[0], run.len())).unzip();
        }
        Self { name: name.to_owned(), symbols, alphabet, counts, codes }
    }

    /// The sequence.
    pub fn symbols(&self) -> &[T] {
        &self.symbols
    }

    /// The number of distinct symbols.
    pub fn sigma(&self) -> usize {
        self.alphabet.len()
    }

    /// Whether there are four distinct symbols, which then stand for A, C, G and T in order.
    pub fn is_dna(&self) -> bool {
        self.sigma() == 4
    }

    /// The base that pairs with one that occurs, in a text that is DNA.
    pub fn complement(&self, base: T) -> T {
        self.alphabet[3 - self.code(base)]
    }

    /// The code of a symbol that occurs.
    pub fn code(&self, symbol: T) -> usize {
        match self.codes.get(symbol.to_u64() as usize) {
            Some(&code) => code as usize,
            None => self.alphabet.partition_point(|&other| other < symbol),
        }
    }

    /// The occurrences of a symbol that occurs.
    pub fn count(&self, symbol: T) -> usize {
        self.counts[self.code(symbol)]
    }

    /// The sequence as codes, which must fit in `C`.
    pub fn codes<C: Symbol>(&self) -> Vec<C> {
        self.symbols.iter().map(|&symbol| C::truncate(self.code(symbol) as u64)).collect()
    }

    /// The symbol of each code, or nothing if each is its own code.
    pub fn decoding(&self) -> Vec<u64> {
        let symbols = self.alphabet.iter().map(|symbol| symbol.to_u64());
        if symbols.clone().eq(0..self.sigma() as u64) { Vec::new() } else { symbols.collect() }
    }

    /// The symbol at a random position.
    pub fn sample(&self, rng: &mut Rng) -> T {
        self.symbols[rng.usize(..self.symbols.len())]
    }

    /// One of the distinct symbols, each as likely as any other.
    pub fn sample_alphabet(&self, rng: &mut Rng) -> T {
        self.alphabet[rng.usize(..self.sigma())]
    }

    /// At least one random range of `len` symbols, or of all if there are fewer; `total` in all.
    pub fn ranges(&self, rng: &mut Rng, len: usize, total: usize) -> Ranges {
        let len = len.min(self.symbols.len());
        let starts = (0..total.div_ceil(len)).map(|_| rng.usize(..=self.symbols.len() - len));
        Ranges { starts: starts.collect(), len }
    }

    /// Describes the text for a table.
    pub fn heading(&self) -> Heading {
        let len = self.symbols.len();
        let shares = self.counts.iter().map(|&count| count as f64 / len as f64);
        let entropy: f64 = shares.map(|share| share * share.recip().log2()).sum();
        let (bits, sigma) = (T::BITS, self.sigma());
        Heading {
            corpus: self.name.clone(),
            details: format!("{len} symbols of {bits} bits, {sigma} distinct, H0 = {entropy:.3}"),
            unit: "symbol".to_owned(),
            len,
            bytes: size_of_val(self.symbols()),
        }
    }
}

/// Ranges of one length to extract. Each symbol extracted is one unit of the tally.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ranges {
    /// Where each starts.
    pub starts: Vec<usize>,
    /// Their length.
    pub len: usize,
}
