//! What every sequence type is made of: an [`Alphabet`] in front of a structure over codes.
//!
//! The structures over codes do not depend on the symbol type, so they are compiled once, and one can
//! be a part of another.

use alloc::{vec, vec::Vec};
use core::marker::PhantomData;

use sq_core::raw::batch::BATCH_CHUNK;
use sq_core::raw::format::Part;
use sq_core::{Sequence, Symbol, parts};

use crate::alphabet::Alphabet;
use sq_bitmap::raw::codes::Codes;

/// One query of a batch: its arguments going in, and its answer coming out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Walk {
    /// The code asked for, or found.
    pub code: usize,
    /// A position, rank or occurrence number.
    pub place: usize,
}

impl Walk {
    /// As a `place`: select has no answer.
    pub const NOWHERE: usize = usize::MAX;
}

/// A [`Sequence`] without the checks. Codes must be among those it was built for, and positions below
/// the length (for rank, at most the length); otherwise a query may panic. Select takes any `k`.
#[allow(missing_docs, clippy::len_without_is_empty, reason = "as in `Sequence`")]
pub trait CodeSequence: Send + Sync {
    /// The number of walks that the batches work best at.
    const BATCH: usize = BATCH_CHUNK;

    /// Whether access and rank are so quick that sorting a batch into stages would only slow them.
    fn is_instant(&self) -> bool {
        false
    }

    fn len(&self) -> usize;
    fn access(&self, i: usize) -> usize;
    fn access_rank(&self, i: usize) -> (usize, usize);
    fn rank(&self, code: usize, i: usize) -> usize;
    fn select(&self, code: usize, k: usize) -> Option<usize>;

    /// Sets each code to the one at `place`, and leaves `place` arbitrary.
    fn access_batch(&self, walks: &mut [Walk]);
    /// Sets each code to the one at `place`, and `place` to its rank there.
    fn access_rank_batch(&self, walks: &mut [Walk]);
    /// Replaces each position by the rank of the code there.
    fn rank_batch(&self, walks: &mut [Walk]);
    /// Replaces each occurrence number by its position, or by [`Walk::NOWHERE`].
    fn select_batch(&self, walks: &mut [Walk]);

    /// Writes the codes from `start` on. `out` must end within the length, and `C` must hold a code.
    fn decode<C: Symbol>(&self, start: usize, out: &mut [C]);
}

/// Symbols of type `T`, kept as codes in a `C`.
#[derive(Clone, Debug)]
pub struct Coded<T, C> {
    /// From symbols to codes and back.
    pub alphabet: Alphabet,
    /// The codes.
    pub codes: C,
    symbol: PhantomData<T>,
}

parts!(struct [T, C: Part] Coded<T, C> { alphabet, codes, symbol });

impl<T: Symbol, C: CodeSequence> Coded<T, C> {
    /// `most_codes` is as in [`Alphabet::new`]. `build` gets the number of codes, and the codes.
    pub fn new(
        symbols: &[T],
        most_codes: fn(usize) -> usize,
        build: impl FnOnce(usize, Codes<'_, T>) -> C,
    ) -> Self {
        let alphabet = Alphabet::new(symbols, most_codes);
        let codes = build(alphabet.len(), &|start, out| {
            alphabet.encode(&symbols[start..][..out.len()], out)
        });
        Self { alphabet, codes, symbol: PhantomData }
    }

    /// The symbol of `code`.
    #[inline(always)]
    pub fn symbol(&self, code: usize) -> T {
        T::truncate(self.alphabet.symbol(code))
    }

    /// Turns `queries` into walks, and those into answers once `advance` has run on them.
    fn batch<Q: Copy, A: Clone + Default>(
        &self,
        queries: &[Q],
        walk: impl Fn(Q) -> Walk,
        advance: fn(&C, &mut [Walk]),
        answer: impl Fn(Q, Walk) -> A,
    ) -> Vec<A> {
        // Queries out of range stand in as code 0 at position 0, which an empty sequence lacks.
        if self.is_empty() {
            return vec![A::default(); queries.len()];
        }
        let (mut answers, mut walks) = (Vec::with_capacity(queries.len()), Vec::new());
        for queries in queries.chunks(C::BATCH) {
            walks.clear();
            walks.extend(queries.iter().map(|&query| walk(query)));
            advance(&self.codes, &mut walks);
            answers.extend(queries.iter().zip(&walks).map(|(&query, &walk)| answer(query, walk)));
        }
        answers
    }
}

impl<T: Symbol, C: CodeSequence> Sequence for Coded<T, C> {
    type Symbol = T;

    #[inline]
    fn len(&self) -> usize {
        self.codes.len()
    }

    #[inline(always)]
    fn access(&self, i: usize) -> Option<T> {
        if i < self.len() { Some(self.symbol(self.codes.access(i))) } else { None }
    }

    #[inline(always)]
    fn rank(&self, symbol: T, i: usize) -> usize {
        let Some(code) = self.alphabet.code(symbol.to_u64()) else { return 0 };
        self.codes.rank(code, i.min(self.len()))
    }

    #[inline]
    fn select(&self, symbol: T, k: usize) -> Option<usize> {
        self.codes.select(self.alphabet.code(symbol.to_u64())?, k)
    }

    #[inline]
    fn access_rank(&self, i: usize) -> Option<(T, usize)> {
        let (code, rank) = (i < self.len()).then(|| self.codes.access_rank(i))?;
        Some((self.symbol(code), rank))
    }

    fn access_batch(&self, positions: &[usize]) -> Vec<Option<T>> {
        if self.codes.is_instant() {
            return positions.iter().map(|&i| self.access(i)).collect();
        }
        let len = self.len();
        let walk = |i: usize| Walk { code: 0, place: if i < len { i } else { 0 } };
        self.batch(positions, walk, C::access_batch, |i, walk| {
            (i < len).then(|| self.symbol(walk.code))
        })
    }

    fn rank_batch(&self, queries: &[(T, usize)]) -> Vec<usize> {
        if self.codes.is_instant() {
            return queries.iter().map(|&(symbol, i)| self.rank(symbol, i)).collect();
        }
        let len = self.len();
        let walk = |(symbol, i): (T, usize)| {
            let code = self.alphabet.code(symbol.to_u64());
            code.map_or(Walk::default(), |code| Walk { code, place: i.min(len) })
        };
        self.batch(queries, walk, C::rank_batch, |_, walk| walk.place)
    }

    fn select_batch(&self, queries: &[(T, usize)]) -> Vec<Option<usize>> {
        let walk = |(symbol, k): (T, usize)| {
            let code = self.alphabet.code(symbol.to_u64());
            code.map_or(Walk { code: 0, place: Walk::NOWHERE }, |code| Walk { code, place: k })
        };
        self.batch(queries, walk, C::select_batch, |_, walk| {
            (walk.place != Walk::NOWHERE).then_some(walk.place)
        })
    }

    fn decode(&self, start: usize, out: &mut [T]) -> usize {
        let wanted = out.len().min(self.len().saturating_sub(start));
        if wanted > 0 {
            self.codes.decode(start, &mut out[..wanted]);
            self.alphabet.decode(&mut out[..wanted]);
        }
        wanted
    }
}

/// Makes `Name<T> { coded: Coded<T, _> }` a public sequence type: [`Sequence`], `Persist` with this
/// layout version, and, unless `fallible`, `Default` and `FromIterator` through its `new`.
#[doc(hidden)]
#[macro_export]
macro_rules! sequence_type {
    ($name:ident, tag $tag:literal, layout $layout:literal) => {
        $crate::sequence_type!($name, tag $tag, layout $layout, fallible);

        impl<T: sq_core::Symbol> Default for $name<T> {
            fn default() -> Self {
                Self::new(&[])
            }
        }

        impl<T: sq_core::Symbol> FromIterator<T> for $name<T> {
            fn from_iter<I: IntoIterator<Item = T>>(symbols: I) -> Self {
                Self::new(&symbols.into_iter().collect::<$crate::Vec<T>>())
            }
        }
    };
    ($name:ident, tag $tag:literal, layout $layout:literal, fallible) => {
        sq_core::structure!([T: sq_core::Symbol] $name<T>, tag $tag, layout $layout, symbol_bits T::BITS);

        impl<T: sq_core::Symbol> sq_core::raw::format::Part for $name<T> {
            fn describe<'a>(&'a self, sink: &mut dyn sq_core::raw::format::Sink<'a>) {
                self.coded.describe(sink);
            }

            fn read(source: &mut sq_core::raw::format::Source<'_>) -> Result<Self, sq_core::Error> {
                sq_core::raw::format::Part::read(source).map(|coded| Self { coded })
            }
        }

        impl<T: sq_core::Symbol> sq_core::Sequence for $name<T> {
            type Symbol = T;

            #[inline]
            fn len(&self) -> usize {
                self.coded.len()
            }

            #[inline(always)]
            fn access(&self, i: usize) -> Option<T> {
                self.coded.access(i)
            }

            #[inline(always)]
            fn rank(&self, symbol: T, i: usize) -> usize {
                self.coded.rank(symbol, i)
            }

            #[inline]
            fn select(&self, symbol: T, k: usize) -> Option<usize> {
                self.coded.select(symbol, k)
            }

            #[inline]
            fn access_rank(&self, i: usize) -> Option<(T, usize)> {
                self.coded.access_rank(i)
            }

            fn access_batch(&self, positions: &[usize]) -> $crate::Vec<Option<T>> {
                self.coded.access_batch(positions)
            }

            fn rank_batch(&self, queries: &[(T, usize)]) -> $crate::Vec<usize> {
                self.coded.rank_batch(queries)
            }

            fn select_batch(&self, queries: &[(T, usize)]) -> $crate::Vec<Option<usize>> {
                self.coded.select_batch(queries)
            }

            fn decode(&self, start: usize, out: &mut [T]) -> usize {
                self.coded.decode(start, out)
            }
        }
    };
}
