//! The burns as a table.

use serde::Serialize;

use crate::analysis::Journey;
use crate::astro::Window;
use crate::solution::{Burn, Trajectory};

/// One burn. The fields are the CSV's columns, in order.
#[derive(Default, Serialize)]
pub(super) struct Row {
    burn: usize,
    start_utc: String,
    end_utc: String,
    duration_s: f64,
    delta_v_km_s: f64,
    propellant_kg: f64,
    start_et_s: f64,
    end_et_s: f64,
    /// The time within the burn for which any of the Sun's disc is hidden.
    shadow_s: f64,
    /// The coast that follows, up to the next burn or the arrival, is split into the time that the
    /// mission forces and the time that the optimum chooses.
    then_forced_coast_s: f64,
    then_chosen_coast_s: f64,
    /// The time within the burn for which the engine fires, and how often it starts.
    thrust_s: f64,
    ignitions: usize,
}

/// The burns of every transfer, counted on through them.
pub(super) fn rows(journey: &Journey) -> Vec<Row> {
    let rows = journey.legs.iter().flat_map(|leg| rows_of(&leg.trajectory));
    rows.zip(1..).map(|(row, burn)| Row { burn, ..row }).collect()
}

fn rows_of(trajectory: &Trajectory) -> Vec<Row> {
    let (burns, forced) = (trajectory.burns(), trajectory.forced_coasts());
    let firings = trajectory.firings();
    let eclipses = Window::merged(trajectory.eclipses().iter().map(|it| it.span).collect());
    let row = |(index, &Burn { span, delta_v_km_s, propellant_kg }): (usize, &Burn)| {
        let next = burns.get(index + 1).map_or(trajectory.span().end, |next| next.span.start);
        let wait = Window { start: span.end, end: next };
        let forced_s = time_within_s(&forced, wait);
        Row {
            burn: index + 1,
            start_utc: span.start.iso_utc(),
            end_utc: span.end.iso_utc(),
            duration_s: span.length_s(),
            delta_v_km_s,
            propellant_kg,
            start_et_s: span.start.et_s(),
            end_et_s: span.end.et_s(),
            shadow_s: time_within_s(&eclipses, span),
            then_forced_coast_s: to_the_millisecond(forced_s),
            then_chosen_coast_s: to_the_millisecond(wait.length_s() - forced_s),
            thrust_s: time_within_s(&firings, span),
            ignitions: firings
                .iter()
                .filter(|it| (span.start..span.end).contains(&it.start))
                .count(),
        }
    };
    burns.iter().enumerate().map(row).collect()
}

fn time_within_s(spans: &[Window], within: Window) -> f64 {
    Window::total_s(spans.iter().filter_map(|span| span.overlap(within)))
}

/// Rounds a time, so that a coast which is all forced, or all chosen, has exactly 0 s of the other.
fn to_the_millisecond(time_s: f64) -> f64 {
    (time_s * 1e3).round().abs() / 1e3
}
