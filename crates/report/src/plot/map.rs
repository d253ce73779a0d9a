use microvar_eval::present::{Map, Mark};
use microvar_study::number::Format;
use serde::Serialize;

use super::axis::{Axis, DIGIT, Scale};
use super::frame::{Frame, Point};

/// Colours from dark blue through green to yellow. They lighten steadily, so they read in grey too.
const SHADES: [[f64; 3]; 5] = [
    [60.0, 15.0, 90.0],
    [55.0, 85.0, 140.0],
    [35.0, 145.0, 140.0],
    [100.0, 200.0, 95.0],
    [250.0, 230.0, 50.0],
];
/// The colour bar is drawn in this many steps.
const STEPS: usize = 32;

#[derive(Debug, Serialize)]
pub(super) struct MapLayout {
    cells: Vec<CellLayout>,
    /// The colours of the bar, from the bottom up.
    bar: Vec<[u8; 3]>,
    /// A tick's `at` is its share of the bar's height.
    scale: Scale,
    /// The room that the bar and its labels take, beside the axes.
    pub(super) room: f64,
}

#[derive(Debug, Serialize)]
struct CellLayout {
    /// Its upper left corner, and its lower right one.
    corners: [Point; 2],
    colour: [u8; 3],
    /// Its value, if there is room for it.
    text: String,
    dark: bool,
}

fn shade(share: f64) -> [u8; 3] {
    let place = share.clamp(0.0, 1.0) * (SHADES.len() - 1) as f64;
    let (from, to) = (SHADES[place as usize], SHADES[place.ceil() as usize]);
    std::array::from_fn(|part| (from[part] + (to[part] - from[part]) * place.fract()).round() as u8)
}

fn axis(map: &Map) -> Axis {
    let values = map.cells.iter().map(|cell| cell.2);
    let ends = (values.clone().fold(f64::MAX, f64::min), values.clone().fold(f64::MIN, f64::max));
    Axis::new(values, false).between(Some(ends)).between(map.range)
}

/// The ticks that a colour bar has at most.
const MOST_TICKS: f64 = 6.0;

pub(super) fn room(map: &Map) -> f64 {
    24.0 + axis(map).ticks(MOST_TICKS).widest()
}

impl MapLayout {
    pub(super) fn new(map: &Map, frame: &Frame) -> Self {
        let (axis, [columns, rows]) = (axis(map), [0, 1].map(|axis| map.ticks[axis].len() as f64));
        let largest = map.cells.iter().map(|cell| cell.2.abs()).fold(0.0, f64::max);
        let decimals = if largest > 0.0 {
            (1.0 - libm::log10(largest * 0.999).floor()).clamp(0.0, 15.0) as usize
        } else {
            0
        };
        let text = |value: f64| Format::Fixed.show(value, Some(decimals));
        let widest = map.cells.iter().map(|cell| text(cell.2).chars().count()).max().unwrap_or(0);
        let has_room =
            frame.width / columns > DIGIT * (widest + 1) as f64 && frame.height / rows > 9.0;
        let cell = |&(column, row, value): &(usize, usize, f64)| CellLayout {
            corners: [(column, row + 1), (column + 1, row)]
                .map(|(x, y)| frame.point(Mark::at(x as f64, y as f64))),
            colour: shade(axis.share(value)),
            text: if has_room { text(value) } else { String::new() },
            dark: axis.share(value) < 0.55,
        };
        Self {
            cells: map.cells.iter().map(cell).collect(),
            bar: (0..STEPS).map(|step| shade((step as f64 + 0.5) / STEPS as f64)).collect(),
            scale: axis.scale(&map.label, axis.ticks(MOST_TICKS), |value| {
                (axis.share(value) * 1e3).round() / 1e3
            }),
            room: room(map),
        }
    }
}
