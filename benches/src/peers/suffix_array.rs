//! libsais, which also sorts the suffixes of an `FmIndex`.

use anyhow::{Result, ensure};
use libsais::SuffixArrayConstruction;
use sq_core::Symbol;

use crate::harness::{Contender, Mode, measure};
use crate::workloads::{PatternQueries, Text};

/// The text and its suffix array from libsais, searched by halving. Its build is the floor for an
/// index's.
pub fn plain<T: Symbol>(text: &Text<T>) -> Result<Contender<PatternQueries<T>>> {
    let symbols = text.symbols().to_vec();
    ensure!(i32::try_from(symbols.len()).is_ok(), "it takes fewer than 2^31 symbols");
    let (suffixes, cost) = if text.sigma() <= 256 {
        let codes = text.codes::<u8>();
        let construction = SuffixArrayConstruction::for_text(&codes).in_owned_buffer32();
        measure(|| construction.single_threaded().run().map(|sorted| sorted.into_vec()))
    } else {
        let mut codes = text.codes::<u32>();
        let codes = bytemuck::cast_slice_mut::<u32, i32>(&mut codes);
        let construction = SuffixArrayConstruction::for_text_mut(codes).in_owned_buffer32();
        measure(|| construction.single_threaded().run().map(|sorted| sorted.into_vec()))
    };
    let suffixes = suffixes.map_err(|error| anyhow::anyhow!("libsais failed: {error:?}"))?;
    let bytes = size_of_val(&symbols[..]) + size_of_val(&suffixes[..]);
    let count = |(symbols, suffixes): &(Vec<T>, Vec<i32>), pattern: &[T]| {
        let prefix = |start: i32| {
            &symbols[start as usize..symbols.len().min(start as usize + pattern.len())]
        };
        suffixes.partition_point(|&start| prefix(start) <= pattern)
            - suffixes.partition_point(|&start| prefix(start) < pattern)
    };
    Ok(Contender::<PatternQueries<T>>::of((symbols, suffixes), bytes, Some(cost))
        .timed("count", Mode::Chain, move |array, q| q.count.chain(|pattern| count(array, pattern)))
        .finish())
}
