//! A compressed bitmap as a sequence over the codes 0 and 1.

use sq_alphabet::{CodeSequence, Walk};
use sq_bitmap::raw::bits::StagedBitmap;
use sq_bitmap::raw::codes::{Codes, for_each_chunk};
use sq_bitmap::{Bitmap, RrrBitmap};
use sq_broadword::{Cpu, dispatch};
use sq_core::raw::batch::pipeline;
use sq_core::raw::parallel;
use sq_core::{Symbol, parts};

#[derive(Clone, Debug)]
pub(super) struct Skewed {
    bits: RrrBitmap,
}

parts!(struct [] Skewed { bits });

impl Skewed {
    pub(super) fn new(len: usize, codes: Codes<'_, u8>) -> Self {
        let mut words = vec![0; len.div_ceil(64)];
        let shares = parallel::shares(len, 64);
        let pieces =
            parallel::split(&mut words, shares.iter().map(|share| share.len().div_ceil(64)));
        parallel::map(shares.into_iter().zip(pieces), |(share, words)| {
            for_each_chunk(codes, share.clone(), |start, chunk| {
                let pairs = words[(start - share.start) / 64..].iter_mut().zip(chunk.chunks(64));
                dispatch!(|cpu| for (word, bits) in pairs {
                    let mut group = [0; 64];
                    group[..bits.len()].copy_from_slice(bits);
                    *word = cpu.gather_plane(&group, 0);
                });
            });
        });
        Self { bits: RrrBitmap::from_padded_words(&words, len) }
    }

    fn count(&self, code: usize) -> usize {
        if code == 1 { self.bits.count_ones() } else { self.bits.count_zeros() }
    }

    fn get_rank(&self, i: usize) -> (bool, usize) {
        dispatch!(|cpu| self.bits.get_rank(cpu, i))
    }

    /// Gives `answer` each walk, the bit at its place and the ones before it.
    fn get_rank_each(&self, walks: &mut [Walk], answer: fn(&mut Walk, bool, usize)) {
        let aims = &mut vec![Default::default(); walks.len()][..];
        pipeline(
            walks,
            |_, walk| self.bits.prefetch_rank(walk.place),
            |index, walk| aims[index] = self.bits.aim_rank(walk.place),
        );
        dispatch!(|cpu| for (walk, aim) in walks.iter_mut().zip(aims) {
            let (bit, ones) = self.bits.finish_rank(cpu, walk.place, *aim);
            answer(walk, bit, ones);
        });
    }
}

fn rank_of(code: usize, i: usize, ones: usize) -> usize {
    if code == 1 { ones } else { i - ones }
}

impl CodeSequence for Skewed {
    fn len(&self) -> usize {
        self.bits.len()
    }

    fn access(&self, i: usize) -> usize {
        self.get_rank(i).0.into()
    }

    fn access_rank(&self, i: usize) -> (usize, usize) {
        let (bit, ones) = self.get_rank(i);
        (bit.into(), rank_of(bit.into(), i, ones))
    }

    fn rank(&self, code: usize, i: usize) -> usize {
        rank_of(code, i, self.get_rank(i).1)
    }

    fn select(&self, code: usize, k: usize) -> Option<usize> {
        if code == 1 { self.bits.select1(k) } else { self.bits.select0(k) }
    }

    fn access_batch(&self, walks: &mut [Walk]) {
        self.access_rank_batch(walks);
    }

    fn access_rank_batch(&self, walks: &mut [Walk]) {
        self.get_rank_each(walks, |walk, bit, ones| {
            *walk = Walk { code: bit.into(), place: rank_of(bit.into(), walk.place, ones) }
        });
    }

    fn rank_batch(&self, walks: &mut [Walk]) {
        self.get_rank_each(walks, |walk, _, ones| {
            walk.place = rank_of(walk.code, walk.place, ones)
        });
    }

    fn select_batch(&self, walks: &mut [Walk]) {
        let aims = &vec![std::cell::Cell::new(None); walks.len()][..];
        dispatch!(|cpu| pipeline(
            walks,
            #[inline(always)]
            |index, &mut Walk { code, place }| {
                aims[index].set(
                    (place < self.count(code)).then(|| self.bits.aim_select(code == 1, place)),
                );
            },
            #[inline(always)]
            |index, walk| {
                walk.place = match aims[index].get() {
                    Some(aim) => self.bits.finish_select(cpu, walk.code == 1, walk.place, aim),
                    None => Walk::NOWHERE,
                };
            },
        ));
    }

    fn decode<C: Symbol>(&self, start: usize, out: &mut [C]) {
        out.fill(C::default());
        let first = self.bits.rank1(start);
        let mut ones =
            vec![0; self.bits.rank1(start + out.len()).saturating_sub(first).min(out.len())];
        self.bits.decode_ones(first, &mut ones);
        ones.into_iter().for_each(|position| out[position - start] = C::truncate(1));
    }
}
