//! Access, rank, select and extraction on a sequence.

use std::convert::identity;

use anyhow::Result;
use sq_core::{Persist, Sequence, Symbol};

use super::{Ranges, Text};
use crate::harness::{Contender, Mode, Rng, Tally, measure};

/// Long enough that finding the start of a range does not count.
const EXTRACT_LEN: usize = 4096;

/// One set of queries. Symbols come from random positions of the text, so frequent ones are asked for
/// more often; positions and occurrence numbers are uniform.
#[derive(Clone, Debug)]
pub struct SequenceQueries<T> {
    /// Positions.
    pub access: Vec<usize>,
    /// Symbols and positions.
    pub rank: Vec<(T, usize)>,
    /// Symbols and occurrence numbers.
    pub select: Vec<(T, usize)>,
    /// `rank` with codes for symbols.
    pub coded_rank: Vec<[usize; 2]>,
    /// `select` with codes for symbols.
    pub coded_select: Vec<[usize; 2]>,
    /// Ranges to decode.
    pub extract: Ranges,
}

impl<T: Symbol> SequenceQueries<T> {
    /// Draws `count` queries of each kind.
    pub fn draw(text: &Text<T>, rng: &mut Rng, count: usize) -> Self {
        let len = text.symbols().len();
        let mut pairs = |bound: &dyn Fn(T) -> usize| -> Vec<_> {
            let symbols: Vec<_> = (0..count).map(|_| text.sample(rng)).collect();
            symbols.into_iter().map(|symbol| (symbol, rng.usize(..bound(symbol)))).collect()
        };
        let (rank, select) = (pairs(&|_| len), pairs(&|symbol| text.count(symbol)));
        let coded = |pairs: &[(T, usize)]| pairs.iter().map(|&(a, i)| [text.code(a), i]).collect();
        Self {
            access: (0..count).map(|_| rng.usize(..len)).collect(),
            coded_rank: coded(&rank),
            coded_select: coded(&select),
            rank,
            select,
            extract: text.ranges(rng, EXTRACT_LEN, count),
        }
    }
}

/// The contender for any `sq` sequence.
pub fn sequence<T: Symbol, S: Sequence<Symbol = T> + Persist + 'static>(
    text: &Text<T>,
    build: impl FnOnce(&[T]) -> S,
) -> Result<Contender<SequenceQueries<T>>> {
    let (sequence, cost) = measure(|| build(text.symbols()));
    let bytes = sequence.size_in_bytes();
    Ok(Contender::<SequenceQueries<T>>::of(sequence, bytes, cost)
        .single("access", |q| &q.access, |s, i| s.access(i).map(T::to_u64))
        .batch("access", |q| &q.access, S::access_batch, |symbol| symbol.map(T::to_u64))
        .single("rank", |q| &q.rank, |s, (symbol, i)| s.rank(symbol, i))
        .batch("rank", |q| &q.rank, S::rank_batch, identity)
        .single("select", |q| &q.select, |s, (symbol, k)| s.select(symbol, k))
        .batch("select", |q| &q.select, S::select_batch, identity)
        .timed("extract", Mode::Loop, |s, q| extract(s, &q.extract))
        .finish())
}

fn extract<S: Sequence>(sequence: &S, ranges: &Ranges) -> Tally {
    let mut tally = Tally::default();
    let mut symbols = vec![S::Symbol::default(); ranges.len];
    for &start in &ranges.starts {
        let written = sequence.decode(start, &mut symbols);
        symbols[..written].iter().for_each(|symbol| tally.push(symbol.to_u64()));
    }
    tally
}
