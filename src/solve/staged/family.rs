//! One local optimum, and how far it has been taken.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::labels::{FIRST_ITERATE, RELAXED};
use crate::astro::units::TIME_S;
use crate::mission::Method;
use crate::nodes::Decision;
use crate::propagate::Regime;
use crate::solution::{Candidate, Cause, Verdict};
use crate::solve::context::Context;
use crate::solve::failure::Failure;
use crate::solve::progress::{RefinementReport, Stage};
use crate::solve::refine::{Refinement, Step, made_exact};
use crate::solve::search::{Fitness, Surrogate};
use crate::solve::shooting::{Iterate, nodes};
use crate::solve::trace::{Label, Recorder, Span, VERIFY};
use crate::transfer::{Goal, Guess, Residual, Transfer, Unknown};
use crate::verify::{Fault, Proof, Verification};

/// How a family stands in its stage.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum State {
    Working,
    Passed,
    Failed(Failure),
    /// The continuation showed it to be a family that was already known.
    Duplicate,
}

/// What the search says of a family that it found.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Finding {
    /// Comparable only with the costs of others that have the same surrogate.
    pub cost: f64,
    /// Whether its island was stopped before it had settled.
    pub was_culled: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Family {
    pub number: u32,
    /// The round in which it was taken up.
    pub round: u32,
    pub surrogate: Surrogate,
    /// `None` unless it comes from the search.
    pub finding: Option<Finding>,
    /// The number of a better family that the search found so near that it likely leads to the same extremal.
    pub follows: Option<u32>,
    pub goal: Goal,
    /// The best figures there are for its first node and its flight time.
    pub guess: Guess,
    /// The best figure there is for what its goal minimises.
    pub cost: f64,
    /// The cost as the continuation left it.
    pub continued_cost: Option<f64>,
    pub residual_norm: Option<f64>,
    pub stage: Stage,
    pub state: State,
    pub refinement: Option<Refinement>,
    /// The independent flights so far, and then their verdict.
    pub proof: Proof,
    pub verified: Option<(Verdict, Option<Verification>)>,
    /// For the trace: the name of where it came from, and what has been done to it.
    pub origin: String,
    pub spans: Vec<Span>,
}

impl Family {
    /// A first guess, which awaits the continuation.
    pub fn new(origin: Label, surrogate: Surrogate, goal: Goal, guess: Guess) -> Self {
        Self {
            number: 0,
            round: 0,
            surrogate,
            finding: None,
            follows: None,
            goal,
            guess,
            cost: guess[Unknown::Duration],
            continued_cost: None,
            residual_norm: None,
            stage: Stage::Search,
            state: State::Passed,
            refinement: None,
            proof: Proof::default(),
            verified: None,
            origin: origin.name.into(),
            spans: Vec::new(),
        }
    }

    /// This family with the refinement that `make` gives, if it gives one, and with that in its trace.
    pub fn with_refinement(
        self,
        context: Context,
        make: impl FnOnce(Context) -> Option<Refinement>,
    ) -> Option<Self> {
        let recorder = Recorder::default();
        recorder.enter(FIRST_ITERATE);
        let refinement = Some(make(Context { recorder: &recorder, ..context })?);
        Some(Self { refinement, spans: recorder.into_spans(), ..self })
    }

    /// A least-time family that has been continued, with a goal that allows it more time.
    pub fn relaxed(&self, context: Context, goal: Goal) -> Option<Self> {
        Self::new(RELAXED, self.surrogate, goal, self.guess).with_refinement(context, |context| {
            self.refinement.as_ref()?.relaxed(context, goal)?.ok()
        })
    }

    /// What it burns, if that is what it minimises.
    pub fn propellant_kg(&self, transfer: &Transfer) -> Option<f64> {
        let burnt = self.cost * transfer.forces.burn_rate;
        self.goal.may_coast().then_some(burnt * transfer.problem.spacecraft.mass_kg)
    }

    /// The flight time, in canonical units.
    pub fn time(&self) -> f64 {
        self.guess[Unknown::Duration]
    }

    /// The search's cost for it.
    pub fn estimate(&self) -> Option<f64> {
        self.finding.map(|finding| finding.cost)
    }

    /// Whether it has passed this stage and awaits the next.
    pub fn has_passed(&self, stage: Stage) -> bool {
        self.stage == stage && self.state == State::Passed
    }

    /// Whether its cost is that of a minimum: it has passed the continuation or a later stage.
    pub fn is_ranked(&self) -> bool {
        self.stage != Stage::Search && self.state == State::Passed
    }

    pub fn failure(&self) -> Option<Failure> {
        if let State::Failed(failure) = self.state { Some(failure) } else { None }
    }

    pub fn has_failed(&self) -> bool {
        self.failure().is_some()
    }

    pub fn has_failed_for(&self, cause: Cause) -> bool {
        self.failure().is_some_and(|failure| failure.cause() == cause)
    }

    /// False if every flight of its island failed.
    pub fn has_flown(&self) -> bool {
        !self.has_failed_for(Cause::NoFlight)
    }

    /// Whether two families would come to the same extremal.
    pub fn is_like(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.guess, &other.guess);
        // The continuation leaves them apart along the directions in which the cost is flat.
        let within = if self.stage == Stage::Search { 0.02 } else { 0.08 };
        self.surrogate == other.surrogate
            && (ours[Unknown::Epoch] - theirs[Unknown::Epoch]).abs() < within * 1e5
            && (ours.steering().normalize() - theirs.steering().normalize()).norm() < within
            && (self.cost / other.cost - 1.0).abs() < 0.002
    }

    /// Orders the most useful first: by how far each has come, and then by its best figure.
    pub fn by_usefulness(&self, other: &Self) -> Ordering {
        let key = |family: &Self| {
            let (cost, estimate) = (family.cost, family.estimate().unwrap_or(family.cost));
            match (family.stage, family.state) {
                (Stage::Verify, State::Passed) => (0, cost),
                (Stage::Verify, _) | (Stage::Finish, State::Passed) => (1, cost),
                (Stage::Continuation, State::Passed) | (Stage::Finish, State::Working) => (2, cost),
                (Stage::Finish, _) => (3, cost),
                (Stage::Search, State::Passed) | (Stage::Continuation, State::Working) => {
                    (4, estimate)
                }
                (Stage::Continuation, _) => (5, estimate),
                (Stage::Search, _) => (6, estimate),
            }
        };
        let (ours, theirs) = (key(self), key(other));
        u8::cmp(&ours.0, &theirs.0).then(ours.1.total_cmp(&theirs.1))
    }

    fn iterate(&self) -> Option<&Iterate> {
        self.refinement.as_ref().map(Refinement::best)
    }

    /// The iterations of its stage so far.
    pub fn iterations(&self) -> u32 {
        self.refinement.as_ref().map_or(0, Refinement::iterations)
    }

    /// Works on a stage for a short while, whose length depends on the transfer alone. It gives a
    /// report once a continuation or a finish is over. `best_cost` is that of the best family.
    pub fn work(
        &mut self,
        context: Context,
        stage: Stage,
        best_cost: f64,
    ) -> Option<RefinementReport> {
        let begins = std::mem::replace(&mut self.stage, stage) != stage;
        let step = match stage {
            Stage::Verify => self.verify(context),
            _ => self.refine(context, begins, best_cost),
        };
        self.state = match step {
            Ok(Step::Going) => State::Working,
            Ok(Step::Done) => State::Passed,
            Err(failure) => State::Failed(failure),
        };
        if stage == Stage::Verify {
            return None;
        }
        self.take_figures(context);
        (self.state != State::Working).then(|| RefinementReport {
            family: self.number,
            stage,
            revolutions: self.iterate().map_or(0.0, |iterate| iterate.mesh.revolutions()),
            iterations: self.iterations(),
            flight_time_s: self.time() * TIME_S,
            residual_norm: self.residual_norm.unwrap_or(1.0),
            converged: !self.has_failed(),
        })
    }

    /// Brings its figures up to date with its iterate.
    fn take_figures(&mut self, context: Context) {
        let Some(iterate) = self.refinement.as_ref().map(Refinement::best) else { return };
        let guess = |(decision, _)| context.transfer.guess_of(&decision, self.surrogate.chart());
        self.guess = nodes::as_solved(context, iterate).ok().and_then(guess).unwrap_or(self.guess);
        self.cost = iterate.cost(context);
        if self.stage == Stage::Continuation {
            self.continued_cost = Some(self.cost);
        }
        // At full thrust the cost is the flight time, with what its misses would add.
        self.guess[Unknown::Duration] =
            if self.goal.may_coast() { iterate.flight_time(context) } else { self.cost };
        self.residual_norm = Some(Residual::norm(&iterate.residuals(context)));
    }

    fn refine(&mut self, context: Context, begins: bool, best_cost: f64) -> Result<Step, Failure> {
        let refinement = match &mut self.refinement {
            Some(refinement) => refinement,
            None => {
                context.recorder.enter(FIRST_ITERATE);
                let fitness = Fitness::new(context, self.goal, self.surrogate, f64::INFINITY);
                let fitness =
                    if self.finding.is_some() { fitness } else { fitness.retracing_exactly() };
                self.refinement.insert(Refinement::new(context, &fitness.retrace(&self.guess)?)?)
            }
        };
        if begins && self.stage == Stage::Finish {
            refinement.begin_finish(context)?;
        }
        let per_revolution = if context.transfer.has_shadow() { 3.0 } else { 1.0 };
        let per_iteration = per_revolution * (refinement.best().mesh.revolutions() + 100.0);
        for _ in 0..(context.settings.schedule.revolutions_a_step / per_iteration).ceil() as u32 {
            if refinement.step(context, best_cost)? == Step::Done {
                return Ok(Step::Done);
            }
        }
        Ok(Step::Going)
    }

    fn verify(&mut self, context: Context) -> Result<Step, Failure> {
        let Context { transfer, settings, cancel, .. } = context;
        context.recorder.enter(VERIFY);
        let refinement = self.refinement.as_mut().ok_or(Cause::Unfinished)?;
        let (decision, nodes) = nodes::as_given(context, refinement.best())?;
        let (problem, count) = (&transfer.given_for(self.goal), settings.schedule.segments_a_step);
        let flown = self.proof.extend(problem, &decision, &nodes, count, cancel);
        if flown.is_ok() && !self.proof.is_whole(&nodes) {
            return Ok(Step::Going);
        }
        let proof = std::mem::take(&mut self.proof);
        let verification =
            flown.and_then(|()| proof.judge(problem, Method::Staged, &decision, &nodes));
        if let Ok(Verification { fault, largest_jump_km, .. }) = verification
            && (fault == Some(Fault::Jump) || largest_jump_km > settings.mesh.smooth_jump_km)
            && refinement.shorten_segments(context, largest_jump_km)
        {
            self.stage = Stage::Finish;
            return Ok(Step::Going);
        }
        match self.verified.insert(Candidate::judged(problem, verification)).0 {
            Verdict::Converged => Ok(Step::Done),
            Verdict::Unconverged { cause, .. } => Err(cause.into()),
        }
    }

    /// The verdict of its independent flights, once they have given one.
    pub fn verdict(&self) -> Option<&Verdict> {
        self.verified.as_ref().map(|(verdict, _)| verdict)
    }

    /// The first node, in the mission's direction.
    pub fn decision(&self, context: Context) -> Option<Decision> {
        if context.transfer.is_turned() {
            return Some(nodes::as_given(context, self.iterate()?).ok()?.0);
        }
        let at = context.transfer.leave(&self.guess, self.surrogate.chart(), Regime::Exact)?;
        Some(context.transfer.decision(at.epoch, at.centre, &at.point, self.time()).0)
    }

    /// The family as a whole flight, however far it has come. `cause` serves if it has no failure
    /// or verdict of its own.
    pub fn candidate(&self, context: Context, cause: Cause) -> Option<Candidate> {
        let refined = self.iterate().and_then(|iterate| {
            let exact = match iterate.mesh.is_exact() {
                true => iterate.clone(),
                false => made_exact(context, iterate.clone()).ok()?,
            };
            let (decision, nodes) = nodes::as_given(context, &exact).ok()?;
            let gain_left = (self.stage >= Stage::Finish).then_some(exact.path.gain);
            let residuals = Some(exact.residuals(context));
            Some(Candidate { nodes, residuals, gain_left, ..Candidate::unfinished(decision) })
        });
        let flight = refined.or_else(|| Some(Candidate::unfinished(self.decision(context)?)))?;
        let unverified = || (self.failure().unwrap_or(cause.into()).verdict(), None);
        let (verdict, verification) = self.verified.clone().unwrap_or_else(unverified);
        Some(Candidate { verdict, verification, ..flight })
    }
}
