//! The folder that holds missions, runs and studies.

use std::env;
use std::path::{Path, PathBuf};

use super::error::RunsError;
use super::files::DRAFT_PREFIX;
use super::store;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Workspace {
    root: PathBuf,
}

impl Workspace {
    /// Creates nothing: the folder appears with the first thing saved in it.
    pub fn at(root: &Path) -> Result<Self, RunsError> {
        let root = std::path::absolute(root).map_err(RunsError::io("find the workspace", root))?;
        Ok(Self { root })
    }

    /// One place for each user, so runs are found again from any folder and any login.
    pub fn default_root() -> PathBuf {
        env::var_os("XDG_DATA_HOME")
            .map(PathBuf::from)
            .filter(|data| data.is_absolute())
            .or_else(|| env::home_dir().map(|home| home.join(".local/share")))
            .map_or_else(|| ".apolune".into(), |data| data.join("apolune"))
    }

    /// The workspace that a run's folder lies in.
    pub(super) fn around(run_folder: &Path) -> Self {
        Self { root: run_folder.ancestors().nth(2).unwrap_or(run_folder).to_owned() }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Where the user's missions are kept. It may not exist yet.
    pub fn missions_folder(&self) -> PathBuf {
        self.root.join("missions")
    }

    pub(super) fn runs_folder(&self) -> PathBuf {
        self.root.join("runs")
    }

    pub(super) fn studies_folder(&self) -> PathBuf {
        self.root.join("studies")
    }

    pub(super) fn queues_folder(&self) -> PathBuf {
        self.root.join("queue")
    }

    /// Clears away the hidden folders that were being made or deleted when a process was killed.
    pub(super) fn tidy(&self) {
        for folder in [self.runs_folder(), self.studies_folder()] {
            store::remove_old_drafts(&folder, DRAFT_PREFIX);
        }
    }
}
