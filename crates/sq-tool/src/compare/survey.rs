//! One pass over the data, which counts the symbols and answers sampled queries.

use fastrand::Rng;
use foldhash::HashMap;
use sq_core::Symbol;

/// Enough for steady times, while a structure that takes microseconds is done in seconds.
const SAMPLES: usize = 100_000;

pub(super) struct Survey<T> {
    pub(super) len: usize,
    pub(super) distinct: usize,
    /// None if there are no symbols.
    pub(super) samples: Vec<Sample<T>>,
}

/// One query of each kind, with its answer. Their positions are independent, so that none finds its
/// data cached by another; their symbols come from random positions.
#[derive(Clone, Copy, Default)]
pub(super) struct Sample<T> {
    pub(super) access: (usize, T),
    pub(super) rank: ((T, usize), usize),
    pub(super) batched_rank: ((T, usize), usize),
    pub(super) select: ((T, usize), usize),
}

impl<T: Symbol> Survey<T> {
    pub(super) fn of(symbols: &[T]) -> Self {
        let len = symbols.len();
        let mut samples = vec![Sample::default(); if len == 0 { 0 } else { SAMPLES }];
        let mut rng = Rng::with_seed(0);
        let mut position = || rng.usize(..len);
        // Each is a position, a symbol, and where the symbol's count before that position goes.
        let mut stops = Vec::new();
        for Sample { access, rank, batched_rank, select } in &mut samples {
            let i = position();
            *access = (i, symbols[i]);
            for (query, answer) in [rank, batched_rank] {
                *query = (symbols[position()], position());
                stops.push((query.1, query.0, answer));
            }
            let ((symbol, k), j) = select;
            *j = position();
            *symbol = symbols[*j];
            stops.push((*j, *symbol, k));
        }
        stops.sort_unstable_by_key(|stop| stop.0);

        let (mut counter, mut counted) = (Counter::new(), 0);
        for (position, symbol, count) in stops {
            counter.add(&symbols[counted..position]);
            counted = position;
            *count = *counter.slot(symbol);
        }
        counter.add(&symbols[counted..]);
        Self { len, distinct: counter.distinct(), samples }
    }
}

/// Occurrences by symbol: a table for small symbols, and a map for the rest.
struct Counter<T> {
    small: Vec<usize>,
    large: HashMap<T, usize>,
}

impl<T: Symbol> Counter<T> {
    fn new() -> Self {
        Self { small: vec![0; 1 << T::BITS.min(20)], large: HashMap::default() }
    }

    fn slot(&mut self, symbol: T) -> &mut usize {
        let small = usize::try_from(symbol.to_u64()).ok().and_then(|i| self.small.get_mut(i));
        small.unwrap_or_else(|| self.large.entry(symbol).or_default())
    }

    fn add(&mut self, symbols: &[T]) {
        symbols.iter().for_each(|&symbol| *self.slot(symbol) += 1);
    }

    fn distinct(&self) -> usize {
        self.small.iter().chain(self.large.values()).filter(|&&count| count > 0).count()
    }
}
