//! `--large`: each structure past an edge of 2^32 positions, one at a time.

mod index;
mod periodic;

use std::panic::catch_unwind;
use std::time::Instant;

use periodic::Periodic;
use sq_bitmap::{PlainBitmap, PlainOptions, RrrBitmap, SparseBitmap};
use sq_compress::{H0Sequence, H0Wavelet, HkSequence, HkSmallSequence, HkText};
use sq_core::{Bitmap, Error, Persist, Sequence};
use sq_perm::PermSequence;
use sq_pred::{PredSequence, PredSet};
use sq_wavelet::WaveletMatrix;

/// Builds a structure past the edge that it is given, checks it, and returns its size.
type Case = fn(usize) -> usize;

/// Two wavelet levels; one; and the fewest that the input has.
const WIDE: u8 = 32;
const NARROW: u8 = 16;
const FEWEST: u8 = 4;

/// Its sort takes nine bytes a position, so its edge is half that of the others.
const SINGLE_INDEX: &str = "FmIndex";

#[rustfmt::skip]
const CASES: &[(&str, &str, Case)] = &[
    ("sq-bitmap", "PlainBitmap", |edge| bitmap(edge, &[false, true], PlainBitmap::from_words)),
    ("sq-bitmap", "PlainBitmap fast_rank", |edge| bitmap(edge, &[false, true], fast_rank)),
    ("sq-bitmap", "PlainBitmap, 16 times as long", coarse_samples),
    ("sq-bitmap", "RrrBitmap", |edge| bitmap(edge, &[false, true], RrrBitmap::from_words)),
    ("sq-bitmap", "SparseBitmap", |edge| bitmap(edge, &[false], sparse)),
    ("sq-pred", "PredSet", pred_set),
    ("sq-pred", "PredSequence", |edge| sequence(edge, FEWEST, PredSequence::new)),
    ("sq-wavelet", "WaveletMatrix", |edge| sequence(edge, WIDE, WaveletMatrix::new)),
    ("sq-perm", "PermSequence fast_select, through a file", through_a_file),
    ("sq-perm", "PermSequence fast_access", |edge| sequence(edge, WIDE, PermSequence::fast_access)),
    ("sq-compress", "H0Wavelet", |edge| sequence(edge, WIDE, H0Wavelet::new)),
    ("sq-compress", "H0Sequence", |edge| sequence(edge, WIDE, H0Sequence::new)),
    ("sq-compress", "HkText", hk_text),
    ("sq-compress", "HkSmallSequence", |edge| sequence(edge, NARROW, hk_small)),
    ("sq-compress", "HkSequence", |edge| sequence(edge, NARROW, HkSequence::new)),
    ("sq-fmindex", "ShardedIndex", index::shards),
    ("sq-fmindex", SINGLE_INDEX, index::single),
];

/// Runs the cases of the crates that are `chosen`, past `2^bits`; or only the one that the environment
/// variable `SQ_CASE` names. Returns whether all passed.
pub(crate) fn run(bits: u32, chosen: impl Fn(&str) -> bool) -> bool {
    let alone = std::env::var("SQ_CASE").ok();
    let mut cases: Vec<_> = CASES.iter().filter(|case| chosen(case.0)).collect();
    if let Some(alone) = &alone {
        let names: Vec<_> = cases.iter().map(|case| case.1).collect();
        cases.retain(|case| case.1 == alone);
        if cases.is_empty() {
            eprintln!("SQ_CASE is {alone:?}, but must be one of {names:?}");
            return false;
        }
    }
    let mut passed = true;
    for &(_, name, case) in cases {
        let bits = bits - u32::from(name == SINGLE_INDEX);
        let start = Instant::now();
        reset_peak_memory();
        let outcome = catch_unwind(|| case(1 << bits));
        let (seconds, gigabytes) = (start.elapsed().as_secs_f64(), |bytes| bytes as f64 / 1e9);
        let peak = peak_memory().map(|bytes| format!(", peak {:.2} GB", gigabytes(bytes)));
        match outcome {
            Ok(size) => println!(
                "ok      {name}, past 2^{bits}: {:.2} GB{}, {seconds:.1} s",
                gigabytes(size),
                peak.unwrap_or_default()
            ),
            Err(_) => println!("FAILED  {name}, past 2^{bits}"),
        }
        passed &= outcome.is_ok();
    }
    if bits >= 32 && alone.is_none() && chosen("sq-fmindex") {
        passed &= crate::commands::report("each layout of one index, past 2^32 rows", layouts());
    }
    passed
}

/// Those are private, and so have a test in their crate, on a column that needs no sorting.
fn layouts() -> anyhow::Result<()> {
    // With the features of this program, the crates beneath are built already.
    let build = ["--release", "--package=sq-fmindex", "--package=xtask", "--features=xtask/verify"];
    let output =
        crate::commands::cargo(&[&["test", "--lib"], &build[..], &["--", "--ignored"]].concat())?;
    anyhow::ensure!(output.contains("rows_past_32_bits ... ok"), "its test did not run");
    Ok(())
}

/// Only Linux tells it.
fn peak_memory() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"))?;
    Some(kib.trim().parse::<usize>().ok()? * 1024)
}

fn reset_peak_memory() {
    let _ = std::fs::write("/proc/self/clear_refs", "5");
}

/// With each of `commons` as the bit at most positions.
fn bitmap<B: Bitmap + Persist>(
    edge: usize,
    commons: &[bool],
    build: fn(&[u64], usize) -> Result<B, Error>,
) -> usize {
    let input = Periodic::new(edge, FEWEST);
    let checked_size = |&common: &bool| {
        let bitmap = build(&input.words(common), input.len).expect("building");
        input.check_bitmap(&bitmap, common);
        bitmap.size_in_bytes()
    };
    commons.iter().map(checked_size).max().unwrap_or(0)
}

/// Select samples have 32 bits, so here each is rounded to 32 positions: the last one to past the end.
fn coarse_samples(edge: usize) -> usize {
    let len = 16 * edge + 1423;
    let mut ones: Vec<usize> = (0..edge / 256 - 64).collect();
    ones.extend([len - 60_001].into_iter().chain(len - 63..len));
    let mut words = vec![0u64; len.div_ceil(64)];
    ones.iter().for_each(|&i| words[i / 64] |= 1 << (i % 64));
    let bitmap = PlainBitmap::from_words(&words, len).expect("building");
    for (k, &i) in ones.iter().enumerate().rev().take(1000) {
        assert_eq!((bitmap.select1(k), bitmap.rank1(i)), (Some(i), k), "one number {k}");
    }
    assert_eq!(bitmap.select0(bitmap.count_zeros() - 1), Some(len - 64));
    bitmap.size_in_bytes()
}

fn fast_rank(words: &[u64], len: usize) -> Result<PlainBitmap, Error> {
    PlainBitmap::with_options(words, len, PlainOptions::default().fast_rank(true))
}

fn sparse(words: &[u64], len: usize) -> Result<SparseBitmap, Error> {
    let ones: Vec<usize> = PlainBitmap::from_words(words, len)?.ones().collect();
    SparseBitmap::from_ones(&ones, len)
}

fn sequence<S: Sequence<Symbol = u8> + Persist>(
    edge: usize,
    sigma: u8,
    build: fn(&[u8]) -> S,
) -> usize {
    let input = Periodic::new(edge, sigma);
    let sequence = build(&input.symbols());
    input.check_sequence(&sequence);
    sequence.size_in_bytes()
}

fn hk_small(symbols: &[u8]) -> HkSmallSequence<u8> {
    HkSmallSequence::new(symbols).expect("the alphabet is small")
}

/// Its file has more bytes than the sequence has positions.
#[allow(unsafe_code)]
fn through_a_file(edge: usize) -> usize {
    let input = Periodic::new(edge, WIDE);
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("large.sq");
    let built = PermSequence::fast_select(&input.symbols());
    built.save(&path).expect("saving");
    let size = built.size_in_bytes();
    assert!(size > edge, "the file does not pass the edge");
    drop(built);
    input.check_sequence(&PermSequence::load(&path).expect("loading"));
    // SAFETY: the file is private to this function, and is not written again.
    input.check_sequence(&unsafe { PermSequence::map(&path) }.expect("mapping"));
    size
}

fn hk_text(edge: usize) -> usize {
    let input = Periodic::new(edge, WIDE);
    let (text, positions) = (HkText::new(&input.symbols()), input.positions());
    for (&i, batched) in positions.iter().zip(text.access_batch(&positions)) {
        assert_eq!([text.access(i), batched], [Some(input.at(i)); 2], "access({i})");
    }
    input.check_decode(|start, out| text.decode(start, out));
    text.size_in_bytes()
}

fn pred_set(edge: usize) -> usize {
    let input = Periodic::new(edge, FEWEST);
    let key = |i: usize| (3 * i + i % 7 % 2) as u64;
    let set = PredSet::from_ascending_fn(input.len, key);
    assert_eq!((set.len(), set.rank(u64::MAX)), (input.len, input.len));
    let indexes = input.positions();
    let above: Vec<u64> = indexes.iter().map(|&i| key(i) + 1).collect();
    for (&i, batched) in indexes.iter().zip(set.predecessor_batch(&above)) {
        assert_eq!((set.get(i), set.rank(key(i))), (Some(key(i)), i), "key {i}");
        let found = [set.predecessor(key(i) + 1), batched, set.successor(key(i))];
        assert_eq!(found, [Some((i, key(i))); 3], "near key {i}");
    }
    assert!(set.iter().skip(edge - 500).take(1000).eq((edge - 500..edge + 500).map(key)), "iter");
    set.size_in_bytes()
}
