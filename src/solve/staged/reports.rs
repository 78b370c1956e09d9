//! What a staged solve tells of itself: its progress, its families, its best transfer and its trace.

use super::family::{Family, Origin, State};
use super::method::{Scope, Staged, Stepped};
use super::race::Race;
use super::{entries, labels};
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
        let sound = self.race().by_usefulness().into_iter().filter(|it| it.is_sound());
        let mut whole = sound.filter(|it| basis(context, it) != Basis::Partial);
        let family = self.race().answer().or_else(|| whole.next());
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
            basis: family.map_or(Basis::Estimate, |it| basis(context, it)),
            islands: islands.map(|island| island.report(transfer)).collect(),
            refinements,
            entrants: self.entrants(context),
        }
    }

    fn entrants(&self, context: Context) -> Vec<EntrantReport> {
        let families = &self.race().families;
        let progress = |family: &Family| (family.round, family.stage, family.figures.len());
        let is_passed_over = |family: &Family| {
            let (round, stage, heats) = progress(family);
            let furthest = families.iter().filter(|it| it.is_sound()).map(progress).max();
            furthest.is_some_and(|furthest| furthest > (round, stage, heats + 1))
        };
        let report = |family: &Family| EntrantReport {
            family: family.number,
            origin: family.label().name.into(),
            stage: family.stage,
            iterations: family.iterations(),
            flight_time_s: family.time() * TIME_S,
            propellant_kg: family.propellant_kg(context.transfer),
            basis: basis(context, family),
            standing: match family.state {
                State::Working => Standing::Racing,
                State::Passed if family.verdict() == Some(&Verdict::Converged) => {
                    Standing::Verified
                }
                State::Passed if family.holds_a_transfer() => Standing::Flyable,
                State::Passed if is_passed_over(family) => Standing::Dropped,
                State::Passed => Standing::Waiting,
                State::Outrun => Standing::Dropped,
                State::Failed(_) => Standing::Failed,
                State::SameAs(number) => Standing::SameAs(number),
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
        let begun = (self.effort.ceil() + f64::from(self.for_time.retries)).max(1.0);
        let unspent = (context.transfer.problem.solver.effort - self.effort).ceil().max(0.0);
        let unspent = if self.scope == Scope::Everywhere { unspent } else { 0.0 };
        // Retries after a failure end with the first answer, so they cannot be counted on.
        let retries = self.for_time.answer().map_or(0, |_| self.retries_left(context));
        (begun - 1.0 + of_round) / (begun + unspent + f64::from(retries))
    }

    /// The distinct families, best first.
    pub fn families(&self, context: Context) -> Vec<FamilyReport> {
        let mut distinct: Vec<&Family> = Vec::new();
        for family in self.shown_race(false).by_usefulness().into_iter().filter(|it| it.has_flown())
        {
            let is_new = !distinct.iter().any(|known| known.is_like(family));
            distinct.extend(
                (is_new && distinct.len() < context.settings.race.reported).then_some(family),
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
            basis: basis(context, family),
            decision: family.decision(context),
        };
        distinct.into_iter().map(report).collect()
    }

    /// The best transfer, or else the most useful attempt, with the verdict on the solve so far.
    pub fn best(&self, context: Context) -> Option<Candidate> {
        let (transfer, is_over) = (context.transfer, self.is_over(context));
        let spare_s = self.fastest.map(|fastest| transfer.spare_s(fastest.flight_time_s));
        let is_too_soon = spare_s.is_some_and(|spare_s| spare_s < 0.0);
        let race = self.shown_race(is_too_soon);
        let cause = if is_over { Cause::EndConditions } else { Cause::Unfinished };
        let found = entries::found(context, &self.search);
        let mut leaders = race.answer().into_iter().chain(race.by_usefulness()).chain(&found);
        let (leader, mut candidate) =
            leaders.find_map(|it| Some((it, it.candidate(context, cause)?)))?;
        candidate.fastest = self.fastest;
        candidate.found_by = leader.holds_a_transfer().then(|| race.found_by(context, leader));

        let is_final = transfer.is_final(leader.goal);
        if !is_over && (candidate.verdict != Verdict::Converged || !is_final) {
            candidate.verdict = Verdict::failed(Cause::Unfinished, "");
        } else if !is_final && candidate.verification.is_some_and(|it| it.passed) {
            let days = candidate.decision.flight_time_s / DAY_S;
            let least = format!(": the least that was found is {days:.5} days");
            candidate.verdict = match is_too_soon {
                true => Verdict::failed(Cause::TooSoon, least),
                false => Verdict::failed(Cause::Unflyable, " with the time allowed"),
            };
        }
        Some(candidate)
    }

    /// The race for the mission's own goal, unless that has nothing to show.
    fn shown_race(&self, is_too_soon: bool) -> &Race {
        let has_attempts = |race: &Race| race.families.iter().any(|it| it.refinement.is_some());
        let own = self.for_propellant.as_ref();
        own.filter(|race| race.answer().is_some() || !is_too_soon && has_attempts(race))
            .unwrap_or(&self.for_time)
    }

    pub fn trace(&self, context: Context) -> Trace {
        let races = [&self.for_time].into_iter().chain(&self.for_propellant);
        let with_answer = races.flat_map(|race: &Race| {
            let answer = race.answer().map(|family| family.number);
            race.families.iter().map(move |family| (family, Some(family.number) == answer))
        });
        let all = with_answer.chain(self.outdated.iter().map(|family| (family, false)));
        let traced = all.filter(|(family, _)| !family.spans.is_empty()).map(|(family, is_best)| {
            FamilyTrace {
                family: family.number,
                round: family.round,
                minimised: family.goal.minimised,
                origin: family.label().name.into(),
                spans: family.spans.clone(),
                fate: fate(family, is_best),
                flight_time_s: family.time() * TIME_S,
                propellant_kg: (family.propellant_kg(context.transfer))
                    .filter(|_| basis(context, family) != Basis::Partial),
            }
        });
        let labels = (Surrogate::all(context, 0).into_iter().map(|surrogate| surrogate.label()))
            .chain(labels::ALL)
            .chain(Phase::ALL.map(Phase::label))
            .chain(Repair::ALL.iter().map(|repair| repair.label()));
        Trace::new(self.searches.clone(), traced.collect(), labels)
    }
}

fn basis(context: Context, family: &Family) -> Basis {
    let is_finished = family.stage == Stage::Verify || family.has_passed(Stage::Finish);
    // A wide throttle burns far less than any engine could.
    let widest = context.settings.throttle.averaged_width;
    let is_flattered = family.goal.may_coast()
        && family.iterate().is_none_or(|iterate| iterate.mesh.is_smoother_than(widest));
    match family.origin {
        _ if is_finished && family.is_sound() => Basis::Transfer,
        _ if is_flattered => Basis::Partial,
        // The search charges for what a flight leaves undone, which its time leaves out.
        Origin::Search(found) if family.figures.is_empty() && found.cost > 1.01 * family.time() => {
            Basis::Partial
        }
        Origin::Coasts(_) if family.figures.is_empty() => Basis::Partial,
        _ => Basis::of_attempt(family.residual_norm),
    }
}

fn fate(family: &Family, is_best: bool) -> Fate {
    match (family.state, family.verdict()) {
        (State::Working, _) => Fate::Working,
        (State::SameAs(_), _) => Fate::Duplicate,
        (State::Passed, None) | (State::Outrun, _) => Fate::Waiting,
        (_, Some(verdict)) => Fate::judged(verdict, is_best),
        (State::Failed(failure), None) => Fate::Failed {
            cause: failure.fault.to_string(),
            segment: failure.segment.map(|it| it + 1),
        },
    }
}
