//! A run in one piece, to be carried to another machine.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::history::Log;
use super::record::now_unix_s;
use super::run::{Home, LOG, OUTCOME};
use super::{Entry, Outcome, Record, Run, RunsError, State, Status, Workspace, launch, store};
use crate::mission::Definition;

/// Enough for a convergence plot on the widest terminal.
const HISTORY_STEPS: usize = 200;

/// What a solution file holds: all of a run but its checkpoint.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Archive {
    pub run: String,
    pub label: Option<String>,
    pub mission: Definition,
    pub record: Record,
    pub state: State,
    pub outcome: Outcome,
    pub history: Vec<Entry>,
}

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
            state: self.state.clone(),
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
            settings: Arc::default(),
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
