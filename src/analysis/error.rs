//! Why an analysis cannot be made.

use super::hazard::Hazard;
use crate::coast::CoastError;
use crate::mission::MissionError;
use crate::nodes::SolveError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum AnalysisError {
    /// A request that makes no sense as it stands. The text says why, and what to do.
    #[error("{0}")]
    Refused(String),
    #[error("{0}; there is no transfer left to plan")]
    Hazard(Hazard),
    #[error("the outage cannot be flown: {0}")]
    Coast(#[from] CoastError),
    #[error(transparent)]
    Mission(#[from] MissionError),
    #[error(transparent)]
    Solve(#[from] SolveError),
}
