//! The figures of one table, and their Markdown.

use std::fmt;

use super::{Heading, Operation, Profile};

/// The figures for one input. They display as a Markdown table.
#[derive(Clone, Debug)]
pub struct Results {
    /// The name of the suite.
    pub suite: &'static str,
    /// The input.
    pub heading: Heading,
    /// What was timed.
    pub columns: Vec<Operation>,
    /// One per contender.
    pub rows: Vec<Row>,
}

/// The figures for one contender.
#[derive(Clone, Debug)]
pub struct Row {
    /// Its name, size and build cost.
    pub profile: Profile,
    /// The median time per unit in each column, if it has that operation.
    pub nanos: Vec<Option<f64>>,
}

impl Results {
    pub(super) fn bits_per_unit(&self, row: &Row) -> f64 {
        8.0 * row.profile.bytes as f64 / self.heading.len as f64
    }

    fn header(&self) -> Vec<String> {
        let size = format!("bits/{}", self.heading.unit);
        let fixed = ["structure", &size, "build s", "peak/input"].map(String::from);
        fixed.into_iter().chain(self.columns.iter().map(Operation::to_string)).collect()
    }

    fn cells(&self, row @ Row { profile, nanos }: &Row) -> Vec<String> {
        let bits = self.bits_per_unit(row);
        let peak =
            profile.cost.peak_bytes.map(|peak| 1.0 + peak as f64 / self.heading.bytes as f64);
        let fixed = [
            profile.name.clone(),
            format!("{bits:.*}", if bits < 2.0 { 3 } else { 2 }),
            format!("{:.2}", profile.cost.time.as_secs_f64()),
            peak.map(|peak| format!("{peak:.2}")).unwrap_or_default(),
        ];
        let time = |nanos: f64| format!("{nanos:.*}", usize::from(nanos < 100.0));
        fixed.into_iter().chain(nanos.iter().map(|n| n.map(time).unwrap_or_default())).collect()
    }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "### {}: `{}`\n\n{}.\n",
            self.suite, self.heading.corpus, self.heading.details
        )?;
        let mut lines = vec![self.header()];
        lines.extend(self.rows.iter().map(|row| self.cells(row)));
        let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();
        let widths: Vec<_> = (0..lines[0].len()).filter_map(width).collect();
        let mut rule: Vec<_> = widths.iter().map(|width| "-".repeat(width - 1) + ":").collect();
        rule[0] = "-".repeat(widths[0]);
        lines.insert(1, rule);
        for line in lines {
            write!(f, "| {:1$} |", line[0], widths[0])?;
            for (cell, width) in line.iter().zip(&widths).skip(1) {
                write!(f, " {cell:>width$} |")?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
