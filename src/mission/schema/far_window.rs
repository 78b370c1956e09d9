//! A window at the far end: what it means for the fixed end, and whether a flight can join the two.

use super::placement::Placement;
use crate::astro::{DAY_S, Window};
use crate::dynamics::Direction;
use crate::mission::field::Field;
use crate::mission::node::Number;
use crate::mission::plausibility::duration;
use crate::mission::{Allowance, Anchor, MissionError, Objective, Problem};

/// No transfer to an orbit has been seen to take less than this share of its estimate.
const QUICKEST_SHARE: f64 = 0.6;
/// The share for a rendezvous, in which gravity may do most of the work.
const QUICKEST_RENDEZVOUS_SHARE: f64 = 0.25;
/// Days of UTC and of TDB differ by less than this over any flight.
const SAME_TIME_S: f64 = 1.5;

/// The problem with its anchor's window widened to every epoch from which a flight may keep the far
/// end's. As it comes, that stands in for both.
pub(super) fn widened(fixed: Placement<'_>, problem: Problem) -> Result<Problem, MissionError> {
    let (quickest_s, far) = (quickest_s(&problem), problem.window);
    let (shortest_s, longest_s) = match problem.objective {
        Objective::Time => (0.5 * quickest_s, problem.longest_flight_s()),
        Objective::Propellant(Allowance::InDays(days)) => (days * DAY_S, days * DAY_S),
        Objective::Propellant(allowance) => {
            let longest_s = allowance.longest_s(problem.longest_flight_s());
            ((0.5 * quickest_s).min(longest_s), longest_s)
        }
    };
    let window = match problem.direction {
        Direction::Forward => Window { start: far.start + -longest_s, end: far.end + -shortest_s },
        Direction::Backward => Window { start: far.start + shortest_s, end: far.end + longest_s },
    };
    let anchor = fixed.anchor(window)?;
    let window = match &anchor {
        Anchor::Track(track) => track.held(window).unwrap_or(window),
        Anchor::State { .. } | Anchor::Orbit(_) => window,
    };
    Ok(Problem { anchor, window, ..problem })
}

fn quickest_s(problem: &Problem) -> f64 {
    let share = problem.far.rendezvous().map_or(QUICKEST_SHARE, |_| QUICKEST_RENDEZVOUS_SHARE);
    share * problem.estimated_flight_s()
}

/// Refuses windows at both ends that no flight with the objective can join. `far` holds the far one.
pub(super) fn expect_joined(
    mission: &Field<'_>,
    far: &Field<'_>,
    problem: &Problem,
) -> Result<(), MissionError> {
    let Some((least_s, most_s)) = problem.between_windows_s() else { return Ok(()) };
    let (estimate_s, Window { start, end }) = (problem.estimated_flight_s(), problem.window);
    let [least, most] = [least_s, most_s].map(|time_s| Number::rounded(time_s / DAY_S, 7));
    let sign = problem.direction.sign();
    let fitting = |time_s: f64| {
        let [start, end] = [start, end].map(|epoch| epoch + sign * time_s);
        let when = if start == end {
            format!("at about {start}")
        } else {
            format!("from about {start} to {end}")
        };
        format!("a flight of {} would be there {when}", duration(time_s))
    };
    if most_s <= 0.0 {
        let complaint = "but the last arrival is not after the first departure";
        return Err(far.refuse(complaint, fitting(estimate_s)));
    } else if most_s < quickest_s(problem) {
        let complaint = format!("which leaves at most {most} days, too few for full thrust");
        return Err(far.refuse(complaint, fitting(estimate_s)));
    }
    let objective = mission.get("objective").unwrap_or_else(|| far.clone());
    let unkept =
        |help: String| Err(objective.refuse("which no flight between the windows keeps", help));
    let slowest_s = match problem.objective {
        Objective::Time if least_s == most_s => 0.0,
        Objective::Time => problem.longest_flight_s(),
        Objective::Propellant(Allowance::InDays(days))
            if !(least_s - SAME_TIME_S..=most_s + SAME_TIME_S).contains(&(days * DAY_S)) =>
        {
            return unkept(format!("`in_days` must be from {least} to {most}"));
        }
        Objective::Propellant(Allowance::WithinDays(days))
            if days * DAY_S < least_s - SAME_TIME_S =>
        {
            return unkept(format!("`within_days` must be at least {least}"));
        }
        Objective::Propellant(allowance) => allowance.longest_s(problem.longest_flight_s()),
    };
    if least_s > slowest_s + SAME_TIME_S {
        let complaint = format!("which asks for at least {least} days, so there is time to spare");
        let help = format!(
            "write `objective: Propellant(within_days: {most})`, or move it: {}",
            fitting(estimate_s)
        );
        return Err(far.refuse(complaint, help));
    }
    Ok(())
}
