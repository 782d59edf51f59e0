//! `sq` beside the fastest peer of its size.

use super::grid::{Grid, data, in_groups};
use crate::harness::{Entry, Mode, Operation, Results, Row, Variant};

/// A peer may be this much larger and still count as the same size.
const SAME_SIZE: f64 = 1.05;

/// A time may be this much longer and still count as level.
const SAME_TIME: f64 = 1.10;

/// Every operation at which a peer of the same size or less is clearly faster, with our time over that
/// of the fastest such peer.
pub(super) fn losses(tables: &[&Results]) -> Grid {
    let mut grid = Grid::new(&["data", "structure", "peer", "our time over theirs"], &[]);
    for table in tables {
        for ours in table.rows.iter().filter(|row| !row.profile.entry.peer) {
            if !matches!(ours.profile.entry.variant, None | Some(Variant::Mapped)) {
                continue;
            }
            let lost: Vec<_> = gaps(table, ours).filter(|gap| gap.ratio > SAME_TIME).collect();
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
                    grid.push([data(table), ours, peer, cells.join("; ")]);
                }
            }
        }
    }
    grid
}

/// For each structure and mode, its least and its greatest speed over the fastest peer of the same size or less,
/// in the main queries.
pub(super) fn spans(tables: &[&Results]) -> Grid {
    let mut speeds = Vec::new();
    for table in tables {
        for ours in &table.rows {
            if let Entry { name, variant: None, peer: false } = &ours.profile.entry {
                let is_main = |gap: &Gap| table.main_queries().contains(&&gap.operation.query[..]);
                let speed = |gap: Gap| (&name[..], (gap.operation.mode, gap.ratio.recip()));
                speeds.extend(gaps(table, ours).filter(is_main).map(speed));
            }
        }
    }
    let mut grid = Grid::new(&["structure"], &["chain", "loop", "batch"]);
    for (name, speeds) in in_groups(speeds) {
        let span = |mode| {
            let speeds = speeds.iter().filter(|speed| speed.0 == mode).map(|speed| speed.1);
            let least = speeds.clone().reduce(f64::min)?;
            Some(format!("{least:.2}–{:.2}", speeds.fold(least, f64::max)))
        };
        let spans = Mode::ALL.map(|mode| span(mode).unwrap_or_default());
        grid.push([name.to_owned()].into_iter().chain(spans));
    }
    grid
}

/// Our time for an operation over that of the fastest peer of the same size or less.
struct Gap<'a> {
    operation: &'a Operation,
    peer: &'a Row,
    ratio: f64,
}

fn gaps<'a>(table: &'a Results, ours: &Row) -> impl Iterator<Item = Gap<'a>> {
    table.columns.iter().filter_map(|operation| gap(table, ours, operation))
}

fn gap<'a>(table: &'a Results, ours: &Row, operation: &'a Operation) -> Option<Gap<'a>> {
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
        Some(Gap { operation, peer, ratio: nanos / theirs? })
    };
    let gaps = table.rows.iter().filter(is_rival).filter_map(against);
    gaps.max_by(|a, b| a.ratio.total_cmp(&b.ratio))
}
