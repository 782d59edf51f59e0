//! Jumps backwards through the text, for a layout that can only walk forwards.
//!
//! Every [`STEP`]-th position of the text has its row *marked*, and a mark knows the mark before it. To find
//! the row before `r`, walk on to a mark, jump to the one before it, and walk on until the next row is `r`:
//!
//! ```text
//! positions   mark ─────────────▶ ? ─▶ r ─────▶ mark
//!               ▲─────────────────────────────────┘
//! ```
//!
//! That is [`STEP`] steps wherever `r` lies. It is how Theorem 6 inverts a permutation; here the whole text is
//! the one cycle.

use sq_bitmap::raw::bits::{PackedBuilder, StagedBitmap, code_bits};
use sq_bitmap::{PackedVec, SparseBitmap};
use sq_broadword::Cpu;
use sq_core::raw::format::ensure;
use sq_core::{Bitmap, Error, parts};

/// The shortcuts take about `27 / STEP` bits per row.
pub(crate) const STEP: usize = 128;

#[derive(Clone, Debug)]
pub(super) struct Shortcuts {
    marks: SparseBitmap,
    /// By number of a mark, the number of the mark before it in the text. Before the first is the last.
    previous: PackedVec,
}

parts!(struct [] Shortcuts { marks, previous } check Shortcuts::check);

impl Shortcuts {
    /// `marked` has the row of every [`STEP`]-th position, among `len` rows.
    pub(super) fn new(marked: &PackedVec, len: usize) -> Self {
        let mut rows: Vec<usize> = marked.iter().map(|row| row as usize).collect();
        rows.sort_unstable();
        let marks = SparseBitmap::from_positions(rows.iter().copied(), rows.len(), len)
            .expect("positions have distinct rows");
        let mut previous = PackedBuilder::zeroed(rows.len(), code_bits(rows.len()));
        let mut before = marks.rank1(marked.at(rows.len() - 1) as usize);
        for row in marked.iter() {
            let mark = marks.rank1(row as usize);
            previous.set(mark, std::mem::replace(&mut before, mark) as u64);
        }
        Self { marks, previous: previous.finish() }
    }

    pub(super) fn row_count(&self) -> usize {
        self.marks.len()
    }

    /// The row of the mark before `row`, if `row` is marked.
    #[inline(always)]
    pub(super) fn jump(&self, cpu: impl Cpu, row: usize) -> Option<usize> {
        match self.marks.get_rank(cpu, row) {
            (true, mark) => self.marks.select1(self.previous.at(mark) as usize),
            _ => None,
        }
    }

    fn check(&self) -> Result<(), Error> {
        let marks = self.marks.len().div_ceil(STEP);
        let fits = self.marks.count_ones() == marks && self.previous.len() == marks;
        ensure(fits, "the shortcuts of a transform do not match its length")
    }
}
