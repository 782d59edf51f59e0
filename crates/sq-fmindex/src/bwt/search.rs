//! Backward search: one pattern, many side by side, and every symbol at once.

use sq_bitmap::raw::Walk;
use sq_broadword::{Cpu, dispatch};
use sq_core::raw::pipeline;

use super::{Bwt, Code, Column, Layout, NO_CODE, Rows, Step, with_column};

/// A pattern of a batch, whose codes `first..next` are still to be matched.
#[derive(Clone, Copy)]
struct Lane {
    index: usize,
    first: usize,
    next: usize,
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
            && let Some(found) = self.table.entry(codes).map(|entry| self.table.rows(entry))
            && !found.is_empty()
        {
            (rows, codes) = (found, &codes[..len - self.table.depth()]);
        }
        let (rows, left) =
            with_column!(&self.layout, |column| dispatch!(|cpu| search(cpu, column, rows, codes)));
        (self.clamp(rows), len - left)
    }

    /// The rows of each pattern. The patterns lie end to end in `codes`, and end at `ends`.
    pub(crate) fn search_batch(&self, codes: &[Code], ends: &[usize]) -> Vec<Rows> {
        let mut found = vec![self.all_rows(); ends.len()];
        let mut waiting = self.look_up(codes, ends, &mut found).into_iter();
        let width = self.lanes().min(waiting.len());
        let (mut steps, mut lanes) = (Vec::with_capacity(width), Vec::with_capacity(width));
        loop {
            for lane in waiting.by_ref().take(width - lanes.len()) {
                let rows = found[lane.index];
                with_column!(&self.layout, |column| column.prefetch_ends(rows));
                steps.push(Step { code: codes[lane.next - 1] as usize, rows });
                lanes.push(lane);
            }
            if lanes.is_empty() {
                return found;
            }
            self.extend_all(&mut steps);
            for at in (0..lanes.len()).rev() {
                let (lane, step) = (&mut lanes[at], &mut steps[at]);
                lane.next -= 1;
                if lane.next > lane.first && !step.rows.is_empty() {
                    step.code = codes[lane.next - 1] as usize;
                } else {
                    found[lane.index] = self.clamp(step.rows);
                    lanes.swap_remove(at);
                    steps.swap_remove(at);
                }
            }
        }
    }

    /// Takes the steps that the table has, and returns the patterns that need more.
    fn look_up(&self, codes: &[Code], ends: &[usize], found: &mut [Rows]) -> Vec<Lane> {
        let mut first = 0;
        let lane = |(index, &next)| {
            (Lane { index, first: std::mem::replace(&mut first, next), next }, None)
        };
        let mut lanes: Vec<_> = ends.iter().enumerate().map(lane).collect();
        let mut waiting = Vec::with_capacity(lanes.len());
        let any_absent = codes.contains(&NO_CODE);
        pipeline(
            &mut lanes,
            |_, (lane, entry)| {
                *entry = self.table.entry(&codes[lane.first..lane.next]);
                entry.iter().for_each(|&entry| self.table.prefetch(entry));
            },
            |index, &mut (mut lane, entry)| {
                if any_absent && codes[lane.first..lane.next].contains(&NO_CODE) {
                    found[index] = Rows::NONE;
                } else if let Some(entry) = entry {
                    found[index] = self.clamp(self.table.rows(entry));
                    lane.next -= self.table.depth();
                }
                if lane.next > lane.first && !found[index].is_empty() {
                    waiting.push(lane);
                }
            },
        );
        waiting
    }

    /// The codes in `rows`, ascending and without the separator, and how often each occurs.
    pub(crate) fn preceding(&self, rows: Rows) -> Vec<(usize, usize)> {
        if rows.len() <= self.sigma {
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
