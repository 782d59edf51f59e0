//! Choosing a structure from the rows of the table.

use std::io::{Result, Write};

/// A structure may be so many times as slow as the fastest, and still be chosen for its size.
const SLOWDOWN: f64 = 2.0;
/// Below this size of the data, the fixed tables of a structure are much of its size.
const LITTLE_BYTES: usize = 64 << 10;

/// A structure that has access, rank and select.
pub(super) struct Candidate {
    name: &'static str,
    rust: &'static str,
    bytes: usize,
    /// For one query of each kind.
    nanos: f64,
}

impl Candidate {
    /// `None` unless all three queries were timed.
    pub(super) fn new(
        name: &'static str,
        rust: &'static str,
        bytes: usize,
        [access, rank, select, _]: [Option<f64>; 4],
    ) -> Option<Self> {
        Some(Self { name, rust, bytes, nanos: access? + rank? + select? })
    }
}

/// Names the smallest structure that is nearly the fastest, and ends with its line of Rust.
pub(super) fn recommend(
    output: &mut dyn Write,
    all: &[Candidate],
    plain_bytes: usize,
) -> Result<()> {
    let fastest = all.iter().map(|one| one.nanos).fold(f64::INFINITY, f64::min);
    let quick = all.iter().filter(|one| one.nanos <= SLOWDOWN * fastest);
    let Some(chosen) = quick.min_by_key(|one| one.bytes) else { return Ok(()) };
    let share = |one: &Candidate| 100.0 * one.bytes as f64 / plain_bytes as f64;
    if plain_bytes < LITTLE_BYTES {
        writeln!(
            output,
            "On so little data, fixed tables are much of each size: try a megabyte or more."
        )?;
    }
    writeln!(
        output,
        "\nRecommended: {}, at {:.0}% of the plain size.",
        chosen.name,
        share(chosen)
    )?;
    writeln!(
        output,
        "It is the smallest whose access, rank and select take at most {SLOWDOWN} times as long as the fastest's."
    )?;
    if let Some(smallest) =
        all.iter().filter(|one| one.bytes < chosen.bytes).min_by_key(|one| one.bytes)
    {
        let (name, share, times) = (smallest.name, share(smallest), smallest.nanos / chosen.nanos);
        writeln!(output, "{name} is smaller, at {share:.0}%, and takes {times:.1} times as long.")?;
    }
    // The compiler may have wrapped a long expression.
    let rust = Vec::from_iter(chosen.rust.split_whitespace()).join(" ");
    writeln!(output, "\n    let sequence = {rust};")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_smallest_of_the_quick_ones_is_chosen() {
        let rows = [("Large", 900, 10.0), ("Good", 500, 19.0), ("Slow", 250, 38.0)];
        let all = rows.map(|(name, bytes, nanos)| Candidate { name, rust: name, bytes, nanos });
        let mut text = Vec::new();
        recommend(&mut text, &all, 1000).unwrap();
        let text = String::from_utf8(text).unwrap();
        assert!(text.contains("Recommended: Good, at 50% of the plain size."), "{text}");
        assert!(text.contains("Slow is smaller, at 25%, and takes 2.0 times as long."), "{text}");
        assert!(text.ends_with("\n    let sequence = Good;\n"), "{text}");
    }
}
