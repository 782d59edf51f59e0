//! Finds the path and the first positions of each visit, eight at a time. `record` does the same for a single step.
//!
//! A visit has one or two *rankings*, each two positions that follow the path to its leaf. In a folded block one row
//! takes two positions, its *parts*: one among the uniform chunks, and one among the other rows.
//!
//! | Visit | Rankings | The two positions |
//! |---|---|---|
//! | to a block that is not folded | one | the start and the end |
//! | to one row of a folded block | one | the row's two parts; the bits on the way tell whether it has the code |
//! | to more rows of a folded block | one for each end | the two parts of that end |

use sq_broadword::Cpu;
use sq_broadword::raw::Eight;

use super::rankings::{Note, get_rank};
use super::record::{HEAD_FIELD_BITS, Level, Record};
use super::steps::MOST_ENDS;
use super::{CHUNK, CHUNKS};

/// Longer paths are so rare that they are found one by one.
const LONGEST_PATH: usize = 8;

const LEVEL_BYTES: u32 = size_of::<Level>() as u32;

pub(super) struct Visits {
    /// Where the record of each visit starts.
    addresses: [u32; MOST_ENDS],
    leaves: [u32; MOST_ENDS],
    /// The offsets of its two rows in their block.
    offsets: [[u32; MOST_ENDS]; 2],
}

/// Where the rankings of eight visits start.
pub(super) struct Starts {
    /// The addresses of the record's units and levels.
    pub(super) units: [u32; 8],
    pub(super) levels: [u32; 8],
    /// The bits that lead to the leaf, from the lowest, under a leading one.
    pub(super) paths: [u32; 8],
    /// The leaf's word, whose low bits turn a position into a counter.
    pub(super) counters: [u32; 8],
    /// 1 if there is a second ranking.
    pub(super) has_second: [u32; 8],
    /// For each ranking: its two positions, and its [`Note`].
    pub(super) rankings: [[[u32; 8]; 3]; 2],
}

impl Visits {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { addresses: [0; MOST_ENDS], leaves: [0; MOST_ENDS], offsets: [[0; MOST_ENDS]; 2] }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, visit: usize, address: u32, leaf: usize, offsets: [usize; 2]) {
        (self.addresses[visit], self.leaves[visit]) = (address, leaf as u32);
        (self.offsets[0][visit], self.offsets[1][visit]) = (offsets[0] as u32, offsets[1] as u32);
    }

    /// The starts of the first `count` visits, eight to an item.
    #[inline(always)]
    pub(super) fn starts(&self, cpu: impl Cpu, records: &[u8], count: usize) -> Vec<Starts> {
        let mut starts = Vec::with_capacity(count.div_ceil(8));
        for group in 0..count.div_ceil(8) {
            starts.push(self.starts_of(cpu, records, group));
        }
        starts
    }

    #[inline(always)]
    fn starts_of(&self, cpu: impl Cpu, records: &[u8], group: usize) -> Starts {
        let addresses = Eight::new(cpu, self.addresses.as_chunks().0[group]);
        let leaves = Eight::new(cpu, self.leaves.as_chunks().0[group]);
        let first = Eight::new(cpu, self.offsets[0].as_chunks().0[group]);
        let last = Eight::new(cpu, self.offsets[1].as_chunks().0[group]);

        let (heads, field) = (addresses.read(records), (1 << HEAD_FIELD_BITS) - 1);
        let (depths, folded) =
            (heads >> HEAD_FIELD_BITS & field, heads >> (2 * HEAD_FIELD_BITS) & field);
        let levels = addresses + 4 + (heads & field) * 4;
        let units = levels + depths * LEVEL_BYTES;

        let (paths, mut too_long) = paths(cpu, records, levels, !depths.lacks(field), leaves);
        let mut paths = paths.get();
        while too_long != 0 {
            let at = too_long.trailing_zeros() as usize;
            let record = Record::new(&records[self.addresses[8 * group + at] as usize..]);
            paths[at] = record.path(self.leaves[8 * group + at] as usize) as u32;
            too_long &= too_long - 1;
        }

        let (is_plain, zero) = (folded.lacks(field), Eight::all(cpu, 0));
        let has_second = !is_plain & last.at_least(first + 2);
        let mut rankings = [[first.get(), last.get(), [0; 8]]; 2];
        if is_plain.bits() != u8::MAX {
            let [chunks, rows, notes] = unfold(records, units, folded, first);
            rankings[0] = [
                is_plain.select(first, chunks).get(),
                is_plain.select(last, rows).get(),
                is_plain.select(zero, notes).get(),
            ];
        }
        if has_second.bits() != 0 {
            let [chunks, rows, notes] = unfold(records, units, folded, last);
            rankings[1] = [chunks.get(), rows.get(), notes.get()];
        }
        Starts {
            units: units.get(),
            levels: levels.get(),
            paths,
            counters: (addresses + 4 + leaves * 4).read(records).get(),
            has_second: (has_second & 1).get(),
            rankings,
        }
    }
}

/// The two positions of a row of each folded block, and its [`Note`].
#[inline(always)]
fn unfold<C: Cpu>(
    records: &[u8],
    units: Eight<C>,
    folded: Eight<C>,
    offsets: Eight<C>,
) -> [Eight<C>; 3] {
    let (flags, uniform) = get_rank(records, units, offsets >> CHUNK.ilog2());
    let within = offsets & (CHUNK as u32 - 1) & !flags.lacks(1);
    let rows = folded + CHUNKS as u32 + offsets - uniform * CHUNK as u32 - within;
    [uniform + CHUNKS as u32, rows, Note::of_folded(flags, within)]
}

/// The path to each leaf, and a byte that marks those longer than `LONGEST_PATH`. `has_levels` is a mask.
///
/// It goes down the levels, counting off their leaves, and then up from the leaf to the root.
#[inline(always)]
fn paths<C: Cpu>(
    cpu: C,
    records: &[u8],
    levels: Eight<C>,
    has_levels: Eight<C>,
    mut leaves: Eight<C>,
) -> (Eight<C>, u8) {
    // A level is five bytes, and the last is the number of nodes below it. So sixteen bytes hold four of those
    // numbers, one in each quarter.
    let mut below = [leaves; LONGEST_PATH];
    for (below, first) in below.as_chunks_mut::<4>().0.iter_mut().zip([0, 4]) {
        let [a, b, c, d] = (levels + (LEVEL_BYTES * first + 4)).read_quarters(records);
        *below = [a & 255, b >> 8 & 255, c >> 16 & 255, d >> 24];
    }
    let mut reaches = [has_levels; LONGEST_PATH + 1];
    let (mut children, mut node) = (Eight::all(cpu, 2), Eight::all(cpu, 0));
    for depth in 0..LONGEST_PATH {
        let child = leaves + below[depth];
        node = reaches[depth].select(child, node);
        reaches[depth + 1] = reaches[depth] & child.at_least(children);
        (leaves, children) = (child - children, below[depth] + below[depth]);
    }
    let mut path = Eight::all(cpu, 1);
    for depth in (1..LONGEST_PATH).rev() {
        let is_one = reaches[depth] & node.at_least(below[depth - 1]);
        node = node - (below[depth - 1] & is_one);
        path = path + (path & reaches[depth]) - is_one;
    }
    (path + (path & has_levels) + node, reaches[LONGEST_PATH].bits())
}
