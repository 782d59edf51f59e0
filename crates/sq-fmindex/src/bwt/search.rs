//! Backward search: one pattern, many side by side, and every symbol at once.

use sq_alphabet::Walk;
use sq_broadword::{Cpu, dispatch};
use sq_core::raw::batch::pipeline;

use super::{Bwt, Code, Column, Layout, NO_CODE, Rows, Step, with_column};
use crate::lanes::Lanes;

/// A pattern of a batch, and its codes that are still to be matched.
#[derive(Clone, Copy)]
struct Lane<'a> {
    index: usize,
    rest: &'a [Code],
}

impl Lane<'_> {
    #[inline(always)]
    fn next_code(&mut self) -> usize {
        self.rest.split_off_last().map_or(NO_CODE, |&code| code) as usize
    }
}

impl Bwt {
    /// Extends `rows` by `codes`, from the last, for as long as some remain. Returns those, and the
    /// number of codes matched.
    pub(crate) fn search(&self, mut rows: Rows, mut codes: &[Code]) -> (Rows, usize) {
        let len = codes.len();
        if rows.is_empty() {
            return (rows, 0);
        }
        if rows == self.all_rows()
            && let Some(table) = &self.table
            && let Some((entry, matched)) = table.find(codes)
            && let found = table.rows(entry)
            && !found.is_empty()
        {
            (rows, codes) = (found, &codes[..len - matched]);
        }
        let (rows, left) =
            with_column!(&self.layout, |column| dispatch!(|cpu| search(cpu, column, rows, codes)));
        (self.clamp(rows), len - left)
    }

    /// The rows of each pattern. The patterns lie end to end in `codes`, and end at `ends`.
    pub(crate) fn search_batch(&self, codes: &[Code], ends: &[usize]) -> Vec<Rows> {
        let mut found = vec![self.all_rows(); ends.len()];
        let waiting = self.look_up(codes, ends, &mut found);
        let unique = self.narrow(&waiting, &mut found);
        self.confirm(&unique, &mut found);
        found.iter_mut().for_each(|rows| *rows = self.clamp(*rows));
        found
    }

    /// Takes the steps that the table has, and returns the patterns that need more.
    fn look_up<'a>(&self, codes: &'a [Code], ends: &[usize], found: &mut [Rows]) -> Vec<Lane<'a>> {
        let mut first = 0;
        let pattern = |&end: &usize| (&codes[std::mem::replace(&mut first, end)..end], None);
        let mut patterns: Vec<_> = ends.iter().map(pattern).collect();
        let mut waiting = Vec::with_capacity(patterns.len());
        let any_absent = codes.contains(&NO_CODE);
        pipeline(
            &mut patterns,
            |_, (pattern, entry)| {
                if let Some(table) = &self.table {
                    *entry = table.find(pattern).inspect(|&(entry, _)| table.prefetch(entry));
                }
            },
            |index, &mut (mut rest, entry)| {
                if any_absent && rest.contains(&NO_CODE) {
                    found[index] = Rows::NONE;
                } else if let Some((table, (entry, matched))) = self.table.as_ref().zip(entry) {
                    found[index] = table.rows(entry);
                    rest = &rest[..rest.len() - matched];
                }
                if !rest.is_empty() && !found[index].is_empty() {
                    waiting.push(Lane { index, rest });
                }
            },
        );
        waiting
    }

    /// Extends the rows of each pattern until it ends, or one row is left and stepping back is cheap. Returns
    /// the latter patterns.
    fn narrow<'a>(&self, waiting: &[Lane<'a>], found: &mut [Rows]) -> Vec<Lane<'a>> {
        let (mut unique, mut waiting) = (Vec::with_capacity(waiting.len()), waiting.iter());
        let mut lanes = Lanes::new(self.lanes().min(waiting.len()));
        let most_confirmed = usize::from(self.back_cost() == 1);
        loop {
            lanes.fill(|| {
                let mut lane = *waiting.next()?;
                let rows = found[lane.index];
                with_column!(&self.layout, |column| column.prefetch_ends(rows));
                Some((Step { code: lane.next_code(), rows }, lane))
            });
            if lanes.is_empty() {
                return unique;
            }
            self.extend_all(lanes.steps());
            lanes.retain(|step, lane| {
                if !lane.rest.is_empty() && step.rows.len() > most_confirmed {
                    step.code = lane.next_code();
                    return true;
                }
                found[lane.index] = step.rows;
                if !lane.rest.is_empty() && !step.rows.is_empty() {
                    unique.push(*lane);
                }
                false
            });
        }
    }

    /// Reads the text before the one row of each pattern, which takes half the ranks of a search.
    fn confirm(&self, waiting: &[Lane<'_>], found: &mut [Rows]) {
        let (mut lanes, mut waiting) =
            (Lanes::new(self.lanes().min(waiting.len())), waiting.iter());
        loop {
            lanes.fill(|| {
                let lane = *waiting.next()?;
                let place = found[lane.index].start;
                self.prefetch(place);
                Some((Walk { code: 0, place }, lane))
            });
            if lanes.is_empty() {
                return;
            }
            self.back_all(lanes.steps());
            lanes.retain(|&mut Walk { code, place }, lane| {
                let matches = code == lane.next_code();
                let goes_on = matches && !lane.rest.is_empty();
                if !goes_on {
                    found[lane.index] = Rows { start: place, end: place + usize::from(matches) };
                }
                goes_on
            });
        }
    }

    /// The codes in `rows`, ascending and without the separator, and how often each occurs.
    pub(crate) fn preceding(&self, rows: Rows) -> Vec<(usize, usize)> {
        if rows.len() <= self.sigma / self.back_cost() {
            let mut walks: Vec<Walk> = rows.iter().map(|place| Walk { code: 0, place }).collect();
            walks.chunks_mut(self.lanes()).for_each(|walks| self.back_all(walks));
            walks.retain(|walk| walk.code < self.sigma);
            walks.sort_unstable_by_key(|walk| walk.code);
            let runs = walks.chunk_by(|a, b| a.code == b.code);
            return runs.map(|run| (run[0].code, run.len())).collect();
        }
        let mut steps: Vec<Step> = (0..self.sigma).map(|code| Step { code, rows }).collect();
        steps.chunks_mut(self.lanes()).for_each(|steps| self.extend_all(steps));
        steps.retain(|step| !step.rows.is_empty());
        steps.iter().map(|step| (step.code, step.rows.len())).collect()
    }

    /// Keeps a damaged file from promising more hits than there are rows.
    fn clamp(&self, rows: Rows) -> Rows {
        Rows { start: rows.start, end: rows.end.min(self.len) }
    }
}

/// Also returns how many codes are left unmatched.
#[inline(always)]
fn search(cpu: impl Cpu, column: &impl Column, mut rows: Rows, codes: &[Code]) -> (Rows, usize) {
    for (at, &code) in codes.iter().enumerate().rev() {
        if code == NO_CODE {
            return (rows, at + 1);
        }
        column.prefetch_ends(rows);
        let next = column.extend(cpu, code as usize, rows);
        if next.is_empty() {
            return (rows, at + 1);
        }
        rows = next;
    }
    (rows, 0)
}
