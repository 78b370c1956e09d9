//! What a plot holds, and which values a view of it takes in.

use std::borrow::Cow;
use std::sync::Arc;

use super::scale::Range;
use super::{Scale, Shape, View};
use crate::astro::{DAY_S, Epoch};
use crate::report::{Line, Tone, number};

/// A column of numbers, which the plots of one flight share. A value that is not finite is a gap.
pub(crate) type Values = Arc<[f64]>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ink {
    Line,
    /// A line that gives way to others: dotted in text, and thin in a figure.
    Faint,
    /// A line that carries this character, to tell it from others without colour.
    Lettered(char),
    Points(char),
    /// On a path, a body of this radius.
    Disc(char, f64),
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    /// The series' name in the legend, which leaves out a series with none.
    pub name: String,
    pub ink: Ink,
    pub tone: Tone,
    pub x: Values,
    pub y: Values,
    /// On a path, the day of each point. A series without them is always shown.
    pub days: Option<Values>,
    /// On a curve, the turns that are flown up to each point. With them, revolutions that are too
    /// close to tell apart are drawn as their envelope.
    pub revolutions: Option<Values>,
}

impl Series {
    pub fn line(x: Values, y: Values) -> Self {
        Self {
            name: String::new(),
            ink: Ink::Line,
            tone: Tone::Series(0),
            x,
            y,
            days: None,
            revolutions: None,
        }
    }

    pub fn through(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (x, y): (Vec<_>, Vec<_>) = points.into_iter().unzip();
        Self::line(x.into(), y.into())
    }

    pub fn styled(self, name: impl Into<String>, ink: Ink, tone: Tone) -> Self {
        Self { name: name.into(), ink, tone, ..self }
    }

    pub fn on_days(self, days: Values) -> Self {
        Self { days: Some(days), ..self }
    }

    pub fn over_revolutions(self, revolutions: Values) -> Self {
        Self { revolutions: Some(revolutions), ..self }
    }

    pub(super) fn points(&self) -> impl Iterator<Item = [f64; 2]> {
        self.x.iter().zip(self.y.iter()).map(|(&x, &y)| [x, y])
    }

    pub(super) fn points_within(&self, window: Option<Range>) -> impl Iterator<Item = [f64; 2]> {
        let within = window.zip(self.days.as_ref());
        let is_shown = move |index: usize| within.is_none_or(|(it, days)| it.holds(days[index]));
        self.points().enumerate().filter(move |it| is_shown(it.0)).map(|(_, point)| point)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Axis {
    /// The axis's short name, which a plot in text sets in its corner.
    pub label: &'static str,
    /// The axis's full title, for a figure. It is empty where the panel's title says it.
    pub title: Cow<'static, str>,
    pub scale: Scale,
}

impl Axis {
    pub const fn new(label: &'static str, title: &'static str, scale: Scale) -> Self {
        Self { label, title: Cow::Borrowed(title), scale }
    }
}

/// What ties the days of a flight to dates and revolutions.
#[derive(Clone, Debug)]
pub(crate) struct Timeline {
    pub departure: Epoch,
    pub days: Values,
    pub revolutions: Values,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    pub x: Axis,
    pub y: Axis,
    pub shape: Shape,
    /// Later series are drawn over earlier ones.
    pub series: Vec<Series>,
    /// The dates and revolutions of the flight, if the chart shows just one.
    pub timeline: Option<Timeline>,
}

impl Chart {
    /// A chart of curves, y against x.
    pub fn new(x: Axis, y: Scale, series: Vec<Series>) -> Self {
        Self { x, y: Axis::new("", "", y), series, ..Self::default() }
    }

    /// The series that a legend lists: the first of each name.
    pub fn named_series(&self) -> impl Iterator<Item = &Series> {
        let is_first = |&(index, series): &(usize, &Series)| {
            !series.name.is_empty() && self.series[..index].iter().all(|it| it.name != series.name)
        };
        self.series.iter().enumerate().filter(is_first).map(|(_, series)| series)
    }

    /// A point in the coordinates in which both axes are even.
    pub(super) fn along(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.x.scale.along(x), self.y.scale.along(y)]
    }

    fn whole_x(&self) -> Option<Range> {
        let all = self.series.iter().flat_map(|series| series.x.iter());
        Range::of(all.map(|&x| self.x.scale.along(x))).map(|range| self.x.scale.opened(range))
    }

    /// The ranges that a view of a curve takes in; `None` if there is nothing to plot.
    pub(super) fn curve_ranges(&self, view: &View) -> Option<[Range; 2]> {
        let (whole, shown) = (self.whole_x()?, view.shown());
        let x = Range { low: whole.at(shown.low), high: whole.at(shown.high) };
        // A stroke that crosses into view counts with both its ends.
        let heights = |within: Range| {
            Range::of(self.series.iter().flat_map(|series| {
                let at = |index: usize| self.x.scale.along(series.x[index]);
                let last = series.x.len().saturating_sub(1);
                let joined = usize::from(!matches!(series.ink, Ink::Points(_)));
                (0..series.x.len())
                    .filter(move |&index| {
                        let ends = [at(index.saturating_sub(joined)), at(last.min(index + joined))];
                        within.holds(at(index)) || (ends[0] < within.high && within.low < ends[1])
                    })
                    .map(|index| self.y.scale.along(series.y[index]))
            }))
        };
        Some([x, self.y.scale.opened(heights(x).or_else(|| heights(whole))?)])
    }

    fn whole_days(&self) -> Option<Range> {
        let ends = |days: &Values| [days.first().copied(), days.last().copied()];
        Range::of(self.series.iter().flat_map(|it| &it.days).flat_map(ends).flatten())
    }

    /// The days of a path that a view takes in, unless that is all of them.
    pub(super) fn window(&self, view: &View) -> Option<Range> {
        let (whole, shares) = (self.whole_days()?, view.window()?);
        Some(Range { low: whole.at(shares.low), high: whole.at(shares.high) })
    }

    /// The ranges that a view of a path takes in, at equal scales on a canvas of size `dots`.
    pub(super) fn path_ranges(&self, view: &View, dots: [f64; 2]) -> Option<[Range; 2]> {
        let window = self.window(view);
        let extent = |k: usize| {
            // With a time window, the ranges fit the path alone and ignore the bodies.
            let fitted = self.series.iter().filter(|it| window.is_none() || it.days.is_some());
            Range::of(fitted.flat_map(|series| {
                let radius = if let Ink::Disc(_, radius) = series.ink { radius } else { 0.0 };
                series.points_within(window).flat_map(move |at| [at[k] - radius, at[k] + radius])
            }))
        };
        let whole = [extent(0)?, extent(1)?];
        let per_dot = |k: usize| whole[k].length() / dots[k];
        let per_dot = 1.04 * per_dot(0).max(per_dot(1)).max(1e-9);
        let origin = if window.is_some() { whole.map(|range| range.at(0.5)) } else { [0.0; 2] };
        let focus = self.path_cursor(view).map_or(origin, |(_, point)| point);
        Some([0, 1].map(|k| {
            let length = per_dot * dots[k];
            let middle = focus[k] + (whole[k].at(0.5) - focus[k]) / view.zoom;
            Range::about(middle + view.offset[k] * length, length / view.zoom)
        }))
    }

    /// The day and the place at which the cursor stands on a path.
    pub(super) fn path_cursor(&self, view: &View) -> Option<(f64, [f64; 2])> {
        let (day, first) = (self.whole_days()?.at(view.cursor?), self.series.first()?);
        let points = first.days.as_ref()?.iter().copied().zip(first.points());
        nearest(points.filter(|(_, point)| point.iter().all(|k| k.is_finite())), day)
    }

    /// Where the cursor stands along a curve's x axis.
    pub(super) fn curve_cursor(&self, view: &View) -> Option<f64> {
        view.cursor.and_then(|cursor| Some(self.whole_x()?.at(cursor)))
    }

    /// The date and the revolution at which the cursor stands.
    pub fn moment(&self, view: &View) -> Option<String> {
        let Timeline { departure, days, revolutions } = self.timeline.as_ref()?;
        let cursor = match self.shape {
            Shape::Path => self.path_cursor(view)?.0,
            Shape::Curve => self.curve_cursor(view)?,
        };
        let (day, turns) = nearest(days.iter().copied().zip(revolutions.iter()), cursor)?;
        let date = number::minute(*departure + day * DAY_S);
        Some(format!("{date} UTC, revolution {}", number::fixed(*turns, 1)))
    }

    /// How a view differs from the whole plot.
    pub fn extent(&self, view: &View) -> String {
        let window = self.window(view).map(|days| {
            let [first, last] = [days.low, days.high].map(|day| number::significant(day, 4));
            format!("days {first}-{last}")
        });
        let zoom = (view.zoom > 1.0).then(|| format!("x{}", view.zoom));
        window.into_iter().chain(zoom).collect::<Vec<_>>().join(" ")
    }

    /// The values at the cursor, if it is up.
    pub fn readout(&self, view: &View) -> Option<Line> {
        if self.shape == Shape::Path {
            let (day, point) = self.path_cursor(view)?;
            let [x, y] = point.map(|km| number::fixed(km, 0));
            return Some(format!("day {}: {x}, {y}", number::fixed(day, 3)).into());
        }
        let cursor = self.curve_cursor(view)?;
        let closest = |series: &Series| {
            let placed = |point: &[f64; 2]| self.along(*point).iter().all(|k| k.is_finite());
            nearest(series.points().filter(placed).map(|p| (self.along(p)[0], p)), cursor)
        };
        let (at, [x, y]) = nearest(self.series.iter().filter_map(closest), cursor)?;
        let place = format!("{} {}:", self.x.label, self.x.scale.read(x));
        let mut line = Line::from(place.trim_start());
        let mut lettered = false;
        for series in &self.series {
            let span = Range::of(series.x.iter().map(|&x| self.x.scale.along(x)));
            if let (Ink::Lettered(letter), Some((_, [_, y]))) = (series.ink, closest(series)) {
                let reached = span.is_some_and(|span| span.low <= at && at <= span.high);
                let value = if reached { self.y.scale.read(y) } else { number::ABSENT.to_owned() };
                line = line.and(format!(" {letter} {value}"), series.tone);
                lettered = true;
            }
        }
        Some(if lettered {
            line
        } else {
            line.and(format!(" {}", self.y.scale.read(y)), Tone::Strong)
        })
    }
}

fn nearest<T>(places: impl Iterator<Item = (f64, T)>, to: f64) -> Option<(f64, T)> {
    places.min_by(|(a, _), (b, _)| (a - to).abs().total_cmp(&(b - to).abs()))
}
