//! One local optimum, and how far it has been taken.

use serde::{Deserialize, Serialize};

use super::route::Route;
use super::shooting::Shot;
use crate::astro::units::TIME_S;
use crate::solve::course::Course;
use crate::solve::guess::Unknown;
use crate::solve::{FamilyReport, Stage, Verification};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Family {
    pub number: u32,
    pub route: Route,
    /// The search's cost for it, which is comparable only with others on the same route.
    pub cost: f64,
    /// Its [`Unknown::Duration`] is the best figure there is for the flight time.
    pub shot: Shot,
    /// The last stage that it was put through.
    pub stage: Stage,
    /// Why it goes no further.
    pub fault: Option<String>,
    /// A better family that the search found so near that it likely leads to the same extremal.
    #[serde(default)]
    pub follows: Option<u32>,
    /// The family that continuation showed it to be.
    pub same_as: Option<u32>,
    pub residual_norm: Option<f64>,
    pub verification: Option<Verification>,
}

impl Family {
    /// As the search leaves it.
    pub fn new(number: u32, route: Route, shot: Shot, cost: f64) -> Self {
        let stage = Stage::Search;
        Self {
            number,
            route,
            cost,
            shot,
            stage,
            fault: None,
            follows: None,
            same_as: None,
            residual_norm: None,
            verification: None,
        }
    }

    /// False if every flight of its island failed.
    pub fn has_flown(&self) -> bool {
        self.stage != Stage::Search || self.fault.is_none()
    }
    pub fn time(&self) -> f64 {
        self.shot.guess[Unknown::Duration]
    }

    /// Whether it has passed this stage and awaits the next.
    pub fn has_passed(&self, stage: Stage) -> bool {
        self.stage == stage && self.fault.is_none() && self.same_as.is_none()
    }

    /// Whether two guesses would come to the same extremal. `within` is about an angle.
    pub fn is_like(&self, other: &Self, within: f64) -> bool {
        let (ours, theirs) = (&self.shot.guess, &other.shot.guess);
        self.shot.chart == other.shot.chart
            && (ours[Unknown::Epoch] - theirs[Unknown::Epoch]).abs() < within * 1e5
            && (ours.steering().normalize() - theirs.steering().normalize()).norm() < within
            && (self.time() / other.time() - 1.0).abs() < 0.1 * within
    }

    /// Sorts the most useful first: verified, then by how far each went, then by time.
    pub fn rank(&self) -> impl PartialOrd + use<> {
        let trust = match (self.stage, &self.fault) {
            (Stage::Verify, None) => 0,
            (Stage::Finish, None) | (Stage::Verify, Some(_)) => 1,
            (Stage::Continuation, None) => 2,
            (Stage::Finish, Some(_)) => 3,
            (Stage::Search, None) => 4,
            (Stage::Continuation, Some(_)) => 5,
            (Stage::Search, Some(_)) => 6,
        };
        (trust, if trust < 4 { self.time() } else { self.cost })
    }

    pub fn report(&self, course: &Course) -> FamilyReport {
        FamilyReport {
            family: self.number,
            epoch: course.problem.window.start + self.shot.guess[Unknown::Epoch],
            flight_time_s: self.time() * TIME_S,
            stage: self.stage,
            residual_norm: self.residual_norm,
            converged: self.fault.is_none(),
        }
    }
}
