//! What one part of a solve minimises.

use serde::{Deserialize, Serialize};

use crate::astro::units::TIME_S;
use crate::dynamics::Throttle;
use crate::mission::{Allowance, Objective, Problem};
use crate::optimize::Bounds;

/// The value of the state whose change along the flight is the cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Minimised {
    #[default]
    Time,
    /// Propellant counts as the time at full thrust that burns it, so that every cost is a time.
    Propellant,
}

/// An [`Objective`] in canonical units: one value to minimise, and bounds on others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Goal {
    pub minimised: Minimised,
    pub flight_time: Option<Bounds>,
    /// θ, for a cost of (1 − θ) times the propellant plus θ times the flight time. Such a cost leads
    /// from a transfer that coasts to a fastest one.
    pub time_weight: f64,
}

impl Goal {
    pub const FASTEST: Self =
        Self { minimised: Minimised::Time, flight_time: None, time_weight: 0.0 };

    /// The least propellant, with a flight time within these bounds.
    pub fn least_propellant(flight_time: Bounds) -> Self {
        Self { minimised: Minimised::Propellant, flight_time: Some(flight_time), time_weight: 0.0 }
    }

    /// The goal of a mission whose least flight time is `least_s`.
    pub fn of(problem: &Problem, least_s: f64) -> Self {
        let Objective::Propellant(allowance) = problem.objective else { return Self::FASTEST };
        let pinned =
            problem.far_dates().filter(|it| it.length_s() + problem.window.length_s() == 0.0);
        let pinned = pinned.map(|it| (it.start - problem.window.start).abs() / TIME_S);
        let (soonest_s, latest_s) = problem.between_windows_s().unwrap_or((0.0, f64::INFINITY));
        let longest = allowance.longest_s(least_s) / TIME_S;
        let flight_time = match (pinned, allowance) {
            (Some(time), _) => (time, time),
            (None, Allowance::InDays(_)) => (longest, longest),
            // The end conditions hold to rounding, which must not make the flight late.
            (None, _) => {
                let longest = longest.min(latest_s / TIME_S) * (1.0 - 2e-8);
                (longest.min(soonest_s / TIME_S), longest)
            }
        };
        Self::least_propellant(flight_time)
    }

    /// Whether switching the engine off can pay. If not, the cost is the flight time.
    pub fn may_coast(self) -> bool {
        self.minimised != Minimised::Time
    }

    /// The law of the throttle: `coasting` if the flight may coast, or else full thrust.
    pub fn throttle(self, coasting: Throttle) -> Throttle {
        if self.may_coast() { coasting } else { Throttle::Full }
    }

    /// The cost of a flight of this time that burns this share of the departure mass.
    pub fn cost(self, time: f64, burnt: f64, burn_rate: f64) -> f64 {
        match self.minimised {
            Minimised::Time => time,
            Minimised::Propellant => burnt / burn_rate,
        }
    }

    /// The unit of the mass ratio in a state. If propellant is the cost, it changes by about one.
    pub fn mass_unit(self, burn_rate: f64, duration: f64) -> f64 {
        match self.minimised {
            Minimised::Time => 1.0,
            Minimised::Propellant => burn_rate * duration,
        }
    }
}
