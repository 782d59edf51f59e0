//! The plain values that batches of cursors are made of.
//!
//! A *row* is a suffix of the text, numbered in sorted order, so the occurrences of a string are a range of
//! rows. A *code* is a symbol's place in the alphabet.

use std::ops::Range;

/// The end at which a match grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Towards the start of the document. Every index can do that.
    Left,
    /// Towards its end. It takes the mirror of a bidirectional index.
    Right,
}

impl Side {
    /// How a position in the pattern moves with each step.
    #[inline]
    pub fn stride(self) -> isize {
        if self == Self::Left { -1 } else { 1 }
    }
}

/// The occurrences of a string, as rows of both transforms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// The first row in the transform of the side that is growing.
    pub start: usize,
    /// The first row in that of the other side. It means nothing if the index has no mirror.
    pub other: usize,
    /// The number of occurrences.
    pub len: usize,
}

impl Span {
    /// The same occurrences, ready to grow on the other side.
    #[must_use]
    #[inline]
    pub fn turned(self) -> Self {
        Self { start: self.other, other: self.start, len: self.len }
    }

    /// The rows in the transform of the side that is growing.
    #[inline]
    pub fn rows(self) -> Range<usize> {
        self.start..self.start + self.len
    }
}

/// A span that has grown by one symbol.
#[derive(Clone, Copy, Debug, Default)]
pub struct Branch {
    /// The occurrences of the longer string.
    pub span: Span,
    /// The place in its batch of the span that it grew from.
    pub parent: u32,
    /// The symbol.
    pub code: u32,
}

/// As much of a string as occurs.
#[derive(Clone, Copy, Debug)]
pub struct Longest {
    /// The number of symbols that match.
    pub len: usize,
    /// Their first row, in the transform of the side that grew.
    pub start: usize,
    /// The number of their occurrences.
    pub count: usize,
}
