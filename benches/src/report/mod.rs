//! Turning figures into tables.

mod figures;
mod gaps;
mod grid;

use crate::harness::Results;

/// One table with all its rows and columns, under a title.
pub fn whole_table(table: &Results) -> String {
    let view =
        figures::View { queries: &table.queries(), builds: true, ..figures::View::default() };
    let heading = &table.heading;
    let grid = view.grid(&[table], &|_| true);
    format!("### {}/{}\n\n{}.\n\n{grid}", table.suite, heading.corpus, heading.details)
}

/// The losses among some tables, and the default build against the native one.
pub fn summary(tables: &[Results]) -> String {
    let tables: Vec<_> = tables.iter().collect();
    let parts =
        [("Losses", gaps::losses(&tables)), ("Default build over native", gaps::native(&tables))];
    let parts = parts.iter().filter(|(_, grid)| !grid.is_empty());
    parts.map(|(title, grid)| format!("\n### {title}\n\n{grid}")).collect()
}
