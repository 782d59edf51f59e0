//! Finding each point's label a place that covers no other label or point.

use std::ops::Range;

use plotters::style::text_anchor::HPos;

pub(super) const FONT: (&str, u32) = ("sans-serif", 14);

/// In pixels, for the widest common sans-serif font: the reader's browser chooses it.
const CHARACTER_WIDTH: f64 = 6.5;
const GAP: i32 = 8;
const HALF_HEIGHT: i32 = 7;
const MARK_RADIUS: i32 = 6;

/// How far a label may lie from its point. Beyond the first, a line joins them.
const DISTANCES: [i32; 5] = [9, 22, 36, 52, 70];
const DIRECTIONS: u32 = 16;

/// Each label in turn moves to its best place, given the others; this many times over.
const PASSES: usize = 8;

type Pixel = (i32, i32);

/// Where a label goes.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// Level with the middle of the text.
    pub(super) anchor: Pixel,
    /// Which part of the text is at the anchor: the part nearest the point, whatever the font.
    pub(super) align: HPos,
    /// The end of the line from the point, if there is one.
    pub(super) leader: Option<Pixel>,
    extent: Rectangle,
    distance: i32,
}

/// A place for each name, inside `bounds`.
pub(super) fn place(points: &[(&str, Pixel)], (xs, ys): (Range<i32>, Range<i32>)) -> Vec<Place> {
    let bounds = Rectangle { left: xs.start + 2, top: ys.start, right: xs.end, bottom: ys.end };
    let mut places: Vec<Option<Place>> = vec![None; points.len()];
    for (index, &(name, point)) in (0..PASSES).flat_map(|_| points.iter().enumerate()) {
        let cost = |place: &Place| {
            let mut covered = place.extent.overlap(place.extent) - place.extent.overlap(bounds);
            let mut crowding = 0;
            for (other, &(_, at)) in points.iter().enumerate().filter(|other| other.0 != index) {
                let mark = Rectangle::around(at, MARK_RADIUS);
                covered +=
                    place.extent.overlap(mark) + crossing(point, place, Rectangle::around(at, 3));
                // Without a line, a label next to another point could be taken for its own.
                if place.leader.is_none() {
                    crowding +=
                        place.extent.overlap(Rectangle::around(at, 2 * MARK_RADIUS)).min(25);
                }
                if let Some(other) = &places[other] {
                    covered += place.extent.overlap(other.extent);
                    covered +=
                        crossing(point, place, other.extent) + crossing(at, other, place.extent);
                }
            }
            10 * covered + crowding + place.distance
        };
        places[index] = candidates(name, point).min_by_key(cost);
    }
    places.into_iter().flatten().collect()
}

fn candidates(name: &str, (x, y): Pixel) -> impl Iterator<Item = Place> {
    let width = (name.len() as f64 * CHARACTER_WIDTH) as i32 + GAP;
    let directions = (0..DIRECTIONS)
        .map(|turn| (f64::from(turn) * std::f64::consts::TAU / f64::from(DIRECTIONS)).sin_cos());
    directions.flat_map(move |(sin, cos)| {
        DISTANCES.map(|distance| {
            let end =
                (x + (cos * f64::from(distance)) as i32, y + (sin * f64::from(distance)) as i32);
            let (align, left, middle) = match cos {
                ..-0.1 => (HPos::Right, end.0 - width, end.1),
                0.1.. => (HPos::Left, end.0, end.1),
                _ => (HPos::Center, end.0 - width / 2, end.1 + HALF_HEIGHT * sin.signum() as i32),
            };
            let extent = Rectangle {
                left,
                top: middle - HALF_HEIGHT,
                right: left + width,
                bottom: middle + HALF_HEIGHT,
            };
            // Level with its point reads best, and on top of it not at all.
            let distance = distance
                + (4.0 * sin.abs()) as i32
                + 10 * extent.overlap(Rectangle::around((x, y), MARK_RADIUS));
            let leader = ((end.0 - x).abs().max((end.1 - y).abs()) > DISTANCES[0]).then_some(end);
            Place { anchor: (end.0, middle), align, leader, extent, distance }
        })
    })
}

/// Roughly how much of the line from a point to its label lies in a rectangle.
fn crossing((x, y): Pixel, place: &Place, rectangle: Rectangle) -> i32 {
    const STEPS: i32 = 12;
    let Some(end) = place.leader else { return 0 };
    let along = |step| (x + (end.0 - x) * step / STEPS, y + (end.1 - y) * step / STEPS);
    (3..=STEPS).map(|step| Rectangle::around(along(step), 1).overlap(rectangle)).sum()
}

#[derive(Clone, Copy)]
struct Rectangle {
    left: i32,
    top: i32,
    right: i32,
    bottom: i32,
}

impl Rectangle {
    fn around((x, y): Pixel, radius: i32) -> Self {
        Self { left: x - radius, top: y - radius, right: x + radius, bottom: y + radius }
    }

    /// The area that both cover.
    fn overlap(self, other: Self) -> i32 {
        let width = self.right.min(other.right) - self.left.max(other.left);
        let height = self.bottom.min(other.bottom) - self.top.max(other.top);
        width.max(0) * height.max(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_labels_of_crowded_points_do_not_overlap() {
        let points: Vec<_> =
            (0..6).map(|i| ("WaveletMatrix", (200 + 3 * i, 150 + 2 * i))).collect();
        let places = place(&points, (0..400, 0..300));
        for (index, one) in places.iter().enumerate() {
            assert!(places[..index].iter().all(|other| one.extent.overlap(other.extent) == 0));
        }
    }
}
