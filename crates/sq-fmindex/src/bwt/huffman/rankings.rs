//! Taking *rankings*, which are pairs of positions, down their paths: a level at a time, in *groups* of eight.
//!
//! The length of a path is known from the start. So the rankings are sorted by it, the longest first. Those that
//! still have a level to go are then always a prefix, and no branch depends on a single ranking:
//!
//! ```text
//! path lengths   5 4 4 3 3 3 3 2 | 2 2 2 2 2 1 1 1 | 1 1 1 0
//!
//! level 0 takes all three groups, level 1 the first two, and levels 2 to 4 the first
//! ```
//!
//! Each group asks for the lines of its next level, and those arrive while the others take this one.

use sq_broadword::Cpu;
use sq_broadword::raw::Eight;

use super::CHUNK;
use super::record::{Level, UNIT, UNIT_BYTES};
use super::steps::MOST_ENDS;
use super::visits::Starts;

/// No path in 32 bits has more levels.
const DEPTHS: usize = 32;

/// How many groups ahead the first level is prefetched: enough to cover a memory access.
const GROUPS_AHEAD: usize = 4;

/// The bit fields of a ranking's *note*, which says how to join the two positions of a row of a folded block. The
/// note is 0 if the block is not folded.
pub(super) struct Note;

impl Note {
    /// Bit 0 or 1, for whichever position holds the row's own symbol. It is cleared once that symbol leaves the path,
    /// so at the leaf it tells that the row has the code.
    const OWN: u32 = 0b11;
    const IS_FOLDED: u32 = 0b100;
    /// From this bit up: the rows before it in its own chunk, if that is uniform.
    const WITHIN_SHIFT: u32 = 3;

    /// `flags` are 1 where the row's chunk is uniform.
    #[inline(always)]
    pub(super) fn of_folded<C: Cpu>(flags: Eight<C>, within: Eight<C>) -> Eight<C> {
        (within << Self::WITHIN_SHIFT) + (Self::IS_FOLDED + 2) - flags
    }
}

/// Where the rankings of a visit are among the sorted ones.
#[derive(Clone, Copy)]
pub(super) struct Place {
    first: u16,
    has_second: u16,
}

/// The fields are those of [`Starts`].
pub(super) struct Rankings {
    units: [u32; MOST_ENDS],
    levels: [u32; MOST_ENDS],
    /// The bits still to follow, under a leading one. So it is 1 or 0 once a ranking has reached its leaf.
    paths: [u32; MOST_ENDS],
    positions: [[u32; MOST_ENDS]; 2],
    notes: [u32; MOST_ENDS],
    len: usize,
    /// By depth: how many take that level.
    live: [usize; DEPTHS],
}

impl Rankings {
    #[inline(always)]
    pub(super) fn new() -> Self {
        const ZEROS: [u32; MOST_ENDS] = [0; MOST_ENDS];
        Self {
            units: ZEROS,
            levels: ZEROS,
            paths: ZEROS,
            positions: [ZEROS; 2],
            notes: ZEROS,
            len: 0,
            live: [0; DEPTHS],
        }
    }

    /// Copies in the rankings of the first `count` visits, longest path first. Returns where each visit's are.
    #[inline(always)]
    pub(super) fn sort(&mut self, starts: &[Starts], count: usize) -> Vec<Place> {
        let mut places = vec![Place { first: 0, has_second: 0 }; count];
        for (starts, places) in starts.iter().zip(places.chunks_mut(8)) {
            for (at, place) in (0..8).zip(places) {
                let same = &mut self.live[(starts.paths[at] | 1).ilog2() as usize];
                *place = Place { first: *same as u16, has_second: starts.has_second[at] as u16 };
                *same += 1 + usize::from(place.has_second);
            }
        }
        for count in self.live.iter_mut().rev() {
            (*count, self.len) = (self.len, self.len + *count);
        }
        for (starts, places) in starts.iter().zip(places.chunks_mut(8)) {
            for (at, place) in (0..8).zip(places) {
                place.first += self.live[(starts.paths[at] | 1).ilog2() as usize] as u16;
                // If there is no second, the first overwrites it.
                for (which, to) in [(1, place.first + place.has_second), (0, place.first)] {
                    let (to, ranking) = (usize::from(to) % MOST_ENDS, &starts.rankings[which]);
                    (self.units[to], self.levels[to]) = (starts.units[at], starts.levels[at]);
                    (self.paths[to], self.notes[to]) = (starts.paths[at], ranking[2][at]);
                    (self.positions[0][to], self.positions[1][to]) =
                        (ranking[0][at], ranking[1][at]);
                }
            }
        }
        places
    }

    /// Takes all down to their leaves.
    #[inline(always)]
    pub(super) fn descend(&mut self, cpu: impl Cpu, records: &[u8]) {
        let first_groups = self.live[0].div_ceil(8);
        for group in 0..GROUPS_AHEAD.min(first_groups) {
            self.prefetch(cpu, records, group);
        }
        for depth in 0..DEPTHS - 1 {
            for group in 0..self.live[depth].div_ceil(8) {
                if depth == 0 && group + GROUPS_AHEAD < first_groups {
                    self.prefetch(cpu, records, group + GROUPS_AHEAD);
                }
                self.step(cpu, records, group, depth);
                if 8 * group < self.live[depth + 1] {
                    self.prefetch(cpu, records, group);
                }
            }
        }
        for group in 0..self.len.div_ceil(8) {
            self.join(cpu, group);
        }
    }

    /// After the descent: the positions in its leaf of the start and the end of a visit.
    #[inline(always)]
    pub(super) fn ends(&self, Place { first, has_second }: Place) -> [u32; 2] {
        let (first, has_second) = (usize::from(first), usize::from(has_second % 2));
        [
            self.positions[0][first % MOST_ENDS],
            self.positions[1 - has_second][(first + has_second) % MOST_ENDS],
        ]
    }

    #[inline(always)]
    fn prefetch(&self, cpu: impl Cpu, records: &[u8], group: usize) {
        for positions in &self.positions {
            let (unit, half) =
                addresses(load(cpu, &self.units, group), load(cpu, positions, group));
            unit.prefetch(records);
            (half + 15).prefetch(records);
        }
    }

    /// Takes the rankings of a group that have not arrived through level `depth`.
    #[inline(always)]
    fn step(&mut self, cpu: impl Cpu, records: &[u8], group: usize, depth: usize) {
        let (units, paths) = (load(cpu, &self.units, group), load(cpu, &self.paths, group));
        let (bit, is_zero, has_arrived) = (paths & 1, paths.lacks(1), paths.lacks(!1));
        let level = load(cpu, &self.levels, group) + (size_of::<Level>() * depth) as u32;
        let added = (level + bit + bit).read(records);
        let mut strayed = Eight::all(cpu, 0);
        for (all, which) in self.positions.iter_mut().zip([0, 1]) {
            let positions = load(cpu, all, group);
            let (own_bit, ones) = get_rank(records, units, positions);
            let next = (added + is_zero.select(positions - ones, ones)) & 0xffff;
            store(all, group, has_arrived.select(positions, next));
            strayed = strayed | (own_bit ^ bit) << which;
        }
        let notes = load(cpu, &self.notes, group);
        store(&mut self.notes, group, notes & (has_arrived | !strayed));
        store(&mut self.paths, group, paths >> 1);
    }

    /// Replaces the two parts of a row of a folded block by its one position, and that of the row after it.
    #[inline(always)]
    fn join(&mut self, cpu: impl Cpu, group: usize) {
        let (first, second) =
            (load(cpu, &self.positions[0], group), load(cpu, &self.positions[1], group));
        let notes = load(cpu, &self.notes, group);
        let (is_plain, has_code) = (notes.lacks(Note::IS_FOLDED), !notes.lacks(Note::OWN));
        let joined = first * CHUNK as u32 + second + (notes >> Note::WITHIN_SHIFT & has_code);
        store(&mut self.positions[0], group, is_plain.select(first, joined));
        store(&mut self.positions[1], group, is_plain.select(second, joined + (has_code & 1)));
    }
}

#[inline(always)]
fn load<C: Cpu>(cpu: C, numbers: &[u32; MOST_ENDS], group: usize) -> Eight<C> {
    Eight::new(cpu, numbers.as_chunks().0[group])
}

#[inline(always)]
fn store(numbers: &mut [u32; MOST_ENDS], group: usize, eight: Eight<impl Cpu>) {
    numbers.as_chunks_mut().0[group] = eight.get();
}

/// The address of the unit of each position, and that of the half of the unit's bits that holds it.
#[inline(always)]
fn addresses<C: Cpu>(units: Eight<C>, positions: Eight<C>) -> (Eight<C>, Eight<C>) {
    let unit = units + (positions >> UNIT.ilog2()) * UNIT_BYTES as u32;
    (unit, unit + 2 + ((positions & (UNIT as u32 / 2)) >> 3))
}

/// The bit at each position, and the ones before it modulo 2^16. `units` has the address of each record's first unit.
#[inline(always)]
pub(super) fn get_rank<C: Cpu>(
    records: &[u8],
    units: Eight<C>,
    positions: Eight<C>,
) -> (Eight<C>, Eight<C>) {
    let (unit, half) = addresses(units, positions);
    let half = half.read_quarters(records);
    (positions.bit_in(half), (unit.read(records) + positions.rank_from_midpoint(half)) & 0xffff)
}
