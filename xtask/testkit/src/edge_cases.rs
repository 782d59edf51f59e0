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
