//! Finding the texts to run on: the user's files, the corpora, or generated stand-ins.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use sq_core::Symbol;
use sq_testkit::Shape;

use super::Text;
use crate::harness::{Bench, Scale};

/// The corpora that every kind of sequence is measured on. `cargo xtask corpora` makes them.
pub const CORPORA: [&str; 5] = ["dna", "proteins", "english", "sources", "tokens.u32"];

/// A corpus of a language model's tokens, for the indexes alone.
pub const PROSE_TOKENS: &str = "prose.u16";

/// Beyond the caches of most machines, and made in a second.
const GENERATED_LEN: usize = 1 << 25;

/// The longer prefix when growth is measured: most of `tokens.u32`.
const GROWTH_LEN: usize = 40_000_000;

/// The folder that `SQ_CORPORA` names, or else `target/corpora`.
pub fn corpora_folder() -> PathBuf {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("target").join("corpora");
    std::env::var_os("SQ_CORPORA").map_or_else(default, PathBuf::from)
}

/// Loads the selected prefixes of `corpora` in turn, or the user's files in their place, and calls
/// the function for their symbol type with the name of the corpus. A missing corpus is replaced by
/// generated data.
pub fn for_each_text(
    bench: &mut Bench,
    corpora: &[&str],
    on_bytes: fn(&mut Bench, &str, &Text<u8>) -> Result<()>,
    on_tokens: fn(&mut Bench, &str, &Text<u32>) -> Result<()>,
) -> Result<()> {
    let paths = match bench.files() {
        [] => corpora.iter().map(|name| corpora_folder().join(name)).collect(),
        files => files.to_vec(),
    };
    let largest = if bench.scale() == Scale::Growth { GROWTH_LEN } else { usize::MAX };
    for path in paths {
        let corpus = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
        for (name, len) in bench.sizes(&corpus, largest) {
            if corpus.ends_with(".u32") {
                on_tokens(bench, &corpus, &Text::new(&name, load(bench, &corpus, &path, len)?))?;
            } else if corpus.ends_with(".u16") {
                // Widened, so that no suite is compiled a third time. All sides work on codes.
                let tokens = load::<u16>(bench, &corpus, &path, len)?.into_iter().map(u32::from);
                on_tokens(bench, &corpus, &Text::new(&name, tokens.collect()))?;
            } else {
                on_bytes(bench, &corpus, &Text::new(&name, load(bench, &corpus, &path, len)?))?;
            }
        }
    }
    Ok(())
}

fn load<T: Symbol>(bench: &Bench, corpus: &str, path: &Path, len: usize) -> Result<Vec<T>> {
    if bench.files().is_empty() && !path.exists() {
        eprintln!("No {}: using generated data. `cargo xtask corpora` makes it.", path.display());
        return Ok(stand_in(corpus, GENERATED_LEN.min(len)));
    }
    read(path, len).with_context(|| format!("cannot use {}", path.display()))
}

fn read<T: Symbol>(path: &Path, limit: usize) -> Result<Vec<T>> {
    let (mut file, width) = (File::open(path)?, size_of::<T>());
    let bytes = usize::try_from(file.metadata()?.len())?;
    ensure!(bytes > 0, "it is empty");
    ensure!(
        bytes.is_multiple_of(width),
        "its {bytes} bytes are not a whole number of {width}-byte symbols"
    );
    let mut symbols = vec![T::default(); limit.min(bytes / width)];
    file.read_exact(bytemuck::cast_slice_mut(&mut symbols))?;
    Ok(symbols)
}

/// Independent symbols from an alphabet as large as that of the corpus.
fn stand_in<T: Symbol>(name: &str, len: usize) -> Vec<T> {
    let (shape, sigma) = match name {
        "dna" => (Shape::Uniform, 4),
        "proteins" => (Shape::Uniform, 23),
        "english" => (Shape::Zipf, 99),
        "tokens.u32" => (Shape::Zipf, 1_000_000),
        PROSE_TOKENS => (Shape::Zipf, 50_000),
        _ => (Shape::Zipf, 166),
    };
    shape.generate(len, sigma, 1)
}
