//! `cargo xtask`: builds and runs the program behind each command, with the flags that it needs.

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, ExitCode};

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  verify [--quick] [FILE...]        Check every structure against naive oracles and its space bound
  bench [FILTER] [FILE...]          Time sq with criterion
  bench --peers [FILTER] [FILE...]  Time sq beside other libraries, built for this CPU
  corpora [NAME...]                 Make the benchmark corpora from Debian packages

Each command takes --help.";

fn main() -> ExitCode {
    let mut arguments: Vec<OsString> = env::args_os().skip(1).collect();
    let name = if arguments.is_empty() { OsString::new() } else { arguments.remove(0) };
    let mut command = match name.to_str() {
        Some(name @ ("verify" | "corpora")) => own_binary(name),
        Some("bench") if arguments.iter().any(|argument| argument == "--peers") => {
            arguments.retain(|argument| argument != "--peers");
            comparison()
        }
        Some("bench") => criterion(),
        Some("help" | "--help" | "-h") => {
            println!("{USAGE}");
            return ExitCode::SUCCESS;
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    match command.args(arguments).status() {
        Ok(status) if status.success() => ExitCode::SUCCESS,
        Ok(_) => ExitCode::FAILURE,
        Err(why) => {
            eprintln!("cannot run cargo: {why}");
            ExitCode::FAILURE
        }
    }
}

fn cargo(arguments: &[&str]) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.args(arguments);
    command
}

fn own_binary(name: &str) -> Command {
    cargo(&["run", "--release", "--package", "xtask", "--features", name, "--bin", name, "--"])
}

fn criterion() -> Command {
    let mut command = cargo(&["bench", "--package", "sq-benches", "--bench", "queries", "--"]);
    if let Ok(directory) = env::current_dir() {
        command.arg("--directory").arg(directory);
    }
    command
}

/// Other flags would make cargo rebuild everything, so the native build has its own folder.
fn comparison() -> Command {
    let target = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("target").join("peers");
    let flags = format!("-C target-cpu=native {}", env::var("RUSTFLAGS").unwrap_or_default());
    let mut command =
        cargo(&["run", "--release", "--package", "sq-benches", "--features", "peers"]);
    command.env("RUSTFLAGS", flags.trim_end()).arg("--target-dir").arg(target).arg("--");
    command
}
