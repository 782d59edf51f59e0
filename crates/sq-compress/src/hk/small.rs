//! The public type of Theorem 13.

use std::convert::identity;

use sq_alphabet::sequence_type;
use sq_alphabet::{Alphabet, Coded};
use sq_core::{Error, Symbol};

use super::HkSmallOptions;
use super::counted::Counted;

/// A sequence over a small alphabet in about its high-order entropy, with access, rank and select in
/// constant time.
///
/// **Space:** unless a block length is given, for every length `b` the bound of [`HkText`](crate::HkText) and
/// at most `20 σ / (b group_len)` bits per symbol more, and 8 KiB.
///
/// **Cache misses:** access and rank take one round, and a second in the dictionary for an uncommon block.
/// Select takes up to four before those, in far smaller parts.
///
/// **Source:** Theorem 13 of Belazzougui and Navarro, over the coded blocks of `HkText`. As printed it keeps
/// counts for every block, which add about 1.5 bits to a symbol of 2. So these things differ:
///
/// - Counts are kept at the middle of each group of blocks, and rank decodes the at most `group_len / 2`
///   blocks from there. The counts are plain numbers, so that rank needs no select.
/// - The paper's bitmaps `B` and `C` serve select only, and lead it to a span of 16 groups.
/// - The table for counting inside a block is replaced by the word operations of Theorem 5. It would be
///   larger than the dictionary, cost a further cache miss, and lack the blocks that are stored as they are.
///
/// **Limits:** [`MAX_DISTINCT_SYMBOLS`](Self::MAX_DISTINCT_SYMBOLS), and those of `HkText`.
///
/// ```
/// use sq_compress::{HkSmallSequence, Persist, Sequence};
///
/// let bases = b"GATTACA".repeat(100_000);
/// let sequence = HkSmallSequence::new(&bases)?;
/// assert_eq!(sequence.rank(b'A', 14), 6);
/// assert_eq!(sequence.select(b'C', 1), Some(12));
/// assert!(8 * sequence.size_in_bytes() < bases.len() / 2);
/// # Ok::<(), sq_compress::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct HkSmallSequence<T> {
    coded: Coded<T, Counted>,
}

sequence_type!(HkSmallSequence, tag "HkSmallSequence", layout 1, fallible);

impl<T: Symbol> HkSmallSequence<T> {
    /// The most distinct symbols, whatever their values. With this many the counts take over a bit per
    /// symbol.
    pub const MAX_DISTINCT_SYMBOLS: usize = 32;

    /// Builds with the default trade-offs.
    ///
    /// # Errors
    /// If there are more than [`MAX_DISTINCT_SYMBOLS`](Self::MAX_DISTINCT_SYMBOLS) distinct symbols.
    pub fn new(symbols: &[T]) -> Result<Self, Error> {
        Self::with_options(symbols, HkSmallOptions::default())
    }

    /// Builds with the given trade-offs.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn with_options(symbols: &[T], options: HkSmallOptions) -> Result<Self, Error> {
        let (found, limit) = (Alphabet::new(symbols, identity).len(), Self::MAX_DISTINCT_SYMBOLS);
        if found > limit {
            let advice = "use HkSequence, which takes any number";
            return Err(Error::limit_exceeded(
                "distinct symbols",
                found as u64,
                limit as u64,
                advice,
            ));
        }
        let coded = Coded::new(symbols, identity, |sigma, codes| {
            Counted::new(symbols.len(), sigma, options, codes)
        });
        Ok(Self { coded })
    }

    /// Symbols per block of the text.
    pub fn block_len(&self) -> usize {
        self.coded.codes.text().shape().len()
    }
}

impl<T: Symbol> Default for HkSmallSequence<T> {
    fn default() -> Self {
        Self::new(&[]).expect("no symbols are within the limit")
    }
}
