//! The plots of the documentation, as SVG. Each has its own white ground, so that it reads on dark pages.

mod labels;
mod sweep;
mod trade_off;

use std::ops::Range;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

use super::Record;
use trade_off::Panel;

const SIZE: (u32, u32) = (960, 860);
const FONT: (&str, u32) = ("sans-serif", 16);
const HEADER_FONT: (&str, u32) = ("sans-serif", 23);
const TITLE_FONT: (&str, u32) = ("sans-serif", 19);
const MESH: RGBColor = RGBColor(228, 228, 228);

/// From Okabe and Ito's palette, which readers with any colour vision can tell apart.
const COLORS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
    RGBColor(0, 0, 0),
    RGBColor(86, 180, 233),
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const SEQUENCE_PANELS: [Panel; 4] = [
    Panel::single("access", "ns per query"),
    Panel::single("rank", "ns per query"),
    Panel::single("select", "ns per query"),
    Panel::bulk("rank", "ns per query"),
];

const INDEX_PANELS: [Panel; 4] = [
    Panel::single("count", "ns per pattern symbol"),
    Panel::bulk("count", "ns per pattern symbol"),
    Panel::single("locate", "ns per hit"),
    Panel::single("extract", "ns per symbol"),
];

/// A file, a suite, an input, a title and the panels.
const TRADE_OFFS: [(&str, &str, &str, &str, [Panel; 4]); 4] = [
    ("bytes.svg", "sequences", "sources", "Sequences on C source, as bytes", SEQUENCE_PANELS),
    ("tokens.svg", "sequences", "tokens.u32", "Sequences on C source, as tokens", SEQUENCE_PANELS),
    ("index-text.svg", "indexes", "sources", "Self-indexes on C source", INDEX_PANELS),
    ("index-dna.svg", "indexes", "dna", "Self-indexes on DNA", INDEX_PANELS),
];

/// The name and contents of each plot that the record has figures for.
pub(super) fn all(record: &Record) -> Result<Vec<(&'static str, String)>> {
    let mut plots = Vec::new();
    for (file, suite, corpus, title, panels) in TRADE_OFFS {
        if let Some(table) = record.table(suite, corpus) {
            plots.push((file, svg(|root| trade_off::draw(root, title, table, &panels))?));
        }
    }
    let tables = record.suites(|suite| suite == "sweep");
    if tables.len() > 1 {
        plots.push(("sweep.svg", svg(|root| sweep::draw(root, &tables))?));
    }
    Ok(plots)
}

fn svg(draw: impl FnOnce(&Area<'_>) -> Result<()>) -> Result<String> {
    let mut text = String::new();
    let root = SVGBackend::with_string(&mut text, SIZE).into_drawing_area();
    root.fill(&WHITE)?;
    draw(&root)?;
    root.present()?;
    drop(root);
    Ok(text)
}

/// A range for a logarithmic axis, with a margin as a share of its length, and its ticks.
fn log_axis(
    values: impl Iterator<Item = f64> + Clone,
    margin: f64,
) -> Option<(Range<f64>, Vec<f64>)> {
    let (low, high) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
    let stretch = (high / low).max(2.0).powf(margin);
    let range = low / stretch..high * stretch;
    let digits: &[f64] = match range.end / range.start {
        ..6.0 => &[1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0],
        ..20.0 => &[1.0, 2.0, 3.0, 5.0],
        _ => &[1.0, 2.0, 5.0],
    };
    let round_numbers =
        (0..7).flat_map(|power| digits.iter().map(move |digit| digit * 10f64.powi(power)));
    let ticks = round_numbers.filter(|tick| range.contains(tick)).collect();
    Some((range, ticks))
}
