//! The trade-offs of a wavelet matrix.

/// How to build a [`WaveletMatrix`](crate::WaveletMatrix). The default is the fastest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub(crate) compact: bool,
}

impl Options {
    /// Halves the counters of the 16-ary levels and thins their select samples. Each such level then
    /// takes at most 4.62 bits per symbol instead of 5.2, and queries are a little slower.
    #[must_use]
    pub fn compact(mut self, compact: bool) -> Self {
        self.compact = compact;
        self
    }
}
