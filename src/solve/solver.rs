//! The solver as a state machine that can be stopped, saved and resumed between steps.

use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use super::{Decision, FamilyReport, Progress, Solution};
use crate::ephemeris::EphemerisError;
use crate::mission::Problem;

#[derive(Debug, thiserror::Error)]
pub(crate) enum SolveError {
    #[error(transparent)]
    Ephemeris(#[from] EphemerisError),
    #[error("the flight breaks off after {after_days:.3} days: {reason}")]
    Flight { after_days: f64, reason: &'static str },
    #[error("the checkpoint belongs to another mission or method")]
    ForeignCheckpoint,
    #[error("cancelled")]
    Cancelled,
}

/// All that a solver needs to carry on. It survives a round trip through JSON bit for bit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Checkpoint {}

/// What came of one step.
#[derive(Debug)]
pub(crate) enum Advance {
    Progress(Progress),
    /// The step was dropped, and the solver is as it was before it.
    Cancelled,
    Finished,
}

/// Works on the current rayon pool; the answer does not depend on its size.
pub(crate) struct Solver {}

impl Solver {
    /// Any `warm_starts` are refined beside the families of the full search, so they can only help.
    pub fn new(_problem: &Problem, _warm_starts: &[Decision]) -> Result<Self, SolveError> {
        todo!()
    }
    /// Carries on. If the problem's effort has grown, a finished search is extended.
    pub fn resume(_problem: &Problem, _checkpoint: Checkpoint) -> Result<Self, SolveError> {
        todo!()
    }
    /// Takes one step, from milliseconds to seconds long. It heeds `cancel` within 0.1 s.
    pub fn advance(&mut self, _cancel: &AtomicBool) -> Advance {
        todo!()
    }
    pub fn checkpoint(&self) -> &Checkpoint {
        todo!()
    }
    pub fn evaluations(&self) -> u64 {
        todo!()
    }
    /// The best so far, converged or not; `None` only before the first step or if nothing flew.
    /// It costs one flight, up to 0.2 s.
    pub fn best(&self) -> Option<Solution> {
        todo!()
    }
    /// Best first.
    pub fn families(&self) -> Vec<FamilyReport> {
        todo!()
    }
}
