//! Where the blocks are: exactly, and roughly but from a table that stays in cache.
//!
//! Blocks differ in size, so each has an *entry* with its first word and its width. Reading the entry and then the
//! block would be two cache misses in a row. A *landmark* is the first word of every sixteenth block. Between two
//! landmarks the address of a key is guessed as if the blocks were of one size, and prefetched with the entry:
//!
//! ```text
//! key number   2048          2560          3072
//! landmark      400                         600
//! guess                       500
//! ```

use sq_bitmap::PackedVec;
use sq_bitmap::raw::bits::PackedBuilder;
use sq_broadword::{bit_width, prefetch};
use sq_core::parts;
use sq_core::raw::memory::{Buffer, Refused, try_collect};

use super::block::{BLOCK, Block, HIGH_WORDS};

/// More keys per landmark make the table smaller, and estimates on uneven keys worse.
const KEYS_PER_LANDMARK: usize = 16 * BLOCK;

/// The router's guess on random keys is seldom off by more keys than this. Allowing for more fetches more
/// lines that are not needed.
const GUESS_ERROR: usize = 20;

#[derive(Clone, Debug)]
pub(super) struct Directory {
    /// For each block, 64 times its first word, plus its width.
    entries: PackedVec,
    /// The first word of every sixteenth block, and the end of the last. They serve only to prefetch, so may wrap.
    landmarks: Buffer<u32>,
}

parts!(struct [] Directory { entries, landmarks });

impl Directory {
    /// `starts` has the first word of each block, and their end.
    pub(super) fn new(starts: &[u64]) -> Result<Self, Refused> {
        let entry = |pair: &[u64]| pair[0] << 6 | (pair[1] - pair[0] - HIGH_WORDS as u64);
        let end = starts[starts.len() - 1];
        let landmarks = starts.iter().step_by(KEYS_PER_LANDMARK / BLOCK).chain([&end]);
        Ok(Self {
            entries: PackedBuilder::try_collect(bit_width(end) + 6, starts.windows(2).map(entry))?,
            landmarks: Buffer::try_from_slice(&try_collect(landmarks.map(|&word| word as u32))?)?,
        })
    }

    pub(super) fn blocks(&self) -> usize {
        self.entries.len()
    }

    /// Block `number`, which starts with the key `first`.
    #[inline(always)]
    pub(super) fn block(&self, number: usize, first: u64) -> Block {
        let entry = self.entries.at(number);
        Block { first, start: (entry >> 6) as usize, width: entry as u32 & 63 }
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, number: usize) {
        self.entries.prefetch(number);
    }

    /// Prefetches what it takes to read a key near index `i`, without waiting for any of it.
    #[inline(always)]
    pub(super) fn prefetch_near(&self, words: &[u64], i: usize) {
        self.prefetch(i / BLOCK);
        let Some(&[start, end]) =
            self.landmarks.get(i / KEYS_PER_LANDMARK..i / KEYS_PER_LANDMARK + 2)
        else {
            return;
        };
        let size = end.wrapping_sub(start) as usize;
        for near in [
            (i % KEYS_PER_LANDMARK).saturating_sub(GUESS_ERROR),
            i % KEYS_PER_LANDMARK + GUESS_ERROR,
        ] {
            prefetch(words, start as usize + near / BLOCK * BLOCK * size / KEYS_PER_LANDMARK);
            prefetch(words, start as usize + near * size / KEYS_PER_LANDMARK + 1);
        }
    }
}
