//! Running other programs, and reporting the checks that do.

use std::process::Command;

use anyhow::{Context, Result, ensure};

/// Prints the outcome of a check, and returns whether it passed.
pub(crate) fn report(claim: &str, outcome: Result<()>) -> bool {
    match &outcome {
        Ok(()) => println!("ok      {claim}"),
        Err(why) => println!("FAILED  {claim}: {why:#}"),
    }
    outcome.is_ok()
}

/// What cargo prints, run in this workspace.
pub(crate) fn cargo(arguments: &[&str]) -> Result<String> {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    output_of(cargo.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")))
}

pub(crate) fn output_of(command: &mut Command) -> Result<String> {
    let output =
        command.output().with_context(|| format!("cannot run {:?}", command.get_program()))?;
    let [printed, errors] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    ensure!(output.status.success(), "{printed}{errors}");
    Ok(printed.into_owned())
}
