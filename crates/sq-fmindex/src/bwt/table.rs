//! The rows of every short string of frequent symbols, which saves the first steps of a search.

use std::cmp::Reverse;

use sq_bitmap::PackedVec;
use sq_bitmap::raw::PackedBuilder;
use sq_broadword::bit_width;
use sq_core::raw::{Buffer, ensure};
use sq_core::{Error, parts};

use super::{Bwt, Code, MOST_SMALL_CODES, Rows, Step};

/// Deeper tables would fit only texts of one or two symbols, and serve only long patterns.
const DEEPEST: usize = 16;

/// The digit of a symbol that is too rare for the table.
const NO_DIGIT: u8 = u8::MAX;

#[derive(Clone, Debug, Default)]
pub(super) struct Table {
    /// The length of the strings; 0 if there is no table.
    depth: usize,
    radix: usize,
    /// By code.
    digits: Buffer<u8>,
    /// The start and the end of the rows of each string, read as a number.
    rows: PackedVec,
}

parts!(struct [] Table { depth, radix, digits, rows } check Table::check);

impl Table {
    /// The table of at most `room` entries that saves the most steps, given how often each code occurs.
    pub(super) fn new(bwt: &Bwt, counts: &[usize], room: usize) -> Self {
        if counts.len() >= MOST_SMALL_CODES {
            return Self::default();
        }
        let mut codes: Vec<usize> = (0..counts.len()).collect();
        codes.sort_by_key(|&code| Reverse(counts[code]));
        let Some((depth, radix)) =
            best_shape(codes.iter().map(|&code| counts[code]), bwt.len, room)
        else {
            return Self::default();
        };
        codes.truncate(radix);
        codes.sort_unstable();
        let mut digits = vec![NO_DIGIT; counts.len()];
        codes.iter().zip(0..).for_each(|(&code, digit)| digits[code] = digit);

        let mut level = vec![bwt.all_rows()];
        for _ in 0..depth {
            let mut longer = Vec::with_capacity(level.len() * radix);
            for &code in &codes {
                level.chunks(bwt.lanes()).for_each(|rows| extend(bwt, code, rows, &mut longer));
            }
            level = longer;
        }
        let mut rows = PackedBuilder::zeroed(2 * level.len(), bit_width(bwt.len as u64));
        rows.set_from(0, level.iter().flat_map(|rows| [rows.start as u64, rows.end as u64]));
        Self { depth, radix, digits: Buffer::from_slice(&digits), rows: rows.finish() }
    }

    #[inline]
    pub(super) fn depth(&self) -> usize {
        self.depth
    }

    /// The entry for the last `depth` of `codes`, if there is one.
    #[inline]
    pub(super) fn entry(&self, codes: &[Code]) -> Option<usize> {
        let first = codes.len().checked_sub(self.depth).filter(|_| self.depth > 0)?;
        codes[first..].iter().try_fold(0, |entry, &code| {
            let digit = self.digits.get(code as usize).filter(|&&digit| digit != NO_DIGIT)?;
            Some(entry * self.radix + usize::from(*digit))
        })
    }

    #[inline]
    pub(super) fn prefetch(&self, entry: usize) {
        self.rows.prefetch(2 * entry);
        self.rows.prefetch(2 * entry + 2);
    }

    #[inline]
    pub(super) fn rows(&self, entry: usize) -> Rows {
        Rows { start: self.rows.at(2 * entry) as usize, end: self.rows.at(2 * entry + 1) as usize }
    }

    fn check(&self) -> Result<(), Error> {
        let fits = self.depth == 0
            || self.depth <= DEEPEST
                && self.radix.checked_pow(self.depth as u32) == Some(self.rows.len() / 2);
        ensure(fits, "a lookup table does not match its depth")
    }
}

/// The depth and the radix that save the most steps on a pattern drawn from the text. `counts` descend.
fn best_shape(
    counts: impl Iterator<Item = usize>,
    len: usize,
    room: usize,
) -> Option<(usize, usize)> {
    /// A larger radix must save this much more, or a stray symbol would multiply the table.
    const LEAST_GAIN: f64 = 1.02;
    let (mut best, mut most_saved, mut covered) = (None, 0.0, 0);
    for (count, radix) in counts.zip(1..usize::from(NO_DIGIT)) {
        covered += count;
        let (mut entries, mut chance) = (1usize, 1.0);
        for depth in 1..=DEEPEST {
            (entries, chance) =
                (entries.saturating_mul(radix), chance * covered as f64 / len as f64);
            let saved = (depth - 1) as f64 * chance;
            if entries <= room && saved > most_saved * LEAST_GAIN {
                (best, most_saved) = (Some((depth, radix)), saved);
            }
        }
    }
    best
}

/// Appends each of `ranges`, extended by `code`.
fn extend(bwt: &Bwt, code: usize, ranges: &[Rows], out: &mut Vec<Rows>) {
    let occupied = ranges.iter().filter(|rows| !rows.is_empty());
    let mut steps: Vec<Step> = occupied.map(|&rows| Step { code, rows }).collect();
    bwt.extend_all(&mut steps);
    let mut extended = steps.iter().map(|step| step.rows);
    for rows in ranges {
        let next = if rows.is_empty() { None } else { extended.next() };
        out.push(next.filter(|rows| !rows.is_empty()).unwrap_or(Rows::NONE));
    }
}
