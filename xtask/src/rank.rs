//! The Rust side of `cargo xtask bench --python`: for each line of input, it times a batch of ranks, and prints the
//! seconds and the sum of the answers.

use std::time::Instant;
use std::{env, fs, io};

use anyhow::{Result, bail};
use sq_wavelet::{Persist, Sequence, WaveletMatrix};

fn main() -> Result<()> {
    let [_, matrix, queries] = &Vec::from_iter(env::args_os())[..] else {
        bail!(
            "give a WaveletMatrix<u16>, and a file of symbols and positions in turn, each of 8 bytes"
        )
    };
    let matrix = WaveletMatrix::<u16>::load(matrix)?;
    let numbers =
        Vec::from_iter(fs::read(queries)?.as_chunks().0.iter().map(|&it| u64::from_le_bytes(it)));
    let queries =
        Vec::from_iter(numbers.as_chunks().0.iter().map(|&[a, i]| (a as u16, i as usize)));
    for line in io::stdin().lines() {
        line?;
        let start = Instant::now();
        let ranks = matrix.rank_batch(&queries);
        println!("{} {}", start.elapsed().as_secs_f64(), ranks.iter().sum::<usize>());
    }
    Ok(())
}
