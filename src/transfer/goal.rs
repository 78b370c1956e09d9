//! What one part of a solve minimises.

use serde::{Deserialize, Serialize};

use crate::astro::units::TIME_S;
use crate::mission::{Allowance, Problem};
use crate::optimize::Bounds;

/// An [objective](crate::mission::Objective) in canonical units. Either cost is a time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Goal {
    #[default]
    Time,
    /// The time at full thrust that burns as much, in a flight whose time is within these bounds.
    Propellant(Bounds),
}

impl Goal {
    /// `least_s` is the least flight time.
    pub fn of(problem: &Problem, allowance: Allowance, least_s: f64) -> Self {
        let pinned = problem.rendezvous.as_ref().and_then(|rendezvous| rendezvous.arrival);
        if let Some(arrival) = pinned.filter(|_| problem.window.length_s() == 0.0) {
            let time = (arrival - problem.window.start) / TIME_S;
            return Self::Propellant((time, time));
        }
        let longest = allowance.longest_s(least_s) / TIME_S;
        Self::Propellant(match allowance {
            Allowance::InDays(_) => (longest, longest),
            // The end conditions hold to rounding, which must not make it late.
            _ => (0.0, longest * (1.0 - 2e-8)),
        })
    }
}
