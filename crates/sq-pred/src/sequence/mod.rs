//! The public sequence: an alphabet map in front of the matrix.

mod buckets;
mod matrix;
mod options;

use alloc::{vec, vec::Vec};
use core::marker::PhantomData;

use matrix::Matrix;
pub use options::Options;
use sq_bitmap::raw::{Alphabet, PackedBuilder};
use sq_broadword::bit_width;
use sq_core::raw::{BATCH_CHUNK, ensure, pipeline};
use sq_core::{Error, Sequence, Symbol, parts, structure};

/// A sequence that spends space for the fewest cache misses on large alphabets: rank is one predecessor
/// search, and access and select take constant time.
///
/// **Space:** with `b = ⌈lg σ⌉`, about `b + 2.7 H0 + 13` bits per symbol, or `b + H0 + 4` if
/// [compact](Options::compact); on any data at most `6 b + 36`, or `3 b + 16`, and 2 KiB. Each of up to `2^b`
/// codes adds `2 lg n` bits and, unless compact, up to a cache line. Symbols that do not fill a range add a
/// map of at most 160 bits per distinct symbol and 1 KiB, or a table of a quarter bit per symbol.
/// **Cache misses:** one for access. Select takes one round, and so do most ranks, after reading the symbol's
/// entry in a table. A rank in a burst of its symbol takes one more, or at worst a
/// [`PredSet`](crate::PredSet) search, as all do if compact.
/// **Source:** Theorems 3 and 4 of Belazzougui and Navarro: symbol `a` at position `i` is the key
/// `a n + i`, so rank takes `O(lg(lg σ / lg w))` time.
///
/// The paper stores a pair of symbol and rank with each key, and a third copy of the sequence for select.
/// Neither is needed, since the set gives a key's index and an index's key: rank is that index less the
/// start of the symbol's keys, and select reads the key. Unless compact, the first step of the search, into
/// buckets by position, is stored a second time with a cache line per bucket.
///
/// ```
/// use sq_pred::{PredSequence, Sequence};
///
/// let ids = PredSequence::new(&[70u64, 5, u64::MAX, 5, 900]);
/// assert_eq!(ids.access(2), Some(u64::MAX));
/// assert_eq!(ids.rank(5, 4), 2);
/// assert_eq!(ids.select_batch(&[(900, 0), (6, 0)]), [Some(4), None]);
/// ```
#[derive(Clone, Debug)]
pub struct PredSequence<T> {
    alphabet: Alphabet,
    matrix: Matrix,
    symbol: PhantomData<T>,
}

parts!(struct [T: Symbol] PredSequence<T> { alphabet, matrix, symbol } check Self::check);
structure!([T: Symbol] PredSequence<T>, tag "PredSequence", layout 1, symbol_bits T::BITS);

/// A query with its symbol's code, if that has one.
type Coded = (Option<usize>, usize);

impl<T: Symbol> PredSequence<T> {
    /// Builds with the default options.
    ///
    /// # Panics
    /// If `n 2^b` is `2^64` or more, which takes billions of symbols, nearly all distinct.
    pub fn new(symbols: &[T]) -> Self {
        Self::with_options(symbols, Options::default())
    }

    /// Builds with the given trade-offs.
    ///
    /// # Panics
    /// As [`new`](Self::new).
    pub fn with_options(symbols: &[T], options: Options) -> Self {
        let alphabet = Alphabet::new(symbols, usize::next_power_of_two);
        let width = bit_width(alphabet.len().saturating_sub(1) as u64);
        let (mut codes, mut piece) =
            (PackedBuilder::zeroed(symbols.len(), width), [0; BATCH_CHUNK]);
        for (symbols, start) in symbols.chunks(BATCH_CHUNK).zip((0..).step_by(BATCH_CHUNK)) {
            alphabet.encode::<T, u64>(symbols, &mut piece);
            codes.set_from(start, piece[..symbols.len()].iter().copied());
        }
        let matrix = Matrix::new(codes.finish(), alphabet.len(), options.compact);
        Self { alphabet, matrix, symbol: PhantomData }
    }

    #[inline(always)]
    fn symbol(&self, code: u64) -> T {
        T::truncate(self.alphabet.symbol(code as usize))
    }

    fn batch<A>(&self, queries: &[(T, usize)], answer: fn(&Matrix, &[Coded]) -> Vec<A>) -> Vec<A> {
        let (mut answers, mut coded) = (Vec::with_capacity(queries.len()), Vec::new());
        for queries in queries.chunks(BATCH_CHUNK) {
            coded.clear();
            coded.extend(
                queries.iter().map(|&(symbol, i)| (self.alphabet.code(symbol.to_u64()), i)),
            );
            answers.extend(answer(&self.matrix, &coded));
        }
        answers
    }

    fn check(&self) -> Result<(), Error> {
        let fits = self.matrix.rows() == self.alphabet.len();
        ensure(fits, "a predecessor sequence does not match its alphabet")
    }
}

impl<T: Symbol> Sequence for PredSequence<T> {
    type Symbol = T;

    #[inline]
    fn len(&self) -> usize {
        self.matrix.codes.len()
    }

    #[inline]
    fn access(&self, i: usize) -> Option<T> {
        self.matrix.codes.get(i).map(|code| self.symbol(code))
    }

    #[inline]
    fn rank(&self, symbol: T, i: usize) -> usize {
        self.alphabet.code(symbol.to_u64()).map_or(0, |code| self.matrix.rank(code, i))
    }

    #[inline]
    fn select(&self, symbol: T, k: usize) -> Option<usize> {
        self.matrix.select(self.alphabet.code(symbol.to_u64())?, k)
    }

    #[inline]
    fn access_rank(&self, i: usize) -> Option<(T, usize)> {
        let code = self.matrix.codes.get(i)?;
        Some((self.symbol(code), self.matrix.rank(code as usize, i)))
    }

    fn access_batch(&self, positions: &[usize]) -> Vec<Option<T>> {
        let mut symbols = vec![None; positions.len()];
        pipeline(
            &mut symbols,
            |query, _| self.matrix.codes.prefetch(positions[query]),
            |query, symbol| *symbol = self.access(positions[query]),
        );
        symbols
    }

    fn rank_batch(&self, queries: &[(T, usize)]) -> Vec<usize> {
        self.batch(queries, Matrix::rank_batch)
    }

    fn select_batch(&self, queries: &[(T, usize)]) -> Vec<Option<usize>> {
        self.batch(queries, Matrix::select_batch)
    }

    fn decode(&self, start: usize, out: &mut [T]) -> usize {
        let symbols = (start..self.len()).map(|i| self.symbol(self.matrix.codes.at(i)));
        out.iter_mut().zip(symbols).map(|(slot, symbol)| *slot = symbol).count()
    }
}

impl<T: Symbol> Default for PredSequence<T> {
    fn default() -> Self {
        Self::new(&[])
    }
}

impl<T: Symbol> FromIterator<T> for PredSequence<T> {
    fn from_iter<I: IntoIterator<Item = T>>(symbols: I) -> Self {
        Self::new(&Vec::from_iter(symbols))
    }
}
