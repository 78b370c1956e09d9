//! Refuses an end that is nowhere a transfer can be, and tells a wrong file from a coarse one.

use crate::astro::{AU_KM, Body, Epoch, State, Window};
use crate::ephemeris::{Doubt, Track};
use crate::mission::MissionError;
use crate::mission::field::Field;
use crate::mission::node::Number;

/// The limit on an end's distance: twice as far as the Earth can hold anything, so that the
/// Sun-Earth libration orbits pass.
const MAX_DISTANCE_KM: f64 = 3e6;

/// Refuses a state that is not in Earth-Moon space.
pub(in crate::mission) fn within_reach(
    end: &Field<'_>,
    body: Body,
    state: &State,
    epoch: Epoch,
) -> Result<(), MissionError> {
    let distance_km = state.position_km.norm();
    if distance_km <= MAX_DISTANCE_KM {
        return Ok(());
    }
    let cause = format!(
        "this end is {} km ({} au) from the {body} at {epoch}, over the limit of {} km",
        Number::rounded(distance_km, 3),
        Number::rounded(distance_km / AU_KM, 2),
        Number(MAX_DISTANCE_KM)
    );
    let help =
        "transfers stay in Earth-Moon space; check the dates, and the file's centre and units";
    Err(end.error(cause, help))
}

/// Refuses an impossible state of a track if it is only the interpolation that is impossible: the
/// step is in doubt, and the records at both its ends are above ground and within reach.
pub(in crate::mission) fn blame_long_step(
    end: &Field<'_>,
    track: &Track,
    body: Body,
    state: &State,
    epoch: Epoch,
) -> Result<(), MissionError> {
    let is_possible =
        |state: &State| (body.radius_km()..=MAX_DISTANCE_KM).contains(&state.position_km.norm());
    let doubt = (!is_possible(state)).then(|| track.doubt(Window::instant(epoch))).flatten();
    let Some(Doubt::Interpolation { step, .. }) = doubt else { return Ok(()) };
    let records = [step.start, step.end].map(|epoch| track.state(body, epoch));
    if records.iter().flatten().any(|record| !is_possible(record)) {
        return Ok(());
    }
    let cause = format!(
        "the table's step of {} s is too long to interpolate: at {epoch} it puts this end {} km \
         from the {body}'s centre, far from the records on either side",
        Number::rounded(step.length_s(), 4),
        Number::rounded(state.position_km.norm(), 4)
    );
    Err(end.error(cause, "give a file with shorter steps; a low orbit needs 4 minutes or less"))
}
