//! The sweep over alphabet sizes, as a picture.

use anyhow::Result;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::{Area, COLORS, FONT, HEADER_FONT, MESH, TITLE_FONT, log_axis};
use crate::harness::{Mode, Results, Row};
use crate::suites::SWEEP_PREFIX;

const LEGEND_HEIGHT: u32 = 96;

/// A table, after the logarithm of its alphabet size.
type Step<'a> = (u32, &'a Results);

/// A structure's line. Variants of one type share a colour, and all but the first are dashed.
struct Line<'a> {
    name: &'a str,
    color: RGBColor,
    dashed: bool,
}

/// A panel per query, and one for space.
pub(super) fn draw(root: &Area<'_>, tables: &[&Results]) -> Result<()> {
    let bits = |table: &Results| table.heading.corpus.strip_prefix(SWEEP_PREFIX)?.parse().ok();
    let mut tables: Vec<Step<'_>> =
        tables.iter().filter_map(|&table| Some((bits(table)?, table))).collect();
    tables.sort_by_key(|step| step.0);
    let tables = &tables[..];
    let (legend, panels) = root.split_vertically(LEGEND_HEIGHT);
    legend.draw(&Text::new(
        "Sequences on uniform symbols, by the size of the alphabet",
        (24, 12),
        HEADER_FONT,
    ))?;
    let lines = lines(tables);
    for (line, index) in lines.iter().zip(0..) {
        let (x, y) = (24 + index / 2 * 235, 52 + index % 2 * 24);
        let (dash, style) = (if line.dashed { 6 } else { 30 }, line.color.stroke_width(2));
        legend.draw(&DashedPathElement::new([(x, y), (x + 30, y)], dash, 4, style))?;
        legend.draw(&Text::new(line.name, (x + 36, y - 7), FONT))?;
    }
    let panels = panels.split_evenly((2, 2));
    for (area, query) in panels.iter().zip(["access", "rank", "select"]) {
        let latency = |table: &Results, row: &Row| table.nanos(row, query, Mode::Chain);
        draw_panel(
            area,
            [&format!("{query}, one at a time"), "ns per query"],
            tables,
            &lines,
            latency,
        )?;
    }
    draw_panel(&panels[3], ["space", "bits per symbol"], tables, &lines, |table, row| {
        Some(table.bits(row))
    })
}

fn lines<'a>(tables: &[Step<'a>]) -> Vec<Line<'a>> {
    let (mut lines, mut types): (Vec<Line<'_>>, Vec<&str>) = (Vec::new(), Vec::new());
    for name in
        tables.iter().flat_map(|(_, table)| &table.rows).map(|row| &row.profile.entry.name[..])
    {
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
    [title, unit]: [&str; 2],
    tables: &[Step<'_>],
    lines: &[Line<'_>],
    value: impl Fn(&Results, &Row) -> Option<f64>,
) -> Result<()> {
    let points = |line: &Line<'_>| -> Vec<(u32, f64)> {
        let point =
            |(bits, table): &Step<'_>| Some((*bits, value(table, table.row(line.name, None)?)?));
        tables.iter().filter_map(point).collect()
    };
    let values = lines.iter().flat_map(points).map(|(_, value)| value);
    let Some((range, ticks)) = log_axis(values, 0.04) else { return Ok(()) };
    let sizes: Vec<u32> = tables.iter().map(|table| table.0).collect();
    let mut chart = ChartBuilder::on(area)
        .caption(title, TITLE_FONT)
        .margin(14)
        .x_label_area_size(44)
        .y_label_area_size(68)
        .build_cartesian_2d(
            (sizes[0]..sizes[sizes.len() - 1]).with_key_points(sizes),
            range.log_scale().with_key_points(ticks),
        )?;
    chart
        .configure_mesh()
        .x_desc("lg σ, for σ distinct symbols")
        .y_desc(unit)
        .y_label_formatter(&f64::to_string)
        .label_style(FONT)
        .bold_line_style(MESH)
        .light_line_style(TRANSPARENT)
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
