//! The Python package in a virtual environment, for its tests and benchmarks.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

use crate::commands::{Failed, cargo, root, run, target};

fn environment() -> PathBuf {
    target().join("venv")
}

/// A module of the environment, run as a program.
fn module(name: &str) -> Command {
    let python = if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" };
    let mut command = Command::new(environment().join(python));
    command.args(["-m", name]).env("VIRTUAL_ENV", environment()).env_remove("CONDA_PREFIX");
    command.env("SQX", target().join("debug").join("sqx"));
    command
}

/// Makes the environment, with the packages of a requirements file and with `sq-index` built under a cargo profile.
fn install(requirements: &str, profile: &str) -> Result<(), Failed> {
    if !environment().join("pyvenv.cfg").exists() {
        let python = std::env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
        run(Command::new(python).args(["-m", "venv"]).arg(environment()))?;
    }
    let pip = ["install", "--quiet", "--disable-pip-version-check", "--requirement"];
    run(module("pip").args(pip).arg(root().join(requirements)))?;
    let maturin = ["develop", "--profile", profile];
    run(module("maturin").args(maturin).current_dir(root().join("crates/sq-python")))
}

/// Runs pytest with these arguments.
pub(crate) fn test(arguments: &[OsString]) -> Result<(), Failed> {
    install("crates/sq-python/tests/requirements.txt", "dev")?;
    run(module("pytest").args(arguments).current_dir(root().join("crates/sq-python")))
}

/// Runs a module of `benches/python`.
pub(crate) fn bench(name: &str, arguments: &[OsString]) -> Result<(), Failed> {
    install("benches/python/requirements.txt", "release")?;
    run(&mut cargo(&["build", "--release", "--package", "sq-tool"]))?;
    run(cargo(&["build", "--release", "--package", "xtask"])
        .args(["--features=rank", "--bin=rank"]))?;
    let mut command = module(name);
    command.env("SQ_RANK", target().join("release").join("rank"));
    command.env("PYTHONPATH", root().join("benches/python"));
    run(command.env("SQX", target().join("release").join("sqx")).args(arguments))
}
