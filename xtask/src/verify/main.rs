//! `cargo xtask verify`: every structure against the naive oracles and its space bound, at every CPU
//! level; and the order of the layers.
//!
//! Each crate has one file here, and one line in `CRATES`.

mod bitmap;
mod fm_index;
mod high_order;
mod inputs;
mod layers;
mod perm;
mod pred;
mod verifier;
mod wavelet;
mod zero_order;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use clap::builder::PossibleValuesParser;

use inputs::{File, Inputs};
use verifier::Verifier;

type Checks = fn(&Verifier, &Inputs);

#[rustfmt::skip]
const CRATES: &[(&str, Checks)] = &[
    ("sq-bitmap", bitmap::run),
    ("sq-pred", pred::run),
    ("sq-wavelet", wavelet::run),
    ("sq-perm", perm::run),
    ("sq-compress", |verifier, inputs| { zero_order::run(verifier, inputs); high_order::run(verifier, inputs) }),
    ("sq-fmindex", fm_index::run),
];

/// Checks every structure against naive oracles and its stated space bound, at every CPU level.
#[derive(Parser)]
#[command(bin_name = "cargo xtask verify")]
struct Arguments {
    /// Use fewer and smaller generated inputs
    #[arg(long)]
    quick: bool,

    /// Check the structures of this crate only
    #[arg(long, value_name = "CRATE", value_parser = PossibleValuesParser::new(CRATES.iter().map(|c| c.0)))]
    only: Option<String>,

    /// More inputs: bytes, or little-endian integers if the name ends in .u16, .u32 or .u64
    ///
    /// Bitmaps are checked on the first 8 MiB of each.
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
}

fn main() -> Result<ExitCode> {
    let Arguments { quick, only, files } = Arguments::parse();
    let inputs =
        Inputs { quick, files: files.iter().map(|path| File::read(path)).collect::<Result<_>>()? };
    let verifier = Verifier::default();
    let mut passed = true;
    for (name, checks) in CRATES {
        if only.as_ref().is_none_or(|only| only == name) {
            checks(&verifier, &inputs);
            passed &= verifier.summarise();
        }
    }
    match layers::check() {
        Ok(()) => println!("ok      each crate depends only on lower layers"),
        Err(why) => {
            println!("FAILED  {why:#}");
            passed = false;
        }
    }
    Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
