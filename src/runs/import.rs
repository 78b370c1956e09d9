//! Between a run and its archive, in both directions.

use std::sync::Arc;

use super::archive::Archive;
use super::clock::now_unix_s;
use super::error::RunsError;
use super::files::{LOG, OUTCOME};
use super::history::Log;
use super::record::Record;
use super::run::{Home, Run};
use super::state::State;
use super::status::Status;
use super::workspace::Workspace;
use super::{launch, store};

/// Enough for a convergence plot on the widest terminal.
const HISTORY_STEPS: usize = 200;

impl Run {
    /// Fails for a run that has no solution yet.
    pub fn archive(&self) -> Result<Archive, RunsError> {
        let outcome = self.outcome()?;
        if outcome.solution.is_none() {
            return Err(RunsError::NoSolution { id: self.id.clone(), status: self.state.status });
        }
        Ok(Archive {
            run: self.id.clone(),
            label: self.label.clone(),
            mission: self.definition()?,
            record: self.record.clone(),
            state: State {
                figures: self.state.figures.map(|saved| self.recounted(saved)),
                ..self.state.clone()
            },
            outcome,
            history: self.history().thinned(HISTORY_STEPS),
        })
    }
}

/// A run that can be read like any other, but lives in no workspace.
impl From<Archive> for Run {
    fn from(archive: Archive) -> Self {
        let mut state = archive.state.clone();
        // No worker comes with it.
        if state.status.is_active() {
            state.status = Status::Stopped;
        }
        Self {
            id: crate::text::safe_word(&archive.run),
            label: archive.label.clone(),
            record: archive.record.clone(),
            state,
            given: Arc::default(),
            home: Home::Memory(Arc::new(archive)),
        }
    }
}

impl Workspace {
    /// Saves a run from elsewhere as a new run of this workspace.
    pub fn import(&self, archive: &Archive) -> Result<Run, RunsError> {
        let Run { label, record, state, .. } = Run::from(archive.clone());
        let created_unix_s = now_unix_s();
        let record = Record { created_unix_s, threads: None, study: None, seeds: None, ..record };
        let draft = launch::draft(self, &archive.mission, &record, &state, label)?;
        store::save(&draft.path().join(OUTCOME), &archive.outcome)?;
        let mut log = Log::open(&draft.path().join(LOG))?;
        archive.history.iter().try_for_each(|entry| log.append(entry))?;
        Run::open(&launch::publish(self, draft.path())?)
    }
}
