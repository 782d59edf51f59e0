//! A new project that depends on some of the crates.

use std::fs;
use std::process::Command;

use anyhow::Result;

use crate::origin::Origin;
use crate::outside::Outside;

impl Outside {
    /// Writes a project with these dependencies and one source file, and returns cargo for it.
    pub(crate) fn project(
        &self,
        origin: &Origin,
        dependencies: &str,
        (file, source): (&str, &str),
        arguments: &[&str],
    ) -> Result<Command> {
        let folder = tempfile::tempdir_in(&self.folder)?.keep();
        let package = "[package]\nname = \"stranger\"\nedition = \"2024\"\n[workspace]";
        fs::write(folder.join("Cargo.toml"), format!("{package}\n[dependencies]\n{dependencies}"))?;
        fs::create_dir(folder.join("src"))?;
        fs::write(folder.join("src").join(file), source)?;
        let mut command = self.cargo(arguments);
        command.current_dir(folder).args(origin.settings());
        Ok(command)
    }
}
