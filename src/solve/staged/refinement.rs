//! From the search's rough optimum to an exact minimum, an iteration at a time.
//!
//! The continuation descends with most of the spiral averaged, which ranks families closely. The
//! finish makes every segment exact, descends again, and ends with Newton's method. It then tries
//! the other final longitudes that promise a shorter flight.

use std::f64::consts::TAU;

use nalgebra::DVector;
use serde::{Deserialize, Serialize};

use crate::dynamics::Throttle;
use crate::mission::Objective;
use crate::optimize::{Bounds, Status};
use crate::solution::Cause;
use crate::solve::search::{Route, Sketch};
use crate::solve::shooting::{Accuracy, Context, Draft};
use crate::solve::tuning::mesh::ITERATIONS_A_MESH;
use crate::solve::tuning::refinement::*;
use crate::solve::tuning::throttle::*;
use crate::transfer::{Goal, Guess};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Task {
    /// An earlier answer still holds, and needs no descent.
    Keep,
    Continue,
    /// A capture goes on further, with its spirals averaged but nothing else.
    Approach,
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
    halvings: u32,
    calibrations: u32,
    resmoothings: usize,
    /// The multipliers at the descent's first minimum. Until then the final longitude moves freely.
    fair_prices: Option<DVector<f64>>,
    /// A least-time draft as the continuation left it, to be given more time.
    continued: Option<Draft>,
    /// The best transfer that has converged, while other final longitudes are tried.
    best: Option<Draft>,
    /// The final longitudes that have been tried or reached.
    tried: Vec<f64>,
}

impl Refinement {
    pub fn new(
        context: Context,
        route: Route,
        guess: Guess,
        goal: (Goal, Throttle),
        sketch: &Sketch,
    ) -> Result<Self, Cause> {
        Ok(Self::of(Draft::new(context, guess, goal, route, sketch).ok_or(Cause::Unflyable)?))
    }

    /// The same family, set to burn least in a flight time within these bounds.
    pub fn relaxed(&self, context: Context, allowed: Bounds) -> Option<Self> {
        // Averaging is needed to add many turns, but may itself cost more time than is allowed.
        let continued = self.continued.as_ref()?;
        let fits = continued.flight_time(context) < (1.0 - AVERAGING_ROOM) * allowed.1;
        let draft = if fits || !self.draft().is_exact() { continued } else { self.draft() };
        Some(Self::of(draft.relaxed(context, allowed)?))
    }

    fn of(draft: Draft) -> Self {
        Self {
            continued: None,
            draft,
            task: Task::Continue,
            iterations: 0,
            stalls: 0,
            halvings: 0,
            calibrations: 0,
            resmoothings: 0,
            fair_prices: None,
            best: None,
            tried: Vec::new(),
        }
    }

    /// The best that it has.
    pub fn draft(&self) -> &Draft {
        self.best.as_ref().unwrap_or(&self.draft)
    }

    pub fn iterate(&mut self, context: Context, bar: f64) -> Result<Step, Cause> {
        self.iterations += 1;
        let step = self.work(context, bar);
        match (step, self.task) {
            (Ok(Step::Done), Task::Solve) if self.halvings == 0 => Ok(self.survey(context, true)),
            (Err(_), _) if self.best.is_some() => Ok(self.survey(context, false)),
            (step, _) => step,
        }
    }

    /// For an earlier answer that meets the conditions as it was flown.
    pub fn kept(self) -> Self {
        Self { task: Task::Keep, ..self }
    }

    pub fn begin_finish(&mut self, context: Context) -> Result<(), Cause> {
        (self.iterations, self.stalls) = (0, 0);
        if self.task == Task::Keep {
            return self.switch(context, Task::Solve);
        }
        // The continuation may have averaged a routine's coasts, which now open gaps.
        let goes_on = self.draft.is_capture() && !self.draft.is_throttled();
        if goes_on || self.draft.averages_routine(context) {
            self.switch(context, Task::Approach)?;
        }
        if goes_on { Ok(()) } else { self.make_exact(context) }
    }

    fn make_exact(&mut self, context: Context) -> Result<(), Cause> {
        let exact =
            self.draft.clone().exact(context).and_then(|draft| draft.at(context, Accuracy::Fair));
        (self.draft, self.task) = (exact.ok_or(Cause::Unflyable)?, Task::Descend);
        (self.stalls, self.fair_prices) = (0, None);
        self.draft.end_best(context);
        Ok(())
    }

    /// Goes back to Newton's method with segments short enough to smooth a jump of this size. False
    /// if they have been halved as often as they may be.
    pub fn shorten_segments(&mut self, context: Context, jump_km: f64) -> bool {
        // Two integrators part as the cube of a segment's length, or more slowly.
        let needed = if jump_km > 4.0 * SMOOTH_KM { MOST_HALVINGS } else { 1 };
        let count = needed.min(MOST_HALVINGS - self.halvings);
        let finer = (0..count).try_fold(self.draft.clone(), |draft, _| draft.halved(context));
        let Some(draft) = finer.filter(|_| count > 0) else { return false };
        (self.draft, self.task, self.iterations, self.stalls) = (draft, Task::Solve, 0, 0);
        self.halvings += count;
        true
    }

    fn work(&mut self, context: Context, bar: f64) -> Result<Step, Cause> {
        let behind = self.draft.cost(context) / bar - 1.0;
        let lags = LAG.contains(&behind);
        if self.task == Task::Continue && self.iterations > PATIENCE && behind > LAG.end {
            return Err(Cause::Budget);
        }
        let width = if self.task == Task::Continue { AVERAGED_WIDTH } else { 0.0 };
        let is_smooth = self.draft.is_smoother(width);
        let status = match self.task {
            Task::Continue if self.draft.is_held() => self.draft.descend(context, SPIRAL),
            _ if is_smooth && self.resmoothings > 0 => self.draft.descend(context, FINISH),
            _ if is_smooth => self.draft.descend(context, SMOOTH),
            Task::Continue if lags => self.draft.descend(context, LAGGING),
            Task::Continue => self.draft.descend(context, CONTINUATION),
            Task::Descend if self.draft.is_throttled() => self.draft.descend(context, SWITCHED),
            Task::Descend => self.draft.descend(context, FINISH),
            Task::Approach => self.draft.descend(context, APPROACH),
            Task::Solve | Task::Keep => self.draft.newton(context, WORTHWHILE),
        };
        if self.draft.is_held() {
            if status != Status::Going || self.iterations >= ITERATIONS_A_MESH {
                let turns = f64::max(2.0 * self.draft.revolutions(), 4.0).min(12.0);
                self.draft = self.draft.clone().released(context, turns).ok_or(Cause::Unflyable)?;
            }
            return Ok(Step::Going);
        }
        // Where the descent is least for its multipliers, it bounds what it can come to.
        let bounded = status != Status::Going && self.task == Task::Descend;
        let beaten = |best: &Draft| self.draft.cost(context) > best.cost(context);
        if bounded && self.best.as_ref().is_some_and(beaten) {
            return Ok(self.survey(context, false));
        }
        let clear =
            status == Status::Going || self.draft.guard_floor(context).ok_or(Cause::Unflyable)?;
        let budget = if self.task == Task::Continue { CONTINUATION_BUDGET } else { FINISH_BUDGET };
        let is_changed = status != Status::Going
            && self.iterations < budget
            && (self.draft.pin(context)
                || self.task != Task::Solve && self.draft.leave_sooner(context)
                || self.draft.phase(context));
        if is_changed {
            self.fair_prices = None;
            return Ok(Step::Going);
        }
        self.stalls += u32::from(status == Status::Stuck);
        match (status, self.task) {
            (Status::Converged, _) if is_smooth => {
                self.draft.end_best(context);
                self.draft = self.draft.sharpened(context, width).ok_or(Cause::Unflyable)?;
            }
            (Status::Converged | Status::Stuck, Task::Approach) => self.make_exact(context)?,
            (_, Task::Approach) if self.iterations >= CONTINUATION_BUDGET => {
                self.make_exact(context)?
            }
            (Status::Converged, Task::Continue) if self.calibrates(context) => {}
            (Status::Converged, Task::Solve) if clear => return Ok(Step::Done),
            (Status::Converged, Task::Continue)
                if clear || self.draft.is_settled(context, LAGGING.1) =>
            {
                return Ok(self.end_continuation(context));
            }
            (Status::Converged, Task::Descend) => self.switch(context, Task::Solve)?,
            (Status::Stuck, Task::Solve) => self.switch(context, Task::Descend)?,
            (_, Task::Solve) => {}
            _ => self.remesh(context, status),
        }
        // A burn that has died has no slope to bring it back, but under a smooth throttle it has.
        if self.stalls >= MOST_STALLS / 2
            && self.best.is_none()
            && let Some(&width) = RESMOOTHED.get(self.resmoothings)
            && let Some(draft) = self.draft.resmoothed(context, width)
        {
            (self.draft, self.task, self.stalls) = (draft, Task::Descend, 0);
            self.resmoothings += 1;
        }
        if self.stalls < MOST_STALLS && self.iterations < budget {
            return Ok(Step::Going);
        }
        // It is still going downhill, and the finish can go on with that.
        if self.task == Task::Continue
            && self.stalls == 0
            && self.draft.is_settled(context, LAGGING.1)
        {
            return Ok(self.end_continuation(context));
        }
        Err(match self.draft.guard_floor(context) {
            Some(false) => Cause::Floor,
            _ if self.draft.is_settled(context, FINISH.1) && self.stalls < MOST_STALLS => {
                Cause::Budget
            }
            _ => Cause::EndConditions,
        })
    }

    fn end_continuation(&mut self, context: Context) -> Step {
        let is_first =
            context.transfer.problem.objective != Objective::Time && !self.draft.is_throttled();
        self.continued = is_first.then(|| self.draft.clone());
        Step::Done
    }

    fn calibrates(&mut self, context: Context) -> bool {
        self.calibrations += 1;
        self.calibrations <= MOST_CALIBRATIONS && self.draft.calibrate(context)
    }

    fn switch(&mut self, context: Context, task: Task) -> Result<(), Cause> {
        let accuracy = if task == Task::Solve { Accuracy::Fine } else { Accuracy::Fair };
        let draft = if task == Task::Solve {
            self.draft.clone().with_margins(context)
        } else {
            Some(self.draft.clone())
        };
        let draft = draft.and_then(|draft| draft.at(context, accuracy));
        let draft = if task == Task::Solve { draft } else { draft.and_then(|d| d.joined(context)) };
        (self.draft, self.task) = (draft.ok_or(Cause::Unflyable)?, task);
        Ok(())
    }

    fn remesh(&mut self, context: Context, status: Status) {
        if status == Status::Stuck || self.iterations.is_multiple_of(ITERATIONS_A_MESH) {
            self.draft.recut(context, if status == Status::Stuck { 0.05 } else { 2e-4 });
            self.draft.guard_floor(context);
        }
        let prices = self.draft.prices();
        match &self.fair_prices {
            None if status != Status::Going || self.iterations % 4 == 1 => {
                self.draft.end_best(context)
            }
            Some(fair)
                if self.best.is_none()
                    && prices.dot(fair) > STARVED * fair.norm_squared()
                    && self.draft.is_exact() =>
            {
                self.draft.end_later(context, fair);
                self.fair_prices = Some(fair * 1.1);
            }
            _ => {}
        }
        if status != Status::Going {
            self.fair_prices.get_or_insert(prices);
            self.draft.fit_last(context);
        }
    }

    /// Keeps the draft if it is the shortest yet, and moves on to the next final longitude.
    fn survey(&mut self, context: Context, converged: bool) -> Step {
        self.tried.push(self.draft.final_longitude(context));
        let shorter = |best: &Draft| self.draft.cost(context) < best.cost(context);
        let mut stride = 0.0;
        if converged && self.best.as_ref().is_none_or(shorter) {
            let from =
                self.best.replace(self.draft.clone()).map(|old| old.final_longitude(context));
            stride = from.map_or(0.0, |from| self.draft.final_longitude(context) - from);
        }
        let best = self.draft().clone();
        let (longitude, bar) =
            (best.final_longitude(context), best.cost(context) * (1.0 - 0.5 * WORTHWHILE));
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
            // A move that goes on the way of the last one, which gained, goes twice as far.
            let further = TAU * ((2.0 * stride - change) / TAU).round();
            let goes_on = stride * change > 0.0 && further * change > 0.0;
            let changes = goes_on.then_some(change + further).into_iter().chain([change]);
            changes.filter(|&change| is_new(change)).find_map(|change| {
                Some((change, best.lengthened(context, change)?.at(context, Accuracy::Fair)?))
            })
        });
        let Some((change, moved)) = moved else {
            (self.draft, self.best) = (best, None);
            return Step::Done;
        };
        self.tried.push(longitude + change);
        (self.draft, self.task, self.stalls) = (moved, Task::Descend, MOST_STALLS / 2);
        Step::Going
    }
}
