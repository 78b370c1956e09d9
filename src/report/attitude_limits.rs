//! How a solution stands against the mission's limits on steering.

use super::{Line, Tone, number};
use crate::solution::Solution;
use crate::verify::Attitude;

/// The worst of the steering, and what coasting through its turns has cost; nothing if it has no limits.
pub(super) fn lines(solution: &Solution) -> Vec<Line> {
    let attitude = solution.verification.and_then(|it| it.steering);
    let mut lines = Vec::from_iter(attitude.iter().map(|it| Line::from(worst_steering(it))));
    if solution.decision.coasts_through_turns && solution.flyable() {
        lines.push(Line::new(
            "It coasts through quick turns: flyable, but not the optimum",
            Tone::Warning,
        ));
        lines.extend(solution.fastest.map(|fastest| {
            let longer = 100.0 * (solution.flight_time_s() / fastest.flight_time_s - 1.0);
            let (longer, days) = (number::fixed(longer, 2), number::days(fastest.flight_time_s));
            format!("{longer}% longer than the {days} d with no limit on the rate").into()
        }));
    }
    lines
}

pub(crate) fn worst_steering(attitude: &Attitude) -> String {
    let Attitude { max_off_track_deg, min_sun_angle_deg, max_rate_deg_min } = *attitude;
    let sun = min_sun_angle_deg.map(|deg| format!("{} deg from the Sun, ", number::fixed(deg, 1)));
    format!(
        "at worst {} deg off track, {}{} deg/min",
        number::fixed(max_off_track_deg, 1),
        sun.unwrap_or_default(),
        number::significant(max_rate_deg_min, 3)
    )
}
