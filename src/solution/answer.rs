//! The answer to a mission, and the evidence for it.

use serde::{Deserialize, Serialize};

use super::priced_bound::PricedBound;
use super::summary::Summary;
use super::trajectory::Trajectory;
use super::verdict::Verdict;
use crate::astro::Epoch;
use crate::dynamics::Direction;
use crate::mission::{Method, Problem};
use crate::nodes::{Decision, Node};
use crate::transfer::Residual;
use crate::verify::Verification;

/// One entry of the decision vector, for display.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Variable {
    /// Such as `epoch`, `flight_time` or `lambda_p`.
    pub name: String,
    /// `ET s` for an epoch, else `d`, `deg` or empty.
    pub unit: String,
    pub value: f64,
    pub bounds: Option<(f64, f64)>,
}

/// The figures of a mission's least-time transfer.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fastest {
    pub flight_time_s: f64,
    pub propellant_kg: f64,
    pub delta_v_km_s: f64,
    /// Whether they come from an averaged flight, which may be a percent or so off.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_estimate: bool,
}

impl From<&Summary> for Fastest {
    fn from(&Summary { flight_time_s, propellant_kg, delta_v_km_s, .. }: &Summary) -> Self {
        Self { flight_time_s, propellant_kg, delta_v_km_s, is_estimate: false }
    }
}

/// The best transfer that a solve found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Solution {
    pub(crate) method: Method,
    pub(crate) direction: Direction,
    pub(crate) verdict: Verdict,
    /// Absent from formats 1 and 2, so ask [`Self::flyable`].
    #[serde(default)]
    pub(crate) flyable: bool,
    pub(crate) found_by: Option<u32>,
    pub(crate) decision: Decision,
    /// The nodes after the first, which is the decision's.
    pub(crate) nodes: Vec<Node>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) residuals: Vec<Residual>,
    pub(crate) residual_norm: f64,
    /// The bounds on the far orbit, if it has any and the solution is a minimum.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) bounds: Vec<PricedBound>,
    /// The share of the cost that the last step of the finish was expected to save.
    pub(crate) gain_left: Option<f64>,
    pub(crate) summary: Summary,
    /// The mission's fastest transfer, if it is known. A least-time one that converged is its own.
    pub(crate) fastest: Option<Fastest>,
    /// Absent from an attempt that has not been flown independently.
    pub(crate) verification: Option<Verification>,
}

impl Solution {
    /// Whether it is [flyable](Self::flyable) and shown to be a local minimum.
    pub fn converged(&self) -> bool {
        self.verdict == Verdict::Converged
    }

    /// Whether its end conditions hold and an independent flight agrees, be it a minimum or not.
    pub fn flyable(&self) -> bool {
        self.flyable || self.converged()
    }

    /// How many separate guesses led to it. If only one did, more effort may well find a better.
    /// The `published` method does not count them.
    pub fn found_by(&self) -> Option<u32> {
        self.found_by
    }

    /// Why it is only an attempt, if it is.
    pub fn failure(&self) -> Option<&str> {
        match &self.verdict {
            Verdict::Converged => None,
            Verdict::Unconverged { reason, .. } => Some(reason),
        }
    }

    /// What whoever relies on it should know, if it has not converged.
    pub(crate) fn caveat(&self) -> Option<String> {
        let reason = crate::text::safe(self.failure()?);
        Some(match self.flyable() {
            true => "this transfer can be flown, but is not shown to be the best".to_owned(),
            false => format!("this is only the best attempt, not a solution: {reason}"),
        })
    }

    /// When the transfer begins.
    pub fn departure(&self) -> Epoch {
        self.summary.departure.epoch
    }

    /// When it ends.
    pub fn arrival(&self) -> Epoch {
        self.summary.arrival.epoch
    }

    /// How long it takes.
    pub fn flight_time_s(&self) -> f64 {
        self.summary.flight_time_s
    }

    /// What it burns.
    pub fn propellant_kg(&self) -> f64 {
        self.summary.propellant_kg
    }

    /// The Δv that the engine gives.
    pub fn delta_v_km_s(&self) -> f64 {
        self.summary.delta_v_km_s
    }

    /// The norm of the conditions that its method must meet.
    pub fn residual_norm(&self) -> f64 {
        self.residual_norm
    }

    /// Corrects a solution that was stored with a time of thrust but no ignitions, and so counted
    /// eclipses as firing. `problem` is asked for only if the solution must be flown for that.
    /// If it cannot be, the time of thrust is dropped rather than left wrong.
    pub(crate) fn recount_firings(&mut self, problem: impl FnOnce() -> Option<Problem>) {
        let summary = &mut self.summary;
        if summary.ignitions.is_some() || summary.thrust_s.is_none() {
            return;
        }
        if summary.shadow_s == 0.0 || summary.thrust_in_shadow {
            summary.ignitions = summary.burns;
            return;
        }
        let flown = problem().and_then(|it| Trajectory::fly(&it, &self.decision, &self.nodes).ok());
        let firings = flown.map(|trajectory| trajectory.firings());
        summary.thrust_s = firings.as_ref().map(|all| all.iter().map(|it| it.length_s()).sum());
        summary.ignitions = firings.as_ref().map(Vec::len);
    }
}
