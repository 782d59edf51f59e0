//! A folder outside the checkout, and cargo as it runs there.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// The folder. Its projects share one target folder, so that dependencies compile once.
pub(crate) struct Outside {
    pub(crate) folder: PathBuf,
    pub(crate) target: PathBuf,
}

impl Outside {
    pub(crate) fn new(folder: &Path, target: &Path) -> Self {
        Self { folder: folder.into(), target: target.into() }
    }

    pub(crate) fn cargo(&self, arguments: &[&str]) -> Command {
        self.program(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()), arguments)
    }

    /// A program, for which cargo is as a user has it, but for optimisation.
    pub(crate) fn program(&self, program: impl AsRef<OsStr>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(&self.folder).env("CARGO_TARGET_DIR", &self.target);
        command.env_remove("RUSTFLAGS").env("CARGO_INCREMENTAL", "0");
        command.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0").env("CARGO_PROFILE_DEV_DEBUG", "false");
        command
    }
}

/// What `command` prints, or an error with all that it printed.
pub(crate) fn output(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    let [printed, complaints] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    ensure!(output.status.success(), "{command:?} failed:\n{printed}{complaints}");
    Ok(printed.into_owned())
}
