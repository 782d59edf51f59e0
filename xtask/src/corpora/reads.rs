//! Simulated sequencing reads: `reads.fq`.

use std::io::Write;

use anyhow::{Result, ensure};
use rand_mt::Mt;

const BASES: [u8; 4] = *b"ACGT";
const READ_LEN: usize = 100;
/// The chance that a base is drawn again, which may give the same one.
const REDRAWN: f64 = 0.01;
const SEED: u32 = 5;

/// `count` FASTQ records from either strand of `genome`. A read with a letter such as N is drawn again.
pub(crate) fn simulate(genome: &[u8], count: usize) -> Result<Vec<u8>> {
    let is_plain = |read: &[u8]| read.iter().all(|base| BASES.contains(base));
    let starts = u32::try_from(genome.len().saturating_sub(READ_LEN))?;
    let mut reads = genome.windows(READ_LEN).take(starts as usize);
    ensure!(reads.any(is_plain), "the genome has no {READ_LEN} bases in a row");

    let (mut random, mut fastq) = (Random(Mt::new_with_key([SEED])), Vec::new());
    for number in 0..count {
        let mut read = loop {
            let mut read = genome[random.below(starts)..][..READ_LEN].to_vec();
            for base in &mut read {
                if random.fraction() < REDRAWN {
                    *base = BASES[random.below(4)];
                }
            }
            if is_plain(&read) {
                break read;
            }
        };
        if random.fraction() < 0.5 {
            read = read.into_iter().rev().map(complement).collect();
        }
        writeln!(fastq, "@r{number}\n{}\n+\n{}", read.escape_ascii(), "I".repeat(READ_LEN))?;
    }
    Ok(fastq)
}

fn complement(base: u8) -> u8 {
    match base {
        b'A' => b'T',
        b'C' => b'G',
        b'G' => b'C',
        _ => b'A',
    }
}

/// Draws what Python's `random.Random` does, so that a few lines of Python make the same reads.
struct Random(Mt);

impl Random {
    /// `randrange(limit)`, for a limit above 0.
    fn below(&mut self, limit: u32) -> usize {
        loop {
            let value = self.0.next_u32() >> limit.leading_zeros();
            if value < limit {
                return value as usize;
            }
        }
    }

    /// `random()`: 53 bits, from two draws.
    fn fraction(&mut self) -> f64 {
        let (high, low) = (self.0.next_u32() >> 5, self.0.next_u32() >> 6);
        (u64::from(high) << 26 | u64::from(low)) as f64 / (1_u64 << 53) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_draws_are_those_of_python() {
        let mut random = Random(Mt::new_with_key([SEED]));
        assert_eq!(
            (random.fraction(), random.below(1000), random.below(4)),
            (0.6229016948897019, 759, 2)
        );
    }

    #[test]
    fn reads_come_from_both_strands_and_avoid_unknown_bases() {
        let fastq = simulate(&[[b'A'; 150], [b'N'; 150]].concat(), 20).unwrap();
        let reads: Vec<&str> = str::from_utf8(&fastq).unwrap().lines().skip(1).step_by(4).collect();
        let mostly = |base| reads.iter().filter(|read| read.matches(base).count() > 90).count();
        assert!(mostly('A') > 0 && mostly('T') > 0 && mostly('A') + mostly('T') == 20);
        assert!(!reads.concat().contains('N'));
        assert!(simulate(&[b'N'; 300], 1).is_err());
    }
}
