//! The ordinary table: a row per contender, and a cell of up to three times per query.

use super::grid::{Grid, bits, data, hundredths, rounded, structure};
use crate::harness::{Mode, Results, Row};

/// What to show besides the times.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    /// Every row, with its size and its build.
    Everything,
    /// The ordinary rows, with their sizes and builds.
    Builds,
    /// The ordinary rows, with their sizes.
    Sizes,
}

/// The times of some queries, in tables that all have the same unit.
pub(super) fn times(tables: &[&Results], queries: &[&str], detail: Detail) -> Grid {
    let size = format!("bits/{}", tables.first().map_or("", |table| &table.heading.unit));
    let mut grid =
        Grid::new(&["data", "structure"], &[&[&size, "build s", "peak"], queries].concat());
    let is_shown = |row: &&Row| detail == Detail::Everything || row.profile.entry.variant.is_none();
    for table in tables {
        for row in table.rows.iter().filter(is_shown) {
            let cost = row.profile.cost.filter(|_| detail != Detail::Sizes);
            let fixed = [
                data(table),
                structure(row),
                bits(table.bits(row)),
                hundredths(cost.map(|cost| cost.seconds)),
                hundredths(cost.and(table.peak(row))),
            ];
            let times: Vec<_> = queries.iter().map(|query| cell(table, row, query)).collect();
            if times.is_empty() || times.iter().any(|time| !time.is_empty()) {
                grid.push(fixed.into_iter().chain(times));
            }
        }
    }
    grid
}

/// `chain (random reads) / loop / batch`.
fn cell(table: &Results, row: &Row, query: &str) -> String {
    by_mode(|mode| {
        let nanos = table.nanos(row, query, mode)?;
        Some(match row.read.filter(|_| mode == Mode::Chain) {
            Some(read) => format!("{} ({})", rounded(nanos), rounded(nanos / read)),
            None => rounded(nanos),
        })
    })
}

/// The figures of the modes that have one.
pub(super) fn by_mode(figure: impl Fn(Mode) -> Option<String>) -> String {
    Mode::ALL.into_iter().filter_map(figure).collect::<Vec<_>>().join(" / ")
}
