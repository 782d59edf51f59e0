//! The public type of Theorems 11 and 12.

use sq_alphabet::Coded;
use sq_alphabet::sequence_type;
use sq_core::Symbol;

use super::HkOptions;
use super::indexed::Indexed;

/// An [`HkText`](crate::HkText) with an index for rank and select that does not hold the symbols again.
/// Access and decoding are as fast as the text's; rank and select take microseconds.
///
/// **Space:** that of the text and, with `s = ⌈lg σ⌉`, at most
/// `13 + s / 16 + s / step + 3 (s + 8) / rank_sample_rate` bits per symbol, 3 bits per distinct symbol and
/// 8 KiB. With over 4096 distinct symbols, each in a tight cluster of thousands of its kind takes up to 8
/// bits more. The index is larger than the symbols themselves unless the alphabet is large: for a small one
/// see [`HkSmallSequence`](crate::HkSmallSequence).
///
/// **Cache misses:**
///
/// | access | `access_rank` | select | rank |
/// |---|---|---|---|
/// | 1 or 2 | 3 to 5 | about `step + 1` times those | a scan of up to 1024 blocks, then up to `lg rank_sample_rate + 1` selects |
///
/// **Source:** Theorems 11 and 12 of Belazzougui and Navarro. The sequence is cut into chunks of about σ
/// symbols, as in [`PermSequence`](sq_perm::PermSequence), but no permutation is stored. Its inverse at a
/// position comes from the symbol there, the chunk's counts, and a monotone hash of that symbol's positions
/// in the chunk. Select inverts this by shortcuts on the cycles. Rank is a predecessor search among sampled
/// occurrences and a binary search by select; the alphabet decides between the dense samples of Theorem 11
/// and the sparse ones of Theorem 12.
///
/// One step is added, since a select is slow: if the symbol is frequent or the chunk ends soon, rank first
/// looks for the next occurrence in the text, whose hash is the answer. With up to 1,024 distinct symbols
/// the chunk always ends within that reach.
///
/// **Limits:** those of `HkText` and of `PermSequence`.
///
/// ```
/// use sq_compress::{HkOptions, HkSequence, Sequence};
///
/// let tokens = [31u32, 4, 1_000_000, 4, 31, 4];
/// let sequence = HkSequence::with_options(&tokens, HkOptions::default().step(4));
/// assert_eq!(sequence.access(2), Some(1_000_000));
/// assert_eq!(sequence.rank(4, 5), 2);
/// assert_eq!(sequence.select(31, 1), Some(4));
/// ```
#[derive(Clone, Debug)]
pub struct HkSequence<T> {
    coded: Coded<T, Indexed>,
}

sequence_type!(HkSequence, tag "HkSequence", layout 1);

impl<T: Symbol> HkSequence<T> {
    /// Builds with the default trade-offs.
    pub fn new(symbols: &[T]) -> Self {
        Self::with_options(symbols, HkOptions::default())
    }

    /// Builds with the given trade-offs.
    pub fn with_options(symbols: &[T], options: HkOptions) -> Self {
        // An unused code costs two bits per chunk, so a few are cheaper than a map, unless they widen all.
        let most_codes = |sigma: usize| (sigma + sigma / 4).min(sigma.next_power_of_two());
        Self {
            coded: Coded::new(symbols, most_codes, |sigma, codes| {
                Indexed::new(symbols.len(), sigma, options, codes)
            }),
        }
    }

    /// Symbols per block of the text.
    pub fn block_len(&self) -> usize {
        self.coded.codes.text().shape().len()
    }
}
