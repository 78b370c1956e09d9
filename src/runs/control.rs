//! What can be done to a run that exists: stop, resume, extend and label.

use std::time::{Duration, Instant};

use super::checkpoint::{SavedSearch, SolverState};
use super::error::RunsError;
use super::files::{CHECKPOINT, LEASE, MISSION, RECORD, STATE, STOP, TICKET};
use super::lease::{Holder, Lease};
use super::record::Record;
use super::run::{Run, is_busy};
use super::state::{Remark, State};
use super::status::Status;
use super::worker::Worker;
use super::workspace::Workspace;
use super::{label, store};
use crate::mission::{Definition, Mission, Override};

/// What may change when a run is resumed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Resumption {
    /// A greater effort, which extends the search.
    pub effort: Option<f64>,
    /// The threads to use from now on.
    pub threads: Option<usize>,
}

impl Run {
    /// Asks its worker to stop, on whatever host that is, and returns at once.
    pub fn stop(&self) -> Result<(), RunsError> {
        let folder = self.folder()?;
        if self.state.status.is_active() { store::set_flag(&folder.join(STOP)) } else { Ok(()) }
    }

    /// Follows the run until no worker has it, or the `deadline` passes.
    pub fn await_rest(&mut self, deadline: Instant) -> Result<(), RunsError> {
        while self.state.status.is_active() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(10));
            self.refresh()?;
        }
        Ok(())
    }

    /// The worker that will carry on from the checkpoint.
    pub fn reopen(&self, changes: Resumption) -> Result<Worker, RunsError> {
        self.take_over(|run| run.requeue(changes))
    }

    /// The worker that will solve it afresh as `record` asks, and keep its solution if that is better.
    pub(super) fn revise(
        &self,
        mission: &Definition,
        record: &Record,
    ) -> Result<Worker, RunsError> {
        self.take_over(|run| {
            if run.record != self.record {
                return Err(RunsError::Busy { id: run.id.clone() });
            }
            let (folder, loaded) = (run.folder()?, Mission::new(mission.clone())?);
            let spent = SavedSearch::load(&folder.join(CHECKPOINT))?.tally;
            // The record comes last, so that a kill on the way leaves the revision still to do.
            run.save_as_queued(None)?;
            SavedSearch::save(&folder.join(CHECKPOINT), spent, None)?;
            store::replace(&folder.join(MISSION), mission.to_ron().as_bytes())?;
            store::save(&folder.join(RECORD), record)?;
            Ok(loaded)
        })
    }

    /// Takes the lease, and lets `prepare` make the folder ready for a worker.
    fn take_over(
        &self,
        prepare: impl FnOnce(&Self) -> Result<Mission, RunsError>,
    ) -> Result<Worker, RunsError> {
        let folder = self.folder()?;
        let busy = || RunsError::Busy { id: self.id.clone() };
        if is_busy(folder) {
            return Err(busy());
        }
        // Before the lease is taken: from then on the run looks alive, and a new stop must stand.
        let was_stopped = folder.join(STOP).exists();
        store::clear_flag(&folder.join(TICKET))?;
        store::clear_flag(&folder.join(STOP))?;
        let failure = Holder::of(&folder.join(LEASE)).and_then(|last| last.failure);
        let lease = Lease::take(&folder.join(LEASE))?.ok_or_else(busy)?;
        // Only now can nobody else change it.
        match Run::open(folder).and_then(|run| prepare(&run)) {
            Ok(mission) => {
                let (workspace, run) = (Workspace::around(folder), Run::open(folder)?);
                Ok(Worker { workspace, run, lease, mission: Some(mission) })
            }
            Err(error) => {
                // For a run that was stopped while it waited in line, only this flag says so.
                let restored =
                    if was_stopped { store::set_flag(&folder.join(STOP)) } else { Ok(()) };
                lease.release(failure);
                restored.and(Err(error))
            }
        }
    }

    /// Checks all that could refuse the request, and only then changes the folder.
    fn requeue(&self, changes: Resumption) -> Result<Mission, RunsError> {
        let (folder, id, before) = (self.folder()?, &self.id, self.record.effort);
        let mut mission = self.mission()?;
        match changes.effort {
            Some(effort) if effort > before => {
                mission = mission.with(&[Override::new("solver.effort", effort)])?;
            }
            Some(effort) => {
                let cause =
                    format!("run {id} has effort {before}, so {effort} would not extend it");
                return Err(RunsError::Refused(cause));
            }
            None if self.state.status.is_finished() => {
                let status = self.state.status;
                return Err(RunsError::Refused(format!(
                    "run {id} has ended, {status}; extend it to search further"
                )));
            }
            None => {}
        }
        self.record.expect_same_inputs(&mission.checksums(), "start a new run")?;
        let solver = SavedSearch::load(&folder.join(CHECKPOINT))?.solver;

        self.save_as_queued(matches!(solver, SolverState::Unusable).then_some(Remark::BeganAgain))?;
        // The record follows the mission, also when a kill once came between the two.
        let effort = mission.problem().solver.effort;
        let threads = changes.threads.or(self.record.threads);
        let record = Record { effort, threads, ..self.record.clone() };
        if record != self.record {
            store::replace(&folder.join(MISSION), mission.definition().to_ron().as_bytes())?;
            store::save(&folder.join(RECORD), &record)?;
        }
        Ok(mission)
    }

    fn save_as_queued(&self, remark: Option<Remark>) -> Result<(), RunsError> {
        let folder = self.folder()?;
        store::remove_drafts(folder);
        let remark = remark.or(self.state.remark);
        let queued = State { status: Status::Queued, reason: None, remark, ..self.state.clone() };
        store::save(&folder.join(STATE), &queued)
    }

    /// A blank label removes it.
    pub fn set_label(&mut self, label: &str) -> Result<(), RunsError> {
        let label = label::checked(label)?;
        label::save(self.folder()?, label.as_deref())?;
        self.label = label;
        Ok(())
    }
}
