//! A run as the plan that a replan or a margin starts from.

use super::error::RunsError;
use super::launch::Launch;
use super::measured::{Measured, Reading};
use super::run::Run;
use crate::analysis::{Baseline, Interruption};
use crate::astro::Epoch;
use crate::mission::{Mission, Override};

impl Run {
    /// What a new run needs to finish this one's transfer, after a coast that starts `at` some epoch.
    /// `warn` hears of any doubt over the plan or the measured file.
    pub fn replan(
        &self,
        at: Option<Epoch>,
        measured: &Measured,
        outage_days: f64,
        changes: &[Override],
        warn: impl FnMut(String),
    ) -> Result<(Mission, Launch), RunsError> {
        let plan = self.as_plan()?;
        let Reading { at, fix, warnings } = measured.read(&plan.mission.problem().kernels, at)?;
        self.caveat().into_iter().chain(warnings).for_each(warn);
        let (mass_kg, overrides) = (measured.mass_kg, self.overrides_and(changes));
        let interruption = Interruption { at, outage_days, fix, mass_kg, changes: changes.into() };
        let (mission, case) = plan.replan(&interruption)?;
        Ok((mission, Launch { overrides, ..case.into() }))
    }

    pub(super) fn as_plan(&self) -> Result<Baseline, RunsError> {
        let (id, status) = (&self.id, self.state.status);
        if !self.state.is_flyable() {
            let cause =
                format!("run {id} is {status}; only a converged or flyable run is a plan to leave");
            return Err(RunsError::Refused(cause));
        }
        let mission = self.mission()?;
        self.record.expect_same_inputs(&mission.checksums(), "solve it again")?;
        Ok(Baseline::fly(id, mission, self.solution()?)?)
    }
}
