//! From the search's rough optimum to an exact minimum, an iteration at a time.
//!
//! The continuation descends with most of the spiral averaged, which ranks families closely. The
//! finish makes every segment exact, descends again, and ends with Newton's method. It then tries
//! the other final longitudes that promise a shorter flight.

use nalgebra::DVector;
use serde::{Deserialize, Serialize};

use super::scan::LongitudeScan;
use crate::dynamics::Throttle;
use crate::mission::Objective;
use crate::optimize::{Bounds, Status};
use crate::solution::Cause;
use crate::solve::search::{InitialPath, Surrogate};
use crate::solve::shooting::{Accuracy, Context, Iterate};
use crate::solve::tuning::mesh::ITERATIONS_A_MESH;
use crate::solve::tuning::refinement::*;
use crate::solve::tuning::throttle::*;
use crate::transfer::{Goal, Guess};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Task {
    /// An earlier answer still holds, and needs no descent.
    Keep,
    /// The continuation's descent, with the spirals averaged.
    Continue,
    /// A capture goes on further, with its spirals averaged but nothing else.
    Approach,
    /// The descent with every segment exact.
    Descend,
    /// Newton's method.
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
    current: Iterate,
    task: Task,
    /// Those of this stage.
    pub iterations: u32,
    stalls: u32,
    halvings: u32,
    calibrations: u32,
    resmoothings: usize,
    /// The multipliers at the descent's first minimum. Until then the final longitude moves freely.
    first_multipliers: Option<DVector<f64>>,
    /// A least-time iterate as the continuation left it, to be given more time.
    continued: Option<Iterate>,
    scan: LongitudeScan,
}

impl Refinement {
    pub fn new(
        context: Context,
        surrogate: Surrogate,
        guess: Guess,
        goal: (Goal, Throttle),
        initial: &InitialPath,
    ) -> Result<Self, Cause> {
        Ok(Self::of(
            Iterate::new(context, guess, goal, surrogate, initial).ok_or(Cause::Unflyable)?,
        ))
    }

    /// The same family, set to burn least in a flight time within these bounds.
    pub fn relaxed(&self, context: Context, allowed: Bounds) -> Option<Self> {
        // Averaging is needed to add many turns, but may itself cost more time than is allowed.
        let continued = self.continued.as_ref()?;
        let fits = continued.flight_time(context) < (1.0 - AVERAGING_ROOM) * allowed.1;
        let iterate = if fits || !self.best().is_exact() { continued } else { self.best() };
        Some(Self::of(iterate.relaxed(context, allowed)?))
    }

    fn of(iterate: Iterate) -> Self {
        Self {
            continued: None,
            current: iterate,
            task: Task::Continue,
            iterations: 0,
            stalls: 0,
            halvings: 0,
            calibrations: 0,
            resmoothings: 0,
            first_multipliers: None,
            scan: LongitudeScan::default(),
        }
    }

    /// The best that it has.
    pub fn best(&self) -> &Iterate {
        self.scan.best.as_ref().unwrap_or(&self.current)
    }

    /// One iteration. `bar` is the cost of the best family.
    pub fn step(&mut self, context: Context, bar: f64) -> Result<Step, Cause> {
        self.iterations += 1;
        match (self.work(context, bar), self.task) {
            (Ok(Step::Done), Task::Solve) if self.halvings == 0 => {
                Ok(self.next_longitude(context, true))
            }
            (Err(_), _) if self.scan.best.is_some() => Ok(self.next_longitude(context, false)),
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
        let goes_on = self.current.is_capture() && !self.current.is_throttled();
        if goes_on || self.current.averages_routine(context) {
            self.switch(context, Task::Approach)?;
        }
        if goes_on { Ok(()) } else { self.make_exact(context) }
    }

    fn make_exact(&mut self, context: Context) -> Result<(), Cause> {
        let exact = self
            .current
            .clone()
            .exact(context)
            .and_then(|iterate| iterate.at(context, Accuracy::Fair));
        (self.current, self.task) = (exact.ok_or(Cause::Unflyable)?, Task::Descend);
        (self.stalls, self.first_multipliers) = (0, None);
        self.current.end_best(context);
        Ok(())
    }

    /// Goes back to Newton's method with segments short enough to smooth a jump of this size. False
    /// if they have been halved as often as they may be.
    pub fn shorten_segments(&mut self, context: Context, jump_km: f64) -> bool {
        // Two integrators part as the cube of a segment's length, or more slowly.
        let needed = if jump_km > 4.0 * SMOOTH_KM { MOST_HALVINGS } else { 1 };
        let count = needed.min(MOST_HALVINGS - self.halvings);
        let finer = (0..count).try_fold(self.current.clone(), |iterate, _| iterate.halved(context));
        let Some(iterate) = finer.filter(|_| count > 0) else { return false };
        (self.current, self.task, self.iterations, self.stalls) = (iterate, Task::Solve, 0, 0);
        self.halvings += count;
        true
    }

    fn work(&mut self, context: Context, bar: f64) -> Result<Step, Cause> {
        let cost = self.current.cost(context);
        let behind = cost / bar - 1.0;
        let is_lost = self.iterations > PATIENCE || cost / self.current.first_time() > DIVERGED;
        if self.task == Task::Continue && is_lost && behind > LAG.end {
            return Err(Cause::Budget);
        }
        let status = match self.tolerance(behind) {
            Some(tolerance) => self.current.descend(context, tolerance),
            None => self.current.newton(context, WORTHWHILE),
        };
        if self.current.is_held() {
            if status != Status::Going || self.iterations >= ITERATIONS_A_MESH {
                self.current = self.current.clone().released(context).ok_or(Cause::Unflyable)?;
            }
            return Ok(Step::Going);
        }
        let mut clears_floor = true;
        if status != Status::Going {
            // Where the descent is least for its multipliers, it bounds what it can come to.
            if self.task == Task::Descend && self.scan.has_beaten(context, &self.current) {
                return Ok(self.next_longitude(context, false));
            }
            clears_floor = self.current.constrain_to_floor(context).ok_or(Cause::Unflyable)?;
            if self.has_iterations_left() && self.update_dates(context) {
                self.first_multipliers = None;
                return Ok(Step::Going);
            }
        }
        self.stalls += u32::from(status == Status::Stuck);
        if self.advance(context, status, clears_floor)? == Step::Done {
            return Ok(Step::Done);
        }
        self.revive_burns(context);
        match self.stalls < MOST_STALLS && self.has_iterations_left() {
            true => Ok(Step::Going),
            false => self.give_up(context),
        }
    }

    /// That of the descent, for a cost that is behind the best by this share. `None` if it is
    /// the turn of Newton's method.
    fn tolerance(&self, behind: f64) -> Option<Tolerance> {
        let is_smooth = self.current.is_smoother(self.final_width());
        Some(match self.task {
            Task::Continue if self.current.is_held() => SPIRAL,
            _ if is_smooth && self.resmoothings > 0 => FINISH,
            _ if is_smooth => SMOOTH,
            Task::Continue if LAG.contains(&behind) => LAGGING,
            Task::Continue => CONTINUATION,
            Task::Approach => APPROACH,
            Task::Descend if self.current.is_throttled() => SWITCHED,
            Task::Descend => FINISH,
            Task::Solve | Task::Keep => return None,
        })
    }

    /// That to which this stage sharpens the throttle.
    fn final_width(&self) -> f64 {
        if self.task == Task::Continue { AVERAGED_WIDTH } else { 0.0 }
    }

    fn has_iterations_left(&self) -> bool {
        let budget = if self.task == Task::Continue { CONTINUATION_BUDGET } else { FINISH_BUDGET };
        self.iterations < budget
    }

    /// Tells whether the conditions on the far end's date or phase have changed.
    fn update_dates(&mut self, context: Context) -> bool {
        self.current.fix_far_epoch(context)
            || self.task != Task::Solve && self.current.leave_sooner(context)
            || self.current.phase(context)
    }

    /// What follows from an iteration's status.
    fn advance(
        &mut self,
        context: Context,
        status: Status,
        clears_floor: bool,
    ) -> Result<Step, Cause> {
        let width = self.final_width();
        match (self.task, status) {
            (_, Status::Converged) if self.current.is_smoother(width) => {
                self.current.end_best(context);
                self.current = self.current.sharpened(context, width).ok_or(Cause::Unflyable)?;
            }
            (Task::Continue, Status::Converged) if self.calibrates(context) => {}
            (Task::Continue, Status::Converged)
                if clears_floor || self.current.is_settled(context, LAGGING.miss) =>
            {
                return Ok(self.end_continuation(context));
            }
            (Task::Approach, Status::Converged | Status::Stuck) => self.make_exact(context)?,
            (Task::Approach, _) if self.iterations >= CONTINUATION_BUDGET => {
                self.make_exact(context)?;
            }
            (Task::Descend, Status::Converged) => self.switch(context, Task::Solve)?,
            (Task::Solve, Status::Converged) if clears_floor => return Ok(Step::Done),
            (Task::Solve, Status::Stuck) => self.switch(context, Task::Descend)?,
            (Task::Solve, _) => {}
            _ => self.remesh(context, status),
        }
        Ok(Step::Going)
    }

    /// A burn that has died has no slope to bring it back, but under a smooth throttle it has.
    fn revive_burns(&mut self, context: Context) {
        if self.stalls >= MOST_STALLS / 2
            && self.scan.best.is_none()
            && let Some(&width) = RESMOOTHED.get(self.resmoothings)
            && let Some(iterate) = self.current.resmoothed(context, width)
        {
            (self.current, self.task, self.stalls) = (iterate, Task::Descend, 0);
            self.resmoothings += 1;
        }
    }

    /// Once it has stalled too often or has no iterations left.
    fn give_up(&mut self, context: Context) -> Result<Step, Cause> {
        // It is still going downhill, and the finish can go on with that.
        if self.task == Task::Continue
            && self.stalls == 0
            && self.current.is_settled(context, LAGGING.miss)
        {
            return Ok(self.end_continuation(context));
        }
        Err(match self.current.constrain_to_floor(context) {
            Some(false) => Cause::Floor,
            _ if self.current.is_settled(context, FINISH.miss) && self.stalls < MOST_STALLS => {
                Cause::Budget
            }
            _ => Cause::EndConditions,
        })
    }

    fn end_continuation(&mut self, context: Context) -> Step {
        let is_first =
            context.transfer.problem.objective != Objective::Time && !self.current.is_throttled();
        self.continued = is_first.then(|| self.current.clone());
        Step::Done
    }

    fn calibrates(&mut self, context: Context) -> bool {
        self.calibrations += 1;
        self.calibrations <= MOST_CALIBRATIONS && self.current.calibrate(context)
    }

    fn switch(&mut self, context: Context, task: Task) -> Result<(), Cause> {
        let accuracy = if task == Task::Solve { Accuracy::Fine } else { Accuracy::Fair };
        let iterate = if task == Task::Solve {
            self.current.clone().with_margins(context)
        } else {
            Some(self.current.clone())
        };
        let iterate = iterate.and_then(|iterate| iterate.at(context, accuracy));
        let iterate =
            if task == Task::Solve { iterate } else { iterate.and_then(|d| d.joined(context)) };
        (self.current, self.task) = (iterate.ok_or(Cause::Unflyable)?, task);
        Ok(())
    }

    fn remesh(&mut self, context: Context, status: Status) {
        if status == Status::Stuck || self.iterations.is_multiple_of(ITERATIONS_A_MESH) {
            self.current.recut(context, if status == Status::Stuck { 0.05 } else { 2e-4 });
            self.current.constrain_to_floor(context);
        }
        let multipliers = self.current.multipliers();
        match &self.first_multipliers {
            None if status != Status::Going || self.iterations % 4 == 1 => {
                self.current.end_best(context)
            }
            Some(fair)
                if self.scan.best.is_none()
                    && multipliers.dot(fair) > MULTIPLIER_GROWTH * fair.norm_squared()
                    && self.current.is_exact() =>
            {
                self.current.end_later(context, fair);
                self.first_multipliers = Some(fair * 1.1);
            }
            _ => {}
        }
        if status != Status::Going {
            self.first_multipliers.get_or_insert(multipliers);
            self.current.fit_last(context);
        }
    }

    /// Moves on to another final longitude, or ends with the best.
    fn next_longitude(&mut self, context: Context, has_converged: bool) -> Step {
        let stride = self.scan.record(context, &self.current, has_converged);
        let next = self.has_iterations_left().then(|| self.scan.next(context, stride));
        if let Some(moved) = next.flatten() {
            (self.current, self.task, self.stalls) = (moved, Task::Descend, MOST_STALLS / 2);
            return Step::Going;
        }
        if let Some(best) = self.scan.best.take() {
            self.current = best;
        }
        Step::Done
    }
}
