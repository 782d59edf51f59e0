//! Reading files as symbols.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use sq_core::Symbol;

use crate::output::printable_path;

/// The type of the symbols in a file.
#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Width {
    U8,
    U16,
    U32,
    U64,
}

/// The files end to end. It takes their bytes as they are, with no decoding of text.
pub(super) fn read_symbols<T: Symbol>(files: &[PathBuf]) -> Result<Vec<T>> {
    let mut symbols = Vec::new();
    files.iter().try_for_each(|path| append(path, &mut symbols))?;
    Ok(symbols)
}

fn append<T: Symbol>(path: &Path, symbols: &mut Vec<T>) -> Result<()> {
    let (name, mut bytes) = (printable_path(path), Vec::new());
    let (name, read) = if path == Path::new("-") {
        ("(standard input)", io::stdin().read_to_end(&mut bytes))
    } else {
        (&name[..], fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes)))
    };
    read.with_context(|| format!("cannot read {name}"))?;
    let width = size_of::<T>();
    ensure!(
        bytes.len().is_multiple_of(width),
        "cannot read {} as u{} symbols: its length, {}, is not a multiple of {width} bytes",
        name,
        T::BITS,
        bytes.len(),
    );
    let little_endian =
        |bytes: &[u8]| bytes.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte));
    symbols.extend(bytes.chunks_exact(width).map(|bytes| T::truncate(little_endian(bytes))));
    Ok(())
}
