//! From an interruption of a plan to the case that finishes its transfer.

use serde::{Deserialize, Serialize};

use super::baseline::{Baseline, Interruption};
use super::changes::Departure;
use super::outage::{self, Fix};
use super::unpowered::unpowered_answer;
use crate::analysis::case::Case;
use crate::analysis::error::AnalysisError;
use crate::analysis::hazard::Hazard;
use crate::analysis::penalty::Replan;
use crate::astro::{DAY_S, Window};
use crate::mission::Mission;
use crate::solution::Trajectory;
use crate::solve::Scope;

const MAX_OUTAGE_DAYS: f64 = 365.0;
/// A coast to the destination is held this long past the arrival, which rounding may move.
const ARRIVAL_SLACK_S: f64 = 1e-3;

/// What makes the plan's mission into that of a replan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::analysis) struct Restart {
    replan: Replan,
    /// Each is `path=value`.
    changes: Vec<String>,
    /// Whether the spacecraft reaches its destination with no more thrust. The replan is then that
    /// coast, from the start of the outage; any other leaves at the end of it.
    #[serde(default)]
    coasts_in: bool,
}

impl Restart {
    /// The solve starts from the rest of the `plan`: put off by the outage, and with that left out.
    pub fn case(&self, plan: &Trajectory) -> Result<Case, AnalysisError> {
        let outage = self.replan.outage;
        let delay_s = if self.coasts_in { 0.0 } else { outage.length_s() };
        let put_off = plan.rest_from(outage.start, delay_s);
        let on_time = (delay_s > 0.0).then(|| plan.rest_from(outage.end, 0.0)).flatten();
        Ok(Case {
            changes: self.changes.iter().map(|change| change.parse()).collect::<Result<_, _>>()?,
            warm_starts: put_off.into_iter().chain(on_time).collect(),
            scope: Scope::WarmStartsFirst,
            replan: Some(self.replan.clone()),
            ..Case::default()
        })
    }
}

impl Baseline {
    /// The mission that finishes this plan's transfer after an interruption, and its case.
    pub fn replan(&self, interruption: &Interruption) -> Result<(Mission, Case), AnalysisError> {
        self.rest_of_mission(&self.restart(interruption)?, interruption)
    }

    /// Flies the outage, and asks for the rest of the transfer. Fails with any hazard on the way.
    pub(in crate::analysis) fn restart(
        &self,
        interruption: &Interruption,
    ) -> Result<Restart, AnalysisError> {
        let planned = self.at(interruption.at)?;
        self.check(interruption)?;
        let (start, arrival) = (planned.epoch, self.solution.arrival());
        let outage = Window { start, end: start + interruption.outage_days * DAY_S };
        let fix = interruption.fix.unwrap_or_else(|| Fix::from(&planned));
        let restart = |departure: Departure, coasts_in| {
            let changes = self.changes_from(departure, interruption);
            Restart {
                replan: Replan::new(&self.id, outage, self.remainder(&planned)),
                changes: changes.iter().map(ToString::to_string).collect(),
                coasts_in,
            }
        };
        let now = Departure { epoch: start, fix, planned_mass_kg: planned.mass_kg, coast_s: 0.0 };

        if !self.thrusts_after(start) {
            let coast_s = outage.length_s().max(arrival - start + ARRIVAL_SLACK_S);
            let coast = restart(Departure { coast_s, ..now }, true);
            // A measured state, or a new destination, may call for thrust after all.
            let (mission, case) = self.rest_of_mission(&coast, interruption)?;
            let arrives = |start| unpowered_answer(mission.problem(), start).is_some();
            if case.warm_starts.first().is_some_and(arrives) {
                return Ok(coast);
            }
        }
        let destination = self.solution.summary.arrival.centre;
        let mass_kg = interruption.mass_kg.unwrap_or(planned.mass_kg);
        let fix = outage::coast(self.mission.problem(), destination, (fix, mass_kg), outage)?
            .map_err(AnalysisError::Hazard)?;
        if self.is_pinned() && outage.end >= arrival {
            return Err(AnalysisError::Hazard(Hazard::Overrun { arrival }));
        }
        Ok(restart(Departure { epoch: outage.end, fix, ..now }, false))
    }

    fn check(&self, interruption: &Interruption) -> Result<(), AnalysisError> {
        let (days, dry_kg) =
            (interruption.outage_days, self.mission.problem().spacecraft.dry_mass_kg);
        let cause = match interruption.mass_kg {
            Some(kg) if !(kg.is_finite() && kg > dry_kg) => {
                format!("--mass-kg is {kg}; give more than the dry mass, which is {dry_kg} kg")
            }
            _ if !(0.0..=MAX_OUTAGE_DAYS).contains(&days) => {
                format!("the outage is {days} days; give from 0 to {MAX_OUTAGE_DAYS}")
            }
            _ => return Ok(()),
        };
        Err(AnalysisError::Refused(cause))
    }

    fn rest_of_mission(
        &self,
        restart: &Restart,
        interruption: &Interruption,
    ) -> Result<(Mission, Case), AnalysisError> {
        let case = restart.case(&self.trajectory)?;
        // The user's changes come in a batch of their own, so that the replan's give way to them.
        let definition = self.mission.definition().with(&case.changes)?;
        Ok((Mission::new(definition.with(&interruption.changes)?)?, case))
    }
}
