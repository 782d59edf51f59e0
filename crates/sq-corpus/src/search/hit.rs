//! Where a pattern occurs.

use sq_search::Strand;

/// An occurrence of a pattern. Hits sort by document, offset and strand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Hit {
    /// The number of its [document](crate::Corpus::document).
    pub document: usize,
    /// Where it starts in the document, from 0, on the forward strand.
    pub offset: usize,
    /// The strand that it is on.
    pub strand: Strand,
    /// The symbols of the document that it covers.
    pub len: usize,
    /// Its mismatches or edits, which are 0 in an exact search.
    pub distance: usize,
}
