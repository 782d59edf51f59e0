//! The manifest of a folder of three parts. If it is taken, it must be finished, and name its parts in order and with
//! their sizes.
#![no_main]

use std::fs;
use std::path::PathBuf;
use std::sync::LazyLock;

use serde_json::Value;
use sq_corpus::{Build, BuildOptions, index_files};
use sq_fuzz::readers::{checked, scratch, write_seeds};

const MANIFEST: &str = "sqx-manifest.json";

/// The folder, and its parts.
static BUILT: LazyLock<(PathBuf, Vec<PathBuf>)> = LazyLock::new(|| {
    let (scratch, options) = (scratch(), BuildOptions::default());
    let (folder, files) = (scratch.join("parts"), ["a", "b", "c"].map(|name| scratch.join(name)));
    files.iter().for_each(|file| fs::write(file, "a rose").unwrap());
    let manifest = || fs::read(folder.join(MANIFEST)).unwrap();
    let plan = Build::new(&options).plan(&folder, &files, Some(3), 1).unwrap();
    let unfinished = manifest();
    for part in plan.missing() {
        Build::new(&options).part(&folder, part).unwrap();
    }
    plan.finish().unwrap();
    write_seeds("manifest", [unfinished, manifest()]);
    let parts = index_files(&[&folder]).unwrap();
    (folder, parts)
});

fn check(manifest: &[u8]) {
    let (folder, parts) = &*BUILT;
    fs::write(folder.join(MANIFEST), manifest).unwrap();
    let Ok(found) = checked(manifest.len(), || index_files(&[folder])) else { return };
    assert!(!found.is_empty() && parts.starts_with(&found));
    // A key that the reader ignores may hold what a `Value` cannot, such as a string that is not UTF-8.
    let Ok(Value::Object(json)) = serde_json::from_slice(manifest) else { return };
    assert!(json["version"] == 1 && json["finished"] == true);
    let listed = json["parts"].as_array().unwrap();
    assert_eq!(listed.len(), found.len());
    for (part, path) in listed.iter().zip(&found).filter(|(part, _)| part.is_object()) {
        assert_eq!(folder.join(part["name"].as_str().unwrap()), *path);
        assert_eq!(part["bytes"], path.metadata().unwrap().len());
    }
}

libfuzzer_sys::fuzz_target!(init: LazyLock::force(&BUILT), |manifest: &[u8]| check(manifest));
