//! One input of a check, and what space bounds are stated in.

use sq_core::Symbol;

/// In bits, as space bounds are.
pub(crate) const KIB: f64 = 8192.0;

/// One input for a sequence, with what space bounds are stated in.
pub(crate) struct Symbols<'a, T> {
    pub(crate) name: &'a str,
    pub(crate) symbols: &'a [T],
    /// The distinct symbols, ascending.
    pub(crate) alphabet: Vec<T>,
}

impl<'a, T: Symbol> Symbols<'a, T> {
    pub(crate) fn new(name: &'a str, symbols: &'a [T]) -> Self {
        let mut alphabet = symbols.to_vec();
        alphabet.sort_unstable();
        alphabet.dedup();
        Self { name, symbols, alphabet }
    }

    /// The most bits that the map from symbols to codes may take.
    pub(crate) fn map_bound(&self) -> f64 {
        let fills_range =
            self.alphabet.windows(2).all(|pair| pair[1].to_u64() - pair[0].to_u64() == 1);
        if fills_range { 0.0 } else { 160.0 * self.alphabet.len() as f64 + KIB }
    }
}

/// One input for a bitmap.
pub(crate) struct Bits<'a> {
    pub(crate) name: &'a str,
    pub(crate) bits: &'a [bool],
}
