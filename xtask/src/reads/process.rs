//! Running and timing programs.

use std::fs;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

/// What `/proc` counts in a second, on every Linux.
const TICKS: f64 = 100.0;

pub(crate) struct Run {
    pub(crate) output: String,
    /// The median, by the clock.
    pub(crate) seconds: f64,
}

pub(crate) fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run {program}"))?;
    ensure!(
        output.status.success(),
        "{program} failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
}

/// The processor time of a command, in the program and in the system.
pub(crate) fn cpu_seconds(command: &mut Command) -> Result<f64> {
    let of_children = || -> Result<f64> {
        let status = fs::read_to_string("/proc/self/stat").context("this benchmark needs Linux")?;
        let fields = status.rsplit(')').next().unwrap_or_default().split_whitespace();
        fields.skip(13).take(2).map(|ticks| Ok(ticks.parse::<f64>()? / TICKS)).sum()
    };
    let before = of_children()?;
    output(command)?;
    Ok(of_children()? - before)
}

/// Runs the commands in turn, round after round, so that a change in the machine's speed meets them all.
pub(crate) fn race<const N: usize>(mut commands: [Command; N], rounds: usize) -> Result<[Run; N]> {
    let mut results = [(); N].map(|()| (String::new(), Vec::new()));
    for _ in 0..rounds {
        for (command, (answer, times)) in commands.iter_mut().zip(&mut results) {
            let start = Instant::now();
            *answer = output(command)?;
            times.push(start.elapsed().as_secs_f64());
        }
    }
    Ok(results.map(|(output, mut times)| {
        times.sort_by(f64::total_cmp);
        Run { output, seconds: times[times.len() / 2] }
    }))
}
