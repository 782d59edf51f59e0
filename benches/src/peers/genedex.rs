//! genedex, an FM-index of bytes without extract.

use anyhow::{Result, ensure};
use genedex::text_with_rank_support::{
    Block64, CondensedTextWithRankSupport, FlatTextWithRankSupport, TextWithRankSupport,
};
use genedex::{Alphabet, FmIndexConfig, Hit};
use sq_core::Symbol;

use crate::harness::{Contender, Mode, measure};
use crate::workloads::{PatternQueries, Patterns, Reads, Text, tally_hits};

const SAMPLE_RATE: usize = 32;

/// Its default layout, `FmIndexCondensed64<i32>`.
pub fn condensed<T: Symbol>(text: &Text<T>) -> Result<Contender<PatternQueries<T>>> {
    index::<T, CondensedTextWithRankSupport<i32, Block64>>(text)
}

/// Its fastest layout for four letters, `FmIndexFlat64<i32>`.
pub fn flat<T: Symbol>(text: &Text<T>) -> Result<Contender<PatternQueries<T>>> {
    index::<T, FlatTextWithRankSupport<i32, Block64>>(text)
}

fn index<T: Symbol, R: TextWithRankSupport<i32>>(
    text: &Text<T>,
) -> Result<Contender<PatternQueries<T>>> {
    ensure!(T::BITS == 8 && text.sigma() <= 255, "it takes at most 255 distinct bytes");
    ensure!(text.symbols().len() < i32::MAX as usize, "it takes fewer than 2^31 symbols");
    let bytes: &[u8] = bytemuck::cast_slice(text.symbols());
    let occurring = (0..=u8::MAX).filter(|byte| bytes.contains(byte));
    let alphabet = Alphabet::from_io_symbols(occurring, 0);
    // The table of first steps, kept a small part of the index.
    let deepest = if text.sigma() <= 4 { 10 } else { 2 };
    let depth = (bytes.len() / 64).max(1).ilog(text.sigma().max(2)).min(deepest);
    let config = FmIndexConfig::<i32, R>::new()
        .suffix_array_sampling_rate(SAMPLE_RATE)
        .lookup_table_depth(depth as usize);
    let (index, cost) = measure(|| config.construct_index([bytes], alphabet));
    // It tells its size only by being saved.
    let mut saved = Vec::new();
    index.save_to_writer(&mut saved)?;
    let position = |hit: Hit| hit.position;
    let mut contender = Contender::<PatternQueries<T>>::of(index, saved.len(), Some(cost))
        .timed("count", Mode::Chain, |index, q| {
            q.count.chain(|pattern| index.count(bytemuck::cast_slice(pattern)))
        })
        .timed("count", Mode::Loop, |index, q| {
            q.count.tally(as_bytes(&q.count).map(|pattern| index.count(pattern)))
        })
        .timed("count", Mode::Batch, |index, q| q.count.tally(index.count_many(as_bytes(&q.count))))
        .timed("locate", Mode::Loop, move |index, q| {
            tally_hits(as_bytes(&q.locate).map(|pattern| index.locate(pattern).map(position)))
        })
        .timed("locate", Mode::Batch, move |index, q| {
            tally_hits(index.locate_many(as_bytes(&q.locate)).map(|hits| hits.map(position)))
        });
    if text.is_dna() {
        contender = contender
            .timed("reads", Mode::Loop, |index, q| {
                q.reads.tally(strands(&q.reads).map(|strand| index.count(strand)))
            })
            .timed("reads", Mode::Batch, |index, q| {
                q.reads.tally(index.count_many(strands(&q.reads)))
            });
    }
    Ok(contender.finish())
}

fn as_bytes<T: Symbol>(patterns: &Patterns<T>) -> impl Iterator<Item = &[u8]> {
    patterns.each().map(bytemuck::cast_slice)
}

fn strands<T: Symbol>(reads: &Reads<T>) -> impl Iterator<Item = &[u8]> {
    reads.strands().map(bytemuck::cast_slice)
}
