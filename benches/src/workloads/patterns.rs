//! Count, locate and extract on a text index.

use serde::{Deserialize, Serialize};
use sq_core::Symbol;

use super::{Ranges, Reads, Text};
use crate::harness::Rng;

const EXTRACT_LEN: usize = 512;

/// Patterns to locate have fewer occurrences than this, so that no single one decides the time.
const LOCATE_BELOW: usize = 100;

/// One set of queries, with patterns taken from the text: 20 symbols long, or 32 on four letters.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PatternQueries<T> {
    /// Tally each count with the length of the pattern as its units.
    pub count: Patterns<T>,
    /// Tally the wrapping sum of each pattern's positions, with their number as its units.
    pub locate: Patterns<T>,
    /// Ranges to extract.
    pub extract: Ranges,
    /// Reads to count, on DNA.
    pub reads: Reads<T>,
}

/// Patterns of one length, end to end.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Patterns<T> {
    /// The length of each.
    pub len: usize,
    /// As symbols.
    pub symbols: Vec<T>,
    /// As codes.
    pub codes: Vec<u32>,
}

impl<T: Symbol> PatternQueries<T> {
    /// Draws about `count` symbols to count, to locate and to extract.
    /// `occurrences` counts a pattern with any index of the text.
    pub fn draw(
        text: &Text<T>,
        rng: &mut Rng,
        count: usize,
        occurrences: impl Fn(&[T]) -> usize,
    ) -> Self {
        let len = if text.sigma() <= 4 { 32 } else { 20 };
        let is_rare = |pattern: &[T]| occurrences(pattern) < LOCATE_BELOW;
        Self {
            count: Patterns::at(text, &text.ranges(rng, len, count), |_| true),
            locate: Patterns::at(text, &text.ranges(rng, len, count), is_rare),
            extract: text.ranges(rng, EXTRACT_LEN, count),
            reads: Reads::draw(text, rng, count),
        }
    }
}

impl<T: Symbol> Patterns<T> {
    fn at(text: &Text<T>, ranges: &Ranges, keep: impl Fn(&[T]) -> bool) -> Self {
        let patterns = ranges.starts.iter().map(|&start| &text.symbols()[start..][..ranges.len]);
        let symbols: Vec<T> = patterns.filter(|pattern| keep(pattern)).flatten().copied().collect();
        let codes = symbols.iter().map(|&symbol| text.code(symbol) as u32).collect();
        Self { len: ranges.len, symbols, codes }
    }
}
