//! Sorts each chunk by counting, and derives the index from that.

use alloc::{vec, vec::Vec};

use sq_core::Symbol;
use sq_core::raw::BufferMut;
use sq_pred::PredSet;

use super::counts::CountsBuilder;
use super::{ChunkIndex, sample_key};
use crate::shortcuts::ShortcutsBuilder;
use crate::{Form, Options};

/// One chunk while it is being built. Slots and positions are offsets from its start.
#[derive(Debug)]
pub struct Chunk<'a> {
    /// Its first position.
    pub start: usize,
    /// How often each code occurs in it.
    pub sizes: &'a [u32],
    /// π: the position of each slot.
    pub positions: &'a [u32],
    /// π⁻¹: the slot of each position.
    pub slots: &'a [u32],
}

impl ChunkIndex {
    /// Indexes `len` codes below `sigma`. `codes(start, out)` writes those from `start` on.
    ///
    /// `visit` sees each chunk in order, and keeps whatever computes the permutation: π for
    /// [`Form::FastSelect`], π⁻¹ for [`Form::FastAccess`].
    pub fn new<C: Symbol>(
        len: usize,
        sigma: usize,
        options: Options,
        codes: &dyn Fn(usize, &mut [C]),
        visit: &mut dyn FnMut(&Chunk<'_>),
    ) -> Self {
        let (chunk_bits, sample_rate) =
            (options.chunk_bits(len, sigma), options.chosen_sample_rate());
        let chunk_len = len.min(1 << chunk_bits);
        let chunk_ranges =
            || (0..len).step_by(1 << chunk_bits).map(|start| (start, chunk_len.min(len - start)));
        let chunk_codes = &mut *BufferMut::<C>::zeroed(chunk_len);

        let mut totals = vec![0; sigma];
        for (start, size) in chunk_ranges() {
            codes(start, &mut chunk_codes[..size]);
            chunk_codes[..size].iter().for_each(|code| totals[code.to_u64() as usize] += 1);
        }

        let mut counts = CountsBuilder::new(totals, chunk_bits);
        let mut shortcuts = ShortcutsBuilder::new(len, chunk_bits, options.step);
        let mut keys = Vec::with_capacity(len.div_ceil(sample_rate));
        let [sizes, ends] = &mut [(); 2].map(|()| BufferMut::<u32>::zeroed(sigma));
        let [positions, slots] = &mut [(); 2].map(|()| BufferMut::<u32>::zeroed(chunk_len));
        for (start, size) in chunk_ranges() {
            let (chunk_codes, positions, slots) =
                (&mut chunk_codes[..size], &mut positions[..size], &mut slots[..size]);
            codes(start, chunk_codes);
            sort_chunk(chunk_codes, sizes, ends, positions, slots);
            counts.add_chunk(start >> chunk_bits, sizes);
            for slot in (start.next_multiple_of(sample_rate) - start..size).step_by(sample_rate) {
                let offset = positions[slot] as usize;
                let code = chunk_codes[offset].to_u64() as usize;
                let first_slot = start + (ends[code] - sizes[code]) as usize;
                keys.push(sample_key(first_slot, sizes[code] as usize, offset, chunk_bits));
            }
            visit(&Chunk { start, sizes, positions, slots });
            shortcuts.add_block(if options.form == Form::FastSelect { positions } else { slots });
        }
        let samples = PredSet::from_sorted(&keys).expect("sample keys rise with their slots");
        Self { counts: counts.finish(), shortcuts: shortcuts.finish(), sample_rate, samples }
    }
}

/// Fills the other slices from `codes`. `ends` gets the slot after each code's last.
fn sort_chunk<C: Symbol>(
    codes: &[C],
    sizes: &mut [u32],
    ends: &mut [u32],
    positions: &mut [u32],
    slots: &mut [u32],
) {
    sizes.fill(0);
    codes.iter().for_each(|code| sizes[code.to_u64() as usize] += 1);
    let mut total = 0;
    for (end, size) in ends.iter_mut().zip(&*sizes) {
        *end = total;
        total += size;
    }
    for (position, (code, slot)) in codes.iter().zip(slots).enumerate() {
        let end = &mut ends[code.to_u64() as usize];
        (*slot, positions[*end as usize]) = (*end, position as u32);
        *end += 1;
    }
}
