//! When the spacecraft may be at each end: `departure`, `arrival`, and `window` for the fixed end.

use super::end::End;
use super::ends::Ends;
use crate::astro::{DAY_S, Epoch, Window};
use crate::ephemeris::Kernels;
use crate::mission::MissionError;
use crate::mission::field::Field;

/// The fields that hold a window.
pub(in crate::mission) const WINDOWS: [&str; 3] = ["window", "departure", "arrival"];

const EXAMPLE: &str = "(\"2025-05-23 22:35 UTC\", \"2025-05-30 05:38 UTC\")";
const MAX_DAYS: f64 = 1_100.0;
/// Between two periodic orbits, each revolution of waiting brings another pairing of their phases.
const PAIRINGS: f64 = 4.0;

/// The windows that a mission gives. It has no date if it gives neither.
#[derive(Clone, Copy, Debug)]
pub(in crate::mission) struct Windows {
    /// The fixed end's window, or the epoch that it is pinned to.
    pub fixed: Option<Window>,
    pub far: Option<Window>,
}

pub(super) fn read(mission: &Field<'_>, ends: &Ends) -> Result<Windows, MissionError> {
    let [fixed_name, far_name] = ends.window_names();
    mission.exclude(fixed_name, &["window"])?;
    let at = |end: &End, name: &str| {
        let Some(field) = mission.get(name) else { return Ok(None) };
        let (window, own) = (window(&field, name)?, end.epoch().map(Window::instant));
        if end.is_pinned() && (window.length_s() > 0.0 || own.is_some_and(|own| own != window)) {
            let help = "give its `epoch`, and take the window out; or wrap it in Coasting(...)";
            let complaint = "but a state or a set of elements holds at one epoch alone";
            return Err(field.refuse(complaint, help));
        }
        Ok(Some(window))
    };
    let given = at(&ends.fixed, fixed_name)?.or(at(&ends.fixed, "window")?);
    let fixed = given.or(ends.fixed.epoch().map(Window::instant));
    let far = at(&ends.far, far_name)?.filter(|_| !ends.far.is_pinned());
    if fixed.is_none() && far.is_some() && ends.fixed.is_pinned() {
        mission.require(ends.field_names()[0], "")?.require("epoch", "\"2026-01-01\"")?;
    }
    if fixed.or(far).is_none() && (ends.fixed.needs_dates() || ends.far.needs_dates()) {
        mission.require("window", EXAMPLE)?;
    }
    Ok(Windows { fixed, far })
}

/// Two epochs, or one alone.
pub(in crate::mission) fn window(field: &Field<'_>, name: &str) -> Result<Window, MissionError> {
    let window = if let [instant] = &field.items()[..] {
        Window::instant(instant.epoch()?)
    } else {
        let [start, end] = field.tuple(EXAMPLE)?;
        Window { start: start.epoch()?, end: end.epoch()? }
    };
    let days = window.length_s() / DAY_S;
    if days < 0.0 {
        let cause =
            format!("`{name}` ends at {}, before it starts at {}", window.end, window.start);
        return Err(field.error(cause, "put the earlier epoch first"));
    }
    if days > MAX_DAYS {
        let cause = format!("`{name}` is {days:.0} days long, over the limit of {MAX_DAYS}");
        return Err(field.error(cause, "shorten it, or cover the span with `apolune sweep`"));
    }
    Ok(window)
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
    WINDOWS
        .iter()
        .find_map(|name| mission.get(name))
        .or_else(epoch)
        .unwrap_or_else(|| mission.clone())
}
