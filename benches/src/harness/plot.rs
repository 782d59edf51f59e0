//! The sweep over alphabet sizes, as a picture.

use std::path::Path;

use anyhow::{Result, ensure};
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::{Mode, Results, Row};

/// The inputs of the sweep are named by this, and then the logarithm of their alphabet size.
pub const SWEEP_PREFIX: &str = "lg-sigma-";

const SIZE: (u32, u32) = (960, 800);
const LEGEND_HEIGHT: u32 = 84;
const FONT: (&str, u32) = ("sans-serif", 16);

/// One per type, from Okabe and Ito's palette, which readers with any colour vision can tell apart.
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

/// A structure's line. Variants of one type share a colour, and all but the first are dashed.
struct Line<'a> {
    name: &'a str,
    color: RGBColor,
    dashed: bool,
}

/// Draws the sweep's tables among `results` as an SVG file: a panel per query, and one for space.
pub fn plot_sweep(results: Vec<Results>, path: &Path) -> Result<()> {
    let with_bits = |table: Results| {
        Some((table.heading.corpus.strip_prefix(SWEEP_PREFIX)?.parse().ok()?, table))
    };
    let tables = &results.into_iter().filter_map(with_bits).collect::<Vec<_>>()[..];
    ensure!(tables.len() > 1, "a plot needs at least two alphabet sizes of the suite `sweep`");
    let root = SVGBackend::new(path, SIZE).into_drawing_area();
    root.fill(&WHITE)?;
    let (legend, panels) = root.split_vertically(LEGEND_HEIGHT);
    let lines = lines(tables);
    for (line, index) in lines.iter().zip(0..) {
        let (x, y) = (30 + index / 3 * 235, 20 + index % 3 * 24);
        let (dash, style) = (if line.dashed { 6 } else { 30 }, line.color.stroke_width(2));
        legend.draw(&DashedPathElement::new([(x, y), (x + 30, y)], dash, 4, style))?;
        legend.draw(&Text::new(line.name, (x + 36, y - 7), FONT))?;
    }
    let panels = panels.split_evenly((2, 2));
    for (area, query) in panels.iter().zip(["access", "rank", "select"]) {
        draw_panel(area, &format!("{query}: ns per query"), tables, &lines, |table, row| {
            let column =
                table.columns.iter().position(|o| o.query == query && o.mode == Mode::Chain);
            row.nanos[column?]
        })?;
    }
    draw_panel(&panels[3], "space: bits per symbol", tables, &lines, |table, row| {
        Some(table.bits_per_unit(row))
    })?;
    Ok(root.present()?)
}

fn lines(tables: &[(u32, Results)]) -> Vec<Line<'_>> {
    let (mut lines, mut types): (Vec<Line<'_>>, Vec<&str>) = (Vec::new(), Vec::new());
    for name in tables.iter().flat_map(|(_, table)| &table.rows).map(|row| &row.profile.name[..]) {
        if lines.iter().any(|line| line.name == name) {
            continue;
        }
        let type_name = name.split(' ').next().unwrap_or(name);
        let known = types.iter().position(|&other| other == type_name);
        lines.push(Line {
            name,
            color: COLORS[known.unwrap_or(types.len()) % COLORS.len()],
            dashed: known.is_some(),
        });
        types.extend(known.is_none().then_some(type_name));
    }
    lines
}

fn draw_panel(
    area: &Area<'_>,
    title: &str,
    tables: &[(u32, Results)],
    lines: &[Line<'_>],
    value: impl Fn(&Results, &Row) -> Option<f64>,
) -> Result<()> {
    let points = |line: &Line<'_>| -> Vec<(u32, f64)> {
        let point = |(bits, table): &(u32, Results)| {
            Some((
                *bits,
                value(table, table.rows.iter().find(|row| row.profile.name == line.name)?)?,
            ))
        };
        tables.iter().filter_map(point).collect()
    };
    let values = || lines.iter().flat_map(points).map(|(_, value)| value);
    let (Some(low), Some(high)) = (values().reduce(f64::min), values().reduce(f64::max)) else {
        return Ok(());
    };
    let (sizes, range): (Vec<u32>, _) =
        (tables.iter().map(|table| table.0).collect(), 0.9 * low..1.1 * high);
    let round_numbers =
        (0..7).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
    let ticks = round_numbers.filter(|tick| range.contains(tick)).collect();
    let mut chart = ChartBuilder::on(area)
        .caption(title, FONT)
        .margin(14)
        .x_label_area_size(44)
        .y_label_area_size(54)
        .build_cartesian_2d(
            (sizes[0]..sizes[sizes.len() - 1]).with_key_points(sizes),
            range.log_scale().with_key_points(ticks),
        )?;
    chart
        .configure_mesh()
        .x_desc("lg σ")
        .y_label_formatter(&|value| format!("{value:.0}"))
        .label_style(FONT)
        .bold_line_style(RGBColor(210, 210, 210))
        .draw()?;
    for line in lines {
        let style = line.color.stroke_width(2);
        if line.dashed {
            chart.draw_series(DashedLineSeries::new(points(line), 6, 4, style))?;
        } else {
            chart.draw_series(LineSeries::new(points(line), style))?;
        }
    }
    Ok(())
}
