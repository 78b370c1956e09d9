//! The points of a sizing. Its table grows by one trial each time that the last has ended.

use super::table::{Point, StudyTable};
use crate::analysis::{Decision, Finding, Kind, Trial};
use crate::mission::AxisValue;
use crate::runs::query::Limit;
use crate::runs::status::Status;
use crate::solve::Scope;

impl StudyTable {
    /// Reads the trials in order, up to the conclusion or the first that has not ended.
    pub(super) fn follow_trials(&mut self) {
        let Kind::Size(sizing) = self.study.plan.kind.clone() else { return };
        let (limit, each) = (sizing.term.parse::<Limit>().ok(), self.grid.points_a_setting());
        let mut values = Vec::new();
        self.trials.clear();
        self.conclusion = loop {
            let number = self.trials.len();
            let planned = match sizing.decide(&self.trials) {
                Decision::Conclude(conclusion) => break Some(conclusion),
                Decision::Try { value, .. } => value,
            };
            for index in self.points.len()..(number + 1) * each {
                let mut point = Point::new(&self.study, &self.study.plan.grid, index);
                point.refresh(&self.study);
                self.points.push(point);
            }
            let value = solved_at(&self.setting(number)[0], &sizing.field).unwrap_or(planned);
            values.push(AxisValue::from(value));
            self.points[number * each..][..each]
                .iter_mut()
                .for_each(|it| it.values[0] = value.into());
            if self.budgets.len() <= number && self.grid.transfers().is_some() {
                self.grid = self.grid.with_first_values(values.clone());
                self.follow_itineraries();
            }
            match limit.as_ref().and_then(|limit| trial(self.setting(number), value, limit)) {
                Some(trial) => self.trials.push(trial),
                None => break None,
            }
        };
        self.points.truncate(values.len() * each);
        self.budgets.truncate(values.len());
        self.grid = self.grid.with_first_values(values);
    }
}

/// The value that a point's run gave a field.
fn solved_at(point: &Point, field: &str) -> Option<f64> {
    let mut changes = point.run.as_ref()?.record.overrides.iter().rev();
    changes.find_map(|change| change.strip_prefix(field)?.strip_prefix('='))?.parse().ok()
}

/// The trial that some points make, if they have all ended.
fn trial(points: &[Point], value: f64, limit: &Limit) -> Option<Trial> {
    points.iter().all(|point| point.state.status.is_finished()).then_some(())?;
    let mut runs = points.iter().filter_map(|point| point.run.as_ref());
    let converged = points.iter().all(|point| point.state.status == Status::Converged);
    let totals = points.last()?.totals();
    Some(Trial {
        value,
        was_searched: runs.all(|run| run.record.scope == Scope::Everywhere),
        finding: totals.map_or(Finding::NoTransfer, |totals| limit.finding(&totals, converged)),
    })
}
