//! Ranks at both ends of a range.
//!
//! The ends of a short range mostly lie in one line. Then the second rank is the first, plus the matches in between:
//! it needs no counter, no superblock and no other line.

use sq_broadword::Cpu;

use super::planes::toward_midpoint;
use super::{DigitLayout, DigitVec, Hex};

/// Four-bit digits in a line.
const LINE: usize = 128;

impl<L: DigitLayout> DigitVec<L> {
    /// [`rank`](Self::rank) at `start` and at `end`, for `start <= end <= len`.
    #[inline(always)]
    pub fn rank_range(&self, cpu: impl Cpu, digit: usize, [start, end]: [usize; 2]) -> [usize; 2] {
        let before = self.rank(cpu, digit, start);
        // Narrower digits rank so quickly that the branch would not pay.
        if L::BITS < 4 || start / LINE != end / LINE {
            return [before, self.rank(cpu, digit, end)];
        }
        let (first, _) = toward_midpoint(Hex::HALF_GROUPS, start % LINE);
        let (last, _) = toward_midpoint(Hex::HALF_GROUPS, end % LINE);
        let masks = [first[0] ^ last[0], first[1] ^ last[1]];
        [before, before + cpu.count_digits::<4>(&self.lines[start / LINE].0, digit, &masks)]
    }
}
