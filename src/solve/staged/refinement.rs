//! From the search's rough optimum to an exact minimum, an iteration at a time.
//!
//! The continuation descends with most of the spiral averaged, which ranks families closely. The
//! finish makes every segment exact, descends again, and ends with Newton's method. It then tries
//! the other final longitudes that promise a shorter flight.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use crate::optimize::Status;
use crate::propagate::Waypoint;
use crate::solve::error::Cause;
use crate::solve::guess::Guess;
use crate::solve::search::Route;
use crate::solve::shooting::{Accuracy, Context, Draft, Tail};
use crate::solve::tuning::mesh::ITERATIONS_A_MESH;
use crate::solve::tuning::refinement::*;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Task {
    Continue,
    Descend,
    Solve,
}

/// Whether a stage is over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    Going,
    Done,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Refinement {
    draft: Draft,
    task: Task,
    /// Those of this stage.
    pub iterations: u32,
    stalls: u32,
    /// The shortest transfer that has converged, while other final longitudes are tried.
    best: Option<Draft>,
    /// The final longitudes that have been tried or reached.
    tried: Vec<f64>,
}

impl Refinement {
    /// `log` is the exact part of the guess, as it was flown when it was found.
    pub fn new(
        context: Context,
        route: Route,
        guess: Guess,
        log: &[Waypoint],
    ) -> Result<Self, Cause> {
        let tail = if route == Route::Direct { Tail::None } else { Tail::Spiral };
        let draft = Draft::new(context, guess, route.chart(), log, tail).ok_or(Cause::Unflyable)?;
        Ok(Self {
            draft,
            task: Task::Continue,
            iterations: 0,
            stalls: 0,
            best: None,
            tried: Vec::new(),
        })
    }

    /// The best that it has.
    pub fn draft(&self) -> &Draft {
        self.best.as_ref().unwrap_or(&self.draft)
    }

    /// One iteration. The one after the continuation's last begins the finish.
    pub fn iterate(&mut self, context: Context) -> Result<Step, Cause> {
        self.iterations += 1;
        let step = self.work(context);
        match (step, self.task) {
            (Ok(Step::Done), Task::Solve) => Ok(self.survey(context, true)),
            (Err(_), _) if self.best.is_some() => Ok(self.survey(context, false)),
            (step, _) => step,
        }
    }

    pub fn begin_finish(&mut self, context: Context) -> Result<(), Cause> {
        let exact =
            self.draft.clone().exact(context).and_then(|draft| draft.at(context, Accuracy::Fair));
        (self.draft, self.task) = (exact.ok_or(Cause::Unflyable)?, Task::Descend);
        (self.iterations, self.stalls) = (0, 0);
        self.draft.end_best(context);
        Ok(())
    }

    fn work(&mut self, context: Context) -> Result<Step, Cause> {
        let status = match self.task {
            Task::Continue if self.draft.is_held() => self.draft.descend(context, SPIRAL),
            Task::Continue => self.draft.descend(context, CONTINUATION),
            Task::Descend => self.draft.descend(context, FINISH),
            Task::Solve => self.draft.newton(context, WORTHWHILE),
        };
        if self.draft.is_held() {
            if status != Status::Going {
                let turns = f64::max(2.0 * self.draft.revolutions(), 4.0).min(12.0);
                self.draft = self.draft.clone().released(context, turns).ok_or(Cause::Unflyable)?;
            }
            return Ok(Step::Going);
        }
        let clear =
            status == Status::Going || self.draft.guard_floor(context).ok_or(Cause::Unflyable)?;
        self.stalls += u32::from(status == Status::Stuck);
        let budget = if self.task == Task::Continue { CONTINUATION_BUDGET } else { FINISH_BUDGET };
        match (status, self.task) {
            (Status::Converged, Task::Solve) if clear => return Ok(Step::Done),
            (Status::Converged, Task::Continue)
                if clear || self.draft.is_settled(context, CONTINUATION.1) =>
            {
                return Ok(Step::Done);
            }
            (Status::Converged, Task::Descend) => self.switch(context, Task::Solve)?,
            (Status::Stuck, Task::Solve) => self.switch(context, Task::Descend)?,
            (_, Task::Solve) => {}
            _ => self.remesh(context, status),
        }
        if self.stalls < MOST_STALLS && self.iterations < budget {
            return Ok(Step::Going);
        }
        Err(match self.draft.guard_floor(context) {
            Some(false) => Cause::Floor,
            _ if self.draft.is_settled(context, FINISH.1) && self.stalls < MOST_STALLS => {
                Cause::Budget
            }
            _ => Cause::EndConditions,
        })
    }

    fn switch(&mut self, context: Context, task: Task) -> Result<(), Cause> {
        let draft = match task {
            Task::Solve => self.draft.clone().at(context, Accuracy::Fine),
            _ => self
                .draft
                .clone()
                .at(context, Accuracy::Fair)
                .and_then(|draft| draft.joined(context)),
        };
        (self.draft, self.task) = (draft.ok_or(Cause::Unflyable)?, task);
        Ok(())
    }

    fn remesh(&mut self, context: Context, status: Status) {
        if status == Status::Stuck || self.iterations.is_multiple_of(ITERATIONS_A_MESH) {
            self.draft.recut(context, if status == Status::Stuck { 0.05 } else { 2e-4 });
            self.draft.guard_floor(context);
        }
        if status != Status::Going || self.iterations.is_multiple_of(4) {
            self.draft.end_best(context);
        }
    }

    /// Keeps the draft if it is the shortest yet, and moves on to the next final longitude.
    fn survey(&mut self, context: Context, converged: bool) -> Step {
        self.tried.push(self.draft.final_longitude(context));
        let shorter = |best: &Draft| self.draft.time(context) < best.time(context);
        if converged && self.best.as_ref().is_none_or(shorter) {
            self.best = Some(self.draft.clone());
        }
        let best = self.draft().clone();
        let (longitude, bar) =
            (best.final_longitude(context), best.time(context) * (1.0 - 0.1 * WORTHWHILE));
        let is_new = |change: f64| {
            self.tried.iter().all(|tried| (longitude + change - tried).abs() > TAU / 6.0)
        };
        let next = (self.tried.len() < 2 * MOST_LONGITUDES && self.iterations < FINISH_BUDGET)
            .then(|| {
                best.other_longitudes(context)
                    .into_iter()
                    .find(|&(change, time)| time < bar && is_new(change))
            });
        let moved = next.flatten().and_then(|(change, _)| {
            self.tried.push(longitude + change);
            best.lengthened(context, change)?.at(context, Accuracy::Fair)
        });
        let Some(moved) = moved else {
            (self.draft, self.best) = (best, None);
            return Step::Done;
        };
        (self.draft, self.task, self.stalls) = (moved, Task::Descend, MOST_STALLS / 2);
        Step::Going
    }
}
