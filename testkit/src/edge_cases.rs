//! Inputs on which libraries of this kind have had faults, with the right answers spelled out.

use sq_core::{Bitmap, Persist, Sequence};

use crate::{check_bitmap, check_sequence};

/// The known hard cases for a sequence type, and the worked example of the paper.
pub fn check_sequence_edge_cases<S: Sequence<Symbol = u64> + Persist>(build: impl Fn(&[u64]) -> S) {
    let checked = |symbols: &[u64]| {
        let sequence = build(symbols);
        check_sequence(&sequence, symbols);
        sequence
    };

    let paper = checked(&[1, 1, 2, 0, 1]);
    let ranks = [0, 1, 2].map(|symbol| [0, 1, 2, 3, 4, 5].map(|i| paper.rank(symbol, i)));
    assert_eq!(ranks, [[0, 0, 0, 0, 1, 1], [0, 1, 2, 2, 2, 3], [0, 0, 0, 1, 1, 1]]);
    assert_eq!([0, 1, 2, 3].map(|k| paper.select(1, k)), [Some(0), Some(1), Some(4), None]);

    let empty = checked(&[]);
    assert_eq!((empty.access(0), empty.rank(0, 9), empty.select(0, 0)), (None, 0, None));

    for len in [64, 512, 65_536].into_iter().flat_map(|edge| [edge - 1, edge, edge + 1]) {
        let run = build(&[vec![2; len], vec![1]].concat());
        assert_eq!(
            (run.rank(2, len), run.select(1, 0), run.select(2, len - 1)),
            (len, Some(len), Some(len - 1))
        );
        let run = build(&[vec![1], vec![2; len - 1]].concat());
        assert_eq!((run.rank(2, len), run.select(2, len - 1)), (len - 1, None));
    }

    let one_symbol = checked(&[7, 7, 7]);
    assert_eq!([6, 7, 8].map(|symbol| one_symbol.rank(symbol, 3)), [0, 3, 0]);
    assert!(checked(&[0, 0, 0]).iter().eq([0, 0, 0]));
    assert!(checked(&[u64::MAX, 0, 1]).iter().eq([u64::MAX, 0, 1]));
    assert!(checked(&[1, 4_000_000_000, 1]).size_in_bytes() < 8192);

    let low_bits = checked(&[7, 3, 900, 3, 7]);
    assert_eq!(
        [5, 263, 7 + (1 << 32)]
            .map(|symbol| (low_bits.rank(symbol, 5), low_bits.select(symbol, 0))),
        [(0, None); 3]
    );
}

/// Builds a sequence type on more than 2^32 bytes: one that fills over 2^32 positions alone, and 30
/// others, each in a run at the start and alone at both sides of position 2^32. It takes 10 GB or more.
#[cfg(target_pointer_width = "64")]
pub fn check_sequence_past_32_bits<S: Sequence<Symbol = u8>>(build: impl FnOnce(&[u8]) -> S) {
    const EDGE: usize = 1 << 32;
    let mut symbols = vec![0; EDGE + (1 << 20)];
    let places = |symbol: u8| {
        let step = 1000 * usize::from(symbol);
        (step..step + 1000).chain([EDGE - step, EDGE + step])
    };
    (1..=30).for_each(|symbol| places(symbol).for_each(|i| symbols[i] = symbol));
    let sequence = build(&symbols);
    for symbol in 1..=30 {
        let queries: Vec<(u8, usize)> = (0..1002).map(|k| (symbol, k)).collect();
        assert!(sequence.select_batch(&queries).into_iter().eq(places(symbol).map(Some)));
        for (k, i) in places(symbol).enumerate().skip(998) {
            assert_eq!(
                (sequence.access_rank(i), sequence.rank(symbol, i + 1)),
                (Some((symbol, k)), k + 1)
            );
        }
    }
    let (last, zeros) = (symbols.len() - 1, symbols.len() - 30 * 1002);
    assert_eq!(sequence.rank_batch(&[(0, usize::MAX)]), [zeros]);
    assert_eq!((sequence.select(0, zeros - 1), sequence.select(0, zeros)), (Some(last), None));
    assert!(sequence.iter().skip(EDGE - 40_000).eq(symbols[EDGE - 40_000..].iter().copied()));
}

/// The known hard cases for a bitmap type.
pub fn check_bitmap_edge_cases<B: Bitmap + FromIterator<bool>>() {
    let checked = |bits: &[bool]| {
        let bitmap: B = bits.iter().copied().collect();
        check_bitmap(&bitmap, bits);
        bitmap
    };

    assert!(checked(&[]).is_empty());
    for len in [64, 128, 512, 65_536].into_iter().flat_map(|edge| [edge - 1, edge, edge + 1]) {
        assert_eq!(checked(&vec![true; len]).rank1(len), len);
        assert_eq!(checked(&vec![false; len]).select0(len - 1), Some(len - 1));
    }

    let short = checked(&[false, true, false]);
    assert_eq!([short.select1(1), short.select0(2), short.select1(usize::MAX)], [None; 3]);

    let ones: Vec<usize> = (0..=117).step_by(3).chain([8192]).collect();
    let far_one = checked(&(0..8193).map(|i| ones.contains(&i)).collect::<Vec<_>>());
    assert_eq!(far_one.ones().collect::<Vec<_>>(), ones);
    assert_eq!((0..99).map_while(|k| far_one.select1(k)).collect::<Vec<_>>(), ones);
}
