//! The least propellant for each of a range of flight times.
//!
//! The points are visited three times.
//!
//! 1. Upwards. The first point is the fastest transfer. The rest start from the point below, and are
//!    searched for only if that leads nowhere. The last is always searched for, since much time may
//!    favour another family.
//! 2. Downwards. A point that failed, or is out of line, starts again from the point above.
//! 3. Upwards. A point dearer than the one below starts again from it, so propellant never rises.

use super::case::Case;
use super::error::AnalysisError;
use super::points::{Next, Points, Standing, check_count};
use crate::mission::{Axis, AxisValue, Grid, Mission, Override};
use crate::solution::{Solution, WarmStart};
use crate::solve::Scope;

const FACTOR: &str = "objective.within_factor";
/// The number, from 0, of the visit that goes downwards.
const DOWNWARD_VISIT: usize = 1;
/// A point is out of line if its Δv lies this share above the chord between its neighbours.
const CHORD_TOLERANCE: f64 = 1e-3;

/// A front: a number of `points`, evenly from the least time `up_to` a multiple of it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Front {
    pub up_to: f64,
    pub points: usize,
}

impl Front {
    pub const DEFAULT: Self = Self { up_to: 2.0, points: 10 };

    /// The mission with the front's objective, and the times that its points are allowed.
    pub fn lay_out(self, mission: &Mission) -> Result<(Mission, Grid), AnalysisError> {
        let Self { up_to, points } = self;
        if !(up_to > 1.0 && up_to.is_finite()) {
            return Err(AnalysisError::Refused(format!(
                "a front cannot go up to {up_to} times the least time; give more than 1, such as 1.5"
            )));
        }
        check_count("front", points, 2)?;
        let mission = mission
            .with(&[Override::new("objective", format!("Propellant(within_factor: {up_to})"))])?;
        let step = (up_to - 1.0) / (points - 1) as f64;
        // Few enough digits to read, and enough to keep the steps even.
        let scale = 10f64.powf(3.0 - step.log10().floor());
        let value = |index: usize| {
            let rounded = ((1.0 + step * index as f64) * scale).round() / scale;
            let factor = if index + 1 == points { up_to } else { rounded };
            AxisValue { text: factor.to_string(), number: Some(factor) }
        };
        let axis = Axis { path: FACTOR.to_owned(), values: (0..points).map(value).collect() };
        Ok((mission, axis.into()))
    }
}

/// The order of each visit to the points, which are given `upwards`.
pub(super) fn visits(upwards: Vec<usize>) -> Vec<Vec<usize>> {
    vec![upwards.clone(), upwards.iter().copied().rev().collect(), upwards]
}

pub(super) fn first_case(points: Points, index: usize) -> Next {
    let Some(before) = index.checked_sub(1) else {
        let fastest = vec![Override::new("objective", "Time")];
        return Case::new(fastest, points.warm_starts.to_vec(), Scope::Everywhere).into();
    };
    if let Standing::Pending = (points.standing)(before) {
        return Next::Wait;
    }
    let start = Solved::below(points, index).map(|below| below.start);
    let is_last = index + 1 == points.grid.len();
    let scope = if is_last { Scope::Everywhere } else { Scope::WarmStartsFirst };
    Case::new(points.grid.point(index), Vec::from_iter(start), scope).into()
}

pub(super) fn revised_case(points: Points, visit: usize, index: usize) -> Option<Case> {
    let (below, own) = (Solved::below(points, index)?, Solved::at(points, index));
    let neighbour = if visit == DOWNWARD_VISIT {
        let above = Solved::above(points, index)?;
        own.is_none_or(|own| own.cost.is_above_chord(below.cost, above.cost)).then_some(above)
    } else {
        (own?.cost.delta_v_km_s > below.cost.delta_v_km_s).then_some(below)
    };
    Some(Case::new(points.grid.point(index), vec![neighbour?.start], Scope::WarmStarts))
}

/// A point whose answer can be flown.
struct Solved {
    cost: Cost,
    start: WarmStart,
}

impl Solved {
    fn at(points: Points, index: usize) -> Option<Self> {
        let solution = points.best(index).filter(Solution::flyable)?;
        let cost = Cost { index, delta_v_km_s: solution.delta_v_km_s() };
        Some(Self { cost, start: solution.warm_start() })
    }

    fn below(points: Points, index: usize) -> Option<Self> {
        (0..index).rev().find_map(|other| Self::at(points, other))
    }

    fn above(points: Points, index: usize) -> Option<Self> {
        (index + 1..points.grid.len()).find_map(|other| Self::at(points, other))
    }
}

/// A place on the front. The times allowed are evenly spaced, so the index stands for the time.
#[derive(Clone, Copy)]
struct Cost {
    index: usize,
    delta_v_km_s: f64,
}

impl Cost {
    /// A front is convex, or nearly, so a point above the chord has probably missed its best family.
    fn is_above_chord(self, below: Self, above: Self) -> bool {
        let share = (self.index - below.index) as f64 / (above.index - below.index) as f64;
        let chord_km_s = below.delta_v_km_s + share * (above.delta_v_km_s - below.delta_v_km_s);
        self.delta_v_km_s > chord_km_s * (1.0 + CHORD_TOLERANCE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Asks `question` of a front whose points cost these km/s. Zero is a point yet to be solved,
    /// and NaN one that failed. A warm start tells its point by having that cost as its flight time.
    fn ask<T>(costs_km_s: &[f64], question: impl Fn(Points) -> T) -> T {
        let stored = include_str!("../../tests/fixtures/everything-v2/propellant.json");
        let stored: serde_json::Value = stored.parse().unwrap();
        let solution: Solution =
            serde_json::from_value(stored["archive"]["outcome"]["solution"].clone()).unwrap();
        let standing = |index: usize| match costs_km_s[index] {
            0.0 => Standing::Pending,
            cost if cost.is_nan() => Standing::Unanswered,
            cost => {
                let mut solution = solution.clone();
                (solution.summary.delta_v_km_s, solution.decision.flight_time_s) = (cost, cost);
                Standing::Finished(solution.into())
            }
        };
        let front = Front { points: costs_km_s.len(), ..Front::DEFAULT };
        let (mission, grid) = front.lay_out(&Mission::load("gto-to-geo").unwrap()).unwrap();
        let mission = mission.definition();
        question(Points {
            mission,
            grid: &grid,
            warm_starts: &[],
            standing: &standing,
            trials: &Vec::new,
        })
    }

    fn start_of(case: &Case) -> f64 {
        case.warm_starts[0].decision.flight_time_s
    }

    #[test]
    fn a_point_waits_for_the_one_before_and_starts_from_the_nearest_answer_below() {
        let first = |index| ask(&[10.0, f64::NAN, 0.0, 0.0], |points| first_case(points, index));
        let Next::Solve(case) = first(2) else { panic!() };
        assert_eq!((start_of(&case), case.scope), (10.0, Scope::WarmStartsFirst));
        assert!(matches!(first(3), Next::Wait));
    }

    #[test]
    fn a_point_is_revised_from_above_if_out_of_line_and_from_below_if_overtaken() {
        let start = |visit, own| {
            let costs = [10.0, own, f64::NAN, f64::NAN, 6.0];
            ask(&costs, |points| revised_case(points, visit, 1)).as_ref().map(start_of)
        };
        let downwards = [8.5, 9.0, 9.1, f64::NAN].map(|own| start(DOWNWARD_VISIT, own));
        assert_eq!(downwards, [None, None, Some(6.0), Some(6.0)]);
        assert_eq!([9.9, 10.1].map(|own| start(DOWNWARD_VISIT + 1, own)), [None, Some(10.0)]);
    }
}
