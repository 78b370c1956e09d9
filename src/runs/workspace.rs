//! The folder that holds missions, runs and studies.

use std::env;
use std::path::{Path, PathBuf};

use super::{Listing, Run, RunsError, Study, Unreadable, id, store};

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
            store::remove_old_drafts(&folder, store::DRAFT_PREFIX);
        }
    }

    /// Every run, newest first.
    pub fn runs(&self) -> Result<Listing, RunsError> {
        Listing::read(self.runs_folder())
    }

    /// The run with this id, unique prefix of an id, or the name `latest`.
    pub fn run(&self, name: &str) -> Result<Run, RunsError> {
        Run::open(&self.runs_folder().join(self.run_id(name)?))
    }

    /// As [`Self::run`], but the run need not be readable.
    pub fn run_id(&self, name: &str) -> Result<String, RunsError> {
        let id = if name == Run::LATEST {
            self.runs()?.runs.into_iter().next().map(|run| run.id)
        } else {
            id::by_prefix(&store::names_in(&self.runs_folder())?, name)?.map(String::from)
        };
        id.ok_or_else(|| self.not_found("run", "runs", name))
    }

    /// Every study, newest first, and those that cannot be read.
    pub fn studies(&self) -> Result<(Vec<Study>, Vec<Unreadable>), RunsError> {
        let (mut studies, mut unreadable) = (Vec::new(), Vec::new());
        for id in store::names_in(&self.studies_folder())? {
            match Study::open(self, &id) {
                Ok(study) => studies.push(study),
                Err(error) => unreadable.push(Unreadable { id, cause: error.to_string() }),
            }
        }
        studies
            .sort_by(|a, b| b.plan.record.created_unix_s.total_cmp(&a.plan.record.created_unix_s));
        Ok((studies, unreadable))
    }

    /// The study with this id, unique prefix of an id, or the name `latest-study`.
    pub fn study(&self, name: &str) -> Result<Study, RunsError> {
        Study::open(self, &self.study_id(name)?)
    }

    /// As [`Self::study`], but the study need not be readable.
    pub fn study_id(&self, name: &str) -> Result<String, RunsError> {
        let id = if name == Study::LATEST {
            self.studies()?.0.into_iter().next().map(|study| study.id)
        } else {
            id::by_prefix(&store::names_in(&self.studies_folder())?, name)?.map(String::from)
        };
        id.ok_or_else(|| self.not_found("study", "studies", name))
    }

    fn not_found(&self, kind: &'static str, list: &'static str, name: &str) -> RunsError {
        RunsError::NotFound { kind, list, name: name.to_owned(), workspace: self.root.clone() }
    }
}
