//! A sequence too long for the naive oracle, whose answers follow from one period.

use sq_core::{Bitmap, Sequence};
use sq_testkit::Rng;

/// A prime, so that the sequence repeats out of step with every block, and with 2^32.
const PERIOD: usize = 300_007;

/// One position in this many is not symbol 0, which so passes the edge on its own.
const OTHERS_ONE_IN: u32 = 40;

const RANDOM_POSITIONS: usize = 20_000;
/// All positions this near a place of interest are checked.
const NEAR: usize = 300;

/// Symbol 0, with skewed others in between; and the last symbol at only four places, far apart.
pub(super) struct Periodic {
    /// The position that it is about.
    edge: usize,
    pub(super) len: usize,
    period: Vec<u8>,
    /// Where each symbol but the last is in the period.
    places: Vec<Vec<usize>>,
    /// Where the last symbol takes the place of a 0.
    marks: [usize; 4],
}

impl Periodic {
    /// `sigma` is at least 3.
    pub(super) fn new(edge: usize, sigma: u8) -> Self {
        let (mut rng, len) = (Rng::with_seed(1), edge + edge / 32 + 5);
        let mut draw = |_| {
            let most = rng.u8(1..sigma - 1);
            if rng.u32(..OTHERS_ONE_IN) == 0 { rng.u8(1..=most) } else { 0 }
        };
        let period: Vec<u8> = (0..PERIOD).map(&mut draw).collect();
        let mut places = vec![Vec::new(); usize::from(sigma) - 1];
        period.iter().enumerate().for_each(|(i, &symbol)| places[usize::from(symbol)].push(i));
        let next_zero = |start| (start..).find(|i| period[i % PERIOD] == 0).expect("most are 0");
        let marks = [5, edge - 20, edge + 20, len - 20].map(next_zero);
        Self { edge, len, period, places, marks }
    }

    fn rare(&self) -> u8 {
        self.places.len() as u8
    }

    pub(super) fn symbols(&self) -> Vec<u8> {
        let mut symbols = vec![0; self.len];
        symbols.chunks_mut(PERIOD).for_each(|out| out.copy_from_slice(&self.period[..out.len()]));
        self.marks.iter().for_each(|&i| symbols[i] = self.rare());
        symbols
    }

    /// A bit for each position, which is `common` at symbol 0.
    pub(super) fn words(&self, common: bool) -> Vec<u64> {
        let bit = |i: usize| u64::from((self.period[i % PERIOD] == 0) == common) << (i % 64);
        let period: Vec<u64> =
            (0..PERIOD).map(|at| (64 * at..64 * at + 64).map(bit).sum()).collect();
        let mut words: Vec<u64> = period.into_iter().cycle().take(self.len.div_ceil(64)).collect();
        self.marks.iter().for_each(|&i| words[i / 64] ^= 1 << (i % 64));
        words
    }

    pub(super) fn at(&self, i: usize) -> u8 {
        if self.marks.contains(&i) { self.rare() } else { self.period[i % PERIOD] }
    }

    pub(super) fn rank(&self, symbol: u8, i: usize) -> usize {
        let marks = self.marks.partition_point(|&mark| mark < i);
        let Some(places) = self.places.get(usize::from(symbol)) else { return marks };
        let rank = i / PERIOD * places.len() + places.partition_point(|&at| at < i % PERIOD);
        if symbol == 0 { rank - marks } else { rank }
    }

    /// Where a position, or a count of symbol 0, crosses the edge.
    pub(super) fn crossings(&self) -> [usize; 2] {
        let zeros = self.places[0].len();
        let passed = self.edge + self.marks.len() - 1;
        [self.edge, passed / zeros * PERIOD + self.places[0][passed % zeros]]
    }

    /// Around the ends, the marks and the crossings, and at random.
    pub(super) fn positions(&self) -> Vec<usize> {
        let mut rng = Rng::with_seed(2);
        let places = self.marks.into_iter().chain(self.crossings()).chain([self.edge / 2]);
        let near = places.flat_map(|at| at.saturating_sub(NEAR)..self.len.min(at + NEAR));
        let starts = [0, self.edge].repeat(RANDOM_POSITIONS / 2);
        near.chain(starts.into_iter().map(|start| rng.usize(start..self.len))).collect()
    }

    /// Checks `decode(start, out)` across the crossings, and up to the end.
    pub(super) fn check_decode(&self, decode: impl Fn(usize, &mut [u8]) -> usize) {
        for middle in self.crossings().into_iter().chain([self.len]) {
            let (start, mut out) = (middle - 5000, [0; 10_000]);
            let written = decode(start, &mut out);
            let expected = (start..self.len).take(out.len()).map(|i| self.at(i));
            assert!(out[..written].iter().copied().eq(expected), "decoding from {start}");
        }
    }

    pub(super) fn check_sequence(&self, sequence: &dyn Sequence<Symbol = u8>) {
        assert_eq!(sequence.len(), self.len);
        assert!(self.rank(0, self.len) > self.edge, "no count passes the edge");
        let positions = self.positions();
        let mut ranks: Vec<(u8, usize)> = Vec::new();
        let mut selects: Vec<(u8, usize)> = Vec::new();
        for (&i, batched) in positions.iter().zip(sequence.access_batch(&positions)) {
            let (own, other) = (self.at(i), (i % (self.places.len() + 1)) as u8);
            let rank = self.rank(own, i);
            assert_eq!([sequence.access(i), batched], [Some(own); 2], "access({i})");
            assert_eq!(sequence.access_rank(i), Some((own, rank)), "access_rank({i})");
            ranks.extend([(own, i), (other, i)]);
            selects.extend([(own, rank), (other, self.rank(other, i))]);
        }
        ranks.extend((0..=self.rare()).map(|symbol| (symbol, self.len)));
        selects.extend((0..=self.rare()).map(|symbol| (symbol, self.rank(symbol, self.len))));

        for (&(symbol, i), batched) in ranks.iter().zip(sequence.rank_batch(&ranks)) {
            let expected = [self.rank(symbol, i); 2];
            assert_eq!([sequence.rank(symbol, i), batched], expected, "rank({symbol}, {i})");
        }
        for (&(symbol, k), batched) in selects.iter().zip(sequence.select_batch(&selects)) {
            let found = sequence.select(symbol, k);
            assert_eq!(found, batched, "select({symbol}, {k}) in a batch");
            assert_eq!(
                found.filter(|&i| i < self.len).map(|i| (self.at(i), self.rank(symbol, i))),
                (k < self.rank(symbol, self.len)).then_some((symbol, k)),
                "select({symbol}, {k}) is {found:?}"
            );
            assert!(found.is_none_or(|i| i < self.len), "select({symbol}, {k}) is {found:?}");
        }
        self.check_decode(|start, out| sequence.decode(start, out));
    }

    /// Checks a bitmap of [`words`](Self::words).
    pub(super) fn check_bitmap(&self, bitmap: &dyn Bitmap, common: bool) {
        let bit = |i: usize| (self.at(i) == 0) == common;
        let ones = |i: usize| if common { self.rank(0, i) } else { i - self.rank(0, i) };
        assert_eq!((bitmap.len(), bitmap.count_ones()), (self.len, ones(self.len)));
        let positions = self.positions();
        for (&i, batched) in positions.iter().zip(bitmap.rank1_batch(&positions)) {
            assert_eq!((bitmap.access(i), bitmap.rank0(i)), (Some(bit(i)), i - ones(i)), "at {i}");
            assert_eq!([bitmap.rank1(i), batched], [ones(i); 2], "rank1({i})");
            let selected =
                if bit(i) { bitmap.select1(ones(i)) } else { bitmap.select0(i - ones(i)) };
            assert_eq!(selected, Some(i), "select of the bit at {i}");
        }
        let ks: Vec<usize> = positions.iter().map(|&i| ones(i)).collect();
        let next_one = |&i: &usize| (i..self.len).find(|&i| bit(i));
        assert!(bitmap.select1_batch(&ks).into_iter().eq(positions.iter().map(next_one)), "batch");
        assert_eq!(
            [bitmap.select1(ones(self.len)), bitmap.select0(bitmap.count_zeros())],
            [None; 2]
        );
        for start in self.crossings().map(|middle| middle - 5000) {
            let expected = (start..self.len).filter(|&i| bit(i)).take(10_000);
            assert!(bitmap.ones().skip(ones(start)).take(10_000).eq(expected), "ones from {start}");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_formulas_describe_the_symbols() {
        let input = Periodic::new(1 << 20, 9);
        let (symbols, words, mut counts) = (input.symbols(), input.words(true), [0; 9]);
        for (i, &symbol) in symbols.iter().enumerate() {
            assert_eq!((input.at(i), input.rank(symbol, i)), (symbol, counts[usize::from(symbol)]));
            assert_eq!(words[i / 64] >> (i % 64) & 1 == 1, symbol == 0);
            counts[usize::from(symbol)] += 1;
        }
        assert_eq!(input.rank(0, input.crossings()[1]), 1 << 20);
    }
}
