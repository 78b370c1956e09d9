//! Missed thrust: the same outage at each of many epochs along a run, and a replan after each.

use serde::{Deserialize, Serialize};

use super::MAX_POINTS;
use super::kind::{Design, Kind, Opening, Recipe};
use crate::astro::Epoch;
use crate::mission::{Axis, AxisValue, Override};
use crate::runs::replan::{Baseline, Restart};
use crate::runs::{Hazard, Launch, Record, Run, RunsError, Status};
use crate::solve::{Cause, Scope};

/// The coasts are flown as the study is made, so that it does not need the run again.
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
    /// Of `launch`, only the threads and the label count.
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
        Ok(Self {
            launch: Launch { threads: launch.threads, label: launch.label, ..baseline.launch() },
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

    /// `pattern` is the record that holds the plan as a warm start.
    pub(super) fn opening(&self, pattern: &Record, index: usize) -> Result<Opening, RunsError> {
        let recipe = self.recipe(index, pattern, Scope::WarmStarts, &[])?;
        Ok(recipe.map_or(Opening::Skip, |recipe| Opening::Solve(recipe.into())))
    }

    /// A replan that cannot be on time is as little late as it can be, and one that the plan is no
    /// guide to is searched for.
    pub(super) fn revision(&self, index: usize, run: &Run) -> Result<Option<Recipe>, RunsError> {
        let (record, soonest) = (&run.record, [Override::new("objective", "Time")]);
        let was_late = record.overrides.last() == Some(&soonest[0].to_string());
        match (run.state.cause, record.scope) {
            _ if run.state.status == Status::Converged => Ok(None),
            (Some(Cause::TooSoon), scope) => self.recipe(index, record, scope, &soonest),
            (_, Scope::WarmStarts) => {
                self.recipe(index, record, Scope::Everywhere, if was_late { &soonest } else { &[] })
            }
            (_, Scope::Everywhere | Scope::WarmStartsFirst) => Ok(None),
        }
    }

    fn recipe(
        &self,
        index: usize,
        pattern: &Record,
        scope: Scope,
        more: &[Override],
    ) -> Result<Option<Recipe>, RunsError> {
        let Some(Outage::Survived(restart)) = self.outages.get(index) else { return Ok(None) };
        let launch = Launch {
            warm_starts: pattern.warm_starts.clone(),
            scope,
            overrides: more.to_vec(),
            replan: Some(restart.replan.clone()),
            ..Launch::default()
        };
        Ok(Some(Recipe { changes: [&restart.changes()?, more].concat(), launch }))
    }
}
