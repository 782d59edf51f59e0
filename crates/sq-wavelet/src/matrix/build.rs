//! Builds the levels from the top, partitioning the digits that remain.

use alloc::{boxed::Box, vec, vec::Vec};

use sq_bitmap::PackedVec;
use sq_bitmap::raw::PackedBuilder;
use sq_broadword::{bit_width, dispatch};
use sq_core::Symbol;
use sq_core::raw::BufferMut;

use super::Matrix;
use crate::level::{Digits, Level};

/// Codes are handled this many at a time, which stay in the first-level cache.
const CHUNK: usize = 4096;

/// The table of leaves may take a sixteenth of the codes' space, or this many bits. Without it, rank and
/// select pay for one or two more descents.
const SMALL_LEAF_TABLE: u128 = 8192;

/// Writes the codes from a position on.
type Codes<'a, C> = Box<dyn Fn(usize, &mut [C]) + 'a>;

struct Builder {
    len: usize,
    compact: bool,
    levels: Vec<Level>,
}

impl Matrix {
    /// `len` codes of `bits` bits. `codes(start, out)` writes those from `start` on; it is asked for
    /// each twice, so they need never be in memory all at once.
    pub fn new<C: Symbol>(
        len: usize,
        bits: u32,
        compact: bool,
        codes: impl Fn(usize, &mut [C]),
    ) -> Self {
        let mut builder =
            Builder { len, compact, levels: Vec::with_capacity(bits.div_ceil(4) as usize) };
        if bits > 0 {
            builder.add_levels(Box::new(codes), bits);
        }
        let table_bits = u128::from(bit_width(len as u64)) << bits;
        let is_small = table_bits <= SMALL_LEAF_TABLE.max(len as u128 * u128::from(bits) / 16);
        let leaves =
            (builder.levels.len() != 1 && is_small).then(|| leaf_table(&builder.levels, len));
        Self { len, bits, levels: builder.levels, leaves }
    }
}

impl Builder {
    /// Adds the levels for the low `bits` bits of `codes`.
    fn add_levels<C: Symbol>(&mut self, codes: Codes<'_, C>, bits: u32) {
        let rest = (bits - 1) & !3;
        let mut chunk = vec![C::default(); CHUNK.min(self.len)];
        let digits = Digits::new(self.len, bits - rest, self.compact, &mut |start, out| {
            for (out, start) in out.chunks_mut(CHUNK).zip((start..).step_by(CHUNK)) {
                let chunk = &mut chunk[..out.len()];
                codes(start, chunk);
                dispatch!(|_cpu| shift_down(chunk, rest, out));
            }
        });
        self.levels.push(Level::new(digits));
        // The narrowest type for what remains keeps the scratch space below the size of the input.
        match rest {
            0 => {}
            1..=8 => self.partition::<C, u8>(codes, rest),
            9..=16 => self.partition::<C, u16>(codes, rest),
            17..=32 => self.partition::<C, u32>(codes, rest),
            _ => self.partition::<C, u64>(codes, rest),
        }
    }

    /// Sorts the low `rest` bits of `codes` by the digit of the newest level, and goes on with them.
    fn partition<C: Symbol, Rest: Symbol>(&mut self, codes: Codes<'_, C>, rest: u32) {
        let level = &self.levels[self.levels.len() - 1];
        let mut next: [usize; 16] = core::array::from_fn(|digit| level.start(digit));
        let mut sorted = BufferMut::<Rest>::zeroed(self.len);
        let (slots, mut chunk) = (&mut *sorted, vec![C::default(); CHUNK.min(self.len)]);
        for start in (0..self.len).step_by(CHUNK) {
            let chunk = &mut chunk[..CHUNK.min(self.len - start)];
            codes(start, chunk);
            let (next, slots) = (&mut next, &mut *slots);
            dispatch!(|_cpu| scatter(chunk, rest, next, slots));
        }
        drop(codes);
        let sorted = sorted.freeze();
        self.add_levels(
            Box::new(move |start, out: &mut [Rest]| {
                out.copy_from_slice(&sorted[start..][..out.len()])
            }),
            rest,
        );
    }
}

#[inline(always)]
fn shift_down<C: Symbol>(codes: &[C], shift: u32, digits: &mut [u8]) {
    for (digit, code) in digits.iter_mut().zip(codes) {
        *digit = (code.to_u64() >> (shift % C::BITS)) as u8;
    }
}

#[inline(always)]
fn scatter<C: Symbol, Rest: Symbol>(
    codes: &[C],
    shift: u32,
    next: &mut [usize; 16],
    slots: &mut [Rest],
) {
    for code in codes {
        let slot = &mut next[(code.to_u64() >> shift) as usize % 16];
        slots[*slot] = Rest::truncate(code.to_u64());
        *slot += 1;
    }
}

/// Carries the start of every node down, level by level.
fn leaf_table(levels: &[Level], len: usize) -> PackedVec {
    let mut starts = vec![0];
    for level in levels {
        let (nodes, arity) = (starts.len(), 1 << level.digits.bits());
        let mut children = vec![0; nodes * arity];
        for (node, &start) in starts.iter().enumerate() {
            let below = dispatch!(|cpu| level.down_all(cpu, start as usize));
            (0..arity).for_each(|digit| children[digit * nodes + node] = below[digit] as u64);
        }
        starts = children;
    }
    starts.push(len as u64);
    PackedBuilder::collect(bit_width(len as u64), starts.into_iter())
}
