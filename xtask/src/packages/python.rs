//! The three ways in which a stranger gets the Python package.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};

use crate::origin::Origin;
use crate::outside::{Outside, output};

/// The crate that is published as a Python package, and not as a crate.
pub(crate) const CRATE: &str = "sq-python";

/// A new virtual environment, with none of the extras.
pub(crate) struct Environment<'a> {
    outside: &'a Outside,
    package: PathBuf,
}

impl<'a> Environment<'a> {
    pub(crate) fn new(outside: &'a Outside, root: &Path) -> Result<Self> {
        let python = env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
        output(&mut outside.program(python, &["-m", "venv", "venv"]))?;
        Ok(Self { outside, package: root.join("crates").join(CRATE) })
    }

    fn python(&self, arguments: &[&str]) -> Command {
        let python = if cfg!(windows) { "venv/Scripts/python.exe" } else { "venv/bin/python" };
        let mut command = self.outside.program(self.outside.folder.join(python), arguments);
        command.env("MATURIN_PEP517_ARGS", "--profile dev");
        command
    }

    /// The name of each way, and what pip is given.
    pub(crate) fn sources(&self, git: &Origin) -> Result<[(&'static str, String); 3]> {
        let Origin::Git { url, .. } = git else { bail!("{git} have no URL") };
        output(&mut self.python(&["-m", "pip", "install", "maturin"]))?;
        let build = |arguments: &[&str], suffix: &str| {
            let folder = self.outside.folder.join(arguments[0]);
            let mut maturin = self.python(&["-m", "maturin"]);
            output(maturin.args(arguments).arg("--out").arg(&folder).current_dir(&self.package))?;
            let file = fs::read_dir(folder)?.next().context("maturin built nothing")??.path();
            let file = file.display().to_string();
            ensure!(file.contains(suffix), "{file} lacks `{suffix}`");
            Ok(file)
        };
        Ok([
            ("a wheel", build(&["build"], "-abi3-")?),
            ("a source package", build(&["sdist"], ".tar.gz")?),
            ("a git URL", format!("git+{url}#subdirectory=crates/{CRATE}")),
        ])
    }

    /// Installs the package, runs the first example of its README, and removes it again.
    pub(crate) fn try_out(&self, requirement: &str) -> Result<()> {
        const HAS_TYPES: &str = "import importlib.resources as r; p = r.files('sq_index')\n\
            assert (p / 'py.typed').is_file() and (p / '_native.pyi').is_file()";
        let readme = fs::read_to_string(self.package.join("README.md"))?;
        let block = readme.split_once("```python\n").and_then(|(_, rest)| rest.split_once("```"));
        let (example, _) = block.context("the README has no Python example")?;
        output(&mut self.python(&["-m", "pip", "install", "--no-cache-dir", requirement]))?;
        output(&mut self.python(&["-c", example]))?;
        output(&mut self.python(&["-c", HAS_TYPES]))?;
        output(&mut self.python(&["-m", "pip", "uninstall", "--yes", "sq-index"])).map(drop)
    }
}
