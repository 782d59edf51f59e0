//! The cursor trait, over which `sq-search` writes its algorithms.

use std::ops::Range;

use sq_alphabet::BatchQuery;
use sq_core::Symbol;

use crate::bwt::Bwt;
use crate::extract::extract;
use crate::span::{Branch, Longest, Side, Span};
use crate::{FmIndex, Hit};

/// An index as a search sees it: many cursors, which take each step together.
///
/// One step of one cursor waits for memory, and so every method takes a batch and overlaps its cache misses.
/// A batch also repays a dynamic call, and the methods speak of codes and not of symbols. So an algorithm
/// takes a `&dyn Cursors`, and is compiled once for all symbol types and layouts.
///
/// [`Side::Right`] panics unless the index [`grows_right`](Self::grows_right). Rows are not checked: out
/// of range, a method may panic or give any answer.
pub trait Cursors: Sync {
    /// The number of distinct symbols. Their codes are those below it, in the order of the symbols.
    fn code_count(&self) -> usize;

    /// The code of a symbol, if it occurs.
    fn code_of(&self, symbol: u64) -> Option<u32>;

    /// The symbol of a code.
    fn symbol_of(&self, code: u32) -> u64;

    /// Whether the index is bidirectional.
    fn grows_right(&self) -> bool;

    /// The occurrences of the empty string.
    fn root(&self) -> Span;

    /// For each range of `codes`, the most of it that occurs, as a match grows towards `side` from the
    /// other end of the range. A table saves the first steps. A code that is no symbol's matches nothing.
    fn longest(&self, side: Side, codes: &[u32], ranges: &[Range<usize>]) -> Vec<Longest>;

    /// Replaces `branches` by all one-symbol extensions of all `spans`. Those of one span are adjacent, and
    /// ascend. On DNA a span costs two cache misses; otherwise a step for each of its rows or for each
    /// code, whichever are fewer, and as much memory.
    fn branch(&self, side: Side, spans: &[Span], branches: &mut Vec<Branch>);

    /// The same for single rows, which have one extension: sets the code of each walk, and moves it to the
    /// new row. The row on the other side stays. At the end of a document the code is
    /// [`code_count`](Self::code_count). It leaves the next step's memory on its way.
    fn step(&self, side: Side, walks: &mut [BatchQuery]);

    /// Starts loading what the first [`step`](Self::step) from `row` reads.
    fn prefetch(&self, side: Side, row: usize);

    /// How many walks are best stepped together.
    fn lanes(&self, side: Side) -> usize;

    /// Where each row of the left side is. Uses `rows` as scratch space.
    fn locate_rows(&self, rows: &mut [usize]) -> Vec<Hit>;

    /// The codes from each place on, as many as asked for or as its document has, end to end; and where
    /// those of each place end.
    fn codes_from(&self, places: &[(Hit, usize)]) -> (Vec<u32>, Vec<usize>);
}

impl<T: Symbol> FmIndex<T> {
    fn transform(&self, side: Side) -> &Bwt {
        match side {
            Side::Left => &self.counts.bwt,
            Side::Right => {
                self.mirror.as_deref().expect("only a bidirectional index grows to the right")
            }
        }
    }
}

impl<T: Symbol> Cursors for FmIndex<T> {
    fn code_count(&self) -> usize {
        self.counts.bwt.sigma()
    }

    fn code_of(&self, symbol: u64) -> Option<u32> {
        self.counts.alphabet.code(symbol).map(|code| code as u32)
    }

    fn symbol_of(&self, code: u32) -> u64 {
        self.counts.alphabet.symbol(code as usize)
    }

    fn grows_right(&self) -> bool {
        self.mirror.is_some()
    }

    fn root(&self) -> Span {
        Span { start: 0, other: 0, len: self.counts.bwt.len() }
    }

    fn longest(&self, side: Side, codes: &[u32], ranges: &[Range<usize>]) -> Vec<Longest> {
        self.transform(side).longest(side, codes, ranges)
    }

    fn branch(&self, side: Side, spans: &[Span], branches: &mut Vec<Branch>) {
        self.transform(side).branch(spans, branches);
    }

    fn step(&self, side: Side, walks: &mut [BatchQuery]) {
        self.transform(side).back_all(walks);
    }

    fn prefetch(&self, side: Side, row: usize) {
        self.transform(side).prefetch(row);
    }

    fn lanes(&self, side: Side) -> usize {
        self.transform(side).lanes()
    }

    fn locate_rows(&self, rows: &mut [usize]) -> Vec<Hit> {
        self.locator().locate(rows)
    }

    fn codes_from(&self, places: &[(Hit, usize)]) -> (Vec<u32>, Vec<usize>) {
        let range = |&(Hit { document, offset }, len): &(Hit, usize)| {
            let span = self.counts.documents.span(document).unwrap_or_default();
            let start = span.start.saturating_add(offset).min(span.end);
            start..start.saturating_add(len).min(span.end)
        };
        let ranges: Vec<_> = places.iter().map(range).collect();
        let ends = ranges.iter().scan(0, |end, range| {
            *end += range.len();
            Some(*end)
        });
        (extract(&self.counts.bwt, &self.samples, &ranges), ends.collect())
    }
}
