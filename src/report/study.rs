//! A study's points as a table, and any of their results as curves or a shaded map.

use clap::ValueEnum;

use super::plot::{Axis, Chart, Ink, Scale, Series, ShadedMap, date};
use super::{Block, Column, Content, Line, Panel, Table, Tone, number, status_word};
use crate::astro::{DAY_S, Epoch};
use crate::mission::{self, AxisValue};
use crate::runs::{Figures, Point, Status, StudyTable};

/// More curves than this cannot be told apart.
const MOST_CURVES: usize = 8;

/// A result that can be plotted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Quantity {
    #[default]
    FlightTime,
    Propellant,
    DeltaV,
    MassRatio,
    Revolutions,
    Shadow,
    LongestEclipse,
    Belts,
}

impl Quantity {
    /// The one so many places on in the list, which wraps round.
    pub fn onward(self, by: isize) -> Self {
        let all = Self::value_variants();
        all[(self as isize + by).rem_euclid(all.len() as isize) as usize]
    }

    const fn title(self) -> &'static str {
        match self {
            Self::FlightTime => "Flight time (days)",
            Self::Propellant => "Propellant (kg)",
            Self::DeltaV => "Delta-v (km/s)",
            Self::MassRatio => "Final mass ratio",
            Self::Revolutions => "Revolutions",
            Self::Shadow => "Time in shadow (h)",
            Self::LongestEclipse => "Longest eclipse (min)",
            Self::Belts => "Time in the belts (days)",
        }
    }

    fn of(self, figures: &Figures) -> f64 {
        match self {
            Self::FlightTime => figures.flight_time_s / DAY_S,
            Self::Propellant => figures.propellant_kg,
            Self::DeltaV => figures.delta_v_km_s,
            Self::MassRatio => figures.final_mass_ratio,
            Self::Revolutions => figures.revolutions,
            Self::Shadow => figures.shadow_s / 3_600.0,
            Self::LongestEclipse => figures.longest_eclipse_s / 60.0,
            Self::Belts => figures.radiation_belts_s / DAY_S,
        }
    }
}

/// What is plotted. Any value suits any study: `field` wraps round.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct StudyPlot {
    pub result: Quantity,
    /// The varied field along the x axis. The one after it is the second of a map or of curves.
    pub field: usize,
    /// A curve for each value of the second field, in place of a map.
    pub curves: bool,
    /// The point to mark. Any third field is held at its value there.
    pub point: Option<usize>,
}

/// The study's status, its points and a plot of one result.
pub(crate) fn study(table: &StudyTable, result: Quantity) -> Vec<Panel> {
    let mut blocks = study_standing(table).into_iter().map(Block::Prose).collect::<Vec<_>>();
    blocks.push(Block::Table(point_table(table, &table.points)));
    let title = format!("{} (study {})", table.study.plan.record.mission, table.study.id);
    vec![Panel::text(title, blocks), StudyPlot { result, ..StudyPlot::default() }.panel(table)]
}

pub(crate) fn study_standing(table: &StudyTable) -> Vec<Line> {
    use Status::*;
    let counts = [Converged, Running, Queued, Unconverged, Failed, Stopped, Interrupted]
        .map(|status| (table.count(status), status))
        .into_iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, status)| format!("{count} {status}"));
    let points = number::count(table.points.len(), "point");
    let tally = format!(", {points}: {}", counts.collect::<Vec<_>>().join(", "));
    let reason = table.reason.iter().map(|reason| Line::new(reason, Tone::Warning));
    std::iter::once(status_word(table.status).and(tally, Tone::Plain)).chain(reason).collect()
}

/// Its label, if it has one, and its mission.
pub(crate) fn study_name(table: &StudyTable) -> String {
    let plan = &table.study.plan;
    let mission = &plan.record.source;
    plan.label.as_ref().map_or_else(|| mission.clone(), |label| format!("{label} ({mission})"))
}

pub(crate) fn study_table<'a>(studies: impl IntoIterator<Item = &'a StudyTable>) -> Table {
    let mut list = Table::new([
        Column::text("study"),
        Column::text("mission").cut_to(14),
        Column::text("varies").cut_to(12),
        Column::text("status"),
        Column::number("done"),
        Column::text("started UTC").spare(1),
    ]);
    for table in studies {
        let fields: Vec<_> = (0..axis_count(table)).map(|axis| field_name(table, axis)).collect();
        list.row([
            table.study.id.as_str().into(),
            study_name(table).into(),
            fields.join(", ").into(),
            status_word(table.status),
            format!("{}/{}", table.done(), table.points.len()).into(),
            number::minute(table.study.plan.record.created()).into(),
        ]);
    }
    list
}

pub(crate) fn point_table<'a>(
    table: &StudyTable,
    points: impl IntoIterator<Item = &'a Point>,
) -> Table {
    let fields =
        (0..axis_count(table)).map(|axis| Column::text(field_name(table, axis)).cut_to(10));
    let results = [
        Column::text("status"),
        Column::number("days"),
        Column::number("kg used").optional(1),
        Column::number("delta-v").spare(2),
        Column::number("revs").spare(4),
        Column::text("departure UTC").spare(3),
    ];
    let mut list = Table::new([Column::text("run")].into_iter().chain(fields).chain(results));
    for point in points {
        let figures = point.state.figures;
        let results = [
            number::days(point.state.flight_time_s),
            number::fixed(figures.map(|f| f.propellant_kg), 1),
            number::fixed(figures.map(|f| f.delta_v_km_s), 4),
            number::fixed(figures.map(|f| f.revolutions), 1),
            figures.map(|f| number::minute(f.departure)).unwrap_or_default(),
        ];
        let mut cells = vec![Line::from(table.study.run_id(point.index))];
        let axes = table.study.plan.grid.axes().iter();
        cells.extend(axes.zip(&point.values).map(|(axis, value)| value_name(axis, value).into()));
        cells.push(status_word(point.state.status));
        list.row(cells.into_iter().chain(results.map(Line::from)));
    }
    list
}

fn axis_count(table: &StudyTable) -> usize {
    table.study.plan.grid.axes().len()
}

/// The last part of a field's path, unless another field ends alike.
fn field_name(table: &StudyTable, axis: usize) -> &str {
    let axes = table.study.plan.grid.axes();
    let ending = |axis: usize| mission::short_path(&axes[axis].path);
    let shared = (0..axes.len()).any(|other| other != axis && ending(other) == ending(axis));
    if shared { &axes[axis].path } else { ending(axis) }
}

/// A date is cut to the minute, or to the day if it is a midnight.
fn value_name(axis: &mission::Axis, value: &AxisValue) -> String {
    match value.number.filter(|_| axis.is_dated()) {
        Some(et_s) => number::minute(Epoch::from_et_s(et_s)).replace(" 00:00", ""),
        None => axis.label(value),
    }
}

fn value_names(axis: &mission::Axis) -> Vec<String> {
    axis.values.iter().map(|value| value_name(axis, value)).collect()
}

/// An attempt that did not converge is no result, and is left out of every plot.
fn solved(point: &Point) -> Option<&Figures> {
    point.state.figures.as_ref().filter(|_| point.state.status == Status::Converged)
}

impl StudyPlot {
    pub fn panel(self, table: &StudyTable) -> Panel {
        let grid = &table.study.plan.grid;
        let count = axis_count(table);
        let [first, second] = [0, 1].map(|next| (self.field + next) % count);
        let crowded = grid.axes()[second].values.len() > MOST_CURVES;
        let has_second = count > 1 && !(self.curves && crowded);
        let held: Vec<_> =
            (0..count).filter(|&axis| axis != first && !(has_second && axis == second)).collect();
        let marked = self.point.and_then(|index| table.points.get(index));
        let here = grid.indices(marked.map_or(0, |point| point.index));
        let points = table.points.iter().map(|point| (grid.indices(point.index), point));
        let slice = Slice {
            table,
            quantity: self.result,
            marked,
            points: points.filter(|(at, _)| held.iter().all(|&k| at[k] == here[k])).collect(),
        };

        let mut title = format!("{} by {}", self.result.title(), field_name(table, first));
        if has_second {
            title += &format!(" and {}", field_name(table, second));
        }
        for &axis in &held {
            let value = &value_names(&grid.axes()[axis])[here[axis]];
            title += &format!(", at {} {value}", field_name(table, axis));
        }
        let content = if has_second && !self.curves {
            Content::Map(slice.map([first, second]))
        } else {
            Content::Chart(slice.curves(first, has_second.then_some(second)))
        };
        Panel { title, content }
    }
}

/// The points that a plot takes in, each with its place on every axis.
struct Slice<'a> {
    table: &'a StudyTable,
    quantity: Quantity,
    marked: Option<&'a Point>,
    points: Vec<(Vec<usize>, &'a Point)>,
}

impl Slice<'_> {
    fn result(&self, point: &Point) -> f64 {
        solved(point).map_or(f64::NAN, |figures| self.quantity.of(figures))
    }

    fn map(&self, axes: [usize; 2]) -> ShadedMap {
        let grid = &self.table.study.plan.grid;
        let labels = axes.map(|k| value_names(&grid.axes()[k]));
        let [across, up]: [usize; 2] = labels.each_ref().map(Vec::len);
        let mut values = vec![f64::NAN; across * up];
        for (at, point) in &self.points {
            values[at[axes[1]] * across + at[axes[0]]] = self.result(point);
        }
        let marked = self.marked.map(|point| axes.map(|k| grid.indices(point.index)[k]));
        ShadedMap { labels, values, marked }
    }

    fn curves(&self, first: usize, second: Option<usize>) -> Chart {
        let grid = &self.table.study.plan.grid;
        let field = &grid.axes()[first];
        let x = match field.values.iter().all(|value| value.number.is_some()) {
            true if field.is_dated() => Axis { label: "UTC", scale: Scale::Date },
            true => Axis::default(),
            false => Axis { label: "no.", scale: Scale::Count },
        };
        let place = |point: &Point| {
            let along = match x.scale {
                Scale::Date => point.values[first].number.map(|et_s| date(Epoch::from_et_s(et_s))),
                Scale::Count => Some(grid.indices(point.index)[first] as f64 + 1.0),
                _ => point.values[first].number,
            };
            Some((along?, self.result(point))).filter(|(_, result)| result.is_finite())
        };
        let mut series = Vec::new();
        for curve in 0..second.map_or(1, |k| grid.axes()[k].values.len()) {
            let own = self.points.iter().filter(|(at, _)| second.is_none_or(|k| at[k] == curve));
            let mut places: Vec<_> = own.filter_map(|(_, point)| place(point)).collect();
            places.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (line, tone) = (Series::through(places), Tone::Series(curve));
            let (name, symbol) = second.map_or((String::new(), '●'), |k| {
                (value_names(&grid.axes()[k]).swap_remove(curve), char::from(b'A' + curve as u8))
            });
            series.push(line.clone().styled("", Ink::Line, tone));
            series.push(line.styled(name, Ink::Points(symbol), tone));
        }
        let mark = Series::through(self.marked.and_then(place));
        series.push(mark.styled("", Ink::Points('@'), Tone::Warning));
        Chart::new(x, Scale::Linear, series)
    }
}
