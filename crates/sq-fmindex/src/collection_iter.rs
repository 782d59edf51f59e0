//! Reading a collection back.

use sq_core::Symbol;

use crate::Collection;

impl<T: Symbol> Collection<T> {
    /// The documents in order, for whatever is to be kept beside their index.
    ///
    /// ```
    /// let documents: sq_fmindex::Collection<u8> = ["ab", "", "c"].into_iter().collect();
    /// assert!(documents.iter().eq([&b"ab"[..], b"", b"c"]));
    /// ```
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> {
        self.ends.iter().enumerate().map(|(document, &end)| {
            let start = document.checked_sub(1).map_or(0, |before| self.ends[before]);
            &self.symbols[start..end]
        })
    }
}
