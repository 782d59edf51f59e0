//! `PlainBitmap` against a naive oracle.

use proptest::prelude::*;
use sq_bitmap::{Bitmap, Persist, PlainBitmap};
use sq_testkit::*;

#[test]
fn edge_cases() {
    at_every_level(|_| check_bitmap_edge_cases::<PlainBitmap>());
}

#[test]
fn shapes_around_lines_and_superblocks() {
    for shape in BitShape::ALL {
        for len in [255, 256, 495, 496, 497, 63_488, 63_489, 300_000] {
            let bits = shape.generate(len, 1);
            let mut images = Vec::new();
            at_every_level(|_| {
                let bitmap: PlainBitmap = bits.iter().copied().collect();
                check_bitmap(&bitmap, &bits);
                assert!(bitmap.size_in_bytes() <= len * 105 / 800 + 512, "{shape:?} {len}");
                images.push(bitmap.to_bytes());
            });
            assert!(images.iter().all(|image| *image == images[0]));
        }
    }
}

#[test]
fn ones_far_apart_beside_dense_ones_are_listed() {
    for flip in [0, u64::MAX] {
        let mut words = vec![flip; 1 << 21];
        words[..1 << 16].fill(!flip);
        let lonely: Vec<usize> = (1..40).map(|i| (1 << 22) + i * 3_000_017).collect();
        lonely.iter().for_each(|&i| words[i / 64] ^= 1 << (i % 64));
        let bitmap = PlainBitmap::from_words(&words, 1 << 27).unwrap();
        assert!(bitmap.space_report().to_string().contains("long"));
        assert!(bitmap.size_in_bytes() <= (1 << 24) * 105 / 100);
        let expected = ((1 << 22) - 20_000..1 << 22).chain(lonely);
        for (k, position) in ((1 << 22) - 20_000..).zip(expected) {
            assert_eq!(
                if flip == 0 { bitmap.select1(k) } else { bitmap.select0(k) },
                Some(position)
            );
        }
    }
}

#[test]
fn files() {
    let bits = BitShape::Uneven.generate(9000, 3);
    let bitmap: PlainBitmap = bits.iter().copied().collect();
    check_persist(&bitmap, |copy| check_bitmap(copy, &bits));
    check_damage(&bitmap, 1000, |copy| query_bitmap(copy));
}

#[cfg(feature = "bitvec")]
#[test]
fn from_bit_slices_of_any_order() {
    use bitvec::prelude::*;
    let bits = BitShape::Density(0.5).generate(1000, 4);
    check_bitmap(&PlainBitmap::from(&bits.iter().collect::<BitVec<u8, Msb0>>()[3..]), &bits[3..]);
    check_bitmap(&PlainBitmap::from(&bits.iter().collect::<BitVec>()[..]), &bits);
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn any_words(words in prop::collection::vec(prop_oneof![Just(0), Just(u64::MAX), any::<u64>()], 0..40), cut in 0..64usize) {
        let len = (64 * words.len()).saturating_sub(cut);
        let bits: Vec<bool> = (0..len).map(|i| words[i / 64] >> (i % 64) & 1 == 1).collect();
        at_every_level(|_| check_bitmap(&PlainBitmap::from_words(&words, len).unwrap(), &bits));
    }
}

#[test]
fn any_number_of_threads_and_too_many_bits_for_the_cache() {
    let mut rng = sq_testkit::Rng::with_seed(3);
    let bits: Vec<bool> = (0..8_400_001).map(|i| rng.usize(..8_400_001) < i).collect();
    let words: Vec<u64> = bits
        .chunks(64)
        .map(|bits| bits.iter().rfold(0, |word, &bit| word << 1 | u64::from(bit)))
        .collect();
    check_bitmap(
        &check_thread_counts(|| PlainBitmap::from_words(&words, bits.len()).unwrap()),
        &bits,
    );
}

#[test]
fn ten_bits_take_hundreds_of_bytes() {
    check_small(&PlainBitmap::from_words(&[0b10_0110_1001], 10).unwrap());
}
