//! Finding the runs and studies of a workspace by id, label or prefix.

use super::error::RunsError;
use super::item::Item;
use super::listing::{Listing, Unreadable};
use super::run::Run;
use super::study::Study;
use super::workspace::Workspace;
use super::{id, store};

impl Workspace {
    /// Every run, newest first.
    pub fn runs(&self) -> Result<Listing, RunsError> {
        Listing::read(self.runs_folder())
    }

    /// The run with this id, label, unique prefix of an id, or the name `latest`.
    pub fn run(&self, name: &str) -> Result<Run, RunsError> {
        Run::open(&self.runs_folder().join(self.run_id(name)?))
    }

    /// As [`Self::run`], but the run need not be readable.
    pub fn run_id(&self, name: &str) -> Result<String, RunsError> {
        let ids = store::names_in(&self.runs_folder())?;
        if ids.iter().any(|id| id == name) {
            return Ok(name.to_owned());
        }
        let runs = self.runs()?.runs;
        let id = match name {
            Run::LATEST => runs.first().map(|run| run.id.as_str()),
            _ => id::find(&ids, runs.iter().map(|run| (&run.id, &run.label)), name)?,
        };
        id.map(String::from).ok_or_else(|| self.not_found("run", "runs", name))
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

    /// The study with this id, label, unique prefix of an id, or the name `latest-study`.
    pub fn study(&self, name: &str) -> Result<Study, RunsError> {
        Study::open(self, &self.study_id(name)?)
    }

    /// As [`Self::study`], but the study need not be readable.
    pub fn study_id(&self, name: &str) -> Result<String, RunsError> {
        let (ids, (studies, _)) = (store::names_in(&self.studies_folder())?, self.studies()?);
        let id = match name {
            Study::LATEST => studies.first().map(|study| study.id.as_str()),
            _ => id::find(&ids, studies.iter().map(|it| (&it.id, &it.label)), name)?,
        };
        id.map(String::from).ok_or_else(|| self.not_found("study", "studies", name))
    }

    /// The run or the study that `name` stands for. A study's points carry its label too, so
    /// that label means the study.
    pub fn item(&self, name: &str) -> Result<Item, RunsError> {
        let is_label = |study: &Study| study.label.as_deref() == Some(name);
        match Study::is_named_by(name) || self.studies()?.0.iter().any(is_label) {
            // A run's label may look like the start of a study's id.
            true => self.study_id(name).map(Item::Study).or_else(|error| match error {
                RunsError::NotFound { .. } => self.run_id(name).map(Item::Run).map_err(|_| error),
                _ => Err(error),
            }),
            false => self.run_id(name).map(Item::Run),
        }
    }

    fn not_found(&self, kind: &'static str, list: &'static str, name: &str) -> RunsError {
        RunsError::NotFound { kind, list, name: name.to_owned(), workspace: self.root().to_owned() }
    }
}
