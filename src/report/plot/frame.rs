//! Where a chart's ink falls, in shares of the plotting area. The terminal and the figures both
//! draw from this.

use super::scale::{Range, Tick};
use super::{Chart, Scale, Series, Shape, View};

/// Shares of the width and the height, from the lower left corner.
pub(crate) type Place = [f64; 2];

/// A chart as one view shows it.
pub(crate) struct Frame<'a> {
    chart: &'a Chart,
    ranges: [Range; 2],
    pub(super) size: [f64; 2],
    /// The days of a path that are shown.
    window: Option<Range>,
    pub y_ticks: Vec<Tick>,
}

impl Chart {
    /// Fits the chart to an area of this `size`, in any square unit. `None` if it has no points.
    pub fn frame(&self, view: &View, size: [f64; 2], most_y_ticks: usize) -> Option<Frame<'_>> {
        let (x, (y, y_ticks)) = match self.shape {
            Shape::Path => {
                let [x, y] = self.path_ranges(view, size)?;
                (x, (y, self.y.scale.ticks(y, most_y_ticks)))
            }
            Shape::Curve => {
                let [x, y] = self.curve_ranges(view)?;
                (x, self.y.scale.framed(y, most_y_ticks))
            }
        };
        let (y_ticks, window) = (in_shares(y_ticks, y), self.window(view));
        Some(Frame { chart: self, ranges: [x, y], size, window, y_ticks })
    }
}

fn in_shares(ticks: Vec<Tick>, range: Range) -> Vec<Tick> {
    ticks.into_iter().map(|tick| Tick { at: range.share(tick.at), ..tick }).collect()
}

impl Frame<'_> {
    pub fn x_ticks(&self, most: usize) -> Vec<Tick> {
        in_shares(self.chart.x.scale.ticks(self.ranges[0], most), self.ranges[0])
    }

    /// A point's place. It may be outside the area, and is not finite for a gap.
    pub fn place(&self, point: [f64; 2]) -> Place {
        let along = self.chart.along(point);
        [0, 1].map(|k| self.ranges[k].share(along[k]))
    }

    /// A length on a path, as shares of the width and of the height.
    pub fn span(&self, length: f64) -> [f64; 2] {
        self.ranges.map(|range| length / range.length())
    }

    pub(super) fn cursor_share(&self, view: &View) -> Option<f64> {
        self.chart.curve_cursor(view).map(|x| self.ranges[0].share(x))
    }

    /// The points of a series that are in view.
    pub fn places(&self, series: &Series) -> impl Iterator<Item = Place> {
        let places = series.points_within(self.window).map(|point| self.place(point));
        places.filter(|&place| clip(place, place).is_some())
    }

    /// The visible parts of a series' line segments. An isolated point gives one of no length.
    pub fn strokes(&self, series: &Series) -> impl Iterator<Item = [Place; 2]> {
        self.strokes_through(series.points_within(self.window))
    }

    /// Whether a rise of this share of the height is only an angle passing the end of its scale.
    pub(super) fn is_a_wrap(&self, rise: f64) -> bool {
        self.chart.y.scale == Scale::Angle && rise.abs() > self.span(180.0)[1]
    }

    pub(super) fn strokes_through(
        &self,
        points: impl Iterator<Item = [f64; 2]>,
    ) -> impl Iterator<Item = [Place; 2]> {
        let mut last: Option<Place> = None;
        points.filter_map(move |point| {
            let to = self.place(point);
            let from = last.filter(|from| !self.is_a_wrap(to[1] - from[1]));
            last = to.iter().all(|k| k.is_finite()).then_some(to);
            clip(from.unwrap_or(to), to)
        })
    }
}

/// The part of a segment within the unit square, by Liang and Barsky's method.
pub(super) fn clip(from: Place, to: Place) -> Option<[Place; 2]> {
    /// The tolerance that keeps a point which rounding has put just past an edge.
    const MARGIN: f64 = 1e-9;
    let is_inside = |place: Place| place.iter().all(|share| (0.0..=1.0).contains(share));
    // Nearly every stroke is wholly inside or, once zoomed, wholly to one side.
    if is_inside(from) && is_inside(to) {
        return Some([from, to]);
    } else if from[0].max(to[0]) < -MARGIN || from[0].min(to[0]) > 1.0 + MARGIN {
        return None;
    }
    let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
    for k in 0..2 {
        let run = to[k] - from[k];
        if !run.is_finite() || (run == 0.0 && !(-MARGIN..=1.0 + MARGIN).contains(&from[k])) {
            return None;
        }
        if run != 0.0 {
            let [a, b] = [-MARGIN, 1.0 + MARGIN].map(|edge| (edge - from[k]) / run);
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        }
    }
    (enter <= leave)
        .then(|| [enter, leave].map(|t| [0, 1].map(|k| from[k] + t * (to[k] - from[k]))))
}
