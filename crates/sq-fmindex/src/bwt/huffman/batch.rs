//! Steps side by side, a level at a time.
//!
//! Alone, a step waits for each rank in turn, mispredicts its depth, and loads a whole record. Together
//! the ranks overlap, no branch depends on a depth, and only the lines on the way are loaded.

use std::hint::select_unpredictable;

use sq_alphabet::BatchQuery;
use sq_broadword::{Cpu, prefetch};

use super::record::{Descent, Ranking, Reading, Record, Unfolded, joined};
use super::{BLOCK, Huffman};
use crate::bwt::directory::Absent;
use crate::bwt::{Rows, Step};

/// Each lane has at most two descents, which a byte must number.
pub(super) const MOST_LANES: usize = 128;

/// The lines of a typical record's leaves, levels and flags.
const HEAD_LINES: usize = 4;

/// The slot of a result that nobody wants.
const UNUSED: usize = 2 * MOST_LANES;

struct Lane<'a, D, X> {
    record: Record<'a>,
    descent: D,
    /// What turns the end of the descent into a result.
    finish: X,
}

/// Where the mapped rows of a ranking go. A folded block gives only the first.
#[derive(Clone, Copy)]
struct Ends {
    leaf: usize,
    base: usize,
    slots: [usize; 2],
}

type RankLane<'a> = Lane<'a, Ranking<2>, Ends>;

impl Huffman {
    #[inline(always)]
    pub(super) fn back_lanes(&self, cpu: impl Cpu, walks: &mut [BatchQuery]) {
        let mut lanes = Vec::with_capacity(walks.len());
        for walk in walks.iter() {
            let (record, offset) = (self.record(walk.place), walk.place % BLOCK);
            let start = match record.is_folded() {
                true => record.unfold(cpu, offset),
                false => Unfolded { positions: [offset; 2], is_uniform: false, within: 0 },
            };
            let descent = Reading::new(start.own_first(start.positions));
            lanes.push(Lane::new(record, descent, start));
        }
        descend(cpu, &mut lanes);
        for (walk, Lane { record, descent, finish: start }) in walks.iter_mut().zip(&lanes) {
            let folded = joined(start.own_first(descent.positions), start.within);
            let position = select_unpredictable(record.is_folded(), folded, descent.positions[0]);
            let (code, counter) = record.counter(descent.leaf, position);
            *walk = BatchQuery { code, place: self.directory.base(code, walk.place) + counter };
            self.prefetch_head(walk.place);
        }
    }

    #[inline(always)]
    pub(super) fn extend_lanes(&self, cpu: impl Cpu, steps: &mut [Step]) {
        let (mut lanes, mut put_off) = (Vec::with_capacity(2 * steps.len()), Vec::new());
        // The start and the end of each step's rows. Equal ones are no rows.
        let mut mapped = [0; UNUSED + 1];
        for (&Step { code, rows }, slot) in steps.iter().zip((0..).step_by(2)) {
            if rows.start / BLOCK == rows.end / BLOCK {
                self.begin(cpu, code, [(rows.start, slot), (rows.end, slot + 1)], &mut lanes);
                continue;
            }
            for (row, slot) in [(rows.start, slot), (rows.end, slot + 1)] {
                if !self.begin(cpu, code, [(row, slot)], &mut lanes) {
                    self.directory.prefetch_absent(code, row);
                    put_off.push((code, row, slot));
                }
            }
        }
        put_off.retain_mut(|(code, row, slot)| match self.directory.absent(*code, *row) {
            Absent::MapsTo(row) => {
                mapped[*slot] = row;
                false
            }
            Absent::MapsLike(later) => {
                self.prefetch_head(later);
                *row = later;
                true
            }
        });
        for (code, row, slot) in put_off {
            self.begin(cpu, code, [(row, slot)], &mut lanes);
        }
        descend(cpu, &mut lanes);

        for Lane { record, descent, finish: Ends { leaf, base, slots } } in &lanes {
            let ([first, second], folded) =
                (descent.positions, joined(descent.positions, descent.within));
            let first = select_unpredictable(record.is_folded(), folded, first);
            mapped[slots[0]] = base + record.counter(*leaf, first).1;
            mapped[slots[1]] = base + record.counter(*leaf, second).1;
        }
        for (step, &[start, end]) in steps.iter_mut().zip(mapped.as_chunks().0) {
            step.rows = Rows { start, end };
            self.prefetch_head(start);
            if start / BLOCK != end / BLOCK {
                self.prefetch_head(end);
            }
        }
    }

    /// Adds the lanes that map one or two rows of a block, each into its slot. False if it lacks `code`.
    #[inline(always)]
    fn begin<'a, const N: usize>(
        &'a self,
        cpu: impl Cpu,
        code: usize,
        ends: [(usize, usize); N],
        lanes: &mut Vec<RankLane<'a>>,
    ) -> bool {
        let (first, last, record) = (ends[0], ends[N - 1], self.record(ends[0].0));
        let Some(leaf) = record.leaf_of(code) else { return false };
        let (path, base) = (record.path(leaf), self.directory.base(code, first.0));
        if record.is_folded() {
            for (row, slot) in ends {
                let Unfolded { positions, within, .. } = record.unfold(cpu, row % BLOCK);
                let finish = Ends { leaf, base, slots: [slot, UNUSED] };
                lanes.push(Lane::new(record, Ranking { positions, path, within }, finish));
            }
        } else {
            let descent = Ranking { positions: [first.0 % BLOCK, last.0 % BLOCK], path, within: 0 };
            lanes.push(Lane::new(record, descent, Ends { leaf, base, slots: [first.1, last.1] }));
        }
        true
    }

    #[inline(always)]
    fn prefetch_head(&self, row: usize) {
        if row <= self.len {
            let address = self.address(row);
            (0..HEAD_LINES).for_each(|line| prefetch(&self.records, address + 64 * line));
        }
    }
}

impl<'a, D: Descent, X> Lane<'a, D, X> {
    #[inline(always)]
    fn new(record: Record<'a>, descent: D, finish: X) -> Self {
        let lane = Self { record, descent, finish };
        lane.prefetch();
        lane
    }

    #[inline(always)]
    fn prefetch(&self) {
        self.descent.positions().iter().for_each(|&position| self.record.prefetch(position));
    }
}

/// Takes every lane down to its leaf.
#[inline(always)]
fn descend<D: Descent, X>(cpu: impl Cpu, lanes: &mut [Lane<'_, D, X>]) {
    let (mut active, mut count) = ([0u8; 2 * MOST_LANES], 0);
    for (number, lane) in lanes.iter().enumerate() {
        active[count % active.len()] = number as u8;
        count += usize::from(!lane.record.levels().is_empty());
    }
    let mut depth = 0;
    while count > 0 {
        for at in 0..std::mem::take(&mut count) {
            let number = active[at % active.len()];
            let lane = &mut lanes[usize::from(number)];
            let goes_on = lane.descent.step(cpu, &lane.record, &lane.record.levels()[depth]);
            lane.prefetch();
            active[count % active.len()] = number;
            count += usize::from(goes_on);
        }
        depth += 1;
    }
}
