//! Files of format version 1 keep loading, and the same input keeps giving the same bytes.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use sq_core::raw::parallel::with_threads;
use sq_specimens::{Route, Specimen, large, small, summary};
use sq_testkit::at_every_level;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("golden")
}

fn path(specimen: &Specimen, extension: &str) -> PathBuf {
    folder().join(&specimen.name).with_extension(extension)
}

#[test]
fn each_specimen_has_a_file_and_each_file_a_specimen() {
    let mut expected: Vec<PathBuf> = small().iter().map(|specimen| path(specimen, "sq")).collect();
    expected.extend(large().iter().map(|specimen| path(specimen, "sum")));
    expected.sort();
    let found: BTreeSet<_> =
        fs::read_dir(folder()).unwrap().map(|file| file.unwrap().path()).collect();
    assert_eq!(Vec::from_iter(found), expected);
}

#[test]
fn each_file_opens_by_every_route_and_answers_as_the_oracle() {
    for specimen in small() {
        println!("{specimen:?}");
        let path = path(&specimen, "sq");
        let bytes = fs::read(&path).unwrap();
        let mapped = specimen.open(Route::Map(&path)).unwrap();
        at_every_level(|_| mapped.check(specimen.len));
        specimen.open(Route::Load(&path)).unwrap().check(specimen.len);
        let copied = specimen.open(Route::Bytes(&bytes)).unwrap();
        for copy in [mapped, copied, specimen.deserialize(&bytes, None).unwrap()] {
            assert!(copy.to_bytes() == bytes, "{specimen:?} is saved as other bytes");
        }
    }
}

#[test]
fn each_file_is_built_again_at_every_level() {
    for specimen in small() {
        let bytes = fs::read(path(&specimen, "sq")).unwrap();
        at_every_level(|level| {
            assert!(specimen.build(specimen.len).to_bytes() == bytes, "{specimen:?} at {level}");
        });
    }
}

/// A build with the recorded checksum is the old file, so opening it shows that the old file opens.
#[test]
fn large_specimens_keep_their_bytes_at_every_level_and_thread_count() {
    for specimen in large() {
        let recorded = fs::read_to_string(path(&specimen, "sum")).unwrap();
        let (mut bytes, mut threads) = (Vec::new(), 0);
        let mut rebuild = || {
            threads += 1;
            bytes = with_threads(threads, || specimen.build(specimen.len)).to_bytes();
            assert_eq!(summary(&bytes), recorded, "{specimen:?} on {threads} threads");
            threads
        };
        let mut most_threads = 0;
        at_every_level(|_| most_threads = rebuild());
        while most_threads < 3 {
            most_threads = rebuild();
        }
        specimen.open(Route::Bytes(&bytes)).unwrap().check(specimen.len);
    }
}
