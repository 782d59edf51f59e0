//! The public type: an alphabet map in front of the matrix.

use alloc::vec::Vec;
use core::marker::PhantomData;

use sq_bitmap::raw::Alphabet;
use sq_broadword::bit_width;
use sq_core::raw::{BATCH_CHUNK, ensure};
use sq_core::{Error, Sequence, Symbol, parts, structure};

use crate::Options;
use crate::matrix::{Matrix, Walk};

/// A sequence in `lg σ` bits per symbol and a fraction more, with every query in `⌈lg σ / 4⌉` steps.
///
/// **Space:** with `b = ⌈lg σ⌉`, at most `1.36 b` bits per symbol (`1.21 b` if
/// [compact](Options::compact)), and 0.7 more if `b % 4 = 3`; 1.3 `b` and 1.14 `b` are typical. Each level
/// adds up to 1.5 KiB. Symbols that do not fill a range add a map of at most 160 bits per distinct symbol
/// and 1 KiB, or a table of a quarter bit per symbol.
/// **Cache misses:** one round per level for access and rank, and one or two for select. There is a level
/// for every four bits of `b`.
/// **Source:** Theorem 5 of Belazzougui and Navarro, with a cache line as the word. The levels form a
/// wavelet matrix (Claude, Navarro and Ordóñez) instead of the paper's tree, which needs no node
/// boundaries.
///
/// ```
/// use sq_wavelet::{Sequence, WaveletMatrix};
///
/// let ids = WaveletMatrix::new(&[70u64, 5, u64::MAX, 5, 900]);
/// assert_eq!(ids.rank(5, 4), 2);
/// assert_eq!(ids.select_batch(&[(900, 0), (6, 0)]), [Some(4), None]);
/// assert_eq!(ids.quantile(0..5, 2), Some(70)); // the median
/// ```
#[derive(Clone, Debug)]
pub struct WaveletMatrix<T> {
    pub(crate) alphabet: Alphabet,
    pub(crate) matrix: Matrix,
    symbol: PhantomData<T>,
}

parts!(struct [T: Symbol] WaveletMatrix<T> { alphabet, matrix, symbol } check Self::check);
structure!([T: Symbol] WaveletMatrix<T>, tag "WaveletMatrix", layout 1, symbol_bits T::BITS);

fn code_bits(alphabet: &Alphabet) -> u32 {
    bit_width(alphabet.len().saturating_sub(1) as u64)
}

impl<T: Symbol> WaveletMatrix<T> {
    /// Builds with the default options.
    pub fn new(symbols: &[T]) -> Self {
        Self::with_options(symbols, Options::default())
    }

    /// Builds with the given trade-offs.
    pub fn with_options(symbols: &[T], options: Options) -> Self {
        let alphabet = Alphabet::new(symbols, usize::next_power_of_two);
        let codes =
            |start: usize, out: &mut [T]| alphabet.encode(&symbols[start..][..out.len()], out);
        let matrix = Matrix::new(symbols.len(), code_bits(&alphabet), options.compact, codes);
        Self { alphabet, matrix, symbol: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn symbol(&self, code: usize) -> T {
        T::truncate(self.alphabet.symbol(code))
    }

    /// Turns `queries` into walks, and those into answers once `advance` has run on them.
    fn batch<Q: Copy, A>(
        &self,
        queries: &[Q],
        walk: impl Fn(Q) -> Walk,
        advance: fn(&Matrix, &mut [Walk]),
        answer: impl Fn(Q, Walk) -> A,
    ) -> Vec<A> {
        let (mut answers, mut walks) = (Vec::with_capacity(queries.len()), Vec::new());
        for queries in queries.chunks(BATCH_CHUNK) {
            walks.clear();
            walks.extend(queries.iter().map(|&query| walk(query)));
            advance(&self.matrix, &mut walks);
            answers.extend(queries.iter().zip(&walks).map(|(&query, &walk)| answer(query, walk)));
        }
        answers
    }

    fn check(&self) -> Result<(), Error> {
        let fits = self.matrix.bits() == code_bits(&self.alphabet) && self.matrix.bits() <= T::BITS;
        ensure(fits, "a wavelet matrix does not match its alphabet")
    }
}

impl<T: Symbol> Sequence for WaveletMatrix<T> {
    type Symbol = T;

    #[inline]
    fn len(&self) -> usize {
        self.matrix.len()
    }

    #[inline]
    fn access(&self, i: usize) -> Option<T> {
        (i < self.len()).then(|| self.symbol(self.matrix.access(i)))
    }

    #[inline]
    fn rank(&self, symbol: T, i: usize) -> usize {
        self.alphabet
            .code(symbol.to_u64())
            .map_or(0, |code| self.matrix.rank(code, i.min(self.len())))
    }

    #[inline]
    fn select(&self, symbol: T, k: usize) -> Option<usize> {
        self.matrix.select(self.alphabet.code(symbol.to_u64())?, k)
    }

    #[inline]
    fn access_rank(&self, i: usize) -> Option<(T, usize)> {
        let (code, rank) = (i < self.len()).then(|| self.matrix.access_rank(i))?;
        Some((self.symbol(code), rank))
    }

    fn access_batch(&self, positions: &[usize]) -> Vec<Option<T>> {
        let walk = |i: usize| Walk { code: 0, place: if i < self.len() { i } else { 0 } };
        self.batch(positions, walk, Matrix::access_batch, |i, walk| {
            (i < self.len()).then(|| self.symbol(walk.code))
        })
    }

    fn rank_batch(&self, queries: &[(T, usize)]) -> Vec<usize> {
        // Any code has rank 0 at position 0, as an absent symbol has everywhere.
        let walk = |(symbol, i): (T, usize)| {
            let code = self.alphabet.code(symbol.to_u64());
            code.map_or(Walk::default(), |code| Walk { code, place: i.min(self.len()) })
        };
        self.batch(queries, walk, Matrix::rank_batch, |_, walk| walk.place)
    }

    fn select_batch(&self, queries: &[(T, usize)]) -> Vec<Option<usize>> {
        let walk = |(symbol, k): (T, usize)| {
            let code = self.alphabet.code(symbol.to_u64());
            code.map_or(Walk { code: 0, place: Walk::NOWHERE }, |code| Walk { code, place: k })
        };
        self.batch(queries, walk, Matrix::select_batch, |_, walk| {
            (walk.place != Walk::NOWHERE).then_some(walk.place)
        })
    }

    fn decode(&self, start: usize, out: &mut [T]) -> usize {
        let wanted = out.len().min(self.len().saturating_sub(start));
        if wanted > 0 {
            self.matrix.decode(start, &mut out[..wanted]);
            self.alphabet.decode(&mut out[..wanted]);
        }
        wanted
    }
}

impl<T: Symbol> Default for WaveletMatrix<T> {
    fn default() -> Self {
        Self::new(&[])
    }
}

impl<T: Symbol> FromIterator<T> for WaveletMatrix<T> {
    fn from_iter<I: IntoIterator<Item = T>>(symbols: I) -> Self {
        Self::new(&symbols.into_iter().collect::<Vec<T>>())
    }
}
