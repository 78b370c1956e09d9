//! The independent flight that a solution must pass.

use serde::{Deserialize, Serialize};

use super::{Decision, SolveError};
use crate::mission::{Method, Problem};

/// How far an independent flight ends from the far orbit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Verification {
    pub p_miss_km: f64,
    pub e_miss: f64,
    pub i_miss_deg: f64,
    /// Present where the mission fixes that angle.
    pub raan_miss_deg: Option<f64>,
    pub argp_miss_deg: Option<f64>,
    /// The lowest altitude over either body.
    pub min_altitude_km: f64,
    /// Whether every miss is within the method's tolerance.
    pub passed: bool,
}

/// Flies a decision again in Cartesian coordinates, with direct kernel look-ups.
pub(crate) fn verify(
    _problem: &Problem,
    _method: Method,
    _decision: &Decision,
    _cancel: &std::sync::atomic::AtomicBool,
) -> Result<Verification, SolveError> {
    todo!()
}
