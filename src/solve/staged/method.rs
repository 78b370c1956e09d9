//! The steps of a solve, in their order.

use std::sync::atomic::Ordering;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::family::{Family, Finding, State};
use super::schedule::Schedule;
use super::{labels, warm};
use crate::parallel;
use crate::solution::{Cause, Fastest, WarmStart};
use crate::solve::context::Context;
use crate::solve::progress::{Position, RefinementReport, Stage};
use crate::solve::search::{Round, Surrogate};
use crate::solve::trace::{Label, Recorder, SearchTrace, Span};
use crate::transfer::Goal;

/// Where a solve looks for families.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Scope {
    /// The solve searches in full, and then takes up any warm starts, so that they can only help.
    #[default]
    Everywhere,
    /// The solve only takes up its warm starts.
    WarmStarts,
    /// The solve takes up its warm starts, and searches only if none of them leads to a transfer.
    WarmStartsFirst,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(in crate::solve) struct Staged {
    pub(super) scope: Scope,
    /// The rounds that the effort has paid for, a part of one counting as that part.
    pub(super) effort: f64,
    /// The rounds beyond those.
    pub(super) retries: u32,
    /// All the rounds, with that of the warm starts.
    rounds: u32,
    pub(super) generation: u32,
    pub evaluations: u64,
    pub(super) search: Round,
    /// The families for the least time, which comes first whatever the objective.
    pub(super) fastest_families: Schedule,
    /// The families for the least propellant, once it is their turn.
    pub(super) relaxed_families: Option<Schedule>,
    pub(super) fastest: Option<Fastest>,
    warm_starts: Vec<WarmStart>,
    /// Warm starts that coast, which wait until the least time is known.
    coasting_starts: Vec<WarmStart>,
    /// For the trace: the rounds of the search, and the relaxed families that a later round outdated.
    pub(super) searches: Vec<SearchTrace>,
    pub(super) outdated: Vec<Family>,
}

enum Work<'a> {
    Search,
    Refine(Stage, Vec<&'a Family>),
    /// Begin a round that the effort asks for, with this share of the usual islands.
    Round(f64),
    /// Begin a round beyond those.
    Retry,
    WarmStarts,
    /// Turn from the least time to the least propellant.
    Relax,
}

/// What one step did.
pub(super) struct Stepped {
    pub stage: Stage,
    pub position: Position,
    pub refinements: Vec<RefinementReport>,
}

impl Staged {
    pub fn new(warm_starts: &[WarmStart], scope: Scope) -> Self {
        Self { warm_starts: warm_starts.to_vec(), scope, ..Self::default() }
    }

    /// Does the next piece of work; `None` once the solve is over.
    pub(super) fn step(&mut self, context: Context) -> Option<Stepped> {
        let (mut position, mut refinements) = (Position::default(), Vec::new());
        let stage = match self.next_work(context)? {
            Work::Search => self.breed(context),
            Work::Round(share) => {
                self.effort += share;
                self.begin_round(context, labels::ASKED_FOR, 0, share)
            }
            Work::Retry => {
                self.retries += 1;
                let (reason, failures) = match self.fastest_families.answer() {
                    Some(_) => (labels::MANY_MINIMA, 0),
                    None => (labels::NO_ANSWER, self.retries),
                };
                self.begin_round(context, reason, failures, self.effort.min(1.0))
            }
            Work::WarmStarts => self.adopt_warm_starts(context),
            Work::Relax => self.relax(context),
            Work::Refine(stage, chosen) => {
                let chosen = chosen.into_iter().cloned().collect();
                (position, refinements) = self.refine(context, stage, chosen);
                stage
            }
        };
        self.evaluations += context.flights.swap(0, Ordering::Relaxed);
        Some(Stepped { stage, position: Position { round: self.rounds, ..position }, refinements })
    }

    fn next_work(&self, context: Context) -> Option<Work<'_>> {
        let unspent = context.transfer.problem.solver.effort - self.effort;
        if self.search.is_active() {
            Some(Work::Search)
        } else if let Some((stage, families)) = self.schedule().next(context) {
            Some(Work::Refine(stage, families))
        } else if self.retries_left(context) > 0 {
            Some(Work::Retry)
        } else if unspent > 1e-9 && self.scope == Scope::Everywhere {
            Some(Work::Round(unspent.min(1.0)))
        } else if !self.warm_starts.is_empty() {
            Some(Work::WarmStarts)
        } else if context.transfer.saves_propellant() && self.relaxed_families.is_none() {
            Some(Work::Relax)
        } else {
            let last = self.relaxed_families.as_ref().unwrap_or(&self.fastest_families);
            let is_lost = self.scope == Scope::WarmStartsFirst && last.answer().is_none();
            (is_lost && self.effort == 0.0).then_some(Work::Round(1.0))
        }
    }

    pub(super) fn is_over(&self, context: Context) -> bool {
        self.next_work(context).is_none()
    }

    /// Retries come before any further effort, so that an extended solve repeats a longer one.
    pub(super) fn retries_left(&self, context: Context) -> u32 {
        let families = &self.fastest_families;
        let may_retry = self.effort > 0.0 && (self.effort <= 1.0 || families.answer().is_none());
        if may_retry { families.retries(context).saturating_sub(self.retries) } else { 0 }
    }

    /// The schedule that is being worked on.
    pub(super) fn schedule(&self) -> &Schedule {
        let relaxed = self.relaxed_families.as_ref().filter(|it| !it.families.is_empty());
        relaxed.unwrap_or(&self.fastest_families)
    }

    fn schedule_mut(&mut self) -> &mut Schedule {
        let relaxed = self.relaxed_families.as_mut().filter(|it| !it.families.is_empty());
        relaxed.unwrap_or(&mut self.fastest_families)
    }

    /// Begins a round for the least time, after this many have failed.
    fn begin_round(&mut self, context: Context, reason: Label, failures: u32, share: f64) -> Stage {
        self.rounds += 1;
        self.fastest_families.begin_round(self.rounds);
        let outdated = self.relaxed_families.take().into_iter().flat_map(|it| it.families);
        self.outdated.extend(outdated.map(|family| Family { refinement: None, ..family }));
        self.begin_search(
            context,
            reason,
            Goal::FASTEST,
            &Surrogate::all(context, failures),
            share,
        );
        self.breed(context)
    }

    fn begin_search(
        &mut self,
        context: Context,
        reason: Label,
        goal: Goal,
        surrogates: &[Surrogate],
        share: f64,
    ) {
        self.search = self.search.next(context, goal, surrogates, share);
        self.searches.push(SearchTrace::begun(self.rounds, goal.minimised, reason));
    }

    fn breed(&mut self, context: Context) -> Stage {
        // The first step is short, as there is nothing to report before it ends.
        let (started, a_step) = (Instant::now(), context.settings.search.generations_a_step);
        let generations = if self.generation == 0 { 1 } else { a_step - self.generation % a_step };
        let flights = self.search.breed(context, generations);
        (self.evaluations, self.generation) =
            (self.evaluations + flights, self.generation + generations);
        if let Some(trace) = self.searches.last_mut() {
            trace.add(self.search.islands.len(), generations, flights, started.elapsed());
        }
        if !self.search.is_active() {
            let found = Vec::from_iter(self.found(context));
            let schedule = self.relaxed_families.as_mut().unwrap_or(&mut self.fastest_families);
            schedule.is_rugged |= self.search.is_rugged(context);
            found.into_iter().for_each(|family| schedule.adopt(context, family));
        }
        Stage::Search
    }

    /// The best guess of each of the search's islands, best first.
    pub(super) fn found(&self, context: Context) -> impl Iterator<Item = Family> {
        self.search.ranked().into_iter().filter_map(move |island| {
            let (surrogate, guess) = (island.surrogate, island.guess(context.transfer)?);
            let mut family = Family::new(surrogate.label(), surrogate, self.search.goal, guess);
            family.finding = Some(Finding { cost: island.cost(), was_culled: island.was_culled() });
            if island.time().is_none() {
                family.state = State::Failed(Cause::NoFlight.into());
            }
            Some(family)
        })
    }

    /// Works on some families side by side, and shares the time that takes among their traces.
    fn refine(
        &mut self,
        context: Context,
        stage: Stage,
        mut chosen: Vec<Family>,
    ) -> (Position, Vec<RefinementReport>) {
        let (started, best_cost) = (Instant::now(), self.schedule().best_cost());
        let (reports, spans): (Vec<_>, Vec<_>) = parallel::map(&mut chosen, |family| {
            let recorder = Recorder::default();
            let report = family.work(Context { recorder: &recorder, ..context }, stage, best_cost);
            (report, recorder.into_spans())
        })
        .into_iter()
        .unzip();
        let recorded_s: f64 = spans.iter().flatten().map(Span::total_s).sum();
        let share = (started.elapsed().as_secs_f64() / recorded_s).min(1.0);

        let (count, iteration) = (chosen.len(), chosen[0].iterations());
        for (mut family, spans) in chosen.into_iter().zip(spans) {
            Span::extend(&mut family.spans, spans, share);
            self.schedule_mut().update(family);
        }
        let begun = self.schedule().begun(stage).max(count) as u32;
        let position = Position {
            round: self.rounds,
            family: Some((begun + 1 - count as u32, begun)),
            iteration: (stage != Stage::Verify).then_some(iteration),
        };
        (position, reports.into_iter().flatten().collect())
    }

    fn adopt_warm_starts(&mut self, context: Context) -> Stage {
        self.rounds += 1;
        self.fastest_families.begin_round(self.rounds);
        for start in std::mem::take(&mut self.warm_starts) {
            if context.transfer.saves_propellant() && context.transfer.is_priced(&start) {
                self.coasting_starts.push(start);
            } else {
                let families = warm::families(context, &start, Goal::FASTEST);
                families
                    .into_iter()
                    .for_each(|family| self.fastest_families.adopt(context, family));
            }
        }
        Stage::Continuation
    }

    /// Takes the figures of the fastest transfer, and enters the families for the least propellant.
    fn relax(&mut self, context: Context) -> Stage {
        let (transfer, settings) = (context.transfer, &context.settings.schedule);
        let own = self.fastest_families.answer().and_then(|family| {
            let candidate = family.candidate(context, Cause::Unfinished)?;
            Some(Fastest::from(&candidate.into_solution(&transfer.given_for(family.goal))?.summary))
        });
        let told = self.coasting_starts.iter().find_map(|start| start.fastest);
        self.fastest = own.or(told.filter(|_| self.scope != Scope::Everywhere));
        let least_s = self.fastest.map_or(0.0, |fastest| fastest.flight_time_s);

        let mut relaxed = Schedule::default();
        relaxed.begin_round(self.rounds);
        let (goal, spare_s) = (Goal::of(&transfer.given, least_s), transfer.spare_s(least_s));
        // The least time that was found for a rendezvous says little of the other ways to it.
        let has_room =
            spare_s > settings.same_time_s || spare_s < 0.0 && transfer.far.fixes_phase();
        if let Some((_, longest)) = goal.flight_time.filter(|_| has_room) {
            let fastest = self.fastest_families.by_usefulness().into_iter();
            let fitting = fastest.filter(|family| family.time() < 1.05 * longest);
            let own =
                fitting.filter_map(|family| family.relaxed(context, goal)).take(settings.relaxed);
            let warm =
                self.coasting_starts.iter().flat_map(|start| warm::families(context, start, goal));
            own.chain(warm).for_each(|family| relaxed.adopt(context, family));
            // Over few revolutions, more time opens ways that no descent from the fastest leads to.
            if self.effort > 0.0 && Surrogate::all(context, 0).contains(&Surrogate::DIRECT) {
                self.begin_search(
                    context,
                    labels::MORE_TIME,
                    goal,
                    &[Surrogate::DIRECT],
                    self.effort,
                );
            }
        }
        self.relaxed_families = Some(relaxed);
        Stage::Continuation
    }
}
