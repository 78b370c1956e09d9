//! A study's standing and its points, as tables.

mod plot;

pub(crate) use plot::{Quantity, StudyPlot};

use super::group::tally;
use super::standing::{self, status_tone};
use super::{Block, Column, Line, Panel, Table, Tone, number};
use crate::astro::Epoch;
use crate::mission::{self, AxisValue};
use crate::runs::{Figures, Point, Status, StudyTable};

/// The study's status, its points and a plot of one result.
pub(crate) fn study<'a>(
    table: &StudyTable,
    points: impl IntoIterator<Item = &'a Point>,
    result: Quantity,
) -> Vec<Panel> {
    let mut blocks = study_standing(table).into_iter().map(Block::Prose).collect::<Vec<_>>();
    blocks.push(Block::Table(point_table(table, points)));
    let title = format!("{} (study {})", table.study.plan.record.mission, table.study.id);
    vec![Panel::text(title, blocks), StudyPlot { result, ..StudyPlot::default() }.panel(table)]
}

pub(crate) fn study_standing(table: &StudyTable) -> Vec<Line> {
    let statuses = tally(table.points.iter().map(|point| table.point_status_name(point)));
    let points = format!(", {}: {statuses}", number::count(table.points.len(), "point"));
    let reason = table.reason.iter().map(|reason| Line::new(reason, Tone::Warning));
    std::iter::once(status_word(table).and(points, Tone::Plain)).chain(reason).collect()
}

fn status_word(table: &StudyTable) -> Line {
    let tone = if table.is_partial { Tone::Plain } else { status_tone(table.status) };
    Line::new(table.status_name(), tone)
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
            status_word(table),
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
    let axes = table.study.plan.grid.axes();
    let widest = |texts: Vec<String>| texts.into_iter().map(|it| Line::from(it).width()).max();
    let fields = axes.iter().enumerate().map(|(index, axis)| {
        let width = widest(value_names(axis)).unwrap_or(0);
        Column::text(field_name(table, index)).wide(width).cut_to(width.min(16))
    });
    let status = if table.status.is_active() { "running 10:00" } else { "unconverged" };
    let burns = cost(table) == Quantity::Propellant;
    let results = [
        Column::text("status").wide(status.len()),
        Column::number("days").wide(9),
        Column::number("kg used").wide(if burns { 7 } else { 0 }).optional(1),
        Column::number("dv km/s").wide(7).spare(2),
        Column::number("revs").wide(6).spare(4),
        Column::text("departure UTC").wide(16).spare(3),
    ];
    let mut list = Table::new([Column::text("run")].into_iter().chain(fields).chain(results));
    for point in points {
        let figures = point.state.headline().figures;
        let results = [
            standing::days(&point.state),
            number::propellant(figures.map(|f| f.propellant_kg), 1),
            number::fixed(figures.map(|f| f.delta_v_km_s), 4),
            number::fixed(figures.map(|f| f.revolutions), 1),
            figures.map(|f| number::minute(f.departure)).unwrap_or_default(),
        ];
        let mut cells = vec![Line::from(table.study.run_id(point.index))];
        cells.extend(axes.iter().zip(&point.values).map(|(axis, it)| value_name(axis, it).into()));
        cells.push(match point.has_not_begun() {
            true => table.point_status_name(point).into(),
            false => standing::brief_standing(&point.state),
        });
        list.row(cells.into_iter().chain(results.map(Line::from)));
    }
    list
}

/// What its transfers cost: propellant or, at constant acceleration, delta-v.
pub(super) fn cost(table: &StudyTable) -> Quantity {
    let burns = table.points.iter().filter_map(solved).all(|figures| figures.propellant_kg > 0.0);
    if burns { Quantity::Propellant } else { Quantity::DeltaV }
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
