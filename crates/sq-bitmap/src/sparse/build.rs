//! Building in one pass over the positions.

use alloc::format;

use sq_broadword::{bit_width, low_mask};
use sq_core::Error;

use super::highs::HighsBuilder;
use super::zeros::{sample_count, sample_shift};
use super::{SparseBitmap, high_bits, low_width};
use crate::packed::PackedBuilder;
use crate::words::word_from;

/// For the other `sq` crates. Outside the compatibility promise.
#[doc(hidden)]
impl SparseBitmap {
    /// Like [`from_ones`](Self::from_ones), from exactly `ones` positions that are never all in memory.
    pub fn from_positions(
        positions: impl IntoIterator<Item = usize>,
        ones: usize,
        len: usize,
    ) -> Result<Self, Error> {
        // More positions than bits cannot all be valid, and the first that is not is named below.
        let room = ones.min(len);
        let (width, zero_shift) = (low_width(len, room), sample_shift(len, room));
        let mut lows = PackedBuilder::zeroed(room, width);
        let mut highs = HighsBuilder::zeroed(high_bits(len, room));
        let samples = sample_count(len - room, zero_shift);
        let mut zero_samples = PackedBuilder::zeroed(samples, bit_width(room as u64));

        let (mut count, mut previous, mut fault) = (0, 0, None);
        let valid = positions.into_iter().enumerate().map_while(|(index, position)| {
            if position >= len {
                fault = Some(Error::out_of_range(index, position as u64, len as u64));
                return None;
            }
            if index > 0 && position <= previous {
                fault = Some(Error::not_increasing(index, previous as u64, position as u64));
                return None;
            }
            (count, previous) = (index + 1, position);
            Some((index, position))
        });
        let (mut set_high, mut sampled) = (highs.setter(), 0);
        let low_parts = valid.filter(|&(index, _)| index < room).map(|(index, position)| {
            set_high((position >> width) + index + 1);
            while sampled < samples - 1 && sampled << zero_shift < position - index {
                zero_samples.set(sampled, index as u64);
                sampled += 1;
            }
            position as u64 & low_mask(width)
        });
        lows.set_from(0, low_parts);
        drop(set_high);
        if let Some(error) = fault {
            return Err(error);
        }
        if count != ones {
            let expected = format!("the {ones} announced");
            return Err(Error::invalid_argument("the number of positions", expected, count as u64));
        }
        zero_samples.set_from(sampled, (sampled..samples).map(|_| ones as u64));
        Ok(Self {
            len,
            highs: highs.finish(),
            lows: lows.finish(),
            zero_shift,
            zero_samples: zero_samples.finish(),
        })
    }

    /// The first `len` bits of `words`, with zeros past their end.
    pub fn from_padded_words(words: &[u64], len: usize) -> Self {
        let words = (0..len)
            .step_by(64)
            .take(words.len())
            .map(|start| (start, word_from(words, start) & low_mask((len - start).min(64) as u32)));
        let ones = words.clone().map(|(_, word)| word.count_ones() as usize).sum();
        let positions = words.flat_map(|(start, mut word)| {
            (0..word.count_ones()).map(move |_| {
                let position = start + word.trailing_zeros() as usize;
                word &= word - 1;
                position
            })
        });
        Self::from_positions(positions, ones, len).expect("the ones of words ascend")
    }
}
