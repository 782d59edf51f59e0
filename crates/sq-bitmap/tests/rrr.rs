//! What is particular to `RrrBitmap`.

use sq_bitmap::{Bitmap, Persist, RrrBitmap};
use sq_testkit::*;

#[test]
fn padding_is_not_data() {
    let bitmap = RrrBitmap::from_words(&[u64::MAX, u64::MAX], 3).unwrap();
    assert_eq!((bitmap.count_ones(), bitmap.select0(0), bitmap.select1(3)), (3, None, None));
    assert_eq!(RrrBitmap::from_words(&[u64::MAX; 2], 128).unwrap().rank1(128), 128);
    assert!(RrrBitmap::from_words(&[], 0).unwrap().is_empty());
}

#[test]
fn a_length_beyond_the_words_is_refused() {
    let error = RrrBitmap::from_words(&[0], 65).unwrap_err();
    assert_eq!(error.to_string(), "the length is 65, but must be at most 64, the bits in 1 words");
    assert!(RrrBitmap::from_words(&[0], usize::MAX).is_err());
}

#[test]
fn select_crosses_many_empty_or_full_superblocks() {
    for bit in [false, true] {
        let rare = |i: usize| (700_000..720_000).contains(&i) || i % 400_009 == 5;
        let bits: Vec<bool> = (0..3_000_000).map(|i| rare(i) == bit).collect();
        let bitmap: RrrBitmap = bits.iter().copied().collect();
        check_bitmap(&bitmap, &bits);
        assert!(8 * bitmap.size_in_bytes() < bits.len() * 30 / 1000);
    }
}

#[test]
fn superblocks_of_every_class_width_side_by_side() {
    let mut rng = Rng::with_seed(1);
    let mut bits = Vec::new();
    for (most, bit) in [1, 3, 7, 15, 16, 63].into_iter().flat_map(|c| [(c, true), (c, false)]) {
        for _ in 0..960 {
            let (class, start) = (rng.usize(..=most), bits.len());
            bits.extend((0..63).map(|i| (i < class) == bit));
            rng.shuffle(&mut bits[start..]);
        }
    }
    let bitmap: RrrBitmap = bits.iter().copied().collect();
    at_every_level(|_| check_bitmap(&bitmap, &bits));
}

#[test]
#[cfg(target_pointer_width = "64")]
fn past_32_bits() {
    let len = (1 << 32) + 64;
    let bitmap = RrrBitmap::from_words(&vec![u64::MAX; len / 64], len).unwrap();
    assert_eq!((bitmap.rank1(len), bitmap.select1(len), bitmap.select0(0)), (len, None, None));
    for k in [1 << 32, len - 1, (1 << 32) - 1, 3_000_000_001] {
        assert_eq!((bitmap.select1(k), bitmap.rank1(k)), (Some(k), k));
    }
}
