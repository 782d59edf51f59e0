//! Markdown tables, and the way that figures are written in them.

use std::fmt;

use crate::harness::{Results, Row};

/// A table whose first columns are text, and the others figures. Columns without a cell are dropped.
pub(super) struct Grid {
    text_columns: usize,
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Grid {
    pub(super) fn new(text: &[&str], figures: &[&str]) -> Self {
        let header = text.iter().chain(figures).map(|&name| name.to_owned()).collect();
        Self { text_columns: text.len(), header, rows: Vec::new() }
    }

    pub(super) fn push(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().collect());
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }
}

impl fmt::Display for Grid {
    /// A first cell that repeats the one above it is left blank.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return writeln!(f, "Nothing was measured, or nothing applies.");
        }
        let is_used = |&column: &usize| self.rows.iter().any(|row| !row[column].is_empty());
        let used: Vec<_> = (0..self.header.len()).filter(is_used).collect();
        let line = |cell: &dyn Fn(usize) -> String| {
            used.iter().map(|&column| cell(column)).collect::<Vec<_>>()
        };
        writeln!(f, "| {} |", line(&|column| self.header[column].clone()).join(" | "))?;
        let rule = |column| if column < self.text_columns { "---" } else { "--:" }.to_owned();
        writeln!(f, "|{}|", line(&rule).join("|"))?;
        for (index, row) in self.rows.iter().enumerate() {
            let repeats = index > 0 && self.rows[index - 1][0] == row[0];
            let cell = |column: usize| {
                if column == 0 && repeats { String::new() } else { row[column].clone() }
            };
            writeln!(f, "| {} |", line(&cell).join(" | "))?;
        }
        Ok(())
    }
}

/// A time, or a ratio of two: whole from 10 on.
pub(super) fn rounded(value: f64) -> String {
    format!("{value:.*}", usize::from(value < 9.95))
}

/// Bits per unit.
pub(super) fn bits(value: f64) -> String {
    format!("{value:.*}", if value < 2.0 { 3 } else { 2 })
}

/// A figure to two places, or nothing.
pub(super) fn hundredths(value: Option<f64>) -> String {
    value.map(|value| format!("{value:.2}")).unwrap_or_default()
}

/// The cell that names an input.
pub(super) fn data(table: &Results) -> String {
    format!("`{}`", table.heading.corpus)
}

/// The cell that names a row. Ours are bold.
pub(super) fn structure(row: &Row) -> String {
    let entry = &row.profile.entry;
    if entry.peer { entry.to_string() } else { format!("**{entry}**") }
}

/// The values of each key, in the order in which the keys first come.
pub(super) fn in_groups<K: PartialEq, V>(
    pairs: impl IntoIterator<Item = (K, V)>,
) -> Vec<(K, Vec<V>)> {
    let mut groups: Vec<(K, Vec<V>)> = Vec::new();
    for (key, value) in pairs {
        match groups.iter_mut().find(|group| group.0 == key) {
            Some(group) => group.1.push(value),
            None => groups.push((key, vec![value])),
        }
    }
    groups
}
