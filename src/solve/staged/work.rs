//! One short step of a family through a heat, the finish or verification.

use super::family::{Family, Figure, Origin, State};
use super::labels::FIRST_ITERATE;
use crate::astro::units::TIME_S;
use crate::mission::Method;
use crate::solution::{Candidate, Cause, Verdict};
use crate::solve::context::Context;
use crate::solve::failure::Failure;
use crate::solve::progress::{RefinementReport, Stage};
use crate::solve::refine::{Pace, Phase, Refinement, Step};
use crate::solve::search::Fitness;
use crate::solve::shooting::nodes;
use crate::solve::trace::VERIFY;
use crate::transfer::{Residual, Unknown};

impl Family {
    /// Works on a stage for a short while, whose length depends on the transfer alone. It gives a
    /// report once a continuation or a finish is over.
    pub fn work(&mut self, context: Context, stage: Stage, pace: Pace) -> Option<RefinementReport> {
        let begins = std::mem::replace(&mut self.stage, stage) != stage;
        let step = match stage {
            Stage::Search | Stage::Continuation => self.run_heat(context, pace),
            Stage::Finish => self.finish(context, begins, pace),
            Stage::Verify => self.verify(context),
        };
        self.state = match step {
            Ok(Step::Going) => State::Working,
            Ok(Step::Done) => State::Passed,
            Ok(Step::Outrun) => State::Outrun,
            // It was only being given shorter segments.
            Err(_) if self.holds_a_transfer() => {
                self.stage = Stage::Verify;
                State::Passed
            }
            Err(failure) => State::Failed(failure),
        };
        if stage == Stage::Verify || self.judged.is_some() {
            return None;
        }
        self.take_figures(context);
        let has_run_all = self.figures.len() == context.settings.race.heats.len();
        let is_over = self.failure().is_some() || self.state == State::Passed && has_run_all;
        is_over.then(|| RefinementReport {
            family: self.number,
            stage,
            revolutions: self.iterate().map_or(0.0, |iterate| iterate.mesh.revolutions()),
            iterations: self.iterations(),
            flight_time_s: self.time() * TIME_S,
            residual_norm: self.residual_norm.unwrap_or(1.0),
            converged: self.failure().is_none(),
        })
    }

    /// Brings its figures up to date with its iterate.
    pub fn take_figures(&mut self, context: Context) {
        let Some(iterate) = self.refinement.as_ref().map(Refinement::best) else { return };
        let guess = |(decision, _)| context.transfer.guess_of(&decision, self.surrogate.chart());
        self.guess = nodes::as_solved(context, iterate).ok().and_then(guess).unwrap_or(self.guess);
        // At full thrust the cost is the flight time, with what its misses would add.
        let (cost, is_throttled) = (iterate.cost(context), iterate.mesh.is_throttled());
        let time = if is_throttled { iterate.flight_time(context) } else { cost };
        (self.cost, self.guess[Unknown::Duration]) =
            (if self.goal.may_coast() { cost } else { time }, time);
        self.residual_norm = Some(Residual::norm(&iterate.residuals(context)));
    }

    fn run_heat(&mut self, context: Context, pace: Pace) -> Result<Step, Failure> {
        let (heats, last) = (&context.settings.race.heats, self.figure());
        let (heat, begins) = (heats[self.figures.len()], self.state == State::Passed);
        let refinement = self.refinement(context)?;
        if begins && last.is_some_and(|figure| figure.is_settled) {
            refinement.sharpen(context, heat.width)?;
        }
        for _ in 0..iterations_a_step(context, refinement) {
            let step = refinement.step(context, Pace { width: heat.width, ..pace })?;
            if step == Step::Done
                || refinement.phase() != Phase::Join && refinement.iterations() >= heat.iterations
            {
                self.end_heat(context, step == Step::Done);
                return Ok(Step::Done);
            }
        }
        Ok(Step::Going)
    }

    /// Takes down its figure. If it has settled, that stands for each heat that asks no more of it.
    pub fn end_heat(&mut self, context: Context, is_settled: bool) {
        self.take_figures(context);
        let Some(iterate) = self.iterate() else { return };
        let width = if iterate.mesh.is_smoother_than(0.0) { iterate.mesh.width } else { 0.0 };
        // A path that is far from its conditions may seem to cost anything.
        let miss =
            if is_settled { 0.0 } else { iterate.path.infeasibility(&iterate.system(context)) };
        let cost = self.cost * (1.0 + context.settings.race.cost_of_miss * miss);
        let later = context.settings.race.heats[self.figures.len() + 1..].iter();
        let count = 1 + later.take_while(|heat| is_settled && width <= heat.width).count();
        self.figures.extend(std::iter::repeat_n(Figure { cost, width, is_settled }, count));
    }

    /// Its refinement, which is begun if it has only its first guess.
    fn refinement(&mut self, context: Context) -> Result<&mut Refinement, Failure> {
        let refinement = self.refinement.take().map_or_else(|| self.begin(context), Ok)?;
        Ok(self.refinement.insert(refinement))
    }

    fn begin(&self, context: Context) -> Result<Refinement, Failure> {
        context.recorder.enter(FIRST_ITERATE);
        let fitness = Fitness::new(context, self.goal, self.surrogate, f64::INFINITY);
        let initial = match &self.origin {
            Origin::Coasts(coasts) => return Refinement::from_coasts(context, coasts, self.goal),
            Origin::Search(_) => fitness.retrace(&self.guess),
            _ => fitness.retracing_exactly().retrace(&self.guess),
        };
        Refinement::new(context, &initial?)
    }

    fn finish(&mut self, context: Context, begins: bool, pace: Pace) -> Result<Step, Failure> {
        let refinement = self.refinement(context)?;
        if begins {
            refinement.begin_finish(context)?;
        }
        for _ in 0..iterations_a_step(context, refinement) {
            match refinement.step(context, pace)? {
                Step::Going => {}
                over => return Ok(over),
            }
        }
        Ok(Step::Going)
    }

    fn verify(&mut self, context: Context) -> Result<Step, Failure> {
        let Context { transfer, settings, cancel, .. } = context;
        context.recorder.enter(VERIFY);
        let flight = self.flight(context).ok_or(Cause::Unflyable)?;
        let (Candidate { decision, nodes, .. }, problem) =
            (&flight, &transfer.given_for(self.goal));
        let flown =
            self.proof.extend(problem, decision, nodes, settings.race.segments_a_step, cancel);
        if flown.is_ok() && !self.proof.is_whole(nodes) {
            return Ok(Step::Going);
        }
        let proof = std::mem::take(&mut self.proof);
        let (verdict, verification) = Candidate::judged(
            problem,
            flown.and_then(|()| proof.judge(problem, Method::Staged, decision, nodes)),
        );
        let misses_km = verification.map(|it| proof.misses_km(nodes, &it)).unwrap_or_default();
        let refinement = self.refinement.as_mut().ok_or(Cause::Unfinished)?;
        let verdict = match verdict {
            Verdict::Converged if !refinement.is_minimum() => {
                Verdict::failed(Cause::NotShownMinimal, "")
            }
            verdict => verdict,
        };
        let will_halve = refinement.halve_segments(context, misses_km);

        let (held, earlier) = (self.holds_a_transfer(), self.judged.take());
        self.judged = Some(Candidate { verdict, verification, ..flight });
        if held && !self.holds_a_transfer() {
            self.judged = earlier;
        }
        match self.verdict() {
            _ if will_halve => {
                self.stage = Stage::Finish;
                Ok(Step::Going)
            }
            Some(&Verdict::Unconverged { cause, .. }) if !self.holds_a_transfer() => {
                Err(cause.into())
            }
            _ => Ok(Step::Done),
        }
    }
}

fn iterations_a_step(context: Context, refinement: &Refinement) -> u32 {
    let per_revolution = if context.transfer.has_shadow() { 3.0 } else { 1.0 };
    let per_iteration = per_revolution * (refinement.best().mesh.revolutions() + 100.0);
    (context.settings.race.revolutions_a_step / per_iteration).ceil() as u32
}
