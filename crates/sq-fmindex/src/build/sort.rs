//! The suffix array, from libsais.

use libsais::typestate::{BorrowedBuffer, Undecided};
use libsais::{InputElement, LibsaisError, OutputElement, SuffixArrayConstruction};
use sq_core::raw::BufferMut;
use sq_core::raw::bytemuck::cast_slice_mut;
use sq_core::{Error, Symbol};

/// Room beyond the suffixes, which libsais recommends for its buckets.
const SPARE: usize = 6000;

/// The longest text whose positions libsais takes in 32 bits.
pub(super) const LONGEST_NARROW: usize = i32::MAX as usize - SPARE;

/// The positions of the suffixes of `text` in their order, followed by some spare slots. Units of 32
/// or 64 bits must be as wide as the positions, and have their top bit clear.
pub(super) fn sort<U: Symbol, P: Symbol>(
    text: &mut [U],
    threads: usize,
) -> Result<BufferMut<P>, Error> {
    let mut suffixes = BufferMut::<P>::zeroed(text.len() + SPARE);
    if text.len() < 2 {
        return Ok(suffixes);
    }
    macro_rules! sort_as {
        ($start:ident, $unit:ty, $position:ty) => {
            run(
                SuffixArrayConstruction::$start(cast_slice_mut::<U, $unit>(text))
                    .in_borrowed_buffer(cast_slice_mut::<P, $position>(&mut suffixes)),
                threads,
            )
        };
    }
    let outcome = match (U::BITS, P::BITS) {
        (8, 32) => sort_as!(for_text, u8, i32),
        (8, 64) => sort_as!(for_text, u8, i64),
        (16, 32) => sort_as!(for_text, u16, i32),
        (16, 64) => sort_as!(for_text, u16, i64),
        (32, 32) => sort_as!(for_text_mut, i32, i32),
        (64, 64) => sort_as!(for_text_mut, i64, i64),
        _ => unreachable!("wide units are chosen to match the positions"),
    };
    // Its arguments are valid, so all that it can lack is memory.
    let expected = "few enough for the suffix sorter, which ran out of memory";
    outcome
        .map(|()| suffixes)
        .map_err(|_| Error::invalid_argument("the number of symbols", expected, text.len() as u64))
}

fn run<I: InputElement, O: OutputElement>(
    construction: SuffixArrayConstruction<'static, '_, '_, I, O, BorrowedBuffer, Undecided>,
    #[cfg_attr(not(feature = "parallel"), expect(unused_variables))] threads: usize,
) -> Result<(), LibsaisError> {
    #[cfg(feature = "parallel")]
    if threads > 1 {
        let threads = libsais::ThreadCount::fixed(threads as u16);
        return construction.multi_threaded(threads).run().map(drop);
    }
    construction.single_threaded().run().map(drop)
}
