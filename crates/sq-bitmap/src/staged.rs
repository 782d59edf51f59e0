//! Queries cut at their cache misses, so that they can be part of any batch.
//!
//! A query on a compressed bitmap waits for memory twice, and the first read gives the address of the second.
//! So it has three stages, and a batch keeps them 16 queries apart:
//!
//! ```text
//! prefetch   query 32    starts the first read
//! aim        query 16    uses it, and starts the second
//! finish     query 0     uses that, and answers
//! ```
//!
//! An *aim* is what the middle stage has found out, and hands to the last.

use alloc::vec::Vec;
use core::fmt::Debug;

use sq_broadword::{Cpu, dispatch};
use sq_core::Bitmap;

/// Queries between two stages of a batch: enough work to cover a memory access. A power of two.
const STAGE_DISTANCE: usize = 16;

/// The queries of a compressed bitmap without their checks and dispatch, whole and in three stages.
///
/// Each stage starts loading what the next one reads. The `prefetch` stages take any argument. The
/// others need `i <= len`, or `k` below the count of `bit`; otherwise they may panic or give any answer.
pub trait StagedBitmap: Bitmap {
    /// What [`aim_rank`](Self::aim_rank) found out.
    type RankAim: Copy + Default + Debug;
    /// What [`aim_select`](Self::aim_select) found out.
    type SelectAim: Copy + Default + Debug;

    /// The bit at `i`, which is a zero at `len`, and the number of *ones* before it.
    fn get_rank(&self, cpu: impl Cpu, i: usize) -> (bool, usize);

    /// The first stage of [`get_rank`](Self::get_rank).
    fn prefetch_rank(&self, i: usize);

    /// The second.
    fn aim_rank(&self, i: usize) -> Self::RankAim;

    /// The last.
    fn finish_rank(&self, cpu: impl Cpu, i: usize, aim: Self::RankAim) -> (bool, usize);

    /// The position of occurrence `k` of `bit`.
    #[inline(always)]
    fn select(&self, cpu: impl Cpu, bit: bool, k: usize) -> usize {
        self.finish_select(cpu, bit, k, self.aim_select(bit, k))
    }

    /// The first stage of [`select`](Self::select).
    fn prefetch_select(&self, bit: bool, k: usize);

    /// The second.
    fn aim_select(&self, bit: bool, k: usize) -> Self::SelectAim;

    /// The last.
    fn finish_select(&self, cpu: impl Cpu, bit: bool, k: usize, aim: Self::SelectAim) -> usize;
}

pub(crate) fn rank1_batch(bitmap: &impl StagedBitmap, positions: &[usize]) -> Vec<usize> {
    let len = bitmap.len();
    dispatch!(|cpu| in_stages(
        positions,
        #[inline(always)]
        |i| bitmap.prefetch_rank(i),
        #[inline(always)]
        |i| bitmap.aim_rank(i.min(len)),
        #[inline(always)]
        |i, aim| bitmap.finish_rank(cpu, i.min(len), aim).1,
    ))
}

pub(crate) fn select1_batch(bitmap: &impl StagedBitmap, ks: &[usize]) -> Vec<Option<usize>> {
    let ones = bitmap.count_ones();
    dispatch!(|cpu| in_stages(
        ks,
        #[inline(always)]
        |k| bitmap.prefetch_select(true, k),
        #[inline(always)]
        |k| if k < ones { bitmap.aim_select(true, k) } else { Default::default() },
        #[inline(always)]
        |k, aim| if k < ones { Some(bitmap.finish_select(cpu, true, k, aim)) } else { None },
    ))
}

#[inline(always)]
fn in_stages<Aim: Copy + Default, Answer>(
    queries: &[usize],
    prefetch: impl Fn(usize),
    aim: impl Fn(usize) -> Aim,
    finish: impl Fn(usize, Aim) -> Answer,
) -> Vec<Answer> {
    let mut answers = Vec::with_capacity(queries.len());
    let mut aims = [Aim::default(); STAGE_DISTANCE];
    for lead in 0..queries.len() + 2 * STAGE_DISTANCE {
        let slot = &mut aims[lead % STAGE_DISTANCE];
        if let Some(&query) = queries.get(lead) {
            prefetch(query);
        }
        if let Some(&query) = queries.get(lead.wrapping_sub(2 * STAGE_DISTANCE)) {
            answers.push(finish(query, *slot));
        }
        if let Some(&query) = queries.get(lead.wrapping_sub(STAGE_DISTANCE)) {
            *slot = aim(query);
        }
    }
    answers
}
