//! Turning figures into tables and plots, for the terminal and for the documentation.

mod builds;
mod docs;
mod figures;
mod gaps;
mod grid;
mod page_sizes;
mod plot;
mod record;
mod speedups;
mod variants;

pub use docs::write_docs;
pub use record::{Record, Setup};

use crate::harness::{Results, Variant};

/// One table with all its rows and columns, under a title.
pub fn whole_table(table: &Results) -> String {
    let grid = figures::times(&[table], &table.queries(), figures::Detail::Everything);
    format!("### {}/{}\n\n{}.\n\n{grid}", table.suite, table.heading.corpus, table.heading.details)
}

/// What some tables show together: losses, the default build against the native one, and growth.
pub fn summary(tables: &[Results]) -> String {
    let tables: Vec<_> = tables.iter().collect();
    let parts = [
        ("Beside the fastest peer", speedups::survey(&tables)),
        ("Short reads", speedups::short_reads(&tables)),
        ("Losses", gaps::losses(&tables)),
        ("Default build over native", variants::slowdown(&tables, Variant::Native)),
        ("Growth", builds::growth(&tables)),
    ];
    let parts = parts.iter().filter(|(_, grid)| !grid.is_empty());
    parts.map(|(title, grid)| format!("\n### {title}\n\n{grid}")).collect()
}
