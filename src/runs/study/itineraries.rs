//! What the transfers of a study's itineraries add up to.

use super::table::StudyTable;
use crate::analysis::{Budget, Journey, Kind, Spending, after_last_stay};
use crate::astro::Window;
use crate::mission::Outline;
use crate::runs::error::RunsError;
use crate::runs::query::Totals;
use crate::runs::state::Figures;
use crate::runs::status::Status;

impl StudyTable {
    /// Works out each itinerary's budget, its totals, and the transfers that it will never reach.
    pub fn follow_itineraries(&mut self) {
        let Some(transfers) = self.grid.transfers() else { return };
        let mission = self.study.mission(&[]).ok();
        self.budgets.clear();
        for points in self.points.chunks_mut(transfers) {
            let solved = Vec::from_iter(points.iter().map_while(|it| it.state.solved().copied()));
            let own =
                mission.as_ref().and_then(|it| it.with(&self.grid.point(points[0].index)).ok());
            let outline = own.and_then(|it| Outline::read(it).ok());
            let budget =
                outline.map(|it| Budget::new(&it, &Vec::from_iter(solved.iter().map(spending))));
            let has_failed = points.get(solved.len()).is_some_and(|next| {
                next.run.is_some()
                    && matches!(next.state.status, Status::Unconverged | Status::Failed)
            });
            for (number, point) in points.iter_mut().enumerate() {
                point.totals =
                    budget.as_ref().zip(solved.get(..=number)).and_then(|(budget, solved)| {
                        let own = budget.place_of(number)? + 1;
                        let end = if number + 1 == transfers { budget.lines.len() } else { own };
                        Totals::of_steps(budget.before(end)?, solved, budget.lines[end - 1].mass_kg)
                    });
                point.is_unreached = has_failed && point.has_not_begun();
                if point.has_not_begun() {
                    point.state.status =
                        if has_failed { Status::Unconverged } else { Status::Queued };
                }
            }
            self.budgets.push(budget);
        }
    }

    /// The budget of the itinerary that a point is a transfer of.
    pub fn budget_at(&self, point: usize) -> Option<&Budget> {
        self.budgets.get(point / self.grid.points_a_setting())?.as_ref()
    }

    /// The step at which one setting's itinerary ends short, and why.
    pub fn failure_of(&self, setting: usize) -> Option<String> {
        let mut points = self.setting(setting).iter().enumerate();
        let (number, point) = points.find(|(_, point)| point.state.solved().is_none())?;
        let reason = point.state.reason.as_ref().filter(|_| !point.state.status.is_active())?;
        let budget = self.budget_at(point.index)?;
        let place = budget.place_of(number)?;
        Some(format!("step {place}, the transfer {}, fails: {reason}", budget.lines[place].step))
    }

    /// Why a study of one itinerary has not converged.
    pub(super) fn failed_step(&self) -> Option<String> {
        (self.study.plan.kind == Kind::Itinerary).then(|| self.failure_of(0))?
    }

    /// The flight of a study of one itinerary, as far as it has been solved, and any doubts over it.
    pub fn journey(&self) -> Result<(Journey, Vec<String>), RunsError> {
        let runs = self.points.iter().map_while(|it| it.state.solved().and(it.run.as_ref()));
        let (mut solved, mut warnings) = (Vec::new(), Vec::new());
        for run in runs {
            let mission = run.mission()?;
            warnings.extend(
                run.caveat().into_iter().chain(run.record.kernel_changes(&mission.checksums())),
            );
            solved.push((mission, run.solution()?));
        }
        if solved.len() < self.points.len() {
            warnings.push(format!(
                "only {} of the {} transfers are solved",
                solved.len(),
                self.points.len()
            ));
        }
        let none = || RunsError::NoSolution {
            id: self.study.run_id(0),
            status: self.points[0].state.status,
        };
        let answers = Vec::from_iter(solved.iter().map(|(_, solution)| solution.clone()));
        let mut journey = Journey::fly(solved)?.ok_or_else(none)?;
        if answers.len() == self.points.len() {
            match after_last_stay(self.study.mission(&[])?, &answers) {
                Ok(Some(mission)) => journey.end_with_stay(mission)?,
                Ok(None) => {}
                Err(error) => warnings.push(format!("the last stay is left out: {error}")),
            }
        }
        Ok((journey, warnings))
    }
}

fn spending(figures: &Figures) -> Spending {
    let &Figures { departure: start, arrival: end, propellant_kg, delta_v_km_s, .. } = figures;
    Spending { span: Window { start, end }, propellant_kg, delta_v_km_s }
}
