//! `cargo xtask packages`: uses each published crate as a stranger would, from outside the checkout.

mod checks;
mod origin;
mod outside;
mod project;
mod python;

use std::fs;
use std::path::Path;

use anyhow::Result;
use clap::Parser;

use crate::checks::TOOL;
use crate::origin::Origin;
use crate::outside::Outside;

/// Packages every crate. Then, from the packages and from a local git URL, runs each crate's README example in
/// a new project that depends on it alone, and installs and runs sqx. Installs the Python package from
/// a wheel, a source package and the git URL, and runs its example. Uncommitted changes count.
#[derive(Parser)]
#[command(name = "cargo xtask packages")]
struct Arguments {}

fn main() -> Result<()> {
    Arguments::parse();
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("");
    let mut names = Vec::new();
    for entry in fs::read_dir(root.join("crates"))? {
        names.push(entry?.file_name().to_string_lossy().into_owned());
    }
    names.retain(|name| name != python::CRATE);
    names.sort();

    let scratch = tempfile::tempdir()?;
    let outside = Outside::new(scratch.path(), &root.join("target").join("outside"));
    let packages = Origin::packages(&root, &names, &outside)?;
    let git = Origin::git(&root, &outside)?;
    for name in &names {
        report(&format!("{name}: contents of the package"), checks::contents(&packages, name))?;
    }
    for origin in [&packages, &git] {
        for name in names.iter().filter(|&name| name != TOOL) {
            let readme = origin.folder(name).join("README.md");
            let outcome = checks::example(&outside, origin, name, &readme);
            report(&format!("{name}: README example, from {origin}"), outcome)?;
        }
        report(&format!("sqx: installed from {origin}"), checks::tool(&outside, origin))?;
    }
    let outcome = checks::example(&outside, &git, "sq-wavelet", &root.join("README.md"));
    report("the example of the top README", outcome)?;
    report("no_std: nothing links std", checks::no_std(&outside, &packages))?;
    if cfg!(target_arch = "x86_64") {
        report("without SSE2: the x86 paths are off", checks::without_sse2(&outside, &packages))?;
    }
    report("sq-wavelet: no C", checks::no_c(&outside, &packages, "sq-wavelet"))?;
    let environment = python::Environment::new(&outside, &root)?;
    for (source, requirement) in environment.sources(&git)? {
        report(&format!("sq-index: installed from {source}"), environment.try_out(&requirement))?;
    }
    Ok(())
}

fn report(check: &str, outcome: Result<()>) -> Result<()> {
    println!("{} {check}", if outcome.is_ok() { "ok    " } else { "FAILED" });
    outcome
}
