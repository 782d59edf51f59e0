//! The rounds on DNA, eight probes to a vector.
//!
//! The live probes are kept field by field, in 32 bits. A round takes all their steps without a branch, and notes
//! the lanes that have *stopped*: the probe is at its end, has no rows left, or needs a step of a rare kind. Only
//! those are then looked at one by one.

use sq_broadword::raw::Eight;
use sq_broadword::{Cpu, dispatch};
use sq_core::raw::memory::bytemuck::cast_slice;

use super::{Probe, Probes, Strings};
use crate::bwt::{Column, Quads, Rows};

/// Enough to cover a memory access. A word has a bit for each.
const LANES: usize = 64;

/// Fewer probes would leave most of a vector idle.
const FEWEST_PROBES: usize = 4;

/// The fields of a [`Probe`] in each lane.
struct Live {
    len: usize,
    numbers: [usize; LANES],
    starts: [u32; LANES],
    ends: [u32; LANES],
    next: [u32; LANES],
    stops: [u32; LANES],
    /// The digit of the next code.
    digits: [u32; LANES],
}

impl Live {
    #[inline(always)]
    fn get(&self, lane: usize) -> Probe {
        // The place before the first code is -1.
        let (next, stop) = (self.next[lane] as i32 as usize, self.stops[lane] as i32 as usize);
        let rows = Rows { start: self.starts[lane] as usize, end: self.ends[lane] as usize };
        Probe { number: self.numbers[lane], next, stop, rows }
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, probe: Probe, digit: u32) {
        (self.numbers[lane], self.digits[lane]) = (probe.number, digit);
        (self.next[lane], self.stops[lane]) = (probe.next as u32, probe.stop as u32);
        (self.starts[lane], self.ends[lane]) = (probe.rows.start as u32, probe.rows.end as u32);
    }

    /// Takes a step in each lane that can. `digits` are by code, and the last stands for all larger codes.
    /// Returns a bit for each lane that has stopped.
    #[inline(always)]
    fn round(&mut self, cpu: impl Cpu, quads: &Quads, strings: Strings<'_>, digits: &[u32]) -> u64 {
        let mut stopped = 0;
        for group in 0..self.len.min(LANES).div_ceil(8) {
            let starts = Eight::new(cpu, self.starts.as_chunks().0[group]);
            let ends = Eight::new(cpu, self.ends.as_chunks().0[group]);
            let digit = Eight::new(cpu, self.digits.as_chunks().0[group]);
            let (new_starts, is_start_pure) = quads.map_eight(cpu, digit, starts);
            let (new_ends, is_end_pure) = quads.map_eight(cpu, digit, ends);
            let steps = digit.lacks(Quads::NO_DIGIT)
                & is_start_pure
                & is_end_pure
                & !new_starts.at_least(new_ends);
            let (starts, ends) = (steps.select(new_starts, starts), steps.select(new_ends, ends));
            quads.prefetch_eight(cpu, starts, ends);

            let before = Eight::new(cpu, self.next.as_chunks().0[group]);
            let next = before + strings.stride as u32;
            let codes = (next * 4).read(cast_slice(strings.codes));
            let digit = (codes.min(Eight::all(cpu, u32::MAX / 4)) * 4).read(cast_slice(digits));
            let is_at_end = next.equals(Eight::new(cpu, self.stops.as_chunks().0[group]));
            stopped |= u64::from((!steps | is_at_end | !digit.lacks(Quads::NO_DIGIT)).bits())
                << (8 * group);

            self.starts.as_chunks_mut().0[group] = starts.get();
            self.ends.as_chunks_mut().0[group] = ends.get();
            self.next.as_chunks_mut().0[group] = steps.select(next, before).get();
            self.digits.as_chunks_mut().0[group] = digit.get();
        }
        stopped & u64::MAX >> (LANES - self.len)
    }
}

impl Probes<'_> {
    /// Whether there are enough, and their rows and the addresses of their codes fit in 32 bits.
    pub(super) fn suit_eights(&self) -> bool {
        self.waiting.len() >= FEWEST_PROBES
            && u32::try_from(self.bwt.len).is_ok()
            && u32::try_from(size_of_val(self.strings.codes)).is_ok()
    }

    pub(super) fn run_in_eights(&mut self, quads: &Quads) {
        let (strings, zeros) = (self.strings, [0; LANES]);
        let digits: &[u32] = &(0..strings.sigma)
            .map(|code| quads.digit(code))
            .chain([Quads::NO_DIGIT])
            .collect::<Vec<_>>();
        let mut live = Live {
            len: 0,
            numbers: [0; LANES],
            starts: zeros,
            ends: zeros,
            next: zeros,
            stops: zeros,
            digits: zeros,
        };
        loop {
            while live.len < LANES
                && let Some((code, probe)) = self.admit()
            {
                quads.prefetch_ends(probe.rows);
                live.set(live.len, probe, digits[code]);
                live.len += 1;
            }
            if live.len == 0 {
                return;
            }
            self.bwt.paging.spend(live.len);
            let lanes = &mut live;
            let mut stopped = dispatch!(|cpu| lanes.round(cpu, quads, strings, digits));
            // From the last, so that the lane which fills a gap has been seen to.
            while let Some(lane) = stopped.checked_ilog2().map(|lane| lane as usize) {
                stopped ^= 1 << lane;
                let mut probe = live.get(lane);
                if let Some(code) = strings.next_code(&probe)
                    && let rows = probe.rows
                    && let rows = dispatch!(|cpu| quads.extend(cpu, code, rows))
                    && let Some(code) = strings.advance(&mut probe, rows)
                {
                    quads.prefetch_ends(rows);
                    live.set(lane, probe, digits[code]);
                } else {
                    self.finish(&probe);
                    live.len -= 1;
                    live.set(lane, live.get(live.len), live.digits[live.len]);
                }
            }
        }
    }
}
