//! The harness builds what is selected, and notices wrong answers.

use anyhow::Result;
use sq_benches::harness::{Bench, BuildCost, Contender, Heading, Race, Results, Rounds, Selection};

fn time(
    filter: &str,
    suite: impl FnOnce(Selection, &mut dyn FnMut(&mut dyn Race) -> Result<()>) -> Result<()>,
) -> Result<Vec<Results>> {
    let rounds = Rounds { rounds: 2.try_into()?, queries: 100.try_into()? };
    let selection =
        Selection { filter: Some(filter.parse()?), files: Vec::new(), limit: Some(5000) };
    let mut tables = Vec::new();
    suite(selection, &mut |race| rounds.time(race).map(|results| tables.push(results)))?;
    Ok(tables)
}

fn time_suites(filter: &str) -> Result<Vec<Results>> {
    time(filter, |selection, runner| sq_benches::suites::run(selection, runner))
}

#[test]
fn a_filter_selects_by_each_part() {
    let tables = time_suites("^wavelet/dna|tokens/COMPACT/rank (chain|batch)").unwrap();
    assert_eq!(tables.len(), 2);
    for table in tables {
        let markdown = table.to_string();
        let lines: Vec<_> = markdown.lines().skip(4).collect();
        assert_eq!(lines.len(), 3, "{markdown}");
        assert!(lines[0].ends_with("| peak/input | rank chain | rank batch |"), "{markdown}");
        assert!(lines[2].starts_with("| WaveletMatrix compact |"), "{markdown}");
    }
}

#[test]
fn a_filter_that_selects_nothing_is_an_error() {
    let error = time_suites("^bitmap/random/nobody").unwrap_err();
    assert!(error.to_string().starts_with("nothing matches"), "{error}");
}

#[test]
fn a_batch_in_the_wrong_order_is_caught() {
    fn suite(bench: &mut Bench) -> Result<()> {
        let (corpus, details) = ("numbers".to_owned(), String::new());
        let mut table = bench.table(Heading { corpus, details, unit: "key", len: 1, bytes: 1 });
        let echo = || Contender::<Vec<u64>>::of((), 0, BuildCost::default());
        let reversed = |(): &(), numbers: &[u64]| numbers.iter().rev().copied().collect();
        table.add("right", || Ok(echo().single("echo", |q| q, |(), number| number).finish()));
        table.add("wrong", || Ok(echo().batch("echo", |q| q, reversed, |n: u64| n).finish()));
        table.run(|rng, count| (0..count).map(|_| rng.u64(..)).collect())
    }
    let error = time("", |selection, runner| Bench::new(selection, runner).run(&[("echo", suite)]));
    assert_eq!(
        error.unwrap_err().to_string(),
        "wrong (echo batch) and right (echo chain) give different answers"
    );
}
