//! The trade-offs of a predecessor sequence.

/// How to build a [`PredSequence`](crate::PredSequence). The default is the fastest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub(super) compact: bool,
}

impl Options {
    /// Leaves out the buckets in which most ranks take one cache miss. That saves about two fifths of the
    /// space, and rank takes about half as long again. Access and select are the same.
    #[must_use]
    pub fn compact(mut self, compact: bool) -> Self {
        self.compact = compact;
        self
    }
}
