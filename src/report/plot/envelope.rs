//! Where a curve swings once a revolution and the revolutions are too close to tell apart, its strokes
//! would ink a solid block. There it is drawn as a band between each revolution's extremes instead.

use std::ops::Range as Indices;

use super::frame::Place;
use super::{Frame, Series};

/// A revolution goes up and comes down, so its strokes touch if it is under about this many pens wide.
const MERGING_PENS: f64 = 3.0;
/// A swing of fewer pens than this only thickens the line.
const SWINGING_PENS: f64 = 2.0;
/// Fewer revolutions than this are no block. A slow angle that wraps makes one.
const FEWEST_REVOLUTIONS: usize = 4;

/// A series as it is drawn.
pub(crate) struct Drawing {
    pub strokes: Vec<[Place; 2]>,
    pub bands: Vec<Band>,
}

/// The lowest and the highest point of each of some revolutions, between the first point of them
/// all and the last.
pub(crate) struct Band(pub Vec<[Place; 2]>);

impl Band {
    /// The lower edge and the upper.
    pub fn edges(&self) -> [impl DoubleEndedIterator<Item = Place>; 2] {
        [0, 1].map(|side| self.0.iter().map(move |extremes| extremes[side]))
    }

    /// The strokes along both edges.
    pub fn outline(&self) -> impl Iterator<Item = [Place; 2]> {
        (0..2).flat_map(|side| self.0.array_windows().map(move |[a, b]| [a[side], b[side]]))
    }
}

/// What one revolution of a curve looks like.
struct Revolution {
    points: Indices<usize>,
    /// Its lowest and highest points, if it is part of a block.
    extremes: Option<[Place; 2]>,
    /// Whether it is of an angle that goes past the end of its scale.
    wraps: bool,
}

impl Frame<'_> {
    /// The strokes and the bands of a series, for a `pen` this wide in the units of the frame's size.
    pub fn drawing(&self, series: &Series, pen: f64) -> Drawing {
        let Some(turns) = &series.revolutions else {
            return Drawing { strokes: self.strokes(series).collect(), bands: Vec::new() };
        };
        let point = |index: usize| [series.x[index], series.y[index]];
        let mut first = 0;
        let revolutions =
            Vec::from_iter(turns.chunk_by(|a, b| a.floor() == b.floor()).map(|own| {
                first += own.len();
                self.revolution(series, first - own.len()..first, pen)
            }));
        let (mut drawing, mut from) = (Drawing { strokes: Vec::new(), bands: Vec::new() }, 0);
        let kind = |it: &Revolution| it.extremes.map(|_| it.wraps);
        for block in revolutions.chunk_by(|a, b| kind(a) == kind(b)) {
            if block.len() < FEWEST_REVOLUTIONS || block[0].extremes.is_none() {
                continue;
            }
            let [start, end] = [block[0].points.start, block[block.len() - 1].points.end - 1];
            let tip = |index| Some([self.place(point(index)); 2]).filter(|it| is_shown(it[0]));
            let extremes = block.iter().filter_map(|it| it.extremes);
            drawing
                .bands
                .push(Band(tip(start).into_iter().chain(extremes).chain(tip(end)).collect()));
            drawing.strokes.extend(self.strokes_through((from..=start).map(point)));
            from = end;
        }
        drawing.strokes.extend(self.strokes_through((from..turns.len()).map(point)));
        drawing
    }

    fn revolution(&self, series: &Series, points: Indices<usize>, pen: f64) -> Revolution {
        let place = |index: usize| self.place([series.x[index], series.y[index]]);
        let [left, right] =
            [points.start, points.end.min(series.x.len() - 1)].map(|at| place(at)[0]);
        let is_narrow = (right - left) * self.size[0] < MERGING_PENS * pen;
        if !is_narrow || left < 0.0 || right > 1.0 {
            return Revolution { points, extremes: None, wraps: false };
        }
        let shown = points.clone().map(place).filter(|&it| is_shown(it));
        let extremes = shown.map(|it| [it; 2]).reduce(|[low, high], [it, _]| {
            [if it[1] < low[1] { it } else { low }, if it[1] > high[1] { it } else { high }]
        });
        let swing = extremes.map_or(0.0, |[low, high]| high[1] - low[1]);
        let extremes = extremes.filter(|_| swing * self.size[1] > SWINGING_PENS * pen);
        Revolution { points, extremes, wraps: self.is_a_wrap(swing) }
    }
}

fn is_shown(place: Place) -> bool {
    super::frame::clip(place, place).is_some()
}
