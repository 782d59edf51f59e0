//! How far each of many strings matches, with the cache misses overlapped.
//!
//! A *probe* is the search for one string. All probes take their first steps from the table. Then a few dozen or more
//! are *live* at a time, and a *round* takes one step for each of those and prefetches the lines of its next step.
//! They have arrived by the next round. A probe that ends gives its place to one that waits.
//!
//! The layout gets all the steps of a round at once, and takes them in stages of its own. In the fast layouts for DNA
//! and bytes, reading a row's own code is quicker than ranking a given one. There a probe that is down to one row
//! walks the text from that row, for as long as the text agrees with its string.
//!
//! On DNA this bookkeeping would cost more than the steps, so `eights` does both in vectors.

mod eights;

use std::collections::VecDeque;
use std::ops::Range;
use std::vec::IntoIter;

use sq_alphabet::BatchQuery;
use sq_compress::raw::KnownCodes;

use super::{AnyColumn, Bwt, Code, Column, Rows, Step, with_column};
use crate::lanes::Lanes;
use crate::span::{Longest, Side};

#[derive(Clone, Copy)]
struct Probe {
    /// Which of the strings it is.
    number: usize,
    /// The index in `Strings::codes` of its next code, and the value that `next` has once all are matched.
    next: usize,
    stop: usize,
    /// The rows of what is matched.
    rows: Rows,
}

/// The strings of a batch.
#[derive(Clone, Copy)]
struct Strings<'a> {
    codes: &'a [Code],
    /// The codes from here on are no symbol's.
    sigma: usize,
    /// How a probe's `next` moves with each step: 1 or -1.
    stride: isize,
}

/// A batch under way.
struct Probes<'a> {
    bwt: &'a Bwt,
    strings: Strings<'a>,
    waiting: IntoIter<Probe>,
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
        let mut probes = Probes {
            bwt: self,
            strings: Strings { codes, sigma: self.sigma, stride: side.stride() },
            waiting: self.look_up(side, codes, ranges).into_iter(),
            found: ranges.iter().map(whole).collect(),
        };
        match &self.layout {
            AnyColumn::Quads(quads) if probes.suit_eights() => probes.run_in_eights(quads),
            AnyColumn::Classes(classes) => {
                let mut known = KnownCodes::new(codes.len());
                probes.run(&mut |steps| {
                    self.paging.spend(steps.len());
                    classes.extend_knowing(&mut known, steps);
                });
            }
            _ => probes.run(&mut |steps| self.extend_all(steps)),
        }
        probes.found
    }

    /// Starts a probe for each range, with the steps that the table has.
    fn look_up(&self, side: Side, codes: &[Code], ranges: &[Range<usize>]) -> Vec<Probe> {
        let start = |(number, range): (usize, &Range<usize>)| {
            let (next, stop) = match side {
                Side::Left => (range.end.wrapping_sub(1), range.start.wrapping_sub(1)),
                Side::Right => (range.start, range.end),
            };
            Probe { number, next, stop, rows: self.all_rows() }
        };
        let mut probes: Vec<Probe> = ranges.iter().enumerate().map(start).collect();
        let Some(table) = &self.table else { return probes };
        for (probe, (entry, matched)) in probes.iter_mut().zip(table.find_each(side, codes, ranges))
        {
            if matched > 0
                && let rows = table.rows(entry)
                && !rows.is_empty()
            {
                probe.rows = rows;
                probe.next = probe.next.wrapping_add_signed(side.stride() * matched as isize);
            }
        }
        probes
    }
}

impl Strings<'_> {
    /// The next code of a probe, unless it is at its end or the code is no symbol's.
    #[inline(always)]
    fn next_code(self, probe: &Probe) -> Option<usize> {
        let code = *self.codes.get(probe.next).filter(|_| probe.next != probe.stop)? as usize;
        (code < self.sigma).then_some(code)
    }

    /// Notes that the next code of a probe has led to `rows`, and returns the one after it.
    #[inline(always)]
    fn advance(self, probe: &mut Probe, rows: Rows) -> Option<usize> {
        if rows.is_empty() {
            return None;
        }
        (probe.rows, probe.next) = (rows, probe.next.wrapping_add_signed(self.stride));
        self.next_code(probe)
    }
}

impl Probes<'_> {
    #[inline(always)]
    fn finish(&mut self, probe: &Probe) {
        let found = &mut self.found[probe.number];
        found.len -= (probe.stop.wrapping_sub(probe.next) as isize).unsigned_abs();
        // A damaged file must not promise more hits than there are rows.
        (found.start, found.count) = (probe.rows.start, probe.rows.len().min(self.bwt.len));
    }

    /// The next waiting probe that has a step to take, and the code for it.
    #[inline(always)]
    fn admit(&mut self) -> Option<(usize, Probe)> {
        loop {
            let probe = self.waiting.next()?;
            match self.strings.next_code(&probe) {
                Some(code) => return Some((code, probe)),
                None => self.finish(&probe),
            }
        }
    }

    /// Takes rounds until all probes have ended.
    fn run(&mut self, extend_all: &mut dyn FnMut(&mut [Step])) {
        let (bwt, strings) = (self.bwt, self.strings);
        let width =
            with_column!(&bwt.layout, |column| search_lanes(column)).min(self.waiting.len());
        let most_read = usize::from(matches!(
            bwt.layout,
            AnyColumn::Quads(_) | AnyColumn::Octals(_) | AnyColumn::Nibbles(_)
        ));
        let (mut ranking, mut reading) = (Lanes::new(width), Lanes::new(width));
        let mut single_rows = VecDeque::new();
        loop {
            ranking.fill(|| {
                let (code, probe) = self.admit()?;
                with_column!(&bwt.layout, |column| column.prefetch_first(probe.rows));
                Some((Step { code, rows: probe.rows }, probe))
            });
            reading.fill(|| {
                let probe: Probe = single_rows.pop_front()?;
                Some((BatchQuery { code: 0, place: probe.rows.start }, probe))
            });
            if ranking.is_empty() && reading.is_empty() {
                return;
            }
            if !reading.is_empty() {
                bwt.back_all(reading.steps());
                reading.retain(|&mut BatchQuery { code, place }, probe| {
                    let goes_on = strings.next_code(probe) == Some(code)
                        && strings.advance(probe, Rows { start: place, end: place + 1 }).is_some();
                    if !goes_on {
                        self.finish(probe);
                    }
                    goes_on
                });
            }
            if !ranking.is_empty() {
                extend_all(ranking.steps());
                ranking.retain(|step, probe| {
                    let Some(code) = strings.advance(probe, step.rows) else {
                        self.finish(probe);
                        return false;
                    };
                    step.code = code;
                    if step.rows.len() <= most_read {
                        single_rows.push_back(*probe);
                    }
                    step.rows.len() > most_read
                });
            }
        }
    }
}

fn search_lanes<C: Column>(_: &C) -> usize {
    C::SEARCH_LANES
}
