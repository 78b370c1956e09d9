//! Judges the fixed end over the window: whether it is known, where it is, and how well.

use super::field::Field;
use super::node::Number;
use super::schema::{Reading, blame_long_step, dates, within_reach};
use super::{Anchor, Diagnostic, MissionError};
use crate::astro::{Body, State, Window};
use crate::ephemeris::{Doubt, EphemerisError, Track};

const STEPS: u32 = 32;

/// Refuses an end that is not known, or not in Earth-Moon space. This comes first, since the
/// estimates of the flight read that end.
pub(super) fn check(mission: &Field<'_>, reading: &Reading) -> Result<(), MissionError> {
    let (problem, end) = (&reading.problem, field(mission, reading));
    let unknown = |error| match error {
        EphemerisError::Coverage { .. } => dates(mission).error(error, ""),
        _ => end.error(error, ""),
    };
    if let Anchor::Track(track) = &problem.anchor {
        let is_needed = |&body: &Body| problem.model.third_bodies || body == problem.far.body();
        let mut centres = Body::BOTH.into_iter().filter(is_needed);
        centres.try_for_each(|centre| track.coverage(centre, problem.window)).map_err(unknown)?;
    } else if reading.ends.fixed.source().is_none() {
        return problem.anchor_state(problem.window.start).map(drop).map_err(unknown);
    }
    let blame_step = |body, state: &State, epoch| match &problem.anchor {
        Anchor::Track(track) => blame_long_step(&end, track, body, state, epoch),
        Anchor::State { .. } | Anchor::Orbit(_) => Ok(()),
    };
    let mut underground = Vec::new();
    for epoch in problem.window.evenly(STEPS) {
        let Some((body, state)) = problem.anchor_state(epoch).map_err(unknown)? else { continue };
        within_reach(&end, body, &state, epoch)
            .or_else(|error| blame_step(body, &state, epoch).and(Err(error)))?;
        let is_underground = state.position_km.norm() < body.radius_km();
        underground.extend(is_underground.then_some((body, state, epoch)));
    }
    // An end may come down within the window, and still be left before that.
    if let Some(&(body, state, epoch)) = underground.get(STEPS as usize) {
        blame_step(body, &state, epoch)?;
        let cause = format!(
            "this end is underground, {} km from the {body}'s centre",
            Number::rounded(state.position_km.norm(), 4)
        );
        return Err(end.error(cause, "check the file's centre and units"));
    }
    Ok(())
}

/// For each end, a warning if it is not known as well as a transfer to it is solved.
pub(super) fn doubts(mission: &Field<'_>, reading: &Reading) -> [Option<Diagnostic>; 2] {
    let problem = &reading.problem;
    let fixed = match &problem.anchor {
        Anchor::Track(track) => doubt(&field(mission, reading), track, problem.window),
        Anchor::State { .. } | Anchor::Orbit(_) => None,
    };
    let far = problem.far.rendezvous().and_then(|rendezvous| {
        let end = problem.window.end + problem.rough_burn_time_s();
        doubt(&mission.get("to")?, &rendezvous.track, Window { end, ..problem.window })
    });
    [fixed, far]
}

fn doubt(end: &Field<'_>, track: &Track, span: Window) -> Option<Diagnostic> {
    let rough = |value| Number::rounded(value, 2);
    let (cause, help) = match track.doubt(span)? {
        Doubt::Interpolation { epoch, miss, .. } => (
            format!(
                "interpolating this end may miss by about {} m and {} m/s at {epoch}",
                rough(1e3 * miss.position_km),
                rough(1e3 * miss.velocity_km_s)
            ),
            "give a file with shorter steps or more decimals there, or move the window",
        ),
        Doubt::StaleElements { epoch, age_days } => (
            format!(
                "these elements are flown {} days from their epoch, to {epoch}",
                rough(age_days)
            ),
            "SGP4 drifts by kilometres a day; give elements from nearer the window",
        ),
    };
    Some(end.remark(cause, help))
}

fn field<'a>(mission: &Field<'a>, reading: &Reading) -> Field<'a> {
    mission.get(reading.ends.field_names()[0]).unwrap_or_else(|| mission.clone())
}
