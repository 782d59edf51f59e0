//! Keeps built sdsl structures beside the corpora, because some take many minutes to build.

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, ensure};
use twox_hash::XxHash3_64;

use super::{Input, Structure};
use crate::harness::{BuildCost, measure};
use crate::workloads::corpora_folder;

/// A quicker build is repeated rather than left on disk.
const WORTH_KEEPING: Duration = Duration::from_secs(1);

/// The structure, and what its build took at the time.
pub(super) fn load_or_build(kind: &str, input: &Input) -> Result<(Structure, BuildCost)> {
    let mut structure = Structure::empty(kind)?;
    let key = format!("{kind}-{}-{:016x}", input.len, XxHash3_64::oneshot(input.bytes));
    let entry = corpora_folder().join("sdsl").join(key);
    if let Some(cost) = read_cost(&entry) {
        structure.load(&entry.join("structure"))?;
        return Ok((structure, cost));
    }
    let (built, cost) = measure(|| structure.build(input));
    built?;
    if cost.time >= WORTH_KEEPING
        && let Err(why) = keep(&structure, cost, &entry)
    {
        eprintln!("Could not keep {}: {why:#}", entry.display());
    }
    Ok((structure, cost))
}

fn read_cost(entry: &Path) -> Option<BuildCost> {
    let text = fs::read_to_string(entry.join("cost")).ok()?;
    let (nanos, peak) = text.split_once(' ')?;
    Some(BuildCost {
        time: Duration::from_nanos(nanos.parse().ok()?),
        peak_bytes: peak.parse().ok(),
    })
}

/// The entry appears whole or not at all.
fn keep(structure: &Structure, cost: BuildCost, entry: &Path) -> Result<()> {
    let folder = entry.with_file_name("");
    fs::create_dir_all(&folder)?;
    let partial = tempfile::tempdir_in(folder)?;
    let file = partial.path().join("structure");
    structure.store(&file)?;
    // sdsl does not notice a full disk.
    ensure!(fs::metadata(file)?.len() == structure.bytes() as u64, "it was cut short");
    let peak = cost.peak_bytes.map(|peak| peak.to_string()).unwrap_or_default();
    fs::write(partial.path().join("cost"), format!("{} {peak}", cost.time.as_nanos()))?;
    Ok(fs::rename(partial.path(), entry)?)
}
