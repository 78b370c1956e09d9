//! Missed thrust: the same outage at each of many epochs along a plan, and a replan after each.

use serde::{Deserialize, Serialize};

use super::case::Case;
use super::error::AnalysisError;
use super::hazard::Hazard;
use super::points::{Next, Points, check_count};
use super::replan::{Baseline, Interruption, Restart};
use crate::astro::Epoch;
use crate::mission::{Axis, AxisValue, Grid, Mission, Override};
use crate::solution::{Cause, Trajectory, Verdict};

/// A margin does not need its plan's run again: the coasts are flown as the margin is laid out, and
/// the study's one warm start is the plan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Margin {
    /// The id of the run that is the plan.
    pub of: String,
    pub outage_days: f64,
    outages: Vec<Outage>,
    /// Whether the destination holds at one epoch alone, so that no replan can arrive late.
    #[serde(default)]
    is_pinned: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Outage {
    Survived(Restart),
    Flagged(Hazard),
}

impl Margin {
    pub const DEFAULT_OUTAGE_DAYS: f64 = 2.0;
    pub const DEFAULT_POINTS: usize = 20;

    /// An outage in the middle of each of a number of equal parts of the plan's flight.
    pub fn lay_out(
        plan: &Baseline,
        outage_days: f64,
        points: usize,
    ) -> Result<(Self, Grid), AnalysisError> {
        check_count("margin", points, 1)?;
        let part_s = plan.solution.flight_time_s() / points as f64;
        let (mut values, mut outages) = (Vec::new(), Vec::new());
        for part in 0..points {
            let middle = plan.solution.departure() + (part as f64 + 0.5) * part_s;
            // To the second, so that `replan --at` repeats a point.
            let at: Epoch = middle.to_string().parse().unwrap_or(middle);
            outages.push(match plan.restart(&Interruption::as_planned(at, outage_days)) {
                Err(AnalysisError::Hazard(hazard)) => Outage::Flagged(hazard),
                restart => Outage::Survived(restart?),
            });
            values.push(AxisValue { text: at.iso_utc(), number: Some(at.et_s()) });
        }
        let margin =
            Self { of: plan.id.clone(), outage_days, outages, is_pinned: plan.is_pinned() };
        Ok((margin, Axis { path: "outage.epoch".to_owned(), values }.into()))
    }

    /// What an outage's coast runs into, or else what the `failure` of its replan means.
    pub(super) fn hazard(&self, index: usize, failure: Option<Cause>) -> Option<Hazard> {
        match (self.outages.get(index)?, failure) {
            (Outage::Flagged(hazard), _) => Some(*hazard),
            (_, Some(Cause::Propellant)) => Some(Hazard::Propellant),
            (_, Some(Cause::TooSoon)) => Some(Hazard::Late),
            // The epoch of a pinned destination is one of its end conditions.
            (_, Some(Cause::EndConditions)) if self.is_pinned => Some(Hazard::Late),
            _ => None,
        }
    }

    pub(super) fn first_case(&self, points: Points, index: usize) -> Result<Next, AnalysisError> {
        Ok(self.replan(points, index)?.map_or(Next::Skip, Next::from))
    }

    /// A replan that cannot be on time is as little late as it can be.
    pub(super) fn revised_case(
        &self,
        points: Points,
        index: usize,
    ) -> Result<Option<Case>, AnalysisError> {
        let verdict = points.best(index).map(|best| best.verdict);
        let is_late = matches!(verdict, Some(Verdict::Unconverged { cause: Cause::TooSoon, .. }));
        if !is_late || self.is_pinned {
            return Ok(None);
        }
        let fastest = vec![Override::new("objective", "Time")];
        Ok(self.replan(points, index)?.map(|case| Case {
            changes: [case.changes, fastest.clone()].concat(),
            shown: fastest,
            ..case
        }))
    }

    /// The replan after an outage, unless its coast is flagged.
    fn replan(&self, points: Points, index: usize) -> Result<Option<Case>, AnalysisError> {
        let (Some(Outage::Survived(restart)), [plan]) =
            (self.outages.get(index), points.warm_starts)
        else {
            return Ok(None);
        };
        let mission = Mission::new(points.mission.clone())?;
        restart.case(&Trajectory::fly(mission.problem(), &plan.decision, &plan.nodes)?).map(Some)
    }
}
