//! Range queries against sorting the range.

use std::cmp::Reverse;
use std::ops::{Bound, Range, RangeBounds};

use proptest::prelude::*;
use sq_testkit::{Rng, Shape, at_every_level, seeded};
use sq_wavelet::{Options, WaveletMatrix};

fn check_range(matrix: &WaveletMatrix<u64>, symbols: &[u64], range: Range<usize>, rng: &mut Rng) {
    let mut points: Vec<(usize, u64)> =
        symbols.iter().copied().enumerate().filter(|(i, _)| range.contains(i)).collect();
    points.sort_by_key(|&(i, value)| (value, i));
    let sorted: Vec<u64> = points.iter().map(|&(_, value)| value).collect();
    for k in [0, rng.usize(..=sorted.len()), sorted.len().wrapping_sub(1), sorted.len(), usize::MAX]
    {
        assert_eq!(matrix.quantile(range.clone(), k), sorted.get(k).copied());
    }

    let mut counts: Vec<(u64, usize)> =
        sorted.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect();
    assert_eq!(matrix.distinct(range.clone()).collect::<Vec<_>>(), counts);
    counts.sort_by_key(|&(value, count)| (Reverse(count), value));
    for k in [0, 3, usize::MAX] {
        assert_eq!(matrix.top_k(range.clone(), k), counts[..k.min(counts.len())]);
    }

    let mut value = || {
        let near = rng.choice(symbols).copied().unwrap_or(5);
        [near, near, near.wrapping_add(1), near.wrapping_sub(1), 0, u64::MAX][rng.usize(..6)]
    };
    for low in [Bound::Included(value()), Bound::Excluded(value()), Bound::Unbounded] {
        for high in [Bound::Included(value()), Bound::Excluded(value()), Bound::Unbounded] {
            let inside: Vec<_> =
                points.iter().copied().filter(|(_, value)| (low, high).contains(value)).collect();
            assert_eq!(matrix.count_range(range.clone(), (low, high)), inside.len());
            assert_eq!(matrix.report(range.clone(), (low, high)).collect::<Vec<_>>(), inside);
        }
        let value = value();
        assert_eq!(
            matrix.next_value(range.clone(), value),
            sorted.iter().copied().find(|&other| other >= value)
        );
        assert_eq!(
            matrix.prev_value(range.clone(), value),
            sorted.iter().copied().rfind(|&other| other <= value)
        );
    }
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn any_range(shape in 0..Shape::ALL.len(), len in prop_oneof![0..4usize, 0..1500usize], bits in 0..12u32, compact: bool, seed: u64) {
        let symbols = Shape::ALL[shape].generate(len, 1 << bits, seed);
        let matrix = WaveletMatrix::with_options(&symbols, Options::default().compact(compact));
        let mut rng = Rng::with_seed(seed);
        at_every_level(|_| {
            let (a, b) = (rng.usize(..len + 3), rng.usize(..len + 3));
            for range in [a..b, b..a, a..a + 1, 0..usize::MAX] {
                check_range(&matrix, &symbols, range, &mut rng);
            }
        });
    }
}
