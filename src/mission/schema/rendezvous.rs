//! An arrival that must be met in position and velocity, and the pairs of ends that cannot be
//! meant.

use super::end::End;
use super::placement::Placement;
use super::reach::{blame_long_step, within_reach};
use super::window::dates;
use crate::astro::{Body, DAY_S, Epoch, State, Window};
use crate::ephemeris::{EphemerisError, Track};
use crate::mission::field::Field;
use crate::mission::node::Number;
use crate::mission::scale::LUNAR_REALM_KM;
use crate::mission::{
    Allowance, Anchor, FarEnd, Method, MissionError, Objective, Orbit, Problem, Rendezvous,
};

/// An allowance this near to the time between two epochs is that time. Days of UTC and of TDB
/// differ.
const SAME_TIME_S: f64 = 1.5;
/// A periodic orbit is shot over a whole number of these, so that its path in the ephemeris does
/// not change with every change to the spacecraft.
const SHOT_SPAN_S: f64 = 32.0 * DAY_S;

/// The rendezvous, with enough of its track for the scales, and the orbit that gives those.
pub(super) fn begin(to: Placement<'_>) -> Result<Rendezvous, MissionError> {
    if to.end.is_pinned() && to.end.epoch().is_none() {
        to.field.require("epoch", "\"2026-01-01\"")?;
    }
    let (track, arrival) = (to.track(Window::instant(to.start))?, to.end.epoch());
    let onward = Window { start: to.start, end: Epoch::from_et_s(f64::MAX) };
    let epoch = arrival.or(track.held(onward).map(|held| held.start)).unwrap_or(to.start);
    let (body, state) = about_its_centre(&track, epoch).map_err(|it| to.field.error(it, ""))?;
    blame_long_step(to.field, &track, body, &state, epoch)?;
    within_reach(to.field, body, &state, epoch)?;
    Ok(Rendezvous { track, arrival, osculating: Orbit::osculating(body, state, to.model) })
}

fn about_its_centre(track: &Track, epoch: Epoch) -> Result<(Body, State), EphemerisError> {
    match track.state(Body::Moon, epoch) {
        Ok(state) if state.position_km.norm() <= LUNAR_REALM_KM => Ok((Body::Moon, state)),
        _ => Ok((Body::Earth, track.state(Body::Earth, epoch)?)),
    }
}

/// Checks a problem's rendezvous against its dates and its objective, and completes the track.
pub(super) fn finish(
    mission: &Field<'_>,
    to: Placement<'_>,
    mut problem: Problem,
) -> Result<Problem, MissionError> {
    let FarEnd::Rendezvous(Rendezvous { mut track, arrival, osculating }) = problem.far.clone()
    else {
        return Ok(problem);
    };
    if problem.solver.method == Method::Published {
        let help = "use the `staged` method, or make one end an `Orbit`";
        return Err(to.field.error("the `published` method does not solve a rendezvous", help));
    }
    if let Some(arrival) = arrival {
        problem.objective = objective_until(mission, &problem, arrival)?;
        return Ok(problem);
    }
    // A state on its target is a transfer of no length, but one object named twice is a slip.
    if matches!(problem.anchor, Anchor::Track(_))
        && matches!(to.end, End::Moving { .. } | End::Libration(_))
        && problem.operations.first_coast_s == 0.0
        && let Ok(Some((body, from))) = problem.anchor_state(to.start)
        && let Ok(gap) = track.state(body, to.start).map(|to| to - from)
        && gap.position_km.norm() < 1e-6
        && gap.velocity_km_s.norm() < 1e-9
    {
        return Err(to.field.error("`from` and `to` are the same", "change one of them"));
    }
    if matches!(to.end, End::Libration(_)) {
        let start = problem.window.start;
        let length_s = (problem.span().length_s() / SHOT_SPAN_S).ceil() * SHOT_SPAN_S;
        track = to.track(Window { start, end: start + length_s })?;
    }
    let arrivals = arrivals(&problem);
    if track.held(arrivals).is_none() {
        let help = "the span needed is that of the possible arrivals, and any part of it will do";
        let coverage = track.coverage(problem.far.body(), arrivals);
        coverage.map_err(|error| dates(mission).error(error, help))?;
    }
    Ok(Problem { far: FarEnd::Rendezvous(Rendezvous { track, arrival, osculating }), ..problem })
}

/// When a flight that leaves within the window may end.
fn arrivals(problem: &Problem) -> Window {
    let Window { start, end } = problem.window;
    match problem.objective {
        _ if let Some(window) = problem.far_window => window,
        Objective::Propellant(Allowance::InDays(days)) => {
            Window { start: start + days * DAY_S, end: end + days * DAY_S }
        }
        Objective::Propellant(Allowance::WithinDays(days)) => {
            Window { start, end: end + days * DAY_S }
        }
        _ => problem.span(),
    }
}

/// The objective, if a flight from the window to this epoch can have it.
fn objective_until(
    mission: &Field<'_>,
    problem: &Problem,
    arrival: Epoch,
) -> Result<Objective, MissionError> {
    let Window { start, end } = problem.window;
    if arrival <= start {
        let cause =
            format!("the arrival at {arrival} is not after the first departure, at {start}");
        return Err(dates(mission).error(cause, format!("leave before {arrival}")));
    }
    let [least, most] = [(arrival - end).max(0.0), arrival - start].map(|time_s| time_s / DAY_S);
    let [shortest, longest] = [least, most].map(|days| Number::rounded(days, 9));
    let field = mission.get("objective").unwrap_or_else(|| dates(mission));
    let held_to = |days: f64, most: f64, help: String| {
        let held = days.clamp(least, most);
        let complaint = format!("which no flight from the departure to {arrival} can keep");
        ((held - days).abs() * DAY_S <= SAME_TIME_S)
            .then_some(held)
            .ok_or_else(|| field.refuse(complaint, help))
    };
    Ok(Objective::Propellant(match problem.objective {
        Objective::Propellant(Allowance::InDays(days)) => {
            let range = if start == end {
                shortest.to_string()
            } else {
                format!("from {shortest} to {longest}")
            };
            Allowance::InDays(held_to(days, most, format!("`in_days` must be {range}"))?)
        }
        Objective::Propellant(Allowance::WithinDays(days)) => {
            let help = format!("`within_days` must be at least {shortest}");
            Allowance::WithinDays(held_to(days, f64::INFINITY, help)?)
        }
        _ if start == end => {
            let cause = format!(
                "both ends are pinned in time, {longest} days apart, so there is no least time"
            );
            let help = format!(
                "write `objective: Propellant(in_days: {longest})`, or wrap an end in Coasting(...)"
            );
            return Err(field.error(cause, help));
        }
        objective => return Ok(objective),
    }))
}
