#![doc = include_str!("../README.md")]

mod compare;
mod input;
mod progress;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

/// Compressed sequences with access, rank and select.
#[derive(Parser)]
#[command(name = "sqx", version)]
enum Command {
    Compare(compare::Arguments),
}

fn main() -> ExitCode {
    let output = &mut io::stdout().lock();
    let outcome = match Command::parse() {
        Command::Compare(arguments) => compare::run(&arguments, output),
    };
    match outcome {
        Err(error) if !is_closed_pipe(&error) => {
            let _ = writeln!(io::stderr(), "sqx: {error:#}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

/// A reader such as `head` has seen all that it wants.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
