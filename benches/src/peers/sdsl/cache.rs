//! Keeps built self-indexes beside the corpora, because they take minutes to build.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use twox_hash::XxHash3_64;

use super::{Input, Structure};
use crate::workloads::corpora_folder;

/// The index of a shorter text is built again rather than left on disk.
const WORTH_KEEPING: usize = 1 << 22;

pub(super) fn load_or_build(kind: &str, input: &Input) -> Result<Structure> {
    let mut structure = Structure::empty(kind)?;
    let key = format!("{kind}-{}-{:016x}", input.len, XxHash3_64::oneshot(input.bytes));
    let entry = corpora_folder().join("sdsl").join(key);
    if entry.exists() {
        structure.load(&entry.join("structure"))?;
        return Ok(structure);
    }
    structure.build(input)?;
    if input.len >= WORTH_KEEPING
        && let Err(why) = keep(&structure, &entry)
    {
        eprintln!("Could not keep {}: {why:#}", entry.display());
    }
    Ok(structure)
}

/// The entry appears whole or not at all.
fn keep(structure: &Structure, entry: &Path) -> Result<()> {
    let folder = entry.with_file_name("");
    fs::create_dir_all(&folder)?;
    let partial = tempfile::tempdir_in(folder)?;
    let file = partial.path().join("structure");
    structure.store(&file)?;
    // sdsl does not notice a full disk.
    ensure!(fs::metadata(file)?.len() == structure.bytes() as u64, "it was cut short");
    Ok(fs::rename(partial.path(), entry)?)
}
