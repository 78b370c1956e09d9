//! Missed thrust: the same outage at each of many epochs along a run, and a replan after each.

use serde::{Deserialize, Serialize};

use super::kind::{Design, Kind, Opening, Recipe};
use super::{MAX_POINTS, Study};
use crate::astro::Epoch;
use crate::mission::{Axis, AxisValue, Mission, Override};
use crate::runs::replan::{Baseline, Restart};
use crate::runs::{Hazard, Launch, Record, Run, RunsError};
use crate::solution::{Cause, Trajectory};

/// The study does not need the run again: the coasts are flown as it is made, and its record has
/// the plan for a warm start.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Margin {
    /// The id of the run that is the plan.
    pub of: String,
    pub outage_days: f64,
    outages: Vec<Outage>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Outage {
    Survived(Restart),
    Flagged(Hazard),
}

impl Design {
    pub const MARGIN_OUTAGE_DAYS: f64 = 2.0;
    pub const MARGIN_POINTS: usize = 20;

    /// An outage in the middle of each of so many equal parts of a run's flight.
    pub fn margin(
        run: &Run,
        launch: Launch,
        outage_days: f64,
        points: usize,
    ) -> Result<Self, RunsError> {
        if !(1..=MAX_POINTS).contains(&points) {
            let cause = format!("a margin cannot have {points} points; give 1 to {MAX_POINTS}");
            return Err(RunsError::Refused(cause));
        }
        let baseline = Baseline::of(run)?;
        let part_s = baseline.solution.flight_time_s() / points as f64;
        let (mut values, mut outages) = (Vec::new(), Vec::new());
        for part in 0..points {
            let middle = baseline.solution.departure() + (part as f64 + 0.5) * part_s;
            // To the second, so that `replan --at` repeats a point.
            let epoch: Epoch = middle.to_string().parse().unwrap_or(middle);
            let planned = baseline.at(epoch)?;
            let restart =
                baseline.restart(&planned, (&planned).into(), planned.mass_kg, outage_days)?;
            outages.push(restart.map_or_else(Outage::Flagged, Outage::Survived));
            values.push(AxisValue { text: epoch.iso_utc(), number: Some(epoch.et_s()) });
        }
        let (warm_starts, overrides) =
            (vec![baseline.solution.warm_start()], run.overrides_and(&[]));
        Ok(Self {
            launch: Launch { warm_starts, overrides, ..launch },
            mission: baseline.mission,
            grid: Axis { path: "outage.epoch".to_owned(), values }.into(),
            kind: Kind::Margin(Margin { of: run.id.clone(), outage_days, outages }),
        })
    }
}

impl Margin {
    pub(super) fn hazard(&self, index: usize) -> Option<Hazard> {
        match self.outages.get(index)? {
            Outage::Flagged(hazard) => Some(*hazard),
            Outage::Survived(_) => None,
        }
    }

    pub(super) fn opening(&self, study: &Study, index: usize) -> Result<Opening, RunsError> {
        let record = &study.plan.record;
        let (Some(restart), [plan]) = (self.restart(index), &record.warm_starts[..]) else {
            return Ok(Opening::Skip);
        };
        let mission = Mission::new(study.mission(&[])?)?;
        let plan = Trajectory::fly(mission.problem(), &plan.decision, &plan.nodes)?;
        Ok(Opening::Solve(
            Recipe { changes: restart.changes()?, launch: restart.launch(&plan) }.into(),
        ))
    }

    /// A replan that cannot be on time is as little late as it can be.
    pub(super) fn revision(&self, index: usize, run: &Run) -> Result<Option<Recipe>, RunsError> {
        let is_late = run.state.cause == Some(Cause::TooSoon);
        let Some(restart) = self.restart(index).filter(|_| is_late) else { return Ok(None) };
        let Record { warm_starts, scope, replan, .. } = run.record.clone();
        let overrides = vec![Override::new("objective", "Time")];
        let changes = [restart.changes()?, overrides.clone()].concat();
        let launch = Launch { warm_starts, scope, overrides, replan, ..Launch::default() };
        Ok(Some(Recipe { changes, launch }))
    }

    fn restart(&self, index: usize) -> Option<&Restart> {
        match self.outages.get(index)? {
            Outage::Survived(restart) => Some(restart),
            Outage::Flagged(_) => None,
        }
    }
}
