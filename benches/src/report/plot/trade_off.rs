//! Space against time: a labelled point for each structure of one table.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{Pos, VPos};

use super::{Area, COLORS, FONT, HEADER_FONT, MESH, TITLE_FONT, labels, log_axis};
use crate::harness::{Mode, Results, Row};

const HEADER_HEIGHT: u32 = 56;
const OURS: RGBColor = COLORS[0];
const PEERS: RGBColor = RGBColor(176, 74, 0);

/// One query, and the unit of its time.
#[derive(Clone, Copy)]
pub(super) struct Panel {
    query: &'static str,
    unit: &'static str,
    bulk: bool,
}

impl Panel {
    pub(super) const fn single(query: &'static str, unit: &'static str) -> Self {
        Self { query, unit, bulk: false }
    }

    pub(super) const fn bulk(query: &'static str, unit: &'static str) -> Self {
        Self { query, unit, bulk: true }
    }

    fn title(self) -> String {
        let manner = if self.bulk { "in bulk (a loop, if no batch call)" } else { "one at a time" };
        format!("{}, {manner}", self.query)
    }

    fn nanos(self, table: &Results, row: &Row) -> Option<f64> {
        let first = if self.bulk { Mode::Batch } else { Mode::Chain };
        table.nanos(row, self.query, first).or_else(|| table.nanos(row, self.query, Mode::Loop))
    }
}

pub(super) fn draw(
    root: &Area<'_>,
    title: &str,
    table: &Results,
    panels: &[Panel; 4],
) -> Result<()> {
    let (header, body) = root.split_vertically(HEADER_HEIGHT);
    let title = format!("{title} ({:.0} million symbols)", table.heading.len as f64 / 1e6);
    header.draw(&Text::new(title, (24, 12), HEADER_FONT))?;
    header.draw(&Text::new(
        "Lower is faster, left is smaller. Both scales are logarithmic.",
        (24, 38),
        FONT,
    ))?;
    for (x, name, peer) in [(720, "sq", false), (790, "other libraries", true)] {
        mark(&header, (x, 44), peer)?;
        header.draw(&Text::new(name, (x + 10, 38), FONT.into_font().color(color(peer))))?;
    }
    body.split_evenly((2, 2))
        .iter()
        .zip(panels)
        .try_for_each(|(area, &panel)| draw_panel(root, area, table, panel))
}

fn draw_panel(root: &Area<'_>, area: &Area<'_>, table: &Results, panel: Panel) -> Result<()> {
    let rows = table.rows.iter().filter(|row| row.profile.entry.variant.is_none());
    let point = |row| Some((row, (table.bits(row), panel.nanos(table, row)?)));
    let points: Vec<(&Row, _)> = rows.filter_map(point).collect();
    let sizes = log_axis(points.iter().map(|point| point.1.0), 0.2);
    let times = log_axis(points.iter().map(|point| point.1.1), 0.12);
    let Some((sizes, times)) = sizes.zip(times) else { return Ok(()) };
    let mut chart = ChartBuilder::on(area)
        .caption(panel.title(), TITLE_FONT)
        .margin(10)
        .x_label_area_size(42)
        .y_label_area_size(68)
        .build_cartesian_2d(
            sizes.0.log_scale().with_key_points(sizes.1),
            times.0.log_scale().with_key_points(times.1),
        )?;
    chart
        .configure_mesh()
        .x_desc("bits per symbol")
        .y_desc(panel.unit)
        .x_label_formatter(&f64::to_string)
        .y_label_formatter(&f64::to_string)
        .label_style(FONT)
        .bold_line_style(MESH)
        .light_line_style(TRANSPARENT)
        .draw()?;
    let named: Vec<_> = points
        .iter()
        .map(|(row, at)| (&row.profile.entry.name[..], chart.backend_coord(at)))
        .collect();
    let places = labels::place(&named, chart.plotting_area().get_pixel_range());
    for (((row, _), (name, at)), place) in points.iter().zip(named).zip(places) {
        let peer = row.profile.entry.peer;
        if let Some(end) = place.leader {
            root.draw(&PathElement::new([at, end], color(peer).mix(0.6)))?;
        }
        mark(root, at, peer)?;
        let style =
            labels::FONT.into_font().color(color(peer)).pos(Pos::new(place.align, VPos::Center));
        root.draw(&Text::new(name, place.anchor, style))?;
    }
    Ok(())
}

fn color(peer: bool) -> &'static RGBColor {
    if peer { &PEERS } else { &OURS }
}

/// A disc for ours, and a hollow square for a peer.
fn mark(area: &Area<'_>, (x, y): (i32, i32), peer: bool) -> Result<()> {
    if peer {
        area.draw(&Rectangle::new([(x - 4, y - 4), (x + 4, y + 4)], PEERS.stroke_width(2)))?;
    } else {
        area.draw(&Circle::new((x, y), 5, OURS.filled()))?;
    }
    Ok(())
}
