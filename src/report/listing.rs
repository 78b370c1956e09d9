//! Runs, a line each.

use super::search::stage_name;
use super::{Column, Line, Table, Tone, number};
use crate::mission::short_path;
use crate::runs::{Record, Run, State, Status};
use crate::solve::Stage;

pub(crate) fn status_word(status: Status) -> Line {
    let tone = match status {
        Status::Converged => Tone::Good,
        Status::Running => Tone::Strong,
        Status::Queued => Tone::Plain,
        Status::Unconverged | Status::Stopped => Tone::Warning,
        Status::Interrupted | Status::Failed => Tone::Bad,
    };
    Line::new(status.to_string(), tone)
}

pub(crate) fn settings(record: &Record) -> String {
    let effort = number::significant(record.effort, 6);
    format!("{}, seed {}, effort {effort}", record.method.name(), record.seed)
}

/// What tells a run from its neighbours, most telling first: label, mission and changes to it.
pub(crate) fn run_name(run: &Run) -> String {
    let changes = run.record.overrides.iter().map(|change| {
        let path = change.split('=').next().unwrap_or_default();
        &change[path.len() - short_path(path).len()..]
    });
    let mission = std::iter::once(run.record.source.as_str()).chain(changes);
    let mission = mission.collect::<Vec<_>>().join(" ");
    run.label.as_ref().map_or_else(|| mission.clone(), |label| format!("{label} ({mission})"))
}

fn percent(state: &State) -> String {
    format!("{}%", number::fixed((100.0 * state.fraction).floor(), 0))
}

/// A run's status in a few words.
pub(crate) fn brief_standing(state: &State) -> Line {
    let running = (state.status == Status::Running).then(|| format!(" {}", percent(state)));
    status_word(state.status).and(running.unwrap_or_default(), Tone::Plain)
}

/// A run's status, with how far it has come or what it took, and then any reason for it.
pub(crate) fn standing(state: &State) -> Vec<Line> {
    const BAR_CELLS: usize = 10;
    let spent =
        format!("{} evaluations in {}", state.evaluations, number::duration(state.wall_time_s));
    let word = status_word(state.status);
    let first = match state.status {
        Status::Queued => word.and(", waiting for a core", Tone::Plain),
        Status::Running => {
            let done = ((state.fraction * BAR_CELLS as f64) as usize).min(BAR_CELLS);
            let bar = format!(" {}{} ", "█".repeat(done), "·".repeat(BAR_CELLS - done));
            let stage = state.stage.map_or("starting", stage_name);
            let left = state.time_left_s().map(|s| format!(", {} left", number::duration(s)));
            let text = format!("{} {stage}{}; {spent}", percent(state), left.unwrap_or_default());
            word.and(bar, Tone::Series(0)).and(text, Tone::Plain)
        }
        status if status.is_finished() => word.and(format!(" after {spent}"), Tone::Plain),
        _ => word.and(format!(" at {}, after {spent}", percent(state)), Tone::Plain),
    };
    let reason = state.reason.iter().map(|reason| Line::new(reason, Tone::Warning));
    std::iter::once(first).chain(reason).collect()
}

/// Columns that only unfinished runs fill are left out when there are none.
pub(crate) fn run_table<'a>(runs: impl IntoIterator<Item = &'a Run>) -> Table {
    let mut table = Table::new([
        Column::text("run"),
        Column::text("mission").cut_to(10),
        Column::text("status"),
        Column::text("stage").optional(3),
        Column::number("done"),
        Column::number("left").optional(2),
        Column::number("days"),
        Column::number("kg used").optional(1),
        Column::number("residual").optional(4),
        Column::number("seed").spare(5),
        Column::text("method").spare(6),
        Column::number("took").spare(7),
        Column::text("started UTC").spare(8),
    ]);
    for run in runs {
        let state = &run.state;
        let stage = match state.stage.filter(|_| state.status == Status::Running) {
            Some(Stage::Continuation) => "contin.",
            stage => stage.map_or("", stage_name),
        };
        let begun = !state.status.is_finished() && state.status != Status::Queued;
        let figures = [
            stage.to_owned(),
            if begun { percent(state) } else { String::new() },
            state.time_left_s().map(number::duration).unwrap_or_default(),
            number::days(state.flight_time_s),
            number::fixed(state.figures.map(|figures| figures.propellant_kg), 1),
            number::scientific(state.residual_norm),
            run.record.seed.to_string(),
            run.record.method.name().to_owned(),
            number::duration(state.wall_time_s),
            number::minute(run.record.created()),
        ];
        let names = [run.id.as_str().into(), run_name(run).into(), status_word(state.status)];
        table.row(names.into_iter().chain(figures.map(Line::from)));
    }
    table
}
