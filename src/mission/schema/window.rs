//! The `window`: when the spacecraft may be at the fixed end.

use super::end::End;
use super::ends::Ends;
use crate::astro::{DAY_S, Epoch, Window};
use crate::ephemeris::Kernels;
use crate::mission::MissionError;
use crate::mission::field::Field;

const EXAMPLE: &str = "(\"2025-05-23 22:35 UTC\", \"2025-05-30 05:38 UTC\")";
const MAX_DAYS: f64 = 1_100.0;
/// Between two periodic orbits, each revolution of waiting brings another pairing of their phases.
const PAIRINGS: f64 = 4.0;

/// The window that the mission gives, or the epoch of its fixed end; `None` if it has no date.
pub(super) fn read(mission: &Field<'_>, ends: &Ends) -> Result<Option<Window>, MissionError> {
    let own = ends.fixed.epoch().map(Window::instant);
    let field = if own.is_none() && (ends.fixed.needs_dates() || ends.far.needs_dates()) {
        Some(mission.require("window", EXAMPLE)?)
    } else {
        mission.get("window")
    };
    let Some(field) = field else { return Ok(own) };
    let window = if let [instant] = &field.items()[..] {
        Window::instant(instant.epoch()?)
    } else {
        let [start, end] = field.tuple(EXAMPLE)?;
        Window { start: start.epoch()?, end: end.epoch()? }
    };
    let days = window.length_s() / DAY_S;
    if days < 0.0 {
        let cause =
            format!("`window` ends at {}, before it starts at {}", window.end, window.start);
        return Err(field.error(cause, "put the earlier epoch first"));
    }
    if days > MAX_DAYS {
        let cause = format!("`window` is {days:.0} days long, over the limit of {MAX_DAYS}");
        return Err(field.error(cause, "shorten it, or cover the span with `apolune sweep`"));
    }
    if ends.fixed.is_pinned() && (days > 0.0 || own.is_some_and(|own| own != window)) {
        let help = "give its `epoch`, and take the window out; or wrap it in Coasting(...)";
        return Err(field.refuse("but a state or a set of elements holds at one epoch alone", help));
    }
    Ok(Some(window))
}

/// The window of a mission with no date. The circular model is the same at every epoch, so there
/// the window serves only to bring round each phase of a periodic orbit.
pub(super) fn nominal(ends: &Ends, kernels: &Kernels) -> Window {
    let length_s = match (&ends.fixed, &ends.far) {
        _ if kernels.circular().is_none() => 0.0,
        (End::Libration(from), End::Libration(to)) => {
            PAIRINGS * from.orbit.period_s().max(to.orbit.period_s())
        }
        (End::Libration(end), _) | (End::Rotating { .. }, End::Libration(end)) => {
            end.orbit.period_s()
        }
        _ => 0.0,
    };
    Window { start: Epoch::NOMINAL, end: Epoch::NOMINAL + length_s }
}

/// The field that puts the mission in time.
pub(in crate::mission) fn dates<'a>(mission: &Field<'a>) -> Field<'a> {
    let epoch = || ["from", "to"].iter().find_map(|end| mission.get(end)?.get("epoch"));
    mission.get("window").or_else(epoch).unwrap_or_else(|| mission.clone())
}
