//! How a command ends.

use std::io;
use std::process::ExitCode;

use crate::analysis::AnalysisError;
use crate::export::ExportError;
use crate::gateway::GatewayError;
use crate::mission::MissionError;
use crate::nodes::SolveError;
use crate::runs::{RunsError, Status};

/// The exit codes, which are promised for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Done,
    /// Not converged, or not verified.
    Unproven,
    BadInput,
    Signal(u8),
}

impl Exit {
    pub const fn proven_if(proven: bool) -> Self {
        if proven { Self::Done } else { Self::Unproven }
    }
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        Self::proven_if(status == Status::Converged)
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(match exit {
            Exit::Done => 0,
            Exit::Unproven => 1,
            Exit::BadInput => 2,
            Exit::Signal(number) => 128 + number,
        })
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    Mission(#[from] MissionError),
    #[error(transparent)]
    Solve(#[from] SolveError),
    #[error(transparent)]
    Runs(#[from] RunsError),
    #[error(transparent)]
    Gateway(#[from] GatewayError),
    #[error(transparent)]
    Export(#[from] ExportError),
    #[error(transparent)]
    Workbench(#[from] crate::tui::Error),
    #[error("cannot {action}: {source}")]
    Io { action: &'static str, source: io::Error },
    /// Arguments that make no sense together. The text says why, and what to do.
    #[error("{0}")]
    Usage(String),
}

impl Error {
    /// For `map_err`: names what was being done.
    pub fn io(action: &'static str) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io { action, source }
    }

    pub fn exit(&self) -> Exit {
        match self {
            Self::Runs(
                RunsError::NoSolution { .. } | RunsError::Analysis(AnalysisError::Hazard(_)),
            )
            | Self::Solve(SolveError::Flight { .. }) => Exit::Unproven,
            _ => Exit::BadInput,
        }
    }
}
