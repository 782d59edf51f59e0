//! What another build, or another kind of page, does to the times of each structure.

use super::grid::{Grid, hundredths, in_groups};
use crate::harness::{Mode, Results, Row, Variant};

/// The slower setting's time over the faster one's, as geometric means over a structure's inputs. That is the
/// variant's time over the ordinary row's, or for the native build the reverse.
pub(super) fn slowdown(tables: &[&Results], variant: Variant) -> Grid {
    let pairs = tables.iter().flat_map(|&table| {
        table.pairs(variant).map(move |(ordinary, other)| {
            let rows =
                if variant == Variant::Native { [other, ordinary] } else { [ordinary, other] };
            (&ordinary.profile.entry.name, Pair { table, rows })
        })
    });
    let figures = ["on huge pages", "chain", "loop", "batch", "worst operation"];
    let mut grid = Grid::new(&["structure"], &figures);
    for (name, pairs) in in_groups(pairs) {
        let mut ratios = Vec::new();
        for Pair { table, rows: [fast, slow] } in &pairs {
            let times = table.columns.iter().zip(slow.nanos.iter().zip(&fast.nanos));
            // That query maps a file of its own, whatever the row.
            let times = times.filter(|(operation, _)| operation.query != "map and count");
            ratios.extend(times.filter_map(|(operation, (&a, &b))| Some((operation, a? / b?))));
        }
        let by_mode = Mode::ALL.map(|mode| {
            let of_mode = ratios.iter().filter(|ratio| ratio.0.mode == mode);
            hundredths(geometric_mean(&Vec::from_iter(of_mode.map(|ratio| ratio.1))))
        });
        let worst = in_groups(ratios)
            .into_iter()
            .filter_map(|(operation, ratios)| Some((operation, geometric_mean(&ratios)?)))
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(operation, ratio)| format!("{operation} {ratio:.2}"));
        let huge = if variant == Variant::Native { String::new() } else { huge_pages(&pairs) };
        grid.push(
            [name.clone(), huge].into_iter().chain(by_mode).chain([worst.unwrap_or_default()]),
        );
    }
    grid
}

/// One structure on one input, in the setting that should be faster and in the other.
struct Pair<'a> {
    table: &'a Results,
    rows: [&'a Row; 2],
}

/// The mean share on huge pages in each setting.
fn huge_pages(pairs: &[Pair]) -> String {
    let [fast, slow] = [0, 1].map(|side| {
        pairs.iter().map(|pair| pair.rows[side].profile.huge_page_percent).sum::<usize>()
            / pairs.len()
    });
    format!("{fast}% → {slow}%")
}

fn geometric_mean(ratios: &[f64]) -> Option<f64> {
    let sum: f64 = ratios.iter().map(|ratio| ratio.ln()).sum();
    (!ratios.is_empty()).then(|| (sum / ratios.len() as f64).exp())
}
