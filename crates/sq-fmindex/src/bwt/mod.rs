//! The Burrows-Wheeler transform of the documents, each followed by a separator, over codes.

mod branch;
mod classes;
mod column;
mod directory;
mod huffman;
mod longest;
mod nibbles;
mod octals;
mod quads;
mod search;
mod table;
#[cfg(test)]
mod tests;

use classes::Classes;
pub(crate) use column::{Code, NO_CODE, Rows, Source};
use column::{Column, Step, between};
use huffman::Huffman;
use nibbles::Nibbles;
use octals::Octals;
use quads::Quads;
use sq_alphabet::Walk;
use sq_broadword::dispatch;
use sq_core::raw::format::ensure;
use sq_core::{Error, parts};
use table::Table;

use crate::Profile;

/// The most codes that the layouts for small alphabets take: every byte, and the separator.
const MOST_SMALL_CODES: usize = 257;

/// So few rows are one line in any layout, and take the one with the least around it.
const TINY_ROWS: usize = 32;

/// About the fixed size of classes.
const SHORT_TEXT_BYTES: usize = 2048;

#[derive(Clone, Debug)]
pub(crate) struct Bwt {
    len: usize,
    /// The number of symbols, and so the code of the separator.
    sigma: usize,
    /// The separators in rows before that of the whole text.
    early_separators: usize,
    layout: Layout,
    table: Option<Table>,
}

#[derive(Clone, Debug)]
#[allow(
    clippy::large_enum_variant,
    reason = "an index has one, and a box would cost each step a load"
)]
enum Layout {
    Quads(Quads),
    Octals(Octals),
    Nibbles(Nibbles),
    Huffman(Huffman),
    Classes(Classes),
}

parts!(struct [] Bwt { len, sigma, early_separators, layout, table } check Bwt::check);
parts!(enum [] Layout { 0 => Quads, 1 => Octals, 2 => Nibbles, 3 => Huffman, 4 => Classes });

/// Evaluates an expression on the [`Column`] inside a [`Layout`], compiled for each.
macro_rules! with_column {
    ($layout:expr, |$column:ident| $body:expr) => {
        match $layout {
            Layout::Quads($column) => $body,
            Layout::Octals($column) => $body,
            Layout::Nibbles($column) => $body,
            Layout::Huffman($column) => $body,
            Layout::Classes($column) => $body,
        }
    };
}
use with_column;

impl Layout {
    fn new(source: Source<'_>, profile: Profile) -> Self {
        let for_small_alphabet = match profile {
            _ if source.counts.len() > MOST_SMALL_CODES => None,
            _ if source.len <= TINY_ROWS => Huffman::new(source, usize::MAX).map(Self::Huffman),
            Profile::Fast => Self::fastest(source),
            Profile::Small => Self::smallest(source),
        };
        for_small_alphabet.unwrap_or_else(|| Self::Classes(Classes::new(source, profile)))
    }

    /// `None` if the blocks hold too many codes each, as on random bytes.
    fn fastest(source: Source<'_>) -> Option<Self> {
        Quads::new(source)
            .map(Self::Quads)
            .or_else(|| Octals::new(source).map(Self::Octals))
            .or_else(|| Nibbles::unless_varied(source).map(Self::Nibbles))
    }

    /// `None` if coding the blocks apart does not pay for their headers.
    fn smallest(source: Source<'_>) -> Option<Self> {
        let quads = Quads::new(source);
        let most_bytes = match &quads {
            // They are several times as fast, which is worth a tenth of the space.
            Some(quads) => quads.bytes() / 10 * 9,
            // About what classes would take.
            None => (source.rough_entropy() / 5 * 6 + source.len / 2) / 8 + SHORT_TEXT_BYTES,
        };
        Huffman::new(source, most_bytes).map(Self::Huffman).or(quads.map(Self::Quads))
    }
}

impl Bwt {
    pub(crate) fn new(source: Source<'_>, early_separators: usize, profile: Profile) -> Self {
        let layout = Layout::new(source, profile);
        let (len, sigma) = (source.len, source.counts.len() - 1);
        let mut bwt = Self { len, sigma, early_separators, layout, table: None };
        bwt.table = Table::new(&bwt, &source.counts[..sigma], profile);
        bwt
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn sigma(&self) -> usize {
        self.sigma
    }

    pub(crate) fn all_rows(&self) -> Rows {
        Rows { start: 0, end: self.len }
    }

    /// How many walks are best advanced together.
    pub(crate) fn lanes(&self) -> usize {
        fn lanes<C: Column>(_: &C) -> usize {
            C::LANES
        }
        with_column!(&self.layout, |column| lanes(column))
    }

    /// How many walks to make of `most` short ones, if each costs several steps to start.
    pub(crate) fn lanes_of(&self, most: usize) -> usize {
        fn lanes<C: Column>(_: &C, most: usize) -> usize {
            if most >= 2 * C::LANES { C::LANES } else { C::FEW_LANES }
        }
        with_column!(&self.layout, |column| lanes(column, most))
    }

    /// Starts loading what a step from `row` reads.
    #[inline]
    pub(crate) fn prefetch(&self, row: usize) {
        with_column!(&self.layout, |column| column.prefetch(row));
    }

    /// Takes each walk to the row of the position before, and sets its code to the one there.
    pub(crate) fn back_all(&self, walks: &mut [Walk]) {
        with_column!(&self.layout, |column| {
            let walks = &mut *walks;
            dispatch!(|cpu| column.back_all(cpu, walks))
        });
        // The last separator sorts first, though its place in the column is that of the whole text.
        if self.early_separators > 0 {
            for walk in walks.iter_mut().filter(|walk| walk.code == self.sigma) {
                walk.place += usize::from(walk.place < self.early_separators);
            }
        }
    }

    fn extend_all(&self, steps: &mut [Step]) {
        with_column!(&self.layout, |column| dispatch!(|cpu| column.extend_all(cpu, steps)));
    }

    fn check(&self) -> Result<(), Error> {
        let shape = with_column!(&self.layout, |column| column.shape());
        let fits = self.sigma < NO_CODE as usize && shape == (self.len, self.sigma + 1);
        ensure(fits, "the layout of a transform does not match its length and alphabet")
    }
}
