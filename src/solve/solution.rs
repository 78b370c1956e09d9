//! The answer to a mission, and the evidence for it.

use serde::{Deserialize, Serialize};

use super::Verification;
use crate::astro::{Body, Epoch, State};
use crate::dynamics::Direction;
use crate::mission::Method;

/// Everything that fixes one extremal of a problem.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Decision {
    /// The epoch at the anchor.
    pub epoch: Epoch,
    pub flight_time_s: f64,
    /// Of (p, l, m, n, s, q) at the anchor, about `centre` in its element axes. Canonical units:
    /// length is the lunar radius, and time makes the nominal lunar μ equal 1.
    pub costates: [f64; 6],
    /// Mass at the anchor over mass at departure: 1 for a forward flight.
    pub mass_ratio: f64,
    /// Its costate at the anchor. It steers only in a model with shadow.
    pub mass_costate: f64,
    /// The centre of the first arc.
    pub centre: Body,
    /// The anchor's J2000 state about `centre`.
    pub state: State,
}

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

/// One necessary condition: zero when it holds. Scaled to have no unit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Residual {
    pub name: String,
    pub value: f64,
}

impl Residual {
    pub fn norm(residuals: &[Self]) -> f64 {
        residuals.iter().fold(0.0, |norm, residual| norm.hypot(residual.value))
    }
}

impl From<(&str, f64)> for Residual {
    fn from((name, value): (&str, f64)) -> Self {
        Self { name: name.into(), value }
    }
}

/// Whether a solution can be trusted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verdict {
    /// Its end conditions hold and an independent flight agrees.
    Converged,
    /// Only an attempt, for this reason.
    Unconverged(String),
}

/// The best transfer that a solve found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Solution {
    pub(crate) method: Method,
    pub(crate) direction: Direction,
    pub(crate) verdict: Verdict,
    pub(crate) decision: Decision,
    pub(crate) variables: Vec<Variable>,
    pub(crate) residuals: Vec<Residual>,
    pub(crate) residual_norm: f64,
    pub(crate) summary: Summary,
    /// Absent from an attempt that has not been flown independently.
    pub(crate) verification: Option<Verification>,
}

impl Solution {
    /// Whether its end conditions hold and an independent flight agrees.
    pub fn converged(&self) -> bool {
        self.verdict == Verdict::Converged
    }

    /// Why it is only an attempt, if it is.
    pub fn failure(&self) -> Option<&str> {
        match &self.verdict {
            Verdict::Converged => None,
            Verdict::Unconverged(reason) => Some(reason),
        }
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

    /// The norm of its method's conditions, which is zero for an exact extremal.
    pub fn residual_norm(&self) -> f64 {
        self.residual_norm
    }
}

/// The figures of a trajectory, in forward time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub departure: Terminal,
    pub arrival: Terminal,
    pub flight_time_s: f64,
    pub propellant_kg: f64,
    pub final_mass_ratio: f64,
    pub delta_v_km_s: f64,
    pub revolutions: f64,
    pub centre_change: Option<Epoch>,
    pub closest_approaches: Vec<Approach>,
    /// Time with any of the Sun's disc hidden.
    pub shadow_s: f64,
    pub longest_eclipse_s: f64,
    /// True if the model kept the engine at full power through that time.
    pub thrust_in_shadow: bool,
    /// Time at the Earth altitudes of [`BELT_ALTITUDES_KM`].
    pub radiation_belts_s: f64,
}

/// The Earth altitudes counted as the radiation belts, inner and outer together.
pub(crate) const BELT_ALTITUDES_KM: (f64, f64) = (1_000.0, 25_000.0);

/// One end of a trajectory.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Terminal {
    pub epoch: Epoch,
    pub centre: Body,
    pub elements: crate::astro::Classical,
}

/// The lowest pass over a body.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Approach {
    pub body: Body,
    pub epoch: Epoch,
    pub altitude_km: f64,
}
