//! The default method: rank families by estimated flight time, then make the best ones exact.
//!
//! A round of the search gives [families](family). The [`schedule`] picks the promising ones for
//! [`refinement`], and then the shortest for verification. Whenever one fails the next takes its
//! place, and when none is left another round begins.

mod family;
mod refinement;
mod scan;
mod schedule;
mod warm;

use std::sync::atomic::{AtomicBool, AtomicU64};

use serde::{Deserialize, Serialize};

use self::family::{Family, State};
use self::schedule::Schedule;
use super::progress::{Basis, FamilyReport, Position, Progress, RefinementReport, Stage};
use super::search::{Round, Surrogate};
use super::shooting::Context;
use super::tuning::schedule::REPORTED;
use super::tuning::search::GENERATIONS_A_STEP;
use super::tuning::throttle::*;
use crate::astro::DAY_S;
use crate::astro::units::TIME_S;
use crate::mission::{Allowance, Objective, Problem};
use crate::parallel;
use crate::solution::{Candidate, Cause, Fastest, Verdict, WarmStart};
use crate::transfer::{Goal, Transfer};

/// Where a solve looks for families.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Scope {
    /// It searches in full, and then takes up any warm starts, so that they can only help.
    #[default]
    Everywhere,
    /// It only takes up its warm starts.
    WarmStarts,
    /// It takes them up, and searches only if none of them leads to a transfer.
    WarmStartsFirst,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Staged {
    scope: Scope,
    /// The rounds begun, a part of one counting as that part.
    effort: f64,
    retries: u32,
    rounds: u32,
    generation: u32,
    pub evaluations: u64,
    search: Round,
    /// Of the least time, which comes first whatever the objective.
    schedule: Schedule,
    /// Of the least propellant.
    relaxed: Option<Schedule>,
    fastest: Option<Fastest>,
    warm_starts: Vec<WarmStart>,
    /// Those that are least-propellant answers, which wait until the least time is known.
    priced_starts: Vec<WarmStart>,
}

enum Work<'a> {
    Search,
    Refine(Stage, Vec<&'a Family>),
    /// Begin a round with this share of the usual islands.
    Round(f64),
    Retry,
    WarmStarts,
    /// Turn from the least time to the least propellant.
    Relax(Allowance),
}

impl Staged {
    pub fn new(warm_starts: &[WarmStart], scope: Scope) -> Self {
        Self { warm_starts: warm_starts.to_vec(), scope, ..Self::default() }
    }

    /// The one that is being worked on.
    fn current(&self) -> &Schedule {
        self.relaxed.as_ref().filter(|it| !it.families.is_empty()).unwrap_or(&self.schedule)
    }

    fn current_mut(&mut self) -> &mut Schedule {
        self.relaxed.as_mut().filter(|it| !it.families.is_empty()).unwrap_or(&mut self.schedule)
    }

    /// `None` once the solve is over.
    fn next_work(&self, transfer: &Transfer) -> Option<Work<'_>> {
        if self.search.is_active() {
            return Some(Work::Search);
        }
        if let Some((stage, families)) = self.current().next(transfer) {
            return Some(Work::Refine(stage, families));
        }
        if self.retries_left(transfer) > 0 {
            return Some(Work::Retry);
        }
        let unspent = transfer.problem.solver.effort - self.effort;
        if unspent > 1e-9 && self.scope == Scope::Everywhere {
            return Some(Work::Round(unspent.min(1.0)));
        }
        if !self.warm_starts.is_empty() {
            return Some(Work::WarmStarts);
        }
        match transfer.problem.objective {
            Objective::Propellant(allowance) if self.relaxed.is_none() => {
                Some(Work::Relax(allowance))
            }
            _ => {
                let last = self.relaxed.as_ref().unwrap_or(&self.schedule);
                let is_lost = self.scope == Scope::WarmStartsFirst && last.settled().is_none();
                (is_lost && self.effort == 0.0).then_some(Work::Round(1.0))
            }
        }
    }

    /// They come before any further effort, so that an extended solve repeats a longer one.
    fn retries_left(&self, transfer: &Transfer) -> u32 {
        let may_retry =
            self.effort > 0.0 && (self.effort <= 1.0 || self.schedule.settled().is_none());
        if may_retry { self.schedule.retries(transfer).saturating_sub(self.retries) } else { 0 }
    }

    /// Takes one short step; `None` once the solve is over. If cancelled, it is left spoilt.
    pub fn advance(&mut self, transfer: &Transfer, cancel: &AtomicBool) -> Option<Progress> {
        let (flights, mut refinements) = (AtomicU64::new(0), Vec::new());
        let context = Context { transfer, cancel, flights: &flights };
        let mut position = Position::default();
        let stage = match self.next_work(transfer)? {
            Work::Search => self.search(context),
            Work::Round(share) => {
                self.effort += share;
                self.begin_round(context, 0, share)
            }
            Work::Retry => {
                self.retries += 1;
                let failures = if self.schedule.settled().is_some() { 0 } else { self.retries };
                self.begin_round(context, failures, self.effort.min(1.0))
            }
            Work::WarmStarts => self.adopt_warm_starts(context),
            Work::Relax(allowance) => self.relax(context, allowance),
            Work::Refine(stage, chosen) => {
                let mut chosen: Vec<Family> = chosen.into_iter().cloned().collect();
                let bar = self.current().bar();
                let work = |family: &mut Family| family.work(context, stage, bar);
                refinements = parallel::map(&mut chosen, work).into_iter().flatten().collect();
                let (count, iteration) = (chosen.len(), chosen[0].iterations());
                chosen.into_iter().for_each(|family| self.current_mut().update(family));
                let begun = self.current().begun(stage).max(count) as u32;
                position.family = Some((begun + 1 - count as u32, begun));
                position.iteration = (stage != Stage::Verify).then_some(iteration);
                stage
            }
        };
        self.evaluations += flights.into_inner();
        Some(self.progress(
            transfer,
            stage,
            Position { round: self.rounds, ..position },
            refinements,
        ))
    }

    fn begin_round(&mut self, context: Context, failures: u32, share: f64) -> Stage {
        let surrogates = Surrogate::all(context.transfer, failures);
        self.search = self.search.next(context.transfer, Goal::Time, &surrogates, share);
        (self.rounds, self.relaxed) = (self.rounds + 1, None);
        self.schedule.begin_round();
        self.search(context)
    }

    fn search(&mut self, Context { transfer, cancel, .. }: Context) -> Stage {
        // The first step is short, as there is nothing to report before it ends.
        let generations = match self.generation {
            0 => 1,
            done => GENERATIONS_A_STEP - done % GENERATIONS_A_STEP,
        };
        self.evaluations += self.search.breed(transfer, generations, cancel);
        self.generation += generations;
        if !self.search.is_active() {
            let found: Vec<_> = self.found(transfer).collect();
            let schedule = self.relaxed.as_mut().unwrap_or(&mut self.schedule);
            schedule.is_rugged |= self.search.is_rugged();
            found.into_iter().for_each(|family| schedule.adopt(transfer, family));
        }
        Stage::Search
    }

    /// Each island's best, best first.
    fn found(&self, transfer: &Transfer) -> impl Iterator<Item = Family> {
        self.search.ranked().into_iter().filter_map(|island| {
            let mut family =
                Family::new(island.surrogate, island.guess(transfer)?, Some(island.cost()));
            (family.goal, family.was_culled) = (self.search.goal, island.was_culled());
            if island.time().is_none() {
                family.state = State::Failed(Cause::NoFlight);
            }
            Some(family)
        })
    }

    fn adopt_warm_starts(&mut self, context: Context) -> Stage {
        self.schedule.begin_round();
        self.rounds += 1;
        for warm in std::mem::take(&mut self.warm_starts) {
            let transfer = context.transfer;
            if transfer.problem.objective != Objective::Time && transfer.is_priced(&warm) {
                self.priced_starts.push(warm);
            } else {
                Family::warm(context, &warm, Goal::Time)
                    .into_iter()
                    .for_each(|it| self.schedule.adopt(transfer, it));
            }
        }
        Stage::Continuation
    }

    fn relax(&mut self, context: Context, allowance: Allowance) -> Stage {
        let own = self.schedule.settled().and_then(|family| {
            let problem = Problem { objective: Objective::Time, ..context.transfer.given.clone() };
            let solution = family.candidate(context, Cause::Unfinished)?.into_solution(&problem)?;
            Some(Fastest::from(&solution.summary))
        });
        let told = self.priced_starts.iter().find_map(|warm| warm.fastest);
        self.fastest = own.or(told.filter(|_| self.scope != Scope::Everywhere));
        let least_s = self.fastest.map_or(0.0, |fastest| fastest.flight_time_s);

        let mut relaxed = Schedule::default();
        // The least time found for a rendezvous says little of the other ways to it.
        let has_room = allowance.longest_s(least_s) > least_s + SAME_TIME_S
            || context.transfer.rendezvous.is_some() && allowance.longest_s(least_s) < least_s;
        if let goal @ Goal::Propellant(allowed) =
            Goal::of(&context.transfer.given, allowance, least_s)
            && has_room
        {
            let ranked =
                self.schedule.ranked().into_iter().filter(|it| it.time() < 1.05 * allowed.1);
            let families =
                ranked.filter_map(|family| family.relaxed(context, allowed)).take(RELAXED);
            let warm = self.priced_starts.iter().flat_map(|warm| Family::warm(context, warm, goal));
            families.chain(warm).for_each(|family| relaxed.adopt(context.transfer, family));
            // Over few revolutions, more time opens ways that no descent from the fastest leads to.
            if self.effort > 0.0 && Surrogate::all(context.transfer, 0).contains(&Surrogate::Direct)
            {
                self.search =
                    self.search.next(context.transfer, goal, &[Surrogate::Direct], self.effort);
            }
        }
        self.relaxed = Some(relaxed);
        Stage::Continuation
    }

    /// Distinct and best first.
    pub fn families(&self, context: Context) -> Vec<FamilyReport> {
        let mut distinct: Vec<&Family> = Vec::new();
        for family in self.current().ranked().into_iter().filter(|family| family.has_flown()) {
            if distinct.len() < REPORTED && !distinct.iter().any(|known| known.is_like(family)) {
                distinct.push(family);
            }
        }
        distinct.into_iter().map(|family| family.report(context)).collect()
    }

    pub fn best(&self, context: Context) -> Option<Candidate> {
        let over = self.next_work(context.transfer).is_none();
        let spare_s = match (context.transfer.problem.objective, self.fastest) {
            (Objective::Propellant(allowance), Some(Fastest { flight_time_s, .. })) => {
                Some(allowance.longest_s(flight_time_s) - flight_time_s)
            }
            _ => None,
        };
        let is_refused = over
            && spare_s.is_some_and(|spare_s| spare_s < 0.0)
            && self.current().settled().is_none();
        let schedule = if is_refused { &self.schedule } else { self.current() };
        let leader = schedule.ranked().first().copied().cloned();
        let leader = leader.or_else(|| self.found(context.transfer).next())?;
        let cause = if over { Cause::EndConditions } else { Cause::Unfinished };
        let mut candidate =
            Candidate { fastest: self.fastest, ..leader.candidate(context, cause)? };

        let is_a_way_there =
            leader.goal == Goal::Time && context.transfer.problem.objective != Objective::Time;
        if !over && (candidate.verification.is_none() || is_a_way_there) {
            candidate.verdict = Verdict::failed(Cause::Unfinished, "");
        } else if is_a_way_there && candidate.verdict == Verdict::Converged {
            let least =
                format!(": the least is {:.5} days", candidate.decision.flight_time_s / DAY_S);
            candidate.verdict = match spare_s {
                Some(0.0..=SAME_TIME_S) => Verdict::Converged,
                Some(..0.0) => Verdict::failed(Cause::TooSoon, least),
                _ => Verdict::failed(Cause::Unflyable, ""),
            };
        }
        Some(candidate)
    }

    fn progress(
        &self,
        transfer: &Transfer,
        stage: Stage,
        position: Position,
        refinements: Vec<RefinementReport>,
    ) -> Progress {
        let family = self.current().ranked().first().copied().filter(|family| family.has_flown());
        let estimate = self.search.ranked().first().and_then(|island| island.time());
        let estimate = estimate.filter(|_| self.search.goal == Goal::Time);
        let of_round = match stage {
            Stage::Search => 0.8 * self.search.fraction(),
            // These take turns, as families fail.
            Stage::Continuation | Stage::Finish | Stage::Verify => 0.9,
        };
        let begun = (self.effort.ceil() + f64::from(self.retries)).max(1.0);
        let unspent = (transfer.problem.solver.effort - self.effort).ceil().max(0.0);
        let unspent = if self.scope == Scope::Everywhere { unspent } else { 0.0 };
        // Those after a failure end with the first answer, so they cannot be counted on.
        let retries = self.schedule.settled().map_or(0, |_| self.retries_left(transfer));
        let is_whole =
            |family: &Family| family.stage == Stage::Verify || family.has_passed(Stage::Finish);
        let islands = self.search.islands.iter().filter(|_| stage == Stage::Search);
        Progress {
            stage,
            fraction: (begun - 1.0 + of_round) / (begun + unspent + f64::from(retries)),
            evaluations: self.evaluations,
            generation: self.generation,
            flight_time_s: family.map(Family::time).or(estimate).map(|time| time * TIME_S),
            residual_norm: family.and_then(|family| family.residual_norm),
            propellant_kg: family.and_then(|family| family.propellant_kg(transfer)),
            position,
            basis: if family.is_some_and(is_whole) { Basis::Transfer } else { Basis::Estimate },
            islands: islands.map(|island| island.report(transfer)).collect(),
            refinements,
        }
    }
}
