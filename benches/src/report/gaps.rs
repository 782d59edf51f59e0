//! Where `sq` is behind: a peer, or its own native build.

use super::grid::{Grid, hundredths};
use crate::harness::{Mode, Operation, Results, Row, Variant};

/// A peer may be this much larger and still count as the same size.
const SAME_SIZE: f64 = 1.05;

/// A time may be this much longer and still count as level.
pub(super) const SAME_TIME: f64 = 1.10;

/// Every operation at which a peer of the same size or less is clearly faster, with our time over that
/// of the fastest such peer.
pub(super) fn losses(tables: &[&Results]) -> Grid {
    let mut grid = Grid::new(&["data", "structure", "peer", "our time over theirs"], &[]);
    for table in tables {
        for ours in table.rows.iter().filter(|row| !row.profile.entry.peer) {
            if !matches!(ours.profile.entry.variant, None | Some(Variant::Mapped)) {
                continue;
            }
            let lost: Vec<_> =
                table.columns.iter().filter_map(|operation| loss(table, ours, operation)).collect();
            for peer in &table.rows {
                let to_peer: Vec<_> =
                    lost.iter().filter(|loss| std::ptr::eq(loss.peer, peer)).collect();
                let by_query =
                    to_peer.chunk_by(|a, b| a.operation.query == b.operation.query).map(|losses| {
                        let modes: Vec<_> = losses
                            .iter()
                            .map(|loss| format!("{} {:.2}", loss.operation.mode, loss.ratio))
                            .collect();
                        format!("{}: {}", losses[0].operation.query, modes.join(", "))
                    });
                let cells: Vec<_> = by_query.collect();
                if !cells.is_empty() {
                    let [ours, peer] = [ours, peer].map(|row| row.profile.entry.to_string());
                    grid.push([
                        format!("`{}`", table.heading.corpus),
                        ours,
                        peer,
                        cells.join("; "),
                    ]);
                }
            }
        }
    }
    grid
}

struct Loss<'a> {
    operation: &'a Operation,
    peer: &'a Row,
    ratio: f64,
}

fn loss<'a>(table: &'a Results, ours: &Row, operation: &'a Operation) -> Option<Loss<'a>> {
    let nanos = table.nanos(ours, &operation.query, operation.mode)?;
    let is_rival = |row: &&Row| {
        let entry = &row.profile.entry;
        entry.peer
            && entry.variant.is_none()
            && row.profile.bytes as f64 <= SAME_SIZE * ours.profile.bytes as f64
    };
    let against = |peer| {
        let theirs = match operation.mode {
            Mode::Batch => table.bulk_nanos(peer, &operation.query),
            mode => table.nanos(peer, &operation.query, mode),
        };
        Some(Loss { operation, peer, ratio: nanos / theirs? })
    };
    let losses = table.rows.iter().filter(is_rival).filter_map(against);
    losses.max_by(|a, b| a.ratio.total_cmp(&b.ratio)).filter(|loss| loss.ratio > SAME_TIME)
}

/// The default build's time over the native one's, for each structure over all its inputs and operations.
pub(super) fn native(tables: &[&Results]) -> Grid {
    let mut structures: Vec<(&str, Vec<(f64, String)>)> = Vec::new();
    for table in tables {
        for native in
            table.rows.iter().filter(|row| row.profile.entry.variant == Some(Variant::Native))
        {
            let name = &native.profile.entry.name[..];
            let Some(default) = table.row(name, None) else { continue };
            let times = table.columns.iter().zip(default.nanos.iter().zip(&native.nanos));
            let ratios = times.filter_map(|(operation, (&default, &native))| {
                Some((default? / native?, format!("{operation} on `{}`", table.heading.corpus)))
            });
            match structures.iter_mut().find(|structure| structure.0 == name) {
                Some(structure) => structure.1.extend(ratios),
                None => structures.push((name, ratios.collect())),
            }
        }
    }
    let mut grid = Grid::new(
        &["structure"],
        &["geometric mean", "best", "times over 1.10", "worst", "which is"],
    );
    for (name, mut ratios) in structures.into_iter().filter(|structure| !structure.1.is_empty()) {
        ratios.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mean =
            (ratios.iter().map(|ratio| ratio.0.ln()).sum::<f64>() / ratios.len() as f64).exp();
        let behind = format!(
            "{} of {}",
            ratios.iter().filter(|ratio| ratio.0 > SAME_TIME).count(),
            ratios.len()
        );
        let (best, (worst, which)) = (ratios[0].0, ratios.swap_remove(ratios.len() - 1));
        let [mean, best, worst] = [mean, best, worst].map(|ratio| hundredths(Some(ratio)));
        grid.push([name.to_owned(), mean, best, behind, worst, which]);
    }
    grid
}
