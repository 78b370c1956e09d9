//! A study's standing and its points, as tables.

pub(super) mod budget;
mod plot;
mod quantity;
mod sizing;

pub(crate) use plot::StudyPlot;
pub(crate) use quantity::Quantity;

use super::group::tally;
use super::standing::{self, status_tone};
use super::{Block, Column, Line, Panel, Table, Tone, number};
use crate::analysis::{Conclusion, Kind, Penalty};
use crate::astro::{DAY_S, Epoch};
use crate::mission::{self, AxisValue, Objective};
use crate::runs::{Point, StudyTable};

/// The study's status, its points and a plot of one result.
pub(crate) fn study<'a>(
    table: &StudyTable,
    points: impl IntoIterator<Item = &'a Point>,
    result: Option<Quantity>,
) -> Vec<Panel> {
    let mut blocks = study_standing(table).into_iter().map(Block::Prose).collect::<Vec<_>>();
    let flagged = table.points.iter().filter_map(|it| Some((outage_name(table, it), it.hazard?)));
    blocks.extend(flagged.map(|(outage, hazard)| {
        Block::Prose(Line::new(format!("After an outage at {outage}, {hazard}."), Tone::Bad))
    }));
    blocks.push(Block::Table(point_table(table, points)));
    let title = format!("{} (study {})", table.study.plan.record.mission, table.study.id);
    let answer = match table.conclusion {
        Some(Conclusion::Found(trial)) => {
            budget::panel(table, trial * table.grid.points_a_setting())
        }
        _ => None,
    };
    let plot = StudyPlot { result, ..StudyPlot::default() }.or_budget(table);
    [Some(Panel::text(title, blocks)), answer, Some(plot)].into_iter().flatten().collect()
}

pub(crate) fn study_standing(table: &StudyTable) -> Vec<Line> {
    let statuses = tally(table.points.iter().map(|point| table.point_status_name(point)));
    let points = format!(", {}: {statuses}", number::count(table.points.len(), "point"));
    let reason = table.reason.iter().map(|reason| Line::new(reason, Tone::Warning));
    std::iter::once(status_word(table).and(points, Tone::Plain))
        .chain(reason)
        .chain(sizing::findings(table))
        .chain(table.study.plan.remark.iter().map(|remark| Line::new(remark, Tone::Warning)))
        .chain(remarked(table))
        .chain(quick_turns(table))
        .chain(worst(table))
        .collect()
}

/// The remark of the first point that has one, and how many points share it.
fn remarked(table: &StudyTable) -> Option<Line> {
    let remark = table.points.iter().find_map(|point| point.state.remark)?;
    let count = table.points.iter().filter(|point| point.state.remark == Some(remark)).count();
    Some(Line::new(format!("At {}, {remark}", number::count(count, "point")), Tone::Warning))
}

/// How many points turn their thrust too quickly, with the remark of the quickest.
fn quick_turns(table: &StudyTable) -> Option<Line> {
    let remarked = |point: &Point| {
        let run = point.run.as_ref()?;
        Some((run.known_key_figures()?.max_turn_rate_deg_min?, run.quick_turn()?))
    };
    let quick = Vec::from_iter(table.points.iter().filter_map(remarked));
    let (_, remark) = quick.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(Line::new(format!("At {}, {remark}", number::count(quick.len(), "point")), Tone::Warning))
}

/// The most that an outage of a margin costs.
fn worst(table: &StudyTable) -> Option<Line> {
    let Kind::Margin(margin) = &table.study.plan.kind else { return None };
    let most = |figure: fn(Penalty) -> f64, decimals, unit| {
        let (point, most) = table.worst(figure)?;
        Some(format!("{} {unit} at {}", number::signed(most, decimals), outage_name(table, point)))
    };
    let cost = match burns_mass(table) {
        true => most(|it| it.extra_propellant_kg, 2, "kg"),
        false => most(|it| it.extra_delta_v_km_s, 4, "km/s"),
    };
    let costs = most(|it| it.delay_s / DAY_S, 3, "d").zip(cost);
    let costs = costs.map(|(delay, cost)| format!("{delay}; {cost}"));
    let heading = format!("Worst of {} d off in {}: ", margin.outage_days, margin.of);
    // An outage that no replan recovers from is worse than any delay.
    match table.flagged() + table.unsolved() {
        0 => Some((heading + &costs?).into()),
        lost => {
            let lost = format!("no replan after {lost} of {} outages", table.points.len());
            let rest = costs.map(|costs| format!("; of the rest, {costs}")).unwrap_or_default();
            Some(Line::from(heading).and(lost, Tone::Bad).and(rest, Tone::Plain))
        }
    }
}

fn outage_name(table: &StudyTable, point: &Point) -> String {
    value_name(&table.grid.axes()[0], &point.values[0])
}

fn status_word(table: &StudyTable) -> Line {
    let tone = if table.is_partial { Tone::Plain } else { status_tone(table.status) };
    Line::new(table.status_name(), tone)
}

/// A study's label, if it has one, and its mission.
pub(crate) fn study_name(table: &StudyTable) -> String {
    let mission = &table.study.plan.record.source;
    table
        .study
        .label
        .as_ref()
        .map_or_else(|| mission.clone(), |label| format!("{label} ({mission})"))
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
            match &table.study.plan.kind {
                Kind::Sweep => fields.join(", ").into(),
                Kind::Front | Kind::Itinerary => table.study.plan.kind.name().into(),
                Kind::Size(sizing) => format!("{} for {}", fields[0], sizing.term).into(),
                Kind::Margin(margin) => format!("margin of {}", margin.of).into(),
            },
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
    let axes = table.grid.axes();
    let widest = |texts: Vec<String>| texts.into_iter().map(|it| Line::from(it).width()).max();
    let fields = axes.iter().enumerate().map(|(index, axis)| {
        let width = widest(value_names(axis)).unwrap_or(0);
        Column::text(field_name(table, index)).wide(width).cut_to(width.min(16))
    });
    let status = if table.status.is_active() { "running 10:00" } else { "unconverged" };
    let (kind, has_mass) = (&table.study.plan.kind, burns_mass(table));
    let (is_front, is_margin) = (*kind == Kind::Front, matches!(kind, Kind::Margin(_)));
    let wide_if = |is_shown: bool, width| if is_shown { width } else { 0 };
    let results = [
        Column::text("status").wide(status.len()),
        Column::text("holds").wide(wide_if(matches!(kind, Kind::Size(_)), 5)),
        Column::number("delay d").wide(wide_if(is_margin, 8)),
        Column::number("extra kg").wide(wide_if(is_margin && has_mass, 8)).optional(1),
        Column::number("days").wide(9).optional(if is_margin { 2 } else { 0 }),
        Column::number("kg used").wide(wide_if(has_mass, 7)).optional(if is_margin {
            3
        } else {
            1
        }),
        Column::number("saved").wide(wide_if(is_front, 6)).optional(2),
        Column::number("burns").wide(wide_if(is_front, 5)).spare(1),
        Column::number("dv km/s").wide(7).spare(2),
        Column::number("revs").wide(6).spare(4),
        Column::text("departure UTC").wide(16).spare(3),
    ];
    let mut list = Table::new([Column::text("run")].into_iter().chain(fields).chain(results));
    for point in points {
        let (headline, penalty) = (point.state.headline(), point.penalty());
        let figures = headline.figures;
        let saved = table.saving(point).map(number::percent);
        let (each, number) = (table.grid.points_a_setting(), point.index + 1);
        let trial = table.trials.get(point.index / each).filter(|_| number % each == 0);
        let results = [
            trial.map_or("", |it| if it.finding.holds() { "yes" } else { "no" }).to_owned(),
            number::signed(penalty.map(|it| it.delay_s / DAY_S), 3),
            number::signed(penalty.map(|it| it.extra_propellant_kg), 2),
            standing::days(&point.state),
            number::propellant(headline.propellant_kg, 1),
            saved.unwrap_or_default(),
            number::fixed(figures.and_then(|f| Some(f.burns? as f64)), 0),
            number::fixed(figures.map(|f| f.delta_v_km_s), 4),
            number::fixed(figures.map(|f| f.revolutions), 1),
            figures.map(|f| number::minute(f.departure)).unwrap_or_default(),
        ];
        let mut cells = vec![Line::from(table.study.run_id(point.index))];
        cells.extend(axes.iter().zip(&point.values).map(|(axis, it)| value_name(axis, it).into()));
        cells.push(match point.hazard {
            Some(hazard) => Line::new(hazard.name(), Tone::Bad),
            None if point.has_not_begun() => table.point_status_name(point).into(),
            None => standing::brief_standing(&point.state),
        });
        list.row(cells.into_iter().chain(results.map(Line::from)));
    }
    list
}

/// Whether the spacecraft uses propellant. At constant acceleration a transfer costs only delta-v.
fn burns_mass(table: &StudyTable) -> bool {
    table.points.iter().filter_map(|it| it.state.solved()).all(|it| !it.is_constant_acceleration())
}

fn saves_propellant(table: &StudyTable) -> bool {
    let run = table.points.iter().find_map(|point| point.run.as_ref());
    matches!(run.and_then(|run| run.objective()), Some(Objective::Propellant(_)))
}

fn axis_count(table: &StudyTable) -> usize {
    table.grid.axes().len()
}

/// The last part of a field's path, unless another field ends alike.
fn field_name(table: &StudyTable, axis: usize) -> &str {
    if let Kind::Margin(_) = table.study.plan.kind {
        return "outage";
    }
    let axes = table.grid.axes();
    let ending = |axis: usize| mission::short_path(&axes[axis].path);
    let shared = (0..axes.len()).any(|other| other != axis && ending(other) == ending(axis));
    if shared { &axes[axis].path } else { ending(axis) }
}

/// A varied value as a label. A date is cut to the minute, or to the day if it is a midnight.
fn value_name(axis: &mission::Axis, value: &AxisValue) -> String {
    match value.number.filter(|_| axis.is_dated()) {
        Some(et_s) => number::minute(Epoch::from_et_s(et_s)).replace(" 00:00", ""),
        None => axis.label(value),
    }
}

fn value_names(axis: &mission::Axis) -> Vec<String> {
    axis.values.iter().map(|value| value_name(axis, value)).collect()
}
