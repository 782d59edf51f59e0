//! Steps side by side. The few that need more lines are put off until those have arrived, so that each
//! does not stall all the others.

use sq_alphabet::BatchQuery;
use sq_broadword::{Cpu, prefetch};

use super::{BLOCK, ESCAPE, Nibbles, digit_of};
use crate::bwt::directory::Absent;
use crate::bwt::{Column, Step};

/// A word has a bit for each lane that is put off.
pub(super) const MOST_LANES: usize = 64;

impl Nibbles {
    #[inline(always)]
    pub(super) fn extend_lanes(&self, cpu: impl Cpu, steps: &mut [Step]) {
        let mut put_off = 0;
        for (lane, Step { code, rows }) in steps.iter_mut().enumerate() {
            if let Some(start) = self.try_map(cpu, *code, rows.start)
                && let Some(end) = self.try_map(cpu, *code, rows.end)
            {
                (rows.start, rows.end) = (start, end);
                self.prefetch_ends(*rows);
            } else {
                put_off |= 1 << lane;
                for row in self.unlisted_ends(*code, [rows.start, rows.end]) {
                    self.prefetch_record(row);
                    self.directory.prefetch_absent(*code, row);
                }
            }
        }
        for Step { code, rows } in lanes(put_off).map(|lane| steps[lane]) {
            // Within one block, a code that the record lacks too needs no other block.
            if rows.start / BLOCK != rows.end / BLOCK {
                for row in self.unlisted_ends(code, [rows.start, rows.end]) {
                    if let Absent::MapsLike(later) = self.directory.absent(code, row) {
                        self.prefetch(later);
                    }
                }
            }
        }
        for lane in lanes(put_off) {
            let step = &mut steps[lane];
            step.rows = self.extend(cpu, step.code, step.rows);
            self.prefetch_ends(step.rows);
        }
    }

    #[inline(always)]
    pub(super) fn back_lanes(&self, cpu: impl Cpu, walks: &mut [BatchQuery]) {
        let mut put_off = 0;
        for (lane, walk) in walks.iter_mut().enumerate() {
            if let Some(next) = self.try_back(cpu, walk.place) {
                *walk = next;
                self.prefetch(next.place);
            } else {
                put_off |= 1 << lane;
                self.prefetch_record(walk.place);
            }
        }
        for lane in lanes(put_off) {
            walks[lane] = self.back(cpu, walks[lane].place);
            self.prefetch(walks[lane].place);
        }
    }

    #[inline(always)]
    fn unlisted_ends(&self, code: usize, ends: [usize; 2]) -> impl Iterator<Item = usize> {
        ends.into_iter().filter(move |row| digit_of(&self.blocks[row / BLOCK], code) >= ESCAPE)
    }

    #[inline(always)]
    fn prefetch_record(&self, row: usize) {
        if let Some(address) = self.record_address(row) {
            (0..3).for_each(|line| prefetch(&self.records, address + 16 * line));
        }
    }
}

/// The positions of the ones.
#[inline(always)]
fn lanes(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lane
    })
}
