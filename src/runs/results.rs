//! What a worker stores of its solver's results.

use serde::{Deserialize, Serialize};

use crate::solution::Solution;
use crate::solve::{EntrantReport, FamilyReport, Progress};

/// What a search has found so far.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outcome {
    pub solution: Option<Solution>,
    /// Best first.
    pub families: Vec<FamilyReport>,
}

/// The latest standings of a solve's race. Each takes the place of the last, so that the log stays small.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Race {
    pub entrants: Vec<EntrantReport>,
}

/// One step of a solve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entry {
    /// Counts from 1. A resumed run goes back to its checkpoint and logs some steps again.
    pub step: u64,
    pub wall_time_s: f64,
    pub progress: Progress,
}

#[cfg(test)]
pub(super) fn sample_progress() -> Progress {
    Progress {
        stage: crate::solve::Stage::Search,
        fraction: 0.1,
        evaluations: 64,
        generation: 1,
        flight_time_s: Some(3e6),
        propellant_kg: None,
        residual_norm: None,
        position: Default::default(),
        basis: Default::default(),
        islands: Vec::new(),
        refinements: Vec::new(),
        entrants: Vec::new(),
    }
}
