//! The figures of one table.

use serde::{Deserialize, Serialize};

use super::{Mode, Operation, Profile, Variant};

/// Describes an input.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Heading {
    /// The name that filters match. No two tables of a suite share one.
    pub corpus: String,
    /// Its length, alphabet and the like, for the reader.
    pub details: String,
    /// What sizes are given per, such as `symbol`.
    pub unit: String,
    /// How many of those it has.
    pub len: usize,
    /// Its size as the builds get it.
    pub bytes: usize,
}

/// The figures for one input.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Results {
    /// The name of the suite.
    pub suite: String,
    /// The input.
    pub heading: Heading,
    /// What was timed.
    pub columns: Vec<Operation>,
    /// One per contender.
    pub rows: Vec<Row>,
}

/// The figures for one contender. Times are medians, in nanoseconds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Row {
    /// Its name, size and build cost.
    pub profile: Profile,
    /// One dependent random read over an array of its size, on its kind of page.
    pub read: Option<f64>,
    /// The time per unit in each column, if it has that operation.
    pub nanos: Vec<Option<f64>>,
}

impl Results {
    /// The row of a structure.
    pub fn row(&self, name: &str, variant: Option<Variant>) -> Option<&Row> {
        let is_it =
            |row: &&Row| row.profile.entry.name == name && row.profile.entry.variant == variant;
        self.rows.iter().find(is_it)
    }

    /// Each row of one variant, after the ordinary row of its structure.
    pub fn pairs(&self, variant: Variant) -> impl Iterator<Item = (&Row, &Row)> {
        let rows = self.rows.iter().filter(move |row| row.profile.entry.variant == Some(variant));
        rows.filter_map(|row| Some((self.row(&row.profile.entry.name, None)?, row)))
    }

    /// The time of one operation in a row.
    pub fn nanos(&self, row: &Row, query: &str, mode: Mode) -> Option<f64> {
        row.nanos[self.columns.iter().position(|o| o.query == query && o.mode == mode)?]
    }

    /// The time of the batch call, or of a plain loop where there is no such call.
    pub fn bulk_nanos(&self, row: &Row, query: &str) -> Option<f64> {
        self.nanos(row, query, Mode::Batch).or_else(|| self.nanos(row, query, Mode::Loop))
    }

    /// The queries of the columns, each once.
    pub fn queries(&self) -> Vec<&str> {
        let mut queries: Vec<_> = self.columns.iter().map(|column| &column.query[..]).collect();
        queries.dedup();
        queries
    }

    /// The first three of those, such as access, rank and select.
    pub fn main_queries(&self) -> Vec<&str> {
        self.queries().into_iter().take(3).collect()
    }

    /// The size of a row's structure, per unit of the input.
    pub fn bits(&self, row: &Row) -> f64 {
        8.0 * row.profile.bytes as f64 / self.heading.len as f64
    }

    /// The peak memory of a row's build, input included, over the size of the input.
    pub fn peak(&self, row: &Row) -> Option<f64> {
        Some(1.0 + row.profile.cost?.peak_bytes? as f64 / self.heading.bytes as f64)
    }
}
