//! What must work for a stranger.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::TOOL;
use crate::origin::Origin;
use crate::project::{Outside, output};

const NO_STD_CRATES: [&str; 6] =
    ["sq-broadword", "sq-core", "sq-bitmap", "sq-pred", "sq-wavelet", "sq-perm"];

/// For a light crate, itself included.
const MOST_CRATES: usize = 12;

/// The crates through which Rust builds or links C.
const C_BUILDERS: [&str; 4] = ["cc", "cmake", "bindgen", "pkg-config"];

pub(crate) fn contents(packages: &Origin, name: &str) -> Result<()> {
    let expected = [
        ("LICENSE-MIT", &["Permission is hereby granted"][..]),
        ("LICENSE-APACHE", &["Apache License"]),
        ("README.md", &[name]),
        (
            "Cargo.toml",
            &["description =", "keywords =", "categories =", "license =", "rust-version ="],
        ),
    ];
    for (file, phrases) in expected {
        let text = fs::read_to_string(packages.folder(name).join(file)).context(file)?;
        for phrase in phrases {
            ensure!(text.contains(phrase), "{file} lacks `{phrase}`");
        }
    }
    Ok(())
}

/// Runs the first Rust block of `readme` in a project that depends only on `name`.
pub(crate) fn example(outside: &Outside, origin: &Origin, name: &str, readme: &Path) -> Result<()> {
    let text = fs::read_to_string(readme)?;
    let block = text.split_once("```rust\n").and_then(|(_, rest)| rest.split_once("```"));
    let (code, _) = block.context("the README has no Rust example")?;
    let source =
        if code.contains("fn main(") { code.into() } else { format!("fn main() {{\n{code}}}") };
    let dependency = origin.dependency(name, true);
    output(&mut outside.project(origin, &dependency, ("main.rs", &source), &["run"])?).map(drop)
}

/// Installs `sqx`, and finds a line with it.
pub(crate) fn tool(outside: &Outside, origin: &Origin) -> Result<()> {
    let home = tempfile::tempdir_in(&outside.folder)?;
    let mut install = outside.cargo(&["install", "--debug", "--root"]);
    output(install.arg(home.path()).args(origin.to_install(TOOL)).args(origin.settings()))?;
    let sqx = |arguments: &[&str]| {
        output(Command::new(home.path().join("bin").join("sqx")).args(arguments).current_dir(&home))
    };
    fs::write(home.path().join("fruit.txt"), "apple\nbanana\ncherry\n")?;
    sqx(&["index", "-o", "fruit.sqx", "fruit.txt"])?;
    let found = sqx(&["grep", "fruit.sqx", "nan"])?;
    ensure!(found == "fruit.txt:2:banana\n", "sqx grep printed {found:?}");
    Ok(())
}

/// A second panic handler is an error, so this compiles only if no dependency links `std`.
pub(crate) fn no_std(outside: &Outside, origin: &Origin) -> Result<()> {
    let dependencies = NO_STD_CRATES.map(|name| origin.dependency(name, false)).concat();
    let uses = NO_STD_CRATES.map(|name| format!("pub use {};\n", name.replace('-', "_"))).concat();
    let handler = "#[panic_handler]\nfn halt(_: &core::panic::PanicInfo) -> ! { loop {} }";
    let source = format!("#![no_std]\n{uses}{handler}");
    output(&mut outside.project(origin, &dependencies, ("lib.rs", &source), &["check"])?).map(drop)
}

pub(crate) fn light(outside: &Outside, origin: &Origin, name: &str) -> Result<()> {
    let tree = ["tree", "--package", name, "--prefix", "none", "--target", "all"];
    let dependency = origin.dependency(name, true);
    let tree = output(&mut outside.project(origin, &dependency, ("lib.rs", ""), &tree)?)?;
    let crates: BTreeSet<&str> = tree.lines().filter_map(|line| line.split(' ').next()).collect();
    ensure!((1..=MOST_CRATES).contains(&crates.len()), "it pulls in {crates:?}");
    let is_c = |name: &&&str| C_BUILDERS.contains(name) || name.ends_with("-sys");
    let with_c: Vec<_> = crates.iter().filter(is_c).collect();
    ensure!(with_c.is_empty(), "it pulls in {with_c:?}");
    Ok(())
}
