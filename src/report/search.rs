//! How a search went: by generation, by island and by stage of refinement.

use super::plot::{Axis, Chart, Scale, Series};
use super::trajectory::Pen;
use super::{Column, Line, Panel, Table, Tone, number};
use crate::astro::DAY_S;
use crate::runs::{Entry, History};
use crate::solve::{Basis, IslandReport, Progress, Stage};

/// Convergence is plotted against time. Against evaluations the finish, which takes much time and
/// few of them, would not show.
const SECONDS: Axis = Axis::new("s", "Seconds of solving", Scale::Linear);

pub(crate) fn stage_name(stage: Stage) -> &'static str {
    match stage {
        Stage::Search => "search",
        Stage::Continuation => "ranking",
        Stage::Finish => "exact solve",
        Stage::Verify => "verify",
    }
}

/// A figure of a step's best, unless that is no transfer or estimate of one.
fn shown(step: &Progress, figure: Option<f64>) -> Option<f64> {
    figure.filter(|_| step.basis != Basis::Partial)
}

/// The objective and the residual of each run, as they stood at each moment.
pub(super) fn convergence(runs: &[(Pen, &History)]) -> [Panel; 2] {
    let plot = |scale, figure: fn(&Progress) -> Option<f64>| {
        let point = |entry: &Entry| Some((entry.wall_time_s, figure(&entry.progress)?));
        let curve = |history: &History| Series::through(history.entries.iter().filter_map(point));
        Chart::new(SECONDS, scale, runs.iter().map(|(pen, it)| pen.draw(curve(it))).collect())
    };
    let days = plot(Scale::Linear, |step| Some(shown(step, step.flight_time_s)? / DAY_S));
    let residual = plot(Scale::Log, |step| {
        let refined = step.refinements.iter().map(|stage| stage.residual_norm);
        refined.chain(step.residual_norm).reduce(f64::min)
    });
    let kg = plot(Scale::Linear, |step| shown(step, step.propellant_kg).filter(|&kg| kg > 0.0));
    let objective = match kg.series.iter().all(|run| !run.x.is_empty()) {
        true => Panel::chart("propellant", "Best propellant (kg)", kg),
        false => Panel::chart("flight-time", "Best flight time (days)", days),
    };
    [
        Panel { awaiting: "The search has not yet found a path that arrives.", ..objective },
        Panel {
            awaiting: "The search ranks by flight time. Residuals come once it refines its best.",
            ..Panel::chart("residual", "Residual", residual)
        },
    ]
}

/// The search's generations, thinned evenly to `most` rows. The newest come first, so that a live
/// table needs no scrolling.
pub(super) fn generations(history: &History, most: usize) -> Panel {
    let mut table = Table::new([
        Column::number("gen"),
        Column::number("evals"),
        Column::number("seconds").optional(1),
        Column::number("best days"),
        Column::number("residual"),
    ]);
    let steps = history.entries.iter().rev().filter(|entry| entry.progress.stage == Stage::Search);
    for entry in steps.clone().step_by(steps.count().div_ceil(most).max(1)) {
        let step = &entry.progress;
        table.row([
            step.generation.to_string(),
            step.evaluations.to_string(),
            number::fixed(entry.wall_time_s, 1),
            number::estimated_days(shown(step, step.flight_time_s), true),
            step.residual_norm.map(number::scientific).unwrap_or_default(),
        ]);
    }
    Panel::table("Generations, newest first", table)
}

/// The search's islands, the best first.
pub(super) fn islands(history: &History) -> Panel {
    let mut table = Table::new([
        Column::number("population"),
        Column::number("gen").optional(2),
        Column::text("epoch UTC"),
        Column::number("best days"),
        Column::number("spread %").optional(3),
        Column::text("state").optional(1),
    ]);
    let mut islands = Vec::from_iter(&history.islands);
    let time_s = |island: &IslandReport| island.flight_time_s.unwrap_or(f64::MAX);
    islands.sort_by(|a, b| time_s(a).total_cmp(&time_s(b)));
    for island in islands {
        table.row([
            island.island.to_string(),
            island.generation.to_string(),
            number::minute(island.epoch),
            number::estimated_days(island.flight_time_s, true),
            number::significant(100.0 * island.spread, 2),
            if island.active { "active" } else { "done" }.to_owned(),
        ]);
    }
    Panel::table("Populations of the search, best first", table)
}

/// The latest `most` stages, newest first.
pub(super) fn refinements(history: &History, most: usize) -> Panel {
    let mut table = Table::new([
        Column::number("candidate"),
        Column::text("stage"),
        Column::number("revs").optional(2),
        Column::number("iterations").optional(3),
        Column::number("days"),
        Column::number("residual"),
        Column::text("met").optional(1),
    ]);
    let stages: Vec<_> = history.refinements().collect();
    for stage in stages.iter().rev().take(most) {
        let basis = match stage.converged && stage.stage >= Stage::Finish {
            true => Basis::Transfer,
            false => Basis::of_attempt(Some(stage.residual_norm)),
        };
        let [days, _] = figures(basis, stage.flight_time_s, None);
        let cells = [
            stage.family.to_string(),
            stage_name(stage.stage).to_owned(),
            number::fixed(stage.revolutions, 1),
            stage.iterations.to_string(),
            days,
            number::scientific(stage.residual_norm),
        ];
        table.row(
            cells
                .map(Line::from)
                .into_iter()
                .chain([met(stage.converged && basis != Basis::Partial)]),
        );
    }
    Panel {
        awaiting: "None until the search ends.",
        ..Panel::table("Refinements, newest first", table)
    }
}

/// The days and the kilograms of a flight, marked if they are estimates, and blank if they are not even that.
pub(super) fn figures(basis: Basis, flight_time_s: f64, propellant_kg: Option<f64>) -> [String; 2] {
    let mark = match basis {
        Basis::Partial => return Default::default(),
        Basis::Estimate => "~",
        Basis::Transfer => "",
    };
    let kg = propellant_kg.map(|kg| format!("{mark}{}", number::fixed(kg, 2)));
    [number::estimated_days(Some(flight_time_s), basis == Basis::Estimate), kg.unwrap_or_default()]
}

pub(super) fn met(converged: bool) -> Line {
    if converged { Line::new("yes", Tone::Good) } else { Line::new("no", Tone::Warning) }
}
