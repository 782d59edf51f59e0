//! What the fuzzers of the structures share.

use sq_broadword::CpuLevel;
use sq_specimens::{Route, Specimen};

/// Opens `file` without its checksums, and asks every kind of query. `choice` picks the CPU level and the
/// arguments. Only a panic while opening is a finding, besides what the sanitizer and the limits catch.
pub fn open_and_query(specimen: &Specimen, file: &[u8], choice: u8) {
    let level = CpuLevel::supported().take(usize::from(choice % 3) + 1).last();
    assert!(level.is_some_and(CpuLevel::activate));
    if let Ok(structure) = specimen.open(Route::Unverified(file)) {
        assert!(structure.space_report().bytes() > 0);
        structure.query(choice.into());
    }
}
