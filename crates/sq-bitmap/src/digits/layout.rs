//! How digits and their counters share cache lines.
//!
//! Wider digits have more values, and so more counters. Up to three bits those fit in the line of their block,
//! and may cut its last group short. Sixteen would take half a line, so they get an array of their own. Its
//! address does not depend on the digits, so the two misses overlap.
//!
//! ```text
//! Binary       [ 256 digits | 240 digits, 1 counter  ]          [ ] is a cache line
//! Quad         [ 128 digits |  96 digits, 4 counters ]           |  is the midpoint
//! Octal        [  64 digits |  64 digits, 8 counters ]
//! Hex                 [ 128 digits ] | [ 128 digits ]            and 16 counters apart
//! HexCompact   [ 128 ] [ 128 digits ] | [ 128 digits ] [ 128 ]   and 16 counters apart
//! ```
//!
//! A *half* is the part of a block on one side of the midpoint. Rank reads only one.

/// The constants of one digit width.
pub trait DigitLayout: Copy + core::fmt::Debug + Send + Sync + 'static {
    /// Bits per digit, 1 to 4.
    const BITS: usize;
    /// Digits per block.
    const BLOCK: usize;
    /// Groups per half: 1, 2 or 4.
    const HALF_GROUPS: usize;
    /// Cache lines per block. With one, the counters are in it; otherwise in an array of their own.
    const LINES: usize;

    /// The number of digit values.
    const ARITY: usize = 1 << Self::BITS;
    /// Counters per block. Binary digits count only the ones.
    const COUNTERS: usize = if Self::BITS == 1 { 1 } else { Self::ARITY };
    /// Digits before the counters.
    const HALF: usize = 64 * Self::HALF_GROUPS;
    /// As many blocks as 16-bit counters can span, rounded down to a power of two.
    const SUPERBLOCK_BLOCKS: usize = 1 << (65_536 / Self::BLOCK).ilog2();
    /// Digits per superblock.
    const SUPERBLOCK: usize = Self::SUPERBLOCK_BLOCKS * Self::BLOCK;

    /// Which 16-bit field of the line, or of the block's counters, counts `digit`.
    #[inline(always)]
    fn counter_field(digit: usize) -> usize {
        digit
    }
}

/// 496 bits and a counter per line: 3.3% over.
#[derive(Clone, Copy, Debug)]
pub struct Binary;

impl DigitLayout for Binary {
    const BITS: usize = 1;
    const BLOCK: usize = 496;
    const HALF_GROUPS: usize = 4;
    const LINES: usize = 1;

    #[inline(always)]
    fn counter_field(_: usize) -> usize {
        31
    }
}

/// 224 two-bit digits and four counters per line: 14.5% over.
#[derive(Clone, Copy, Debug)]
pub struct Quad;

impl DigitLayout for Quad {
    const BITS: usize = 2;
    const BLOCK: usize = 224;
    const HALF_GROUPS: usize = 2;
    const LINES: usize = 1;

    /// The top halves of the last two words.
    #[inline(always)]
    fn counter_field(digit: usize) -> usize {
        26 + digit + (digit & 2)
    }
}

/// 128 three-bit digits and eight counters per line: 33.6% over.
#[derive(Clone, Copy, Debug)]
pub struct Octal;

impl DigitLayout for Octal {
    const BITS: usize = 3;
    const BLOCK: usize = 128;
    const HALF_GROUPS: usize = 1;
    const LINES: usize = 1;

    #[inline(always)]
    fn counter_field(digit: usize) -> usize {
        24 + digit
    }
}

/// 128 four-bit digits per line, and sixteen counters per two lines: 25.4% over. Rank reads one line
/// of each kind, and knows both addresses at once.
#[derive(Clone, Copy, Debug)]
pub struct Hex;

impl DigitLayout for Hex {
    const BITS: usize = 4;
    const BLOCK: usize = 256;
    const HALF_GROUPS: usize = 2;
    const LINES: usize = 2;
}

/// [`Hex`] with counters per four lines: 12.9% over. Half of all ranks read a second line of digits.
#[derive(Clone, Copy, Debug)]
pub struct HexCompact;

impl DigitLayout for HexCompact {
    const BITS: usize = 4;
    const BLOCK: usize = 512;
    const HALF_GROUPS: usize = 4;
    const LINES: usize = 4;
}
