//! What a staged solve tells of itself: its progress, its families, its best transfer and its trace.

use super::family::{Family, State};
use super::labels;
use super::method::{Scope, Staged, Stepped};
use super::schedule::Schedule;
use crate::astro::DAY_S;
use crate::astro::units::TIME_S;
use crate::solution::{Candidate, Cause, Verdict};
use crate::solve::context::Context;
use crate::solve::progress::{Basis, EntrantReport, FamilyReport, Progress, Stage, Standing};
use crate::solve::refine::Phase;
use crate::solve::repair::Repair;
use crate::solve::search::Surrogate;
use crate::solve::trace::{FamilyTrace, Fate, Trace};

impl Staged {
    /// Takes one short step; `None` once the solve is over. If cancelled, it is left spoilt.
    pub fn advance(&mut self, context: Context) -> Option<Progress> {
        let stepped = self.step(context)?;
        Some(self.progress(context, stepped))
    }

    fn progress(
        &self,
        context: Context,
        Stepped { stage, position, refinements }: Stepped,
    ) -> Progress {
        let transfer = context.transfer;
        let family = self.schedule().by_usefulness().first().copied().filter(|it| it.has_flown());
        let estimate = self.search.ranked().first().and_then(|island| island.time());
        let estimate = estimate.filter(|_| !self.search.goal.may_coast());
        let islands = self.search.islands.iter().filter(|_| stage == Stage::Search);
        Progress {
            stage,
            fraction: self.fraction(context, stage),
            evaluations: self.evaluations,
            generation: self.generation,
            flight_time_s: family.map(Family::time).or(estimate).map(|time| time * TIME_S),
            residual_norm: family.and_then(|family| family.residual_norm),
            propellant_kg: family.and_then(|family| family.propellant_kg(transfer)),
            position,
            basis: family.map_or(Basis::Estimate, basis),
            islands: islands.map(|island| island.report(transfer)).collect(),
            refinements,
            entrants: self.entrants(context),
        }
    }

    fn entrants(&self, context: Context) -> Vec<EntrantReport> {
        let families = &self.schedule().families;
        let report = |family: &Family| EntrantReport {
            family: family.number,
            origin: family.origin.clone(),
            stage: family.stage,
            iterations: family.iterations(),
            flight_time_s: family.time() * TIME_S,
            propellant_kg: family.propellant_kg(context.transfer),
            basis: basis(family),
            standing: match family.state {
                State::Working => Standing::Racing,
                State::Passed if family.stage == Stage::Verify => Standing::Verified,
                State::Passed => Standing::Waiting,
                State::Failed(_) => Standing::Failed,
                State::Duplicate => (families.iter())
                    .find(|other| other.state != State::Duplicate && family.is_like(other))
                    .map_or(Standing::Dropped, |other| Standing::SameAs(other.number)),
            },
        };
        families.iter().filter(|family| family.has_flown()).map(report).collect()
    }

    /// About the share of the work that is done, counted in rounds.
    fn fraction(&self, context: Context, stage: Stage) -> f64 {
        let of_round = match stage {
            Stage::Search => 0.8 * self.search.fraction(context),
            // These take turns, as families fail.
            Stage::Continuation | Stage::Finish | Stage::Verify => 0.9,
        };
        let begun = (self.effort.ceil() + f64::from(self.retries)).max(1.0);
        let unspent = (context.transfer.problem.solver.effort - self.effort).ceil().max(0.0);
        let unspent = if self.scope == Scope::Everywhere { unspent } else { 0.0 };
        // Retries after a failure end with the first answer, so they cannot be counted on.
        let retries = self.fastest_families.answer().map_or(0, |_| self.retries_left(context));
        (begun - 1.0 + of_round) / (begun + unspent + f64::from(retries))
    }

    /// The distinct families, best first.
    pub fn families(&self, context: Context) -> Vec<FamilyReport> {
        let mut distinct: Vec<&Family> = Vec::new();
        for family in self.schedule().by_usefulness().into_iter().filter(|it| it.has_flown()) {
            let is_new = !distinct.iter().any(|known| known.is_like(family));
            distinct.extend(
                (is_new && distinct.len() < context.settings.schedule.reported).then_some(family),
            );
        }
        let report = |family: &Family| FamilyReport {
            family: family.number,
            epoch: context.transfer.epoch_of(&family.guess),
            flight_time_s: family.time() * TIME_S,
            propellant_kg: family.propellant_kg(context.transfer),
            stage: family.stage,
            residual_norm: family.residual_norm,
            converged: family.state == State::Passed,
            basis: basis(family),
            decision: family.decision(context),
        };
        distinct.into_iter().map(report).collect()
    }

    /// The most useful family as a whole flight, with the verdict on the solve so far.
    pub fn best(&self, context: Context) -> Option<Candidate> {
        let (transfer, is_over) = (context.transfer, self.is_over(context));
        let spare_s = self.fastest.map(|fastest| transfer.spare_s(fastest.flight_time_s));
        let is_too_soon = spare_s.is_some_and(|spare_s| spare_s < 0.0);
        let is_refused = is_over && is_too_soon && self.schedule().answer().is_none();
        let schedule = if is_refused { &self.fastest_families } else { self.schedule() };
        let leader = schedule.by_usefulness().first().copied().cloned();
        let leader = leader.or_else(|| self.found(context).next())?;
        let cause = if is_over { Cause::EndConditions } else { Cause::Unfinished };
        let mut candidate =
            Candidate { fastest: self.fastest, ..leader.candidate(context, cause)? };

        // The fastest transfer answers a call for the least propellant only if no time is to spare.
        let is_final = transfer.is_final(leader.goal);
        if !is_over && (candidate.verification.is_none() || !is_final) {
            candidate.verdict = Verdict::failed(Cause::Unfinished, "");
        } else if !is_final && candidate.verdict == Verdict::Converged {
            let least_days = candidate.decision.flight_time_s / DAY_S;
            if is_too_soon {
                let least = format!(": the least is {least_days:.5} days");
                candidate.verdict = Verdict::failed(Cause::TooSoon, least);
            } else if spare_s.is_none_or(|spare_s| spare_s > context.settings.schedule.same_time_s)
            {
                candidate.verdict = Verdict::failed(Cause::Unflyable, " with the time allowed");
            }
        }
        Some(candidate)
    }

    pub fn trace(&self, context: Context) -> Trace {
        let schedules = [&self.fastest_families].into_iter().chain(&self.relaxed_families);
        let with_answer = schedules.flat_map(|schedule: &Schedule| {
            let answer = schedule.answer().map(|family| family.number);
            schedule.families.iter().map(move |family| (family, Some(family.number) == answer))
        });
        let all = with_answer.chain(self.outdated.iter().map(|family| (family, false)));
        let traced = all.filter(|(family, _)| !family.spans.is_empty()).map(|(family, is_best)| {
            FamilyTrace {
                family: family.number,
                round: family.round,
                minimised: family.goal.minimised,
                origin: family.origin.clone(),
                spans: family.spans.clone(),
                fate: fate(family, is_best),
                flight_time_s: family.time() * TIME_S,
                propellant_kg: family.propellant_kg(context.transfer),
            }
        });
        let labels = (Surrogate::all(context, 0).into_iter().map(|surrogate| surrogate.label()))
            .chain(labels::ALL)
            .chain(Phase::ALL.map(Phase::label))
            .chain(Repair::ALL.iter().map(|repair| repair.label()));
        Trace::new(self.searches.clone(), traced.collect(), labels)
    }
}

fn basis(family: &Family) -> Basis {
    match family.stage == Stage::Verify && !family.has_failed() || family.has_passed(Stage::Finish)
    {
        true => Basis::Transfer,
        false => Basis::of_attempt(family.residual_norm),
    }
}

fn fate(family: &Family, is_best: bool) -> Fate {
    match (family.state, family.verdict()) {
        (State::Working, _) => Fate::Working,
        (State::Duplicate, _) => Fate::Duplicate,
        (State::Passed, None) => Fate::Waiting,
        (_, Some(verdict)) => Fate::judged(verdict, is_best),
        (State::Failed(failure), None) => Fate::Failed {
            cause: failure.fault.to_string(),
            segment: failure.segment.map(|it| it + 1),
        },
    }
}
