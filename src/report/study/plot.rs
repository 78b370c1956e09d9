//! Any result of a study, as curves or a shaded map.

use clap::ValueEnum;

use super::{axis_count, field_name, solved, value_names};
use crate::astro::{DAY_S, Epoch};
use crate::report::plot::{Axis, Cell, Chart, Ink, Scale, Series, ShadedMap, date};
use crate::report::{Content, Panel, Tone};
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

    /// As `--plot` takes them.
    pub fn names() -> Vec<String> {
        let values = Self::value_variants().iter().filter_map(Self::to_possible_value);
        values.map(|value| value.get_name().to_owned()).collect()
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

    /// How bad a value is.
    fn cost(self, value: f64) -> f64 {
        if self == Self::MassRatio { -value } else { value }
    }

    fn of(self, figures: &Figures) -> f64 {
        match self {
            Self::FlightTime => figures.flight_time_s / DAY_S,
            Self::Propellant if figures.propellant_kg == 0.0 => f64::NAN,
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

impl StudyPlot {
    /// The varied fields that run across and down its map, if it is one.
    pub fn map_axes(self, table: &StudyTable) -> Option<[usize; 2]> {
        let count = axis_count(table);
        (count > 1 && !self.curves).then(|| [0, 1].map(|next| (self.field + next) % count))
    }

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
        solved(point).map_or(f64::NAN, |figures| self.quantity.of(figures))
    }

    fn map(&self, axes: [usize; 2]) -> ShadedMap {
        let grid = &self.table.study.plan.grid;
        let labels = axes.map(|k| value_names(&grid.axes()[k]));
        let [across, down]: [usize; 2] = labels.each_ref().map(Vec::len);
        let mut cells = vec![Cell::Waiting; across * down];
        for (at, point) in &self.points {
            cells[at[axes[1]] * across + at[axes[0]]] = match point.state.status {
                Status::Converged => Cell::Value(self.result(point)),
                Status::Unconverged | Status::Failed => Cell::Failed,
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
        let grid = &self.table.study.plan.grid;
        let field = &grid.axes()[first];
        let name = field_name(self.table, first);
        let (label, title, scale) = match field.values.iter().all(|value| value.number.is_some()) {
            true if field.is_dated() => ("UTC", format!("{name} (UTC)"), Scale::Date),
            true => ("", name.to_owned(), Scale::Linear),
            false => ("no.", format!("{name}: {}", value_names(field).join(", ")), Scale::Count),
        };
        let x = Axis { label, title: title.into(), scale };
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
                let value = value_names(&grid.axes()[k]).swap_remove(curve);
                (format!("{}={value}", field_name(self.table, k)), char::from(b'A' + curve as u8))
            });
            series.push(line.clone().styled("", Ink::Line, tone));
            series.push(line.styled(name, Ink::Points(symbol), tone));
        }
        let mark = Series::through(self.marked.and_then(place));
        series.push(mark.styled("", Ink::Points('@'), Tone::Warning));
        Chart::new(x, Scale::Linear, series)
    }
}
