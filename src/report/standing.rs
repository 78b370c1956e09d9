//! Where a run stands, in words. The workbench, `solve` and `watch` all use these.

use super::search::stage_name;
use super::{Line, Tone, number, run_name};
use crate::runs::{Record, Run, State, Status};
use crate::solution::Cause;
use crate::solve::{Position, Scope};

const LONE_GUESS: &str = "Only one guess led to this answer, so more effort may find a better.";

pub(super) fn status_tone(status: Status) -> Tone {
    match status {
        Status::Converged => Tone::Good,
        Status::Running => Tone::Strong,
        Status::Queued => Tone::Plain,
        Status::Unconverged | Status::Stopped => Tone::Warning,
        Status::Interrupted | Status::Failed => Tone::Bad,
    }
}

pub(crate) fn settings(record: &Record) -> String {
    let effort = number::significant(record.effort, 6);
    format!("{}, seed {}, effort {effort}", record.method.name(), record.seed)
}

/// A run's status, with a clock while it runs.
pub(crate) fn brief_standing(state: &State) -> Line {
    let word = Line::new(state.status_name(), status_tone(state.status));
    let clock = (state.status == Status::Running).then(|| number::clock(state.clock_s()));
    clock.iter().fold(word, |word, clock| word.and(format!(" {clock}"), Tone::Plain))
}

/// A run's flight time in days, marked if it is an estimate.
pub(super) fn days(state: &State) -> String {
    let headline = state.headline();
    number::estimated_days(headline.flight_time_s, headline.is_estimate)
}

/// A run's best flight time so far, after its propellant if that is the objective.
pub(super) fn best(state: &State) -> Option<String> {
    let headline = state.headline();
    let days = headline.flight_time_s.map(|_| format!("{} d", days(state)))?;
    let mark = if headline.is_estimate { "~" } else { "" };
    Some(match state.propellant_kg.and(headline.propellant_kg).filter(|&kg| kg > 0.0) {
        Some(kg) => format!("{mark}{} kg in {days}", number::fixed(kg, 2)),
        None => days,
    })
}

/// A run's status and its best result, for a list of the runs that an action affects.
pub(super) fn result(state: &State) -> Line {
    let best = best(state).map(|best| format!(", {best}"));
    brief_standing(state).and(best.unwrap_or_default(), Tone::Plain)
}

/// How a run has ended, the outcome first, since a terminal's tab shows only a few words.
pub(crate) fn ending(run: &Run) -> String {
    format!("{}: {}", result(&run.state), run_name(run))
}

fn position(state: &State) -> String {
    let Position { round, family, iteration } = state.position;
    let parts = [
        (round > 0).then(|| format!("round {round}")),
        Some(state.stage.map_or("starting", stage_name).to_owned()),
        family.map(|(number, of)| format!("candidate {number} of {of}")),
        iteration.map(|iteration| format!("iteration {iteration}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// Where the solver is, how lately it said so, and its best so far.
fn at_work(state: &State) -> String {
    let headline = state.headline();
    let age = state.report_age_s().map(|age_s| format!(" ({:.0} s ago)", age_s.floor()));
    let parts = [
        Some(position(state) + &age.unwrap_or_default()),
        state.time_left_s().map(|left_s| format!("about {} left", number::duration(left_s))),
        best(state).map(|best| format!("best {best}")),
        state.least_time_s.map(|time_s| {
            format!("first the least time, {} d", number::estimated_days(Some(time_s), true))
        }),
        headline.residual_norm.map(|norm| format!("residual {}", number::scientific(norm))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

/// One line on a run that has not converged: where it is, or what to press.
pub(crate) fn banner(run: &Run) -> Option<Line> {
    match run.state.status {
        Status::Queued => Some("waiting for a core".into()),
        Status::Running => Some(at_work(&run.state).into()),
        _ => next_step(run).map(|step| Line::new(step, Tone::Warning)),
    }
}

/// A run's status, with where its solver is or what it took, and then any reason for it.
pub(crate) fn standing(state: &State) -> Vec<Line> {
    let word = brief_standing(state);
    let spent =
        format!("{} evaluations in {}", state.evaluations, number::duration(state.wall_time_s));
    let mut lines = match state.status {
        Status::Queued => vec![word.and(", waiting for a core", Tone::Plain)],
        Status::Running => vec![word.and(format!(", {}", at_work(state)), Tone::Plain)],
        status if status.is_finished() => vec![word.and(format!(" after {spent}"), Tone::Plain)],
        _ => vec![word.and(format!(" at {}, after {spent}", position(state)), Tone::Plain)],
    };
    lines.extend(state.reason.iter().map(|reason| Line::new(reason, Tone::Warning)));
    if state.status == Status::Converged && state.figures.is_some_and(|it| it.found_by == Some(1)) {
        lines.push(Line::new(LONE_GUESS, Tone::Warning));
    }
    lines.extend(state.remark.map(|remark| Line::new(remark.to_string(), Tone::Warning)));
    lines
}

/// Whether more of the same search may get an unconverged run further, or only a change will.
pub(crate) fn needs_effort(run: &Run) -> bool {
    let needs_change = matches!(
        run.state.cause,
        Some(
            Cause::EndConditions
                | Cause::Floor
                | Cause::Propellant
                | Cause::TooSoon
                | Cause::Steering
        )
    );
    run.record.scope != Scope::WarmStarts && !needs_change
}

/// The key to try next, and the cause if the run is unconverged.
pub(crate) fn next_step(run: &Run) -> Option<String> {
    let key = match run.state.status {
        Status::Unconverged if needs_effort(run) => "r searches further",
        Status::Unconverged => "w retries with changes",
        status => return status.is_resumable().then(|| "r resumes it".to_owned()),
    };
    Some(run.state.cause.iter().fold(key.to_owned(), |key, cause| format!("{key}: {cause}")))
}
