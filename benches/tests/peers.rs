//! Every ready contender agrees with `sq` or a scan, on small inputs.

use anyhow::Result;
use sq_benches::harness::{Bench, BuildCost, Contender, Mode, Race, Rounds, Selection, Tally};
use sq_benches::peers::{quadrank, qwt, sdsl, sux, vers};
use sq_benches::workloads::{
    BitmapQueries, Bits, PatternQueries, Patterns, SequenceQueries, Text, bitmap, sequence,
};
use sq_bitmap::PlainBitmap;
use sq_core::Symbol;
use sq_testkit::Shape;
use sq_wavelet::WaveletMatrix;

/// Runs a suite, which fails if answers differ, and returns the number of rows of each table.
fn rows(suite: fn(&mut Bench) -> Result<()>) -> Vec<usize> {
    let rounds = Rounds { rounds: 1.try_into().unwrap(), queries: 2000.try_into().unwrap() };
    let mut rows = Vec::new();
    let mut runner = |race: &mut dyn Race| {
        rows.push(rounds.time(race)?.rows.len());
        Ok(())
    };
    Bench::new(Selection::default(), &mut runner).run(&[("test", suite)]).unwrap();
    rows
}

const WITH_SDSL: usize = cfg!(sdsl) as usize;

fn bytes() -> Text<u8> {
    Text::new("bytes", Shape::Sparse.generate(50_001, 4, 1))
}

fn tokens() -> Text<u32> {
    Text::new("tokens", Shape::Sparse.generate(50_001, 1000, 1))
}

#[test]
fn bitmaps_agree() {
    let rows = rows(|bench| {
        let bits = Bits::random(100_003, 0.05);
        let mut table = bench.table(bits.heading("bits"));
        table.add("sq", || bitmap(|| PlainBitmap::from_words(bits.words(), bits.len())));
        table.add("sux", || sux::rank9_select_adapt(&bits));
        table.add("vers", || vers::rs_vec(&bits));
        table.add("rrr", || sdsl::rrr_63(&bits));
        table.run(|rng, count| BitmapQueries::draw(&bits, rng, count))
    });
    assert_eq!(rows, [3 + WITH_SDSL]);
}

#[test]
fn sequences_agree() {
    fn race<T: Symbol>(bench: &mut Bench, text: &Text<T>) -> Result<()> {
        let mut table = bench.table(text.heading());
        table.add("sq", || sequence(text, WaveletMatrix::new));
        table.add("qwt", || qwt::qwt256(text));
        table.add("qwt pfs", || qwt::qwt256_pfs(text));
        table.add("hqwt", || qwt::hqwt256_pfs(text));
        table.add("quadrank", || quadrank::quad_rank(text));
        table.add("huff", || sdsl::wt_huff_rrr_63(text));
        table.add("gmr", || sdsl::wt_gmr(text));
        table.add("ap", || sdsl::wt_ap(text));
        table.run(|rng, count| SequenceQueries::draw(text, rng, count))
    }
    let rows = rows(|bench| race(bench, &bytes()).and_then(|()| race(bench, &tokens())));
    assert_eq!(rows, [5 + 3 * WITH_SDSL, 4 + 2 * WITH_SDSL]);
}

#[test]
fn indexes_agree() {
    fn race<T: Symbol>(bench: &mut Bench, text: &Text<T>) -> Result<()> {
        let mut table = bench.table(text.heading());
        table.add("scan", || Ok(scan(text.symbols().to_vec())));
        table.add("huff", || sdsl::csa_huff(text));
        table.add("hyb", || sdsl::csa_hyb(text));
        table.add("rrr", || sdsl::csa_rrr_63(text));
        table.add("ap", || sdsl::csa_ap(text));
        let occurrences = |pattern: &[T]| hits(text.symbols(), pattern).len();
        table.run(|rng, count| PatternQueries::draw(text, rng, count, occurrences))
    }
    let rows = rows(|bench| {
        race(bench, &Text::new("runs", Shape::Runs.generate::<u8>(20_000, 9, 1)))?;
        race(bench, &bytes())?;
        race(bench, &tokens())
    });
    assert_eq!(rows, [1 + 4 * WITH_SDSL, 1 + 4 * WITH_SDSL, 1 + WITH_SDSL]);
}

fn hits<T: Symbol>(text: &[T], pattern: &[T]) -> Vec<usize> {
    (0..text.len()).filter(|&i| text[i..].starts_with(pattern)).collect()
}

fn scan<T: Symbol>(text: Vec<T>) -> Contender<PatternQueries<T>> {
    let search = |text: &[T], patterns: &Patterns<T>, take: fn(&mut Tally, Vec<usize>, usize)| {
        let mut tally = Tally::default();
        for pattern in patterns.symbols.chunks(patterns.len) {
            take(&mut tally, hits(text, pattern), pattern.len());
        }
        tally
    };
    Contender::<PatternQueries<T>>::of(text, 0, BuildCost::default())
        .timed("count", Mode::Loop, move |text, q| {
            search(text, &q.count, |tally, hits, len| tally.push_units(hits.len(), len))
        })
        .timed("locate", Mode::Loop, move |text, q| {
            search(text, &q.locate, |tally, hits, _| {
                tally.push_units(hits.iter().sum::<usize>(), hits.len());
            })
        })
        .timed("extract", Mode::Loop, |text, q| {
            let mut tally = Tally::default();
            let ranges = q.extract.starts.iter().flat_map(|&start| &text[start..][..q.extract.len]);
            ranges.for_each(|symbol| tally.push(symbol.to_u64()));
            tally
        })
        .finish()
}
