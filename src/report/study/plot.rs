//! Any result of a study, as curves or a shaded map.

use super::{Quantity, axis_count, field_name, value_names};
use crate::analysis::Kind;
use crate::astro::Epoch;
use crate::report::plot::{Axis, Cell, Chart, Ink, Scale, Series, ShadedMap, date};
use crate::report::{Content, Panel, Tone};
use crate::runs::{Point, Status, StudyTable};

/// More curves than this cannot be told apart.
const MOST_CURVES: usize = 8;

/// What is plotted. Any value suits any study: `field` wraps round.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct StudyPlot {
    /// The result to plot; `None` for the study's main result.
    pub result: Option<Quantity>,
    /// The varied field along the x axis. The one after it is the second of a map or of curves.
    pub field: usize,
    /// A curve for each value of the second field, in place of a map.
    pub curves: bool,
    /// The point to mark. Any third field is held at its value there.
    pub point: Option<usize>,
}

impl StudyPlot {
    fn quantity(self, table: &StudyTable) -> Quantity {
        self.result.unwrap_or_else(|| Quantity::main(table)[0])
    }

    /// The plot of the result that is `by` places on in the study's list of results.
    pub fn onward(self, table: &StudyTable, by: isize) -> Self {
        // A study of one itinerary shows its budget first.
        let by = if self.shows_budget(table) { by.min(0) } else { by };
        let curves = self.curves && table.grid.transfers().is_none();
        Self { result: Some(self.quantity(table).onward(table, by)), curves, ..self }
    }

    /// For an itinerary there is no map, and `curves` changes between its budget and the plot.
    fn shows_budget(self, table: &StudyTable) -> bool {
        let is_first = table.study.plan.kind == Kind::Itinerary && self.result.is_none();
        table.grid.transfers().is_some() && self.curves != is_first
    }

    /// The plot, or else the budget of the marked point's itinerary.
    pub fn or_budget(self, table: &StudyTable) -> Panel {
        let budget =
            self.shows_budget(table).then(|| super::budget::panel(table, self.point.unwrap_or(0)));
        budget.flatten().unwrap_or_else(|| self.panel(table))
    }

    /// The varied fields that run across and down the plot, if it is a map.
    pub fn map_axes(self, table: &StudyTable) -> Option<[usize; 2]> {
        let count = axis_count(table);
        (count > 1 && !self.curves && table.grid.transfers().is_none())
            .then(|| [0, 1].map(|next| (self.field + next) % count))
    }

    pub fn panel(self, table: &StudyTable) -> Panel {
        let grid = &table.grid;
        let count = axis_count(table);
        // Of an itinerary's transfers only the last is plotted, as its totals are those of the whole.
        let varied = count - usize::from(count > 1 && grid.transfers().is_some());
        let [first, second] = [0, 1].map(|next| (self.field + next) % varied);
        let crowded = grid.axes()[second].values.len() > MOST_CURVES;
        let has_second = varied > 1 && !(self.map_axes(table).is_none() && crowded);
        let held: Vec<_> =
            (0..count).filter(|&axis| axis != first && !(has_second && axis == second)).collect();
        let each = if varied < count { grid.points_a_setting() } else { 1 };
        let marked = self.point.and_then(|index| table.points.get(index / each * each + each - 1));
        let here = grid.indices(marked.map_or(each - 1, |point| point.index));
        let points = table.points.iter().map(|point| (grid.indices(point.index), point));
        let slice = Slice {
            table,
            quantity: self.quantity(table),
            marked,
            points: points.filter(|(at, _)| held.iter().all(|&k| at[k] == here[k])).collect(),
        };

        let across = if slice.is_by_time() { "flight time" } else { field_name(table, first) };
        let so_far = if grid.transfers().is_some() && count == 1 { " so far," } else { "" };
        let mut title = format!("{}{so_far} by {across}", slice.quantity.title());
        if has_second {
            title += &format!(" and {}", field_name(table, second));
        }
        for &axis in held.iter().filter(|&&axis| axis < varied) {
            let value = &value_names(&grid.axes()[axis])[here[axis]];
            title += &format!(", at {} {value}", field_name(table, axis));
        }
        let content = if let Some(axes) = self.map_axes(table) {
            Content::Map(slice.map(axes))
        } else {
            Content::Chart(slice.curves(first, has_second.then_some(second)))
        };
        Panel { awaiting: "No point has converged.", ..Panel::new(title, content) }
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
        self.quantity.of(point).unwrap_or(f64::NAN)
    }

    /// A front is drawn against the time taken, which may be less than was allowed.
    fn is_by_time(&self) -> bool {
        self.table.study.plan.kind == Kind::Front && self.quantity != Quantity::FlightTime
    }

    fn map(&self, axes: [usize; 2]) -> ShadedMap {
        let grid = &self.table.grid;
        let labels = axes.map(|k| value_names(&grid.axes()[k]));
        let [across, down]: [usize; 2] = labels.each_ref().map(Vec::len);
        let mut cells = vec![Cell::Waiting; across * down];
        for (at, point) in &self.points {
            cells[at[axes[1]] * across + at[axes[0]]] = match point.state.status {
                _ if point.state.solved().is_some() => Cell::Value(self.result(point)),
                Status::Converged | Status::Unconverged | Status::Failed => Cell::Failed,
                Status::Running => Cell::Running,
                Status::Queued | Status::Stopped | Status::Interrupted => Cell::Waiting,
            };
        }
        let place = |point: &Point| axes.map(|k| grid.indices(point.index)[k]);
        let names = axes.map(|k| field_name(self.table, k).to_owned());
        ShadedMap {
            names,
            labels,
            cells,
            best: self.best().map(place),
            selected: self.marked.map(place),
        }
    }

    fn best(&self) -> Option<&Point> {
        let costs = self.points.iter().map(|(_, it)| (self.quantity.cost(self.result(it)), *it));
        let best = costs.filter(|(cost, _)| cost.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, point)| point)
    }

    fn curves(&self, first: usize, second: Option<usize>) -> Chart {
        let grid = &self.table.grid;
        let field = &grid.axes()[first];
        let name = field_name(self.table, first);
        let (label, title, scale) = match field.values.iter().all(|value| value.number.is_some()) {
            _ if self.is_by_time() => ("days", Quantity::FlightTime.title().into(), Scale::Linear),
            true if field.is_dated() => ("UTC", format!("{name} (UTC)"), Scale::Date),
            true => ("", name.to_owned(), Scale::Linear),
            false => ("no.", format!("{name}: {}", value_names(field).join(", ")), Scale::Count),
        };
        let x = Axis { label, title: title.into(), scale };
        let along = |point: &Point| match x.scale {
            _ if self.is_by_time() => Quantity::FlightTime.of(point),
            Scale::Date => point.values[first].number.map(|et_s| date(Epoch::from_et_s(et_s))),
            Scale::Count => Some(grid.indices(point.index)[first] as f64 + 1.0),
            _ => point.values[first].number,
        };
        let place = |point: &Point| along(point).zip(self.quantity.of(point));
        // An outage with no way back has no result, and stands on the axis.
        let flag = |point: &Point| Some((along(point).filter(|_| point.hazard.is_some())?, 0.0));
        let mut series = Vec::new();
        for curve in 0..second.map_or(1, |k| grid.axes()[k].values.len()) {
            let own = self.points.iter().filter(|(at, _)| second.is_none_or(|k| at[k] == curve));
            let mut places: Vec<_> = own.filter_map(|(_, point)| place(point)).collect();
            places.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (line, tone) = (Series::through(places), Tone::Series(curve));
            let (name, symbol) = second.map_or((String::new(), '●'), |k| {
                let value = value_names(&grid.axes()[k]).swap_remove(curve);
                (format!("{}={value}", field_name(self.table, k)), char::from(b'A' + curve as u8))
            });
            series.push(line.clone().styled("", Ink::Line, tone));
            series.push(line.styled(name, Ink::Points(symbol), tone));
        }
        let flags = Series::through(self.points.iter().filter_map(|(_, point)| flag(point)));
        if !flags.x.is_empty() {
            series.push(flags.styled("flagged", Ink::Points('x'), Tone::Bad));
        }
        let mark = Series::through(self.marked.and_then(|it| place(it).or_else(|| flag(it))));
        series.push(mark.styled("", Ink::Points('@'), Tone::Warning));
        Chart::new(x, Scale::Linear, series)
    }
}
