//! What the search's trials cost.

use super::surrogate::{Flights, Plan, Score, Surrogate};
use crate::propagate::{Ending, Launch};
use crate::solve::context::Context;
use crate::solve::failure::Failure;
use crate::solve::initial::InitialPath;
use crate::transfer::{Flown, Goal, Guess, Meeting, Unknown};

/// Costs are canonical times. From here up they are those of flights that failed.
pub(super) const FAILED: f64 = 1e7;

/// The cost function of one surrogate, for one goal.
pub(in crate::solve) struct Fitness<'a> {
    surrogate: Surrogate,
    pub(super) plan: Plan,
    pub(super) flights: Flights<'a>,
}

impl<'a> Fitness<'a> {
    /// `best_cost` is the least so far with this surrogate. Flights that cannot come near it are cut short.
    pub fn new(context: Context<'a>, goal: Goal, surrogate: Surrogate, best_cost: f64) -> Self {
        let flights = Flights::new(context, goal, &*surrogate, best_cost);
        Self { surrogate, plan: surrogate.plan(context), flights }
    }

    /// For an earlier answer, which is retraced in full precision.
    pub fn retracing_exactly(mut self) -> Self {
        self.flights.retraces_exactly = true;
        self
    }

    /// Flies a guess again, for the refinement.
    pub fn retrace(&self, guess: &Guess) -> Result<InitialPath, Failure> {
        self.surrogate.retrace(&self.flights, guess)
    }

    /// The flights of some guesses, each of which comes with the cost that it has to beat.
    pub(super) fn launches(&self, guesses: &[(Guess, f64)]) -> Vec<Option<Launch>> {
        self.surrogate.launches(&self.flights, guesses)
    }

    /// What a flight spends, plus its charge for missing the far end and its dates.
    pub(super) fn cost(&self, guess: &Guess, ending: &Ending) -> f64 {
        let Flights { context: Context { transfer, settings, .. }, goal, propagator, .. } =
            self.flights;
        let is_about_far_end =
            ending.centre == propagator.far_body || transfer.far.meeting() == Meeting::Cartesian;
        // A failure is graded by how near it came, so that the search has a slope to follow.
        if !is_about_far_end {
            return FAILED * (3.0 + ending.nearest / 100.0);
        }
        if ending.failure.is_some() {
            let depth = ending.deepest * transfer.far_orbit().semi_major_axis();
            return FAILED * (2.0 - depth.clamp(-1.0, 1.0));
        }
        let Some(Score { time, charge }) = self.surrogate.score(&self.flights, guess, ending)
        else {
            return FAILED;
        };
        let allowed =
            transfer.nearest_allowed_time(goal, transfer.epoch_of(guess), time).unwrap_or(time);
        let off_date = match self.surrogate.flown() {
            // A spiral that is still to be flown can waste time at little cost.
            Flown::ToHandover => (time - allowed).max(0.03 * (allowed - time)),
            Flown::Averaged | Flown::Whole => (time - allowed).abs(),
        };
        let burnt = (guess[Unknown::Mass] - ending.point.mass).abs();
        goal.cost(allowed, burnt, propagator.forces.burn_rate)
            + charge
            + settings.search.penalty * off_date
    }
}
