//! What can go wrong in a workspace.

use std::io;
use std::path::{Path, PathBuf};

use super::files::{FORMAT, outside_drafts};
use super::status::Status;
use crate::analysis::AnalysisError;
use crate::ephemeris::EphemerisError;
use crate::mission::MissionError;
use crate::nodes::SolveError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum RunsError {
    #[error("cannot {action} {}: {source}{}", path.display(), advice(source))]
    Io { action: &'static str, path: PathBuf, source: io::Error },
    #[error("{} is corrupt: {cause}", path.display())]
    Corrupt { path: PathBuf, cause: String },
    #[error(
        "{} has the newer format {found}, and this apolune reads format {FORMAT}; upgrade apolune",
        path.display()
    )]
    NewerFormat { path: PathBuf, found: u64 },
    #[error("no {kind} matches `{name}` in {}; `apolune {list}` lists them", workspace.display())]
    NotFound { kind: &'static str, list: &'static str, name: String, workspace: PathBuf },
    #[error("`{name}` could be any of {matches}; give more of the id")]
    Ambiguous { name: String, matches: String },
    #[error(
        "{id} has not ended; follow it with `apolune watch {id}`, or `apolune stop {id}` first"
    )]
    Busy { id: String },
    #[error("run {id} is {status} and has no solution")]
    NoSolution { id: String, status: Status },
    /// A request that makes no sense as it stands. The text says why, and what to do.
    #[error("{0}")]
    Refused(String),
    #[error(transparent)]
    Analysis(#[from] AnalysisError),
    #[error(transparent)]
    Ephemeris(#[from] EphemerisError),
    #[error("{program}: {cause}")]
    Slurm { program: &'static str, cause: String },
    #[error(transparent)]
    Mission(#[from] MissionError),
    #[error(transparent)]
    Solve(#[from] SolveError),
}

impl RunsError {
    pub(super) fn is_missing_file(&self) -> bool {
        matches!(self, Self::Io { source, .. } if source.kind() == io::ErrorKind::NotFound)
    }

    /// For `map_err`: names the file and what was being done to it.
    pub(super) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io { action, path: outside_drafts(path), source }
    }
}

fn advice(error: &io::Error) -> &'static str {
    match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
            "; free some space and try again, what was saved before is intact"
        }
        io::ErrorKind::PermissionDenied
        | io::ErrorKind::ReadOnlyFilesystem
        | io::ErrorKind::NotADirectory => "; choose a folder you can write to with --workspace",
        _ => "",
    }
}
