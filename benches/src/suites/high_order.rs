//! The high-order structures beside the zero-order and plain ones that they have to be worth more than.

use anyhow::Result;
use sq_compress::{H0Sequence, H0Wavelet, HkSequence, HkSmallSequence, HkText, entropy};
use sq_core::{Persist, Symbol};
use sq_testkit::order_two_source;
use sq_wavelet::WaveletMatrix;

use crate::harness::{Bench, Contender, Mode, Tally, measure};
#[cfg(feature = "peers")]
use crate::peers::sdsl;
use crate::workloads::{SequenceQueries, Text, for_each_text, sequence};

const ORDER_TWO_LEN: usize = 16_000_000;

/// Access and extraction, which are all that `HkText` has.
pub(super) fn texts(bench: &mut Bench) -> Result<()> {
    for_each_text(bench, &["english", "sources"], race_texts, race_texts)
}

/// An `HkSequence` is its `HkText` and an index, so the difference of the two rows is that index.
pub(super) fn sequences(bench: &mut Bench) -> Result<()> {
    for_each_text(bench, &["english", "tokens.u32"], race_sequences, race_sequences)
}

pub(super) fn small_alphabets(bench: &mut Bench) -> Result<()> {
    if bench.files().is_empty() && bench.wants("order-2") {
        let symbols = order_two_source(ORDER_TWO_LEN.min(bench.limit()), 1);
        race_small(bench, &Text::new("order-2", symbols))?;
    }
    for_each_text(bench, &["dna", "proteins"], race_small, race_small)
}

fn race_texts<T: Symbol>(bench: &mut Bench, text: &Text<T>) -> Result<()> {
    let mut table = bench.table(text.heading());
    table.only(&["access", "extract"]);
    table.add("HkText", || hk_text(text));
    table.add("H0Wavelet", || sequence(text, H0Wavelet::new));
    #[cfg(feature = "peers")]
    table.add("sdsl wt_huff RRR-63", || sdsl::wt_huff_rrr_63(text));
    table.run(|rng, count| SequenceQueries::draw(text, rng, count))
}

fn race_sequences<T: Symbol>(bench: &mut Bench, text: &Text<T>) -> Result<()> {
    let mut table = bench.table(text.heading());
    table.add("HkText", || hk_text(text));
    table.add("HkSequence", || sequence(text, HkSequence::new));
    table.add("H0Sequence fast_access", || sequence(text, H0Sequence::fast_access));
    // Rank and select take microseconds here.
    table.run(|rng, count| SequenceQueries::draw(text, rng, count.div_ceil(8)))
}

fn race_small<T: Symbol>(bench: &mut Bench, text: &Text<T>) -> Result<()> {
    let mut heading = text.heading();
    for order in [0, 2] {
        heading.details += &format!(", H{order} = {:.3}", entropy(text.symbols(), order));
    }
    let mut table = bench.table(heading);
    if text.sigma() <= HkSmallSequence::<T>::MAX_DISTINCT_SYMBOLS {
        let build = |symbols: &[T]| HkSmallSequence::new(symbols).expect("the alphabet is small");
        table.add("HkSmallSequence", || sequence(text, build));
    }
    table.add("WaveletMatrix", || sequence(text, WaveletMatrix::new));
    table.run(|rng, count| SequenceQueries::draw(text, rng, count))
}

fn hk_text<T: Symbol>(text: &Text<T>) -> Result<Contender<SequenceQueries<T>>> {
    let (packed, cost) = measure(|| HkText::new(text.symbols()));
    let bytes = packed.size_in_bytes();
    Ok(Contender::<SequenceQueries<T>>::of(packed, bytes, cost)
        .single("access", |q| &q.access, |t, i| t.access(i).map(T::to_u64))
        .batch("access", |q| &q.access, HkText::access_batch, |symbol| symbol.map(T::to_u64))
        .timed("extract", Mode::Loop, |t, q| {
            let (mut tally, mut symbols) = (Tally::default(), vec![T::default(); q.extract.len]);
            for &start in &q.extract.starts {
                let written = t.decode(start, &mut symbols);
                symbols[..written].iter().for_each(|symbol| tally.push(symbol.to_u64()));
            }
            tally
        })
        .finish())
}
