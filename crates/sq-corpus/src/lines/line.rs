//! A line that a search gives.

use std::ops::Range;

use super::matcher::Matcher;
use crate::document::Document;

/// A line that is selected, or is near one.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    /// The document that it is in.
    pub document: Document<'a, u8>,
    /// Its number in the document, from 1.
    pub number: usize,
    /// Where it starts in the document.
    pub offset: usize,
    /// Its bytes, without the LF.
    pub text: &'a [u8],
    /// Whether it is given only as [context](crate::LineOptions::context).
    pub is_context: bool,
    /// Its bytes, with the LF if it has one.
    pub(super) whole: &'a [u8],
    pub(super) matcher: &'a Matcher,
}

impl Line<'_> {
    /// The matches in [`text`](Self::text), from the left. They do not overlap, and may be empty.
    pub fn matches(&self) -> Vec<Range<usize>> {
        self.matcher.matches(self.whole).collect()
    }

    /// The ranges of [`text`](Self::text) to colour, ascending and apart. A final CR is in none.
    #[doc(hidden)]
    pub fn highlights(&self) -> Vec<Range<usize>> {
        self.matcher.covered(self.text)
    }
}
