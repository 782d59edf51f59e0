//! `cargo xtask`: builds and runs the program behind each command, with the flags that it needs.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  verify [--quick] [FILE...]        Check every structure against naive oracles and its space bound
  verify --large                    Build and check each structure past 2^32 positions, in 20 GB
  bench [FILTER] [FILE...]          Time sq with criterion
  bench --peers [FILTER] [FILE...]  Time sq beside other libraries; with no filter, for the docs
  bench --reads [FASTA FASTQ]       Time read search beside bowtie and bwa, and compare the answers
  bench --grep FOLDER               Time sqx grep beside ripgrep, on the Linux source
  corpora [NAME...]                 Make the benchmark corpora from Debian packages
  packages                          Use each crate from outside, as a package and through git

Each command takes --help. With --large, SQ_CASE=NAME runs the one case of that name.";

fn main() -> ExitCode {
    let mut arguments: Vec<OsString> = env::args_os().skip(1).collect();
    let name = if arguments.is_empty() { OsString::new() } else { arguments.remove(0) };
    let mut command = match name.to_str() {
        Some(name @ ("verify" | "corpora")) => own_binary(name, "release"),
        Some(name @ "packages") => own_binary(name, "dev"),
        Some("bench") if arguments.iter().any(|argument| argument == "--peers") => {
            arguments.retain(|argument| argument != "--peers");
            match run(&mut native_build()) {
                ExitCode::SUCCESS => comparison(),
                failure => return failure,
            }
        }
        Some("bench") if arguments.iter().any(|argument| argument == "--reads") => {
            arguments.retain(|argument| argument != "--reads");
            match run(&mut cargo(&["build", "--release", "--package", "sq-tool"])) {
                ExitCode::SUCCESS => own_binary("reads", "release"),
                failure => return failure,
            }
        }
        Some("bench") if arguments.iter().any(|argument| argument == "--grep") => {
            arguments.retain(|argument| argument != "--grep");
            own_binary("grep", "dev")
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
    run(command.args(arguments))
}

fn run(command: &mut Command) -> ExitCode {
    match command.status() {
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

fn own_binary(name: &str, profile: &str) -> Command {
    let mut command = cargo(&["run", "--package", "xtask", "--features", name, "--bin", name]);
    command.args(["--profile", profile, "--"]);
    command
}

fn criterion() -> Command {
    let mut command = cargo(&["bench", "--package", "sq-benches", "--bench", "queries", "--"]);
    if let Ok(directory) = env::current_dir() {
        command.arg("--directory").arg(directory);
    }
    command
}

/// Other flags would make cargo rebuild everything, so the native build has its own folder.
fn native_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("target").join("peers")
}

/// The program that holds the peers, at their best.
fn native_build() -> Command {
    let mut command = comparison_cargo("build", "peers", "-C target-cpu=native");
    command.arg("--target-dir").arg(native_folder());
    command
}

/// The program that holds `sq` as its users compile it, and drives the other.
fn comparison() -> Command {
    let native = native_folder().join("release").join("sq-compare");
    let mut command = comparison_cargo("run", "parallel", "");
    command.args(["--", "--native"]).arg(native.with_extension(env::consts::EXE_EXTENSION));
    command
}

/// Even empty, `RUSTFLAGS` overrides the flags of the user's cargo configuration.
fn comparison_cargo(verb: &str, feature: &str, flags: &str) -> Command {
    let mut command = cargo(&[verb, "--release", "--package", "sq-benches", "--bin", "sq-compare"]);
    command
        .args(["--features", feature])
        .env("RUSTFLAGS", flags)
        .env_remove("CARGO_ENCODED_RUSTFLAGS");
    command
}
