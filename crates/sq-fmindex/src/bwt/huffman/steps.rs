//! Many steps of searches side by side.
//!
//! A step of this layout is limited by its instructions and its mispredicted branches. So a batch goes through stages
//! that each do one thing, most of them for [eight](sq_broadword::raw::Eight) at a time and without a branch:
//!
//! 1. Here each step finds its *visits*: a record that has its code, and one or two rows there. That is one visit if
//!    both ends lie in one block, and otherwise one for each.
//! 2. `visits` finds the path to each leaf, and the positions that are to follow it.
//! 3. `rankings` takes the positions down the levels, in pairs. Such a pair is a *ranking*.
//! 4. Here the positions in the leaves become rows again.

use sq_broadword::{Cpu, prefetch};

use super::rankings::Rankings;
use super::record::{leaf_of, levels_offset};
use super::visits::Visits;
use super::{BLOCK, Huffman};
use crate::bwt::directory::{Absent, SUPERBLOCK};
use crate::bwt::{Rows, Step};

/// More would overlap the deepest levels better, but push each other's lines out of the cache.
pub(super) const MOST_LANES: usize = 256;

/// The lines that hold the head of a record and its first sixteen leaves.
const LEAF_LINES: usize = 2;

/// The lines that mostly hold its levels and its flags.
const LEVEL_LINES: usize = 3;

/// The most visits of a batch, and also the most rankings.
pub(super) const MOST_ENDS: usize = 2 * MOST_LANES;

/// Step `i` gets its mapped start in slot `2 i`, and its end in slot `2 i + 1`. This slot takes unwanted results.
const UNUSED: u16 = MOST_ENDS as u16;

/// What turns the counters of a visit into rows, and where those go.
struct Target {
    base: usize,
    slots: [u16; 2],
}

impl Huffman {
    /// The records must have fewer than 2^32 bytes, so that `addresses` holds theirs in full.
    #[inline(always)]
    pub(super) fn extend_lanes(&self, cpu: impl Cpu, steps: &mut [Step]) {
        // A step whose one block lacks its code keeps these zeros, which are an empty range.
        let mut mapped = [0; MOST_ENDS + 1];
        let (mut visits, mut rankings) = (Visits::new(), Rankings::new());
        let targets = self.visit_all(cpu, steps, &mut visits, &mut mapped);
        let starts = visits.starts(cpu, &self.records, targets.len());
        let places = rankings.sort(&starts, targets.len());
        rankings.descend(cpu, &self.records);
        for (visit, (target, place)) in targets.iter().zip(places).enumerate() {
            let counter = starts[visit / 8].counters[visit % 8];
            for (slot, position) in target.slots.into_iter().zip(rankings.ends(place)) {
                let counter = counter.wrapping_add(position) as usize % SUPERBLOCK;
                mapped[usize::from(slot)] = target.base + counter;
            }
        }
        for (step, &[start, end]) in steps.iter_mut().zip(mapped.as_chunks().0) {
            step.rows = Rows { start, end };
            self.prefetch_leaves(start);
            self.prefetch_leaves(end);
        }
    }

    /// Starts loading the commonest leaves of the record of `row`. Its levels are prefetched later, by the visit, so
    /// that they load while there is work to do.
    #[inline(always)]
    fn prefetch_leaves(&self, row: usize) {
        if let Some(&address) = self.addresses.get(row / BLOCK) {
            (0..LEAF_LINES).for_each(|line| prefetch(&self.records, address as usize + 64 * line));
        }
    }

    /// Notes the visits of all steps, and returns their targets. An end whose block lacks the code asks the
    /// directory, which either gives its row for `mapped` or names a later row to visit.
    #[inline(always)]
    fn visit_all(
        &self,
        cpu: impl Cpu,
        steps: &[Step],
        visits: &mut Visits,
        mapped: &mut [usize],
    ) -> Vec<Target> {
        let (mut targets, mut put_off) = (Vec::with_capacity(2 * steps.len()), Vec::new());
        for (&Step { code, rows }, slot) in steps.iter().zip((0..).step_by(2)) {
            if rows.start / BLOCK == rows.end / BLOCK {
                self.visit(
                    cpu,
                    code,
                    [rows.start, rows.end],
                    [slot, slot + 1],
                    visits,
                    &mut targets,
                );
                continue;
            }
            for (row, slot) in [(rows.start, slot), (rows.end, slot + 1)] {
                if !self.visit(cpu, code, [row; 2], [slot, UNUSED], visits, &mut targets) {
                    self.directory.prefetch_absent(code, row);
                    put_off.push((code, row, slot));
                }
            }
        }
        put_off.retain_mut(|(code, row, slot)| match self.directory.absent(*code, *row) {
            Absent::MapsTo(row) => {
                mapped[usize::from(*slot)] = row;
                false
            }
            Absent::MapsLike(later) => {
                self.prefetch_head(later);
                *row = later;
                true
            }
        });
        for (code, row, slot) in put_off {
            self.visit(cpu, code, [row; 2], [slot, UNUSED], visits, &mut targets);
        }
        targets
    }

    /// Notes a visit to two rows of one block. Returns false, and notes nothing, if the block lacks `code`.
    #[inline(always)]
    fn visit(
        &self,
        cpu: impl Cpu,
        code: usize,
        rows: [usize; 2],
        slots: [u16; 2],
        visits: &mut Visits,
        targets: &mut Vec<Target>,
    ) -> bool {
        let address = self.addresses[rows[0] / BLOCK];
        let Some(leaf) = leaf_of(cpu, &self.records[address as usize..], code) else {
            return false;
        };
        let levels = address as usize + levels_offset(&self.records[address as usize..]);
        (0..LEVEL_LINES).for_each(|line| prefetch(&self.records, levels + 64 * line));
        visits.set(targets.len(), address, leaf, [rows[0] % BLOCK, rows[1] % BLOCK]);
        targets.push(Target { base: self.directory.base(code, rows[0]), slots });
        true
    }
}
