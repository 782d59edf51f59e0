//! How far each of many strings matches, with the cache misses overlapped.
//!
//! A string goes through three stages: the table, steps on a range of rows, and steps on one row, which
//! take half the ranks. Each stage takes all strings before the next starts, so its loop does one thing.

use std::ops::Range;

use sq_alphabet::BatchQuery;

use super::{AnyColumn, Bwt, Code, Column, Rows, Step, with_column};
use crate::lanes::Lanes;
use crate::span::{Longest, Side};

/// No table holds longer strings.
const TABLED: usize = 16;

/// A string, of which some codes are matched.
#[derive(Clone, Copy)]
struct Probe {
    /// Which of the strings it is.
    number: usize,
    /// Where its next code is, and where it would be after the last.
    next: usize,
    stop: usize,
    /// The rows of what is matched.
    rows: Rows,
}

/// The strings of a batch, and the answers so far.
struct Probes<'a> {
    bwt: &'a Bwt,
    codes: &'a [Code],
    /// 1 or -1.
    stride: isize,
    found: Vec<Longest>,
}

impl Bwt {
    /// For each range of `codes`, the most of it that occurs when a match grows towards `side` from the
    /// range's other end. A code that is no symbol's matches nothing.
    pub(crate) fn longest(
        &self,
        side: Side,
        codes: &[Code],
        ranges: &[Range<usize>],
    ) -> Vec<Longest> {
        let whole = |range: &Range<usize>| Longest { len: range.len(), start: 0, count: 0 };
        let (stride, found) = (side.stride(), ranges.iter().map(whole).collect());
        let mut probes = Probes { bwt: self, codes, stride, found };
        let ranges_of_rows = probes.look_up(side, ranges);
        let single_rows = probes.step_ranges(&ranges_of_rows);
        probes.step_rows(&single_rows);
        probes.found
    }
}

impl Probes<'_> {
    /// The next code of a probe, unless it is at its end or the code is no symbol's.
    #[inline(always)]
    fn next_code(&self, probe: &Probe) -> Option<usize> {
        let code = *self.codes.get(probe.next).filter(|_| probe.next != probe.stop)? as usize;
        (code < self.bwt.sigma).then_some(code)
    }

    #[inline(always)]
    fn finish(&mut self, probe: &Probe) {
        let found = &mut self.found[probe.number];
        found.len -= (probe.stop.wrapping_sub(probe.next) as isize).unsigned_abs();
        // A damaged file must not promise more hits than there are rows.
        (found.start, found.count) = (probe.rows.start, probe.rows.len().min(self.bwt.len));
    }

    /// Starts a probe for each range, with the steps that the table has.
    fn look_up(&self, side: Side, ranges: &[Range<usize>]) -> Vec<Probe> {
        let start = |(number, range): (usize, &Range<usize>)| {
            let (next, stop) = match side {
                Side::Left => (range.end.wrapping_sub(1), range.start.wrapping_sub(1)),
                Side::Right => (range.start, range.end),
            };
            Probe { number, next, stop, rows: self.bwt.all_rows() }
        };
        let mut probes: Vec<Probe> = ranges.iter().enumerate().map(start).collect();
        let Some(table) = &self.bwt.table else { return probes };
        let entry = |range: &Range<usize>| {
            let (codes, mut reversed) = (&self.codes[range.clone()], [0; TABLED]);
            let found = if side == Side::Left {
                table.find(codes)
            } else {
                reversed.iter_mut().rev().zip(codes).for_each(|(slot, &code)| *slot = code);
                table.find(&reversed[TABLED.saturating_sub(codes.len())..])
            };
            found.inspect(|&(entry, _)| table.prefetch(entry))
        };
        let entries: Vec<_> = ranges.iter().map(entry).collect();
        for (probe, entry) in probes.iter_mut().zip(entries) {
            if let Some((entry, matched)) = entry
                && let rows = table.rows(entry)
                && !rows.is_empty()
            {
                probe.rows = rows;
                probe.next = probe.next.wrapping_add_signed(self.stride * matched as isize);
            }
        }
        probes
    }

    /// Advances each probe until it ends, or one row is left and reading a row is cheap. Returns the latter.
    fn step_ranges(&mut self, probes: &[Probe]) -> Vec<Probe> {
        let (bwt, mut single_rows) = (self.bwt, Vec::with_capacity(probes.len()));
        let (mut lanes, mut waiting) = (Lanes::new(bwt.lanes().min(probes.len())), probes.iter());
        let most_read = usize::from(bwt.back_cost() == 1);
        loop {
            lanes.fill(|| {
                loop {
                    let probe = *waiting.next()?;
                    if let Some(code) = self.next_code(&probe) {
                        with_column!(&bwt.layout, |column| column.prefetch_ends(probe.rows));
                        return Some((Step { code, rows: probe.rows }, probe));
                    }
                    self.finish(&probe);
                }
            });
            if lanes.is_empty() {
                return single_rows;
            }
            bwt.extend_all(lanes.steps());
            lanes.retain(|step, probe| {
                if !step.rows.is_empty() {
                    (probe.rows, probe.next) =
                        (step.rows, probe.next.wrapping_add_signed(self.stride));
                    if let Some(code) = self.next_code(probe) {
                        step.code = code;
                        if step.rows.len() <= most_read {
                            single_rows.push(*probe);
                        }
                        return step.rows.len() > most_read;
                    }
                }
                self.finish(probe);
                false
            });
        }
    }

    /// Reads the text on from the one row of each probe, for as long as it agrees.
    fn step_rows(&mut self, probes: &[Probe]) {
        let bwt = self.bwt;
        let (mut lanes, mut waiting) = (Lanes::new(bwt.lanes().min(probes.len())), probes.iter());
        loop {
            lanes.fill(|| {
                let probe = *waiting.next()?;
                bwt.prefetch(probe.rows.start);
                Some((BatchQuery { code: 0, place: probe.rows.start }, probe))
            });
            if lanes.is_empty() {
                return;
            }
            bwt.back_all(lanes.steps());
            lanes.retain(|&mut BatchQuery { code, place }, probe| {
                if self.next_code(probe) == Some(code) {
                    probe.rows = Rows { start: place, end: place + 1 };
                    probe.next = probe.next.wrapping_add_signed(self.stride);
                    return true;
                }
                self.finish(probe);
                false
            });
        }
    }
}
