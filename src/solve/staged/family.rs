//! One local optimum, and how far it has been taken.

use serde::{Deserialize, Serialize};

use super::refinement::{Refinement, Step};
use crate::astro::units::TIME_S;
use crate::mission::{Method, Objective, Problem};
use crate::nodes::Decision;
use crate::optimize::Bounds;
use crate::propagate::Regime;
use crate::solution::{Candidate, Cause, Verdict};
use crate::solve::progress::{FamilyReport, RefinementReport, Stage};
use crate::solve::search::{Fitness, Surrogate, searched_throttle};
use crate::solve::shooting::Context;
use crate::solve::tuning::refinement::{REVOLUTIONS_A_STEP, SEGMENTS_A_STEP, SMOOTH_KM};
use crate::transfer::{Goal, Guess, Residual, Transfer, Unknown};
use crate::verify::{Fault, Proof, Verification};

/// How a family stands in its stage.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum State {
    Working,
    Passed,
    Failed(Cause),
    /// Continuation showed it to be one that was already known.
    Duplicate,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Family {
    pub number: u32,
    pub surrogate: Surrogate,
    /// The search's cost for it, which is comparable only with others with the same surrogate. A warm
    /// start has none.
    pub estimate: Option<f64>,
    /// Whether its island was stopped before it had converged.
    pub was_culled: bool,
    /// Its [`Unknown::Duration`] is the best figure there is for the flight time.
    pub guess: Guess,
    pub goal: Goal,
    /// The best figure there is for what that minimises.
    pub cost: f64,
    /// That figure as the continuation left it.
    pub continued_cost: Option<f64>,
    pub stage: Stage,
    pub state: State,
    /// A better family that the search found so near that it likely leads to the same extremal.
    pub follows: Option<u32>,
    pub residual_norm: Option<f64>,
    pub refinement: Option<Refinement>,
    pub proof: Proof,
    pub verified: Option<(Verdict, Option<Verification>)>,
}

impl Family {
    /// As the search leaves it.
    pub fn new(surrogate: Surrogate, guess: Guess, estimate: Option<f64>) -> Self {
        Self {
            number: 0,
            surrogate,
            estimate,
            was_culled: false,
            goal: Goal::Time,
            cost: guess[Unknown::Duration],
            guess,
            continued_cost: None,
            stage: Stage::Search,
            state: State::Passed,
            follows: None,
            residual_norm: None,
            refinement: None,
            proof: Proof::default(),
            verified: None,
        }
    }

    /// A least-time family that has been continued, set to burn least.
    pub fn relaxed(&self, context: Context, allowed: Bounds) -> Option<Self> {
        let refinement = Some(self.refinement.as_ref()?.relaxed(context, allowed)?);
        let goal = Goal::Propellant(allowed);
        Some(Self { goal, refinement, ..Self::new(self.surrogate, self.guess, None) })
    }

    /// If that is what it minimises.
    pub fn propellant_kg(&self, transfer: &Transfer) -> Option<f64> {
        let burnt = self.cost * transfer.forces.burn_rate;
        (self.goal != Goal::Time).then_some(burnt * transfer.problem.spacecraft.mass_kg)
    }

    pub fn time(&self) -> f64 {
        self.guess[Unknown::Duration]
    }

    /// Whether it has passed this stage and awaits the next.
    pub fn has_passed(&self, stage: Stage) -> bool {
        self.stage == stage && self.state == State::Passed
    }

    pub fn has_failed(&self) -> bool {
        matches!(self.state, State::Failed(_))
    }

    /// False if every flight of its island failed.
    pub fn has_flown(&self) -> bool {
        self.state != State::Failed(Cause::NoFlight)
    }

    /// Whether two guesses would come to the same extremal.
    pub fn is_like(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.guess, &other.guess);
        // Continuation leaves them apart along the directions in which the time is flat.
        let within = if self.stage == Stage::Search { 0.02 } else { 0.08 };
        self.surrogate == other.surrogate
            && (ours[Unknown::Epoch] - theirs[Unknown::Epoch]).abs() < within * 1e5
            && (ours.steering().normalize() - theirs.steering().normalize()).norm() < within
            && (self.cost / other.cost - 1.0).abs() < 0.002
    }

    /// Sorts the most useful first: verified, then by how far each went, then by cost.
    pub fn rank(&self) -> (u8, f64) {
        let trust = match (self.stage, &self.state) {
            (Stage::Verify, State::Passed) => 0,
            (Stage::Verify, _) | (Stage::Finish, State::Passed) => 1,
            (Stage::Continuation, State::Passed) | (Stage::Finish, State::Working) => 2,
            (Stage::Finish, _) => 3,
            (Stage::Search, State::Passed) | (Stage::Continuation, State::Working) => 4,
            (Stage::Continuation, _) => 5,
            (Stage::Search, _) => 6,
        };
        let cost = if trust < 4 { self.cost } else { self.estimate.unwrap_or(self.cost) };
        (trust, cost)
    }

    pub fn iterations(&self) -> u32 {
        self.refinement.as_ref().map_or(0, |refinement| refinement.iterations)
    }

    /// Works on a stage for a short while, which depends on the transfer alone. The report is
    /// there once the stage is over. `bar` is the cost of the best family.
    pub fn work(&mut self, context: Context, stage: Stage, bar: f64) -> Option<RefinementReport> {
        let begins = std::mem::replace(&mut self.stage, stage) != stage;
        let step = match stage {
            Stage::Verify => self.verify(context),
            _ => self.refine(context, begins, bar),
        };
        self.state = match step {
            Ok(Step::Going) => State::Working,
            Ok(Step::Done) => State::Passed,
            Err(cause) => State::Failed(cause),
        };
        let iterate = self.refinement.as_ref().map(Refinement::best);
        if let Some(iterate) = iterate.filter(|_| stage != Stage::Verify) {
            let guess =
                |(decision, _)| context.transfer.guess_of(&decision, self.surrogate.chart());
            self.guess = iterate.nodes(context).and_then(guess).unwrap_or(self.guess);
            self.cost = iterate.cost(context);
            if stage == Stage::Continuation {
                self.continued_cost = Some(self.cost);
            }
            self.guess[Unknown::Duration] =
                if self.goal == Goal::Time { self.cost } else { iterate.flight_time(context) };
            self.residual_norm = Some(Residual::norm(&iterate.residuals(context)));
        }
        (self.state != State::Working && stage != Stage::Verify).then(|| RefinementReport {
            family: self.number,
            stage,
            revolutions: iterate.map_or(0.0, |iterate| iterate.revolutions()),
            iterations: self.iterations(),
            flight_time_s: self.time() * TIME_S,
            residual_norm: self.residual_norm.unwrap_or(1.0),
            converged: !self.has_failed(),
        })
    }

    fn refine(&mut self, context: Context, begins: bool, bar: f64) -> Result<Step, Cause> {
        let refinement = match &mut self.refinement {
            Some(refinement) => refinement,
            None => {
                let fitness = Fitness::new(
                    context.transfer,
                    self.goal,
                    self.surrogate,
                    f64::INFINITY,
                    context.cancel,
                );
                let log = fitness
                    .retrace(&self.guess, self.estimate.is_none())
                    .ok_or(Cause::Unflyable)?;
                self.refinement.insert(Refinement::new(
                    context,
                    self.surrogate,
                    self.guess,
                    (self.goal, searched_throttle(self.goal)),
                    &log,
                )?)
            }
        };
        if begins && self.stage == Stage::Finish {
            refinement.begin_finish(context)?;
        }
        let per_revolution = if context.transfer.has_shadow() { 3.0 } else { 1.0 };
        let work = per_revolution * (refinement.best().revolutions() + 100.0);
        for _ in 0..(REVOLUTIONS_A_STEP / work).ceil() as u32 {
            if refinement.step(context, bar)? == Step::Done {
                return Ok(Step::Done);
            }
        }
        Ok(Step::Going)
    }

    fn verify(&mut self, context: Context) -> Result<Step, Cause> {
        let iterate = self.refinement.as_ref().map(Refinement::best);
        let (decision, nodes) =
            iterate.and_then(|iterate| iterate.given_nodes(context)).ok_or(Cause::Unflyable)?;
        let given = &context.transfer.given;
        let objective = if self.goal == Goal::Time { Objective::Time } else { given.objective };
        let mut problem = Problem { objective, ..given.clone() };
        if objective != given.objective {
            problem.rendezvous.iter_mut().for_each(|rendezvous| rendezvous.arrival = None);
        }
        let problem = &problem;
        let flown = self.proof.extend(problem, &decision, &nodes, SEGMENTS_A_STEP, context.cancel);
        if flown.is_ok() && !self.proof.is_whole(&nodes) {
            return Ok(Step::Going);
        }
        let proof = std::mem::take(&mut self.proof);
        let verification =
            flown.and_then(|()| proof.judge(problem, Method::Staged, &decision, &nodes));
        let is_rough = |flown: &Verification| {
            flown.fault == Some(Fault::Jump) || flown.largest_jump_km > SMOOTH_KM
        };
        if let Some(flown) = verification.as_ref().ok().filter(|flown| is_rough(flown))
            && let Some(refinement) = &mut self.refinement
            && refinement.shorten_segments(context, flown.largest_jump_km)
        {
            self.stage = Stage::Finish;
            return Ok(Step::Going);
        }
        let (verdict, _) = self.verified.insert(Candidate::judged(problem, verification));
        match verdict {
            Verdict::Converged => Ok(Step::Done),
            Verdict::Unconverged { cause, .. } => Err(*cause),
        }
    }

    /// Its first node.
    fn decision(&self, context: Context) -> Option<Decision> {
        if context.transfer.is_turned() {
            return Some(self.refinement.as_ref()?.best().given_nodes(context)?.0);
        }
        let at = context.transfer.leave(&self.guess, self.surrogate.chart(), Regime::Exact)?;
        Some(context.transfer.decision(at.epoch, at.centre, &at.point, self.time()).0)
    }

    /// As a whole flight, however far it has come. `cause` serves if it has none of its own.
    pub fn candidate(&self, context: Context, cause: Cause) -> Option<Candidate> {
        let cause = if let State::Failed(own) = self.state { own } else { cause };
        let (verdict, verification) =
            self.verified.clone().unwrap_or((Verdict::failed(cause, ""), None));
        let refined = self.refinement.as_ref().and_then(|refinement| {
            let iterate = refinement.best();
            let iterate = if iterate.is_exact() {
                iterate.clone()
            } else {
                iterate.clone().exact(context)?
            };
            let gain = (self.stage >= Stage::Finish).then_some(iterate.gain());
            Some((iterate.given_nodes(context)?, Some(iterate.residuals(context)), gain))
        });
        let ((decision, nodes), residuals, gain_left) = match refined {
            Some(refined) => refined,
            None => ((self.decision(context)?, Vec::new()), None, None),
        };
        Some(Candidate {
            decision,
            nodes,
            verdict,
            verification,
            residuals,
            gain_left,
            fastest: None,
        })
    }

    pub fn report(&self, context: Context) -> FamilyReport {
        FamilyReport {
            family: self.number,
            epoch: context.transfer.problem.window.start + self.guess[Unknown::Epoch],
            flight_time_s: self.time() * TIME_S,
            propellant_kg: self.propellant_kg(context.transfer),
            stage: self.stage,
            residual_norm: self.residual_norm,
            converged: self.state == State::Passed,
            decision: self.decision(context),
        }
    }
}
