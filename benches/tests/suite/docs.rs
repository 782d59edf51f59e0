//! The tables of the documentation are those that the saved figures give.

use std::fs;
use std::path::Path;
use std::process::Command;

use sq_benches::report::{Record, write_docs};

#[test]
fn the_pages_match_the_saved_figures() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("");
    let (copy, folder) = (tempfile::tempdir().unwrap(), Path::new("docs/benchmarks"));
    fs::create_dir_all(copy.path().join(folder)).unwrap();
    let files = fs::read_dir(root.join(folder)).unwrap().map(|entry| entry.unwrap().file_name());
    let mut pages: Vec<_> = files.map(|name| folder.join(name)).collect();
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.push(folder.with_extension("md"));
    for page in &pages {
        fs::copy(root.join(page), copy.path().join(page)).unwrap();
    }
    write_docs(&Record::load(&root).unwrap(), copy.path()).unwrap();
    for page in &pages {
        let [kept, fresh] = [&root, copy.path()].map(|root| fs::read(root.join(page)).unwrap());
        assert!(kept == fresh, "{} is stale: `cargo xtask bench --peers --render`", page.display());
    }
}

#[test]
fn saved_tables_are_shown_by_suite_and_corpus() {
    let show = |filter| {
        Command::new(env!("CARGO_BIN_EXE_sq-compare")).args(["--show", filter]).output().unwrap()
    };
    let shown = String::from_utf8(show("^cached-bitmaps$/1Mi").stdout).unwrap();
    let titles = Vec::from_iter(shown.lines().filter(|line| line.starts_with("###")));
    assert_eq!(titles, ["### cached-bitmaps/random-1Mi"]);
    assert!(shown.contains("**PlainBitmap, native**"), "{shown}");
    let refusal = String::from_utf8(show("nothing").stderr).unwrap();
    assert!(refusal.contains("no saved table matches"), "{refusal}");
}
