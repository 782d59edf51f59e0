//! The sampled positions that select starts from.
//!
//! The occurrences of each digit are cut into equal *intervals*, and the first position of each is
//! kept. As in Theorem 5, an interval that spans very many positions keeps all of its own, so the
//! search in the others has a constant bound.

use alloc::vec::Vec;

use sq_broadword::{bit_width, prefetch};
use sq_core::raw::{Buffer, ensure};
use sq_core::{Error, parts};

use super::Aim;
use crate::packed::{PackedBuilder, PackedVec};

/// Select tells ranks apart by their low 16 bits, so an interval and the blocks around it must hold
/// fewer than 2^15 occurrences.
const LONGEST_INTERVAL: u64 = 1 << 14;

/// An interval keeps its positions if it spans 2^12 times as many as an average one. That costs at most
/// `lg n / 4096` bits per digit; a larger factor would lengthen the worst search.
const LONG_SPAN_FACTOR_BITS: u32 = 12;

/// Fields of a digit's entry in [`Samples::plans`].
const COUNT: usize = 0;
/// Intervals per occurrence, times 2^64.
const SCALE: usize = 1;
/// Occurrences per interval, rounded up.
const INTERVAL: usize = 2;
const FIRST_SAMPLE: usize = 3;

#[derive(Clone, Debug, Default)]
pub(super) struct Samples {
    plans: Buffer<[u64; 4]>,
    /// Per digit, the first position of each interval and then the last occurrence, each `>> shift`.
    positions: Buffer<u32>,
    shift: u32,
    /// An interval is long if it spans `1 << long_shift` positions or more.
    long_shift: u32,
    long: Option<alloc::boxed::Box<LongIntervals>>,
}

#[derive(Clone, Debug)]
struct LongIntervals {
    /// Long intervals of one digit start in different stretches of `1 << long_shift` positions. Per
    /// stretch and digit: what to add to an occurrence number to get its index in `positions`.
    offsets: Buffer<u64>,
    positions: PackedVec,
}

parts!(struct [] Samples { plans, positions, shift, long_shift, long } check Samples::check);
parts!(struct [] LongIntervals { offsets, positions });

impl Samples {
    /// `select(digit, k)` is called with mostly ascending `k` for each digit.
    pub(super) fn new(
        len: usize,
        counts: &[u64],
        sample_rate: usize,
        select: &mut dyn FnMut(usize, usize) -> usize,
    ) -> Self {
        let shift = bit_width(len as u64).saturating_sub(32);
        let long_shift = (counts.len() * sample_rate).ilog2() + LONG_SPAN_FACTOR_BITS;
        let mut offsets = alloc::vec![0; ((len as u64 >> long_shift) as usize + 1) * counts.len()];
        let (mut plans, mut positions, mut long_positions) = (Vec::new(), Vec::new(), Vec::new());

        // Shares by the square root of the count minimise the span that a random occurrence searches.
        let weights: u64 = counts.iter().map(|count| count.isqrt()).sum();
        for (digit, &count) in counts.iter().enumerate() {
            if count == 0 {
                plans.push([0; 4]);
                continue;
            }
            let share =
                (len / sample_rate) as u128 * u128::from(count.isqrt()) / u128::from(weights);
            let intervals = (share as u64).clamp(count.div_ceil(LONGEST_INTERVAL), count);
            let scale = u64::try_from((u128::from(intervals) << 64) / u128::from(count))
                .unwrap_or(u64::MAX);
            plans.push([count, scale, count.div_ceil(intervals), positions.len() as u64]);

            let (mut first, mut low) = (0, select(digit, 0) >> shift);
            positions.push(low as u32);
            for interval in 1..=intervals {
                let end =
                    (u128::from(interval) << 64).div_ceil(scale.into()).min(count.into()) as usize;
                let high = select(digit, end.min(count as usize - 1)) >> shift;
                positions.push(high as u32);
                if ((high - low) << shift) as u64 >> long_shift > 0 {
                    let stretch = ((low << shift) as u64 >> long_shift) as usize;
                    offsets[stretch * counts.len() + digit] =
                        (long_positions.len() as u64).wrapping_sub(first as u64);
                    long_positions.extend((first..end).map(|k| select(digit, k) as u64));
                }
                (first, low) = (end, high);
            }
        }
        let long = (!long_positions.is_empty()).then(|| {
            let positions =
                PackedBuilder::collect(bit_width(len as u64), long_positions.into_iter());
            LongIntervals { offsets: Buffer::from_slice(&offsets), positions }.into()
        });
        Self {
            plans: Buffer::from_slice(&plans),
            positions: Buffer::from_slice(&positions),
            shift,
            long_shift,
            long,
        }
    }

    pub(super) fn arity(&self) -> usize {
        self.plans.len()
    }

    #[inline(always)]
    pub(super) fn count(&self, digit: usize) -> usize {
        self.plans[digit][COUNT] as usize
    }

    /// The index of the sample before occurrence `k`, and how far `k` is towards the next, out of 2^64.
    #[inline(always)]
    fn place(&self, digit: usize, k: usize) -> (usize, u64) {
        let plan = &self.plans[digit];
        let scaled = k as u128 * u128::from(plan[SCALE]);
        (plan[FIRST_SAMPLE].wrapping_add((scaled >> 64) as u64) as usize, scaled as u64)
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, digit: usize, k: usize) {
        prefetch(&self.positions, self.place(digit, k).0);
    }

    /// The interval of occurrence `k`, and a guess by interpolation.
    #[inline(always)]
    pub(super) fn aim(&self, digit: usize, k: usize) -> Aim {
        let (index, fraction) = self.place(digit, k);
        let part_of = |whole: usize| ((whole as u128 * u128::from(fraction)) >> 64) as usize;
        let bounds = &self.positions[index..index.wrapping_add(2)];
        let low = (bounds[0] as usize) << self.shift;
        let span = (bounds[1].wrapping_sub(bounds[0]) as usize) << self.shift;
        let interval = self.plans[digit][INTERVAL] as usize;
        let below = part_of(interval);
        Aim {
            low,
            high: low + span + ((1 << self.shift) - 1),
            guess: low + part_of(span),
            below,
            above: interval - below,
        }
    }

    /// The position of occurrence `k`, if the interval of `aim` is long.
    #[inline(always)]
    pub(super) fn listed(&self, digit: usize, k: usize, aim: &Aim) -> Option<usize> {
        let long =
            self.long.as_ref().filter(|_| (aim.high - aim.low) as u64 >> self.long_shift > 0)?;
        let stretch = (aim.low as u64 >> self.long_shift) as usize;
        let index = long.offsets[stretch * self.arity() + digit].wrapping_add(k as u64);
        long.positions.get(index as usize).map(|position| position as usize)
    }

    fn check(&self) -> Result<(), Error> {
        ensure(
            self.shift <= usize::BITS - 32 && self.long_shift < 64,
            "select samples have an impossible scale",
        )
    }
}
