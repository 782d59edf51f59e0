//! Writing the figures into the documentation, between markers, and leaving its prose alone.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::figures::{Detail, times};
use super::grid::{Grid, data};
use super::record::{read, write};
use super::{Record, builds, gaps, page_sizes, plot, speedups, variants};
use crate::harness::{Results, Variant};

const FIRST_PAGE: &str = "docs/benchmarks.md";

/// Holds the other pages, and the plots.
const FOLDER: &str = "docs/benchmarks";

/// A section lies between `<!-- generated: NAME -->` and this.
const END: &str = "<!-- end -->";
const BEGIN: &str = "<!-- generated: ";

/// Writes every generated section and plot in a copy of the repository.
pub fn write_docs(record: &Record, root: &Path) -> Result<()> {
    let folder = root.join(FOLDER);
    let mut pages = vec![root.join(FIRST_PAGE)];
    for entry in
        fs::read_dir(&folder).with_context(|| format!("cannot list {}", folder.display()))?
    {
        pages.push(entry?.path());
    }
    for page in
        pages.iter().filter(|page| page.extension().is_some_and(|extension| extension == "md"))
    {
        let text = fill(&read(page)?, |name| section(record, name));
        write(page, &text.with_context(|| format!("in {}", page.display()))?)?;
    }
    plot::all(record)?.iter().try_for_each(|(name, svg)| write(&folder.join(name), svg))
}

fn fill(page: &str, section: impl Fn(&str) -> Result<String>) -> Result<String> {
    let mut pieces = page.split(BEGIN);
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, rest) = piece.split_once(" -->").context("a marker is not closed")?;
        let (_, prose) = rest.split_once(END).with_context(|| format!("`{name}` has no {END}"))?;
        filled += &format!("{BEGIN}{name} -->\n\n{}\n{END}{prose}", section(name)?);
    }
    Ok(filled)
}

/// Any suite's name stands for its ordinary table. `NAME/CORPUS` keeps only the inputs that match, as a filter does.
fn section(record: &Record, marker: &str) -> Result<String> {
    let (name, corpus) = marker.split_once('/').unwrap_or((marker, ""));
    let record = &record.selected(&format!("/{corpus}").parse()?);
    let suite = |wanted: &str| record.suites(|suite| suite == wanted);
    let family = |prefix: &str| record.suites(|suite| suite.starts_with(prefix));
    let all = record.suites(|_| true);
    let grid = match name {
        "setup" => return Ok(record.setup.to_string()),
        "corpora" => inputs(&suite("sequences")),
        "rare" => times(&suite("sequences"), &["rare rank", "rare select"], Detail::Sizes),
        "mapped" => variants::slowdown(&all, Variant::Mapped),
        "page-size-leads" => page_sizes::leads(record),
        "native" => variants::slowdown(&all, Variant::Native),
        "in-cache" => gaps::spans(&family("cached-")),
        "growth" => builds::growth(&family("growth-")),
        "tiny" => builds::bytes(&family("tiny-")),
        "survey" => speedups::survey(&all),
        "short-reads" => speedups::short_reads(&all),
        "ranges" => speedups::ranges(&suite("ranges")),
        "losses" => gaps::losses(
            &record.suites(|suite| !suite.starts_with("cached-") && !suite.starts_with("survey-")),
        ),
        "losses-in-cache" => gaps::losses(&family("cached-")),
        _ if crate::suites::SUITES.iter().any(|suite| suite.0 == name) => {
            let tables = suite(name);
            let queries = tables.iter().map(|table| table.queries()).max_by_key(Vec::len);
            let mut queries = queries.unwrap_or_default();
            queries.retain(|query| !query.starts_with("rare"));
            times(&tables, &queries, Detail::Builds)
        }
        _ => bail!("there is no section `{name}`"),
    };
    Ok(grid.to_string())
}

fn inputs(tables: &[&Results]) -> Grid {
    let mut grid = Grid::new(&["corpus", "contents"], &[]);
    tables.iter().for_each(|table| grid.push([data(table), table.heading.details.clone()]));
    grid
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_lies_between_markers_changes() {
        let page = |table: &str| {
            format!("Before.\n<!-- generated: a -->\n\n{table}\n\n<!-- end -->\nAfter.\n")
        };
        let filled = fill(&page("old"), |name| Ok(format!("new {name}\n")));
        assert_eq!(filled.unwrap(), page("new a"));
    }

    #[test]
    fn a_section_without_an_end_does_not_swallow_prose() {
        let page = "<!-- generated: a -->\nProse.\n<!-- generated: b -->\n<!-- end -->";
        let error = fill(page, |_| Ok(String::new())).unwrap_err();
        assert_eq!(error.to_string(), "`a` has no <!-- end -->");
    }
}
