//! The uncompressed bitmap: the one-bit case of [`digits`](crate::digits), with its arguments checked.
//!
//! ```text
//! a cache line:   | 256 bits | 240 bits | 16-bit counter: the ones before bit 256 |
//! ```
//!
//! Rank reads the line of its position, and adds to or subtracts from its counter the ones in between. Select
//! guesses a line from two sampled positions, and corrects the guess by the counters.

use alloc::vec::Vec;

use sq_broadword::{Cpu, dispatch, low_mask};
use sq_core::raw::batch::{BATCH_CHUNK, pipeline};
use sq_core::raw::format::ensure;
use sq_core::raw::memory::Refused;
use sq_core::{Bitmap, Error, parts, structure};

use crate::digits::{Aim, Binary, DigitVec, is_cached};
use crate::words::{check_len, conversions};

/// Bits per select sample, for ones and zeros together: 0.8% of space. Denser samples guess the line
/// more often, but stay in cache less.
const SAMPLE_RATE: usize = 4096;

/// While decoding, a run of this many empty words is left by select, which costs about as much.
const EMPTY_WORDS_TO_SCAN: usize = 64;

/// A bitmap that keeps its bits as they are.
///
/// **Space:** at most `1.05 n` bits and 512 bytes, both selects included; about `1.041 n` is typical.
/// **Cache misses:** one for access and rank. Select reads a sample, which is usually cached, and then one
/// line if the ones are evenly spread; on any data its search has a constant bound.
/// **Source:** the binary case of [Belazzougui and Navarro](https://arxiv.org/abs/1111.2621)'s Theorem 5, with a
/// cache line as the word.
///
/// ```
/// use sq_bitmap::{Bitmap, PlainBitmap};
///
/// let bitmap = PlainBitmap::from_words(&[0b1001_0110], 8)?;
/// assert_eq!(bitmap.rank1(3), 2);
/// assert_eq!(bitmap.select1(2), Some(4));
/// assert_eq!(bitmap.ones().collect::<Vec<_>>(), [1, 2, 4, 7]);
/// # Ok::<(), sq_bitmap::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PlainBitmap {
    ones: usize,
    bits: DigitVec<Binary>,
}

parts!(struct [] PlainBitmap { ones, bits } check PlainBitmap::check);
structure!([] PlainBitmap, tag "PlainBitmap", layout 1, symbol_bits 0);
conversions!(PlainBitmap);

impl PlainBitmap {
    /// The first `len` bits of `words`, where bit `i` is `words[i / 64] >> (i % 64) & 1`.
    ///
    /// # Errors
    /// If `words` has fewer than `len` bits, or the system refuses the memory.
    pub fn from_words(words: &[u64], len: usize) -> Result<Self, Error> {
        check_len(words, len)?;
        Self::build(words, len).map_err(|refused| refused.error("a bitmap"))
    }

    fn build(words: &[u64], len: usize) -> Result<Self, Refused> {
        let bits = DigitVec::from_words(words, len, SAMPLE_RATE)?;
        Ok(Self { ones: bits.count(1), bits })
    }

    #[inline(always)]
    fn select(&self, cpu: impl Cpu, bit: usize, k: usize) -> Option<usize> {
        let count = if bit == 1 { self.ones } else { self.count_zeros() };
        if k < count { Some(self.bits.select(cpu, bit, k)) } else { None }
    }

    #[inline(always)]
    fn scan_ones(&self, cpu: impl Cpu, k: usize, out: &mut [usize]) -> usize {
        let (mut written, mut position, mut empty_words) = (0, 0, EMPTY_WORDS_TO_SCAN);
        while written < out.len() && position < self.len() {
            if empty_words == EMPTY_WORDS_TO_SCAN {
                position = position.max(self.bits.select(cpu, 1, k + written));
                empty_words = 0;
            }
            let ([word, ..], size) = self.bits.planes_from(position);
            let mut word = word & low_mask(size as u32);
            empty_words = if word == 0 { empty_words + 1 } else { 0 };
            while word != 0 && written < out.len() {
                out[written] = position + word.trailing_zeros() as usize;
                word &= word - 1;
                written += 1;
            }
            position += size;
        }
        written
    }

    fn check(&self) -> Result<(), Error> {
        ensure(self.ones <= self.bits.len(), "a bitmap has more ones than bits")
    }
}

/// For the other `sq` crates. Outside the compatibility promise.
#[doc(hidden)]
impl PlainBitmap {
    /// Like [`from_words`](Self::from_words), with zeros past the end of `words`.
    pub fn from_padded_words(words: &[u64], len: usize) -> Self {
        Self::build(words, len).unwrap_or_else(Refused::abort)
    }

    /// The queries without their checks and dispatch.
    #[inline(always)]
    pub fn digits(&self) -> &DigitVec<Binary> {
        &self.bits
    }
}

impl Bitmap for PlainBitmap {
    #[inline]
    fn len(&self) -> usize {
        self.bits.len()
    }

    #[inline]
    fn count_ones(&self) -> usize {
        self.ones
    }

    #[inline]
    fn access(&self, i: usize) -> Option<bool> {
        (i < self.len()).then(|| self.bits.get(i) == 1)
    }

    #[inline(always)]
    fn rank1(&self, i: usize) -> usize {
        self.bits.rank_alone(1, i.min(self.len()))
    }

    fn select1(&self, k: usize) -> Option<usize> {
        dispatch!(|cpu| self.select(cpu, 1, k))
    }

    fn select0(&self, k: usize) -> Option<usize> {
        dispatch!(|cpu| self.select(cpu, 0, k))
    }

    fn rank1_batch(&self, positions: &[usize]) -> Vec<usize> {
        if is_cached(self.len(), 1) {
            return positions.iter().map(|&i| self.rank1(i)).collect();
        }
        let mut ranks = positions.to_vec();
        let slots = &mut ranks[..];
        dispatch!(|cpu| pipeline(
            slots,
            #[inline(always)]
            |_, i| self.bits.prefetch_get(*i),
            #[inline(always)]
            |_, i| *i = self.bits.rank(cpu, 1, self.len().min(*i)),
        ));
        ranks
    }

    fn select1_batch(&self, ks: &[usize]) -> Vec<Option<usize>> {
        let mut answers: Vec<_> = ks.iter().map(|&k| (k < self.ones).then_some(k)).collect();
        let mut aims = alloc::vec![Aim::default(); ks.len().min(BATCH_CHUNK)];
        for chunk in answers.chunks_mut(BATCH_CHUNK) {
            let aims = &mut aims[..];
            let query = |k: &Option<usize>| k.map(|k| (1, k));
            dispatch!(|cpu| self.bits.select_each(cpu, chunk, aims, query, |k, i| *k = Some(i)));
        }
        answers
    }

    fn decode_ones(&self, k: usize, out: &mut [usize]) -> usize {
        let wanted = out.len().min(self.ones.saturating_sub(k));
        let out = &mut out[..wanted];
        dispatch!(|cpu| self.scan_ones(cpu, k, out))
    }
}
