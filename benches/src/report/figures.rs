//! The ordinary table: a row per contender, and a cell of up to three times per query.

use super::grid::{Grid, bits, hundredths, rounded};
use crate::harness::{Entry, Mode, Results, Row};

/// Which columns to show.
#[derive(Default)]
pub(super) struct View<'a> {
    pub(super) queries: &'a [&'a str],
    /// Build time and peak memory.
    pub(super) builds: bool,
    /// The share that lies on huge pages.
    pub(super) pages: bool,
}

impl View<'_> {
    /// The rows of `tables` that `keep` accepts. All must have the same unit.
    pub(super) fn grid(&self, tables: &[&Results], keep: &dyn Fn(&Entry) -> bool) -> Grid {
        let size = format!("bits/{}", tables.first().map_or("", |table| &table.heading.unit));
        let figures = [&[&size, "build s", "peak", "huge pages"], self.queries].concat();
        let mut grid = Grid::new(&["data", "structure"], &figures);
        for table in tables {
            for row in table.rows.iter().filter(|row| keep(&row.profile.entry)) {
                let (profile, cost) = (&row.profile, row.profile.cost.filter(|_| self.builds));
                let fixed = [
                    format!("`{}`", table.heading.corpus),
                    if profile.entry.peer {
                        profile.entry.to_string()
                    } else {
                        format!("**{}**", profile.entry)
                    },
                    bits(table.bits(row)),
                    hundredths(cost.map(|cost| cost.seconds)),
                    hundredths(cost.and(table.peak(row))),
                    if self.pages {
                        format!("{}%", profile.huge_page_percent)
                    } else {
                        String::new()
                    },
                ];
                let times: Vec<_> =
                    self.queries.iter().map(|query| cell(table, row, query)).collect();
                if times.is_empty() || times.iter().any(|time| !time.is_empty()) {
                    grid.push(fixed.into_iter().chain(times));
                }
            }
        }
        grid
    }
}

/// `chain (random reads) / loop / batch`, without the modes that the row lacks.
fn cell(table: &Results, row: &Row, query: &str) -> String {
    let time = |mode| {
        let nanos = table.nanos(row, query, mode)?;
        Some(match row.read.filter(|_| mode == Mode::Chain) {
            Some(read) => format!("{} ({})", rounded(nanos), rounded(nanos / read)),
            None => rounded(nanos),
        })
    };
    Mode::ALL.into_iter().filter_map(time).collect::<Vec<_>>().join(" / ")
}
