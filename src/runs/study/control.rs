//! What can be done to a study that exists: start, stop, resume and label.

use super::folder::Study;
use super::shard::Shard;
use super::slurm::{Slurm, Submission};
use crate::mission::AnyMission;
use crate::runs::error::RunsError;
use crate::runs::files::STOP;
use crate::runs::{label, store};

impl Study {
    /// Solves the points that are left on this host, detached.
    pub fn start(&self) -> Result<(), RunsError> {
        self.worker(Shard::WHOLE)?.detach()
    }

    /// Submits a new study. If Slurm refuses it, it is removed, for the user to correct and ask again.
    pub fn submit_first(&self, slurm: &Slurm) -> Result<u64, RunsError> {
        let submitted = self.submit(slurm);
        if submitted.is_err() && matches!(self.slurm(), Ok(None)) {
            store::remove_folder(&self.folder())?;
        }
        submitted
    }

    /// Carries on, detached, in the way that it was started: here, or as a new Slurm job.
    pub fn resume(&self) -> Result<(), RunsError> {
        if !self.has_work_left()? {
            return Err(RunsError::Refused(format!("every point of study {} has ended", self.id)));
        }
        self.expect_same_inputs()?;
        self.slurm()?.map_or_else(|| self.start(), |slurm| self.submit(&slurm).map(drop))
    }

    /// Whether any point is still to be solved, as a failed one is, or to be visited again. Refuses a study that is at work.
    pub fn has_work_left(&self) -> Result<bool, RunsError> {
        let table = self.table();
        if table.status.is_active() {
            return Err(RunsError::Busy { id: self.id.clone() });
        }
        Ok(self.owes_visits() || table.points.iter().any(|point| !point.state.status.is_finished()))
    }

    /// Asks all its workers to stop, on whatever host, and cancels its Slurm job.
    pub fn stop(&self) -> Result<(), RunsError> {
        if !self.table().status.is_active() {
            return Ok(());
        }
        store::set_flag(&self.folder().join(STOP))?;
        Submission::of(self)?.map_or(Ok(()), |job| job.cancel(self))
    }

    /// Refuses to solve the points that are left from other input files than the rest had.
    pub fn expect_same_inputs(&self) -> Result<(), RunsError> {
        let mission = AnyMission::new(self.mission(&[])?)?;
        self.plan.record.expect_same_inputs(&mission.checksums(), "start a new study")
    }

    /// Labels the study, and each point that has no label of its own. A blank label removes it.
    pub fn set_label(&self, text: &str) -> Result<(), RunsError> {
        let (old, new) = (self.current_label(), label::checked(text)?);
        label::save(&self.folder(), new.as_deref())?;
        let runs = self.table().points.into_iter().filter_map(|point| point.run);
        runs.filter(|run| run.label == old).try_for_each(|mut run| run.set_label(text))
    }
}
