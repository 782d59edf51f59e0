//! Exact counts of simulated DNA reads, on both strands.
//!
//! A *read* is a piece of a genome with a few errors. It may come from either strand, so a program looks for it
//! and for its *reverse complement*: the read backwards, with A and T swapped, and C and G. Most such searches
//! end part-way, at an error or soon after the start.

use serde::{Deserialize, Serialize};
use sq_core::Symbol;

use super::Text;
use crate::harness::{Rng, Tally};

const READ_LEN: usize = 150;

/// One base in this many is drawn anew, and so may stay what it was.
const REDRAWN_ONE_IN: usize = 100;

/// Queries of a set for each read. A read takes about a hundred steps, so more reads would leave a turn few sets.
const QUERIES_PER_READ: usize = 8;

/// Reads of one length end to end, each followed by its reverse complement.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reads<T> {
    len: usize,
    bases: Vec<T>,
}

impl<T: Symbol> Reads<T> {
    /// The reads for a set of `count` queries. There are none unless the text [is DNA](Text::is_dna).
    pub fn draw(text: &Text<T>, rng: &mut Rng, count: usize) -> Self {
        if !text.is_dna() {
            return Self { len: READ_LEN, bases: Vec::new() };
        }
        let ranges = text.ranges(rng, READ_LEN, count.div_ceil(QUERIES_PER_READ) * READ_LEN);
        let mut bases = Vec::new();
        for start in ranges.starts {
            let redraw = |&base: &T| match rng.usize(..REDRAWN_ONE_IN) {
                0 => text.sample_alphabet(rng),
                _ => base,
            };
            let read: Vec<T> = text.symbols()[start..][..ranges.len].iter().map(redraw).collect();
            bases.extend(&read);
            bases.extend(read.iter().rev().map(|&base| text.complement(base)));
        }
        Self { len: ranges.len, bases }
    }

    /// The patterns to count: two for each read.
    pub fn strands(&self) -> impl Iterator<Item = &[T]> {
        self.bases.chunks(self.len)
    }

    /// Tallies the count of each strand. A read is one unit.
    pub fn tally(&self, counts: impl IntoIterator<Item = usize>) -> Tally {
        let mut tally = Tally::default();
        counts.into_iter().zip(0..).for_each(|(count, strand)| tally.push_units(count, strand % 2));
        tally
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_have_few_errors_and_come_with_their_reverse_complements() {
        let text = Text::new("one read long", [&[b'A'; READ_LEN - 3][..], b"CGT"].concat());
        let reads = Reads::draw(&text, &mut Rng::with_seed(1), 1000 * QUERIES_PER_READ);
        let strands: Vec<&[u8]> = reads.strands().collect();
        assert_eq!(reads.tally(strands.iter().map(|_| 0)).units, 1000);
        let mut errors = 0;
        for [read, other] in strands.as_chunks().0 {
            let mut pairs = read.iter().zip(other.iter().rev());
            assert!(pairs.all(|(&a, &b)| matches!(&[a, b], b"AT" | b"TA" | b"CG" | b"GC")));
            errors += read.iter().zip(text.symbols()).filter(|(a, b)| a != b).count();
        }
        // Three quarters of 1,500.
        assert!((1000..1250).contains(&errors), "{errors}");
    }
}
