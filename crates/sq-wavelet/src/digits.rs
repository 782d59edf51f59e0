//! Digits in the layout that suits their width.

use sq_bitmap::raw::codes::Codes;
use sq_bitmap::raw::digits::{Binary, DigitLayout, DigitVec, Hex, HexCompact, Octal, Quad};
use sq_broadword::Cpu;
use sq_core::parts;

/// Digits per select sample. Samples take 32 bits; denser ones make the first guess land on the right
/// line more often. Wider digits are each rarer, so they need more samples for the same aim.
const BINARY_SAMPLE_RATE: usize = 2048;
const QUAD_SAMPLE_RATE: usize = 1024;
const OCTAL_SAMPLE_RATE: usize = 512;
const HEX_SAMPLE_RATE: usize = 320;
const COMPACT_SAMPLE_RATE: usize = 1024;

/// Digits of 1 to 4 bits.
#[derive(Clone, Debug)]
pub(crate) enum Digits {
    Binary(DigitVec<Binary>),
    Quad(DigitVec<Quad>),
    Octal(DigitVec<Octal>),
    Hex(DigitVec<Hex>),
    HexCompact(DigitVec<HexCompact>),
}

parts!(enum [] Digits { 1 => Binary, 2 => Quad, 3 => Octal, 4 => Hex, 5 => HexCompact });

/// Evaluates an expression on the `DigitVec` inside a [`Digits`], compiled for each layout.
macro_rules! with_layout {
    ($digits:expr, |$inner:ident| $body:expr) => {
        match $digits {
            $crate::digits::Digits::Hex($inner) => $body,
            $crate::digits::Digits::HexCompact($inner) => $body,
            $crate::digits::Digits::Quad($inner) => $body,
            $crate::digits::Digits::Octal($inner) => $body,
            $crate::digits::Digits::Binary($inner) => $body,
        }
    };
}
pub(crate) use with_layout;

impl Digits {
    /// `len` digits of `bits` bits, 1 to 4, from `fill` as [`DigitVec::from_digits`] calls it.
    pub(crate) fn new(len: usize, bits: u32, compact: bool, fill: Codes<'_, u8>) -> Self {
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
    pub(crate) fn bits(&self) -> u32 {
        match self {
            Self::Binary(_) => 1,
            Self::Quad(_) => 2,
            Self::Octal(_) => 3,
            Self::Hex(_) | Self::HexCompact(_) => 4,
        }
    }

    /// The number of digits.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        with_layout!(self, |digits| digits.len())
    }

    /// Writes the digits from `start` on. `out` must end within the length.
    #[inline(always)]
    pub(crate) fn decode(&self, cpu: impl Cpu, start: usize, out: &mut [u8]) {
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

/// A layout that [`Digits`] can hold.
pub(crate) trait Variant: DigitLayout {
    /// `digits` must be in this layout.
    fn of(digits: &Digits) -> &DigitVec<Self>;
}

macro_rules! variants {
    ($($layout:ident)+) => {$(
        impl Variant for $layout {
            #[inline(always)]
            fn of(digits: &Digits) -> &DigitVec<Self> {
                let Digits::$layout(digits) = digits else { unreachable!("a level has another layout") };
                digits
            }
        }
    )+};
}

variants!(Binary Quad Octal Hex HexCompact);
