//! One level: digits in the layout that suits their width, and where each goes in the next level.

use sq_bitmap::raw::{Binary, Codes, DigitVec, Hex, HexCompact, Octal, Quad};
use sq_broadword::Cpu;
use sq_core::parts;

/// Digits per select sample. Samples take 32 bits; denser ones make the first guess land on the right
/// line more often. Wider digits are each rarer, so they need more samples for the same aim.
const BINARY_SAMPLE_RATE: usize = 2048;
const QUAD_SAMPLE_RATE: usize = 1024;
const OCTAL_SAMPLE_RATE: usize = 512;
const HEX_SAMPLE_RATE: usize = 320;
const COMPACT_SAMPLE_RATE: usize = 1024;

/// A digit is likely if it is more than one in this many. Each costs every access two or three lines, and
/// saves a miss when it comes up.
const LIKELY_ONE_IN: usize = 7;

/// Digits of 1 to 4 bits.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "named for the layouts")]
pub enum Digits {
    Binary(DigitVec<Binary>),
    Quad(DigitVec<Quad>),
    Octal(DigitVec<Octal>),
    Hex(DigitVec<Hex>),
    HexCompact(DigitVec<HexCompact>),
}

parts!(enum [] Digits { 1 => Binary, 2 => Quad, 3 => Octal, 4 => Hex, 5 => HexCompact });

/// Evaluates an expression on the `DigitVec` inside a [`Digits`], compiled for each layout.
#[doc(hidden)]
#[macro_export]
macro_rules! with_layout {
    ($digits:expr, |$inner:ident| $body:expr) => {
        match $digits {
            $crate::raw::Digits::Hex($inner) => $body,
            $crate::raw::Digits::HexCompact($inner) => $body,
            $crate::raw::Digits::Quad($inner) => $body,
            $crate::raw::Digits::Octal($inner) => $body,
            $crate::raw::Digits::Binary($inner) => $body,
        }
    };
}

impl Digits {
    /// `len` digits of `bits` bits, 1 to 4, from `fill` as [`DigitVec::from_digits`] calls it.
    pub fn new(len: usize, bits: u32, compact: bool, fill: Codes<'_, u8>) -> Self {
        match bits {
            1 => Self::Binary(DigitVec::from_digits(len, BINARY_SAMPLE_RATE, fill)),
            2 => Self::Quad(DigitVec::from_digits(len, QUAD_SAMPLE_RATE, fill)),
            3 => Self::Octal(DigitVec::from_digits(len, OCTAL_SAMPLE_RATE, fill)),
            _ if compact => Self::HexCompact(DigitVec::from_digits(len, COMPACT_SAMPLE_RATE, fill)),
            _ => Self::Hex(DigitVec::from_digits(len, HEX_SAMPLE_RATE, fill)),
        }
    }

    /// Bits per digit.
    #[inline(always)]
    pub fn bits(&self) -> u32 {
        match self {
            Self::Binary(_) => 1,
            Self::Quad(_) => 2,
            Self::Octal(_) => 3,
            Self::Hex(_) | Self::HexCompact(_) => 4,
        }
    }

    /// The number of digits.
    #[inline(always)]
    pub fn len(&self) -> usize {
        with_layout!(self, |digits| digits.len())
    }

    /// Whether there are no digits.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Writes the digits from `start` on. `out` must end within the length.
    #[inline(always)]
    pub fn decode(&self, cpu: impl Cpu, start: usize, out: &mut [u8]) {
        let mut done = 0;
        while done < out.len() {
            let (planes, size) = with_layout!(self, |digits| digits.planes_from(start + done));
            let mut group = [0; 64];
            for bit in 0..self.bits() {
                cpu.scatter_plane(planes[bit as usize], bit, &mut group);
            }
            let rest = &mut out[done..];
            match rest.first_chunk_mut() {
                // A copy of a fixed size is two stores; the surplus is overwritten next.
                Some(whole) => *whole = group,
                None => rest.copy_from_slice(&group[..rest.len()]),
            }
            done += size;
        }
    }
}

/// Digits, and their stable partition by value, which is the order of the next level.
#[derive(Clone, Debug)]
pub struct Level {
    /// The digits.
    pub digits: Digits,
    /// Where the positions of each digit begin in the partition.
    starts: [usize; 16],
    /// A bit for each digit that is common enough for access to load its way down on the chance.
    likely: u16,
}

parts!(struct [] Level { digits, starts, likely });

impl Level {
    /// Partitions `digits` in ascending order.
    pub fn new(digits: Digits) -> Self {
        let mut starts = [digits.len(); 16];
        let (mut start, mut likely) = (0, 0);
        for (digit, slot) in starts.iter_mut().enumerate().take(1 << digits.bits()) {
            *slot = start;
            let count = with_layout!(&digits, |digits| digits.count(digit));
            likely |= u16::from(count > digits.len() / LIKELY_ONE_IN) << digit;
            start += count;
        }
        Self { digits, starts, likely }
    }

    /// Where the positions of `digit` begin in the next level.
    #[inline(always)]
    pub fn start(&self, digit: usize) -> usize {
        self.starts[digit % 16]
    }

    /// Where the first `digit` at or after position `i` goes in the next level.
    #[inline(always)]
    pub fn down(&self, cpu: impl Cpu, digit: usize, i: usize) -> usize {
        self.start(digit) + with_layout!(&self.digits, |digits| digits.rank(cpu, digit, i))
    }

    /// The digit at `i`, and where it goes in the next level.
    #[inline(always)]
    pub fn read_down(&self, cpu: impl Cpu, i: usize) -> (usize, usize) {
        let (digit, rank) = with_layout!(&self.digits, |digits| digits.get_rank(cpu, i));
        (digit, self.start(digit) + rank)
    }

    /// Starts loading the lines of `next` that position `i` leads to if its digit is a likely one. If
    /// only one is, returns that digit and the guess.
    #[inline(always)]
    pub fn prefetch_likely(
        &self,
        next: &Self,
        with_counters: bool,
        i: usize,
    ) -> Option<(usize, usize)> {
        let (mut left, mut last) = (self.likely, None);
        while left != 0 {
            let digit = left.trailing_zeros() as usize;
            left &= left - 1;
            let guess = self.start(digit)
                + with_layout!(&self.digits, |digits| digits.estimate_rank(digit, i))?;
            with_layout!(&next.digits, |digits| match with_counters {
                true => digits.prefetch_rank_near(guess),
                false => digits.prefetch_get_near(guess),
            });
            last = Some((digit, guess));
        }
        last.filter(|_| self.likely.is_power_of_two())
    }

    /// Starts loading what select reads to take `digit` up from near position `guess` of the next level.
    /// Returns a guess at its answer.
    #[inline(always)]
    pub fn prefetch_up(&self, digit: usize, guess: usize) -> usize {
        let k = guess.saturating_sub(self.start(digit));
        with_layout!(&self.digits, |digits| {
            let aim = digits.aim(digit, k.min(digits.count(digit).saturating_sub(1)));
            digits.prefetch_neighbours(&aim);
            aim.guess()
        })
    }

    /// Whether `digit` is common, so that an error in its rank is not much larger as a position.
    #[inline(always)]
    pub fn is_likely(&self, digit: usize) -> bool {
        self.likely >> (digit % 16) & 1 == 1
    }

    /// [`down`](Self::down) for every digit. They share their cache lines.
    #[inline(always)]
    pub fn down_all(&self, cpu: impl Cpu, i: usize) -> [usize; 16] {
        let mut positions = self.starts;
        let arity = 1 << self.digits.bits();
        with_layout!(&self.digits, |digits| {
            for (digit, position) in positions[..arity].iter_mut().enumerate() {
                *position += digits.rank(cpu, digit, i);
            }
        });
        positions
    }

    /// [`down_all`](Self::down_all) for both ends of a range, with their misses overlapped.
    #[inline(always)]
    pub fn down_all_pair(
        &self,
        cpu: impl Cpu,
        start: usize,
        end: usize,
    ) -> ([usize; 16], [usize; 16]) {
        with_layout!(&self.digits, |digits| digits.prefetch_get_rank(end));
        (self.down_all(cpu, start), self.down_all(cpu, end))
    }
}
