//! The steps of a solve, in their order.

use std::sync::atomic::Ordering;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::family::{Family, Origin};
use super::race::Race;
use super::{entries, labels};
use crate::astro::units::TIME_S;
use crate::mission::{Allowance, Objective};
use crate::parallel;
use crate::solution::{Cause, Fastest, WarmStart};
use crate::solve::coasts::Coasts;
use crate::solve::context::Context;
use crate::solve::progress::{Position, RefinementReport, Stage};
use crate::solve::search::{Round, Surrogate};
use crate::solve::trace::{Label, Recorder, SearchTrace, Span};
use crate::transfer::{Goal, LUNAR_RADIAN, Meeting, Minimised};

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
    /// All the rounds, with that of the warm starts.
    rounds: u32,
    pub(super) generation: u32,
    pub evaluations: u64,
    pub(super) search: Round,
    /// The race for the least time, which comes first whatever the objective.
    pub(super) for_time: Race,
    /// The race for the least propellant, once it has had a turn.
    pub(super) for_propellant: Option<Race>,
    /// Which of the two is being run.
    turn: Minimised,
    /// The share of the usual guesses that a round has.
    share: f64,
    pub(super) fastest: Option<Fastest>,
    /// Whether the least time must be finished, though an estimate of it seemed enough.
    #[serde(default)]
    needs_the_fastest: bool,
    warm_starts: Vec<WarmStart>,
    /// Warm starts that coast, which wait until the least time is known.
    coasting_starts: Vec<WarmStart>,
    /// For the trace: the rounds of the search, and the families whose time allowed has since changed.
    pub(super) searches: Vec<SearchTrace>,
    pub(super) outdated: Vec<Family>,
}

enum Work<'a> {
    Search,
    Refine(Stage, Vec<&'a Family>),
    /// Begin a round that the effort asks for, with this share of the usual guesses.
    Round(f64),
    /// Begin a round beyond those.
    Retry,
    WarmStarts,
    /// Turn from the least time to the least propellant.
    Relax,
    /// Turn back to a least time that was only estimated.
    FinishFastest,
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
        context.transfer.work.store(0, Ordering::Relaxed);
        let stage = match self.next_work(context)? {
            Work::Search => self.breed(context),
            Work::Round(share) => {
                (self.effort, self.share, self.turn) =
                    (self.effort + share, share, Minimised::Time);
                self.begin_round(context, labels::ASKED_FOR)
            }
            Work::Retry => {
                self.race_mut().retries += 1;
                let has_answer = self.race().answer().is_some();
                self.begin_round(
                    context,
                    if has_answer { labels::IN_DOUBT } else { labels::NO_ANSWER },
                )
            }
            Work::WarmStarts => self.enter_warm_starts(context),
            Work::Relax => self.relax(context),
            Work::FinishFastest => {
                (self.needs_the_fastest, self.turn) = (true, Minimised::Time);
                Stage::Finish
            }
            Work::Refine(stage, chosen) => {
                let chosen = chosen.into_iter().cloned().collect();
                (position, refinements) = self.refine(context, stage, chosen);
                stage
            }
        };
        self.evaluations += context.flights.swap(0, Ordering::Relaxed);
        self.race_mut().work += context.transfer.work.load(Ordering::Relaxed);
        Some(Stepped { stage, position: Position { round: self.rounds, ..position }, refinements })
    }

    /// Each unit of effort has its rounds for both goals, so that an extended solve repeats a longer one.
    fn next_work(&self, context: Context) -> Option<Work<'_>> {
        let unspent = context.transfer.problem.solver.effort - self.effort;
        let searches = self.scope == Scope::Everywhere;
        if self.search.is_active() {
            Some(Work::Search)
        } else if let Some((stage, families)) = self.race().next(context)
            && (stage == Stage::Continuation || self.stand_in(context).is_none())
        {
            Some(Work::Refine(stage, families))
        } else if self.retries_left(context) > 0 {
            Some(Work::Retry)
        } else if searches && self.effort == 0.0 {
            Some(Work::Round(unspent.min(1.0)))
        } else if !self.warm_starts.is_empty() {
            Some(Work::WarmStarts)
        } else if context.transfer.saves_propellant() && self.turn == Minimised::Time {
            Some(Work::Relax)
        } else if self.lacks_the_fastest(context) {
            Some(Work::FinishFastest)
        } else if searches {
            (unspent > 1e-9).then_some(Work::Round(unspent.min(1.0)))
        } else {
            let is_lost = self.scope == Scope::WarmStartsFirst && self.race().answer().is_none();
            (is_lost && self.effort == 0.0).then_some(Work::Round(1.0))
        }
    }

    /// The continued family that stands in for the fastest transfer, while it is the least time's turn.
    /// The finish of a long spiral can take as long as the whole solve for the least propellant. That
    /// solve does not need the exact least time if it is given its days, with plenty to spare.
    fn stand_in(&self, context: Context) -> Option<&Family> {
        let (transfer, settings) = (context.transfer, &context.settings.race);
        let may_do_without = self.turn == Minimised::Time
            && !self.needs_the_fastest
            && self.for_time.answer().is_none()
            && !Self::counts_from_the_fastest(context);
        let leader = self.for_time.leader(context).filter(|_| may_do_without)?;
        let (mesh, time_s) = (&leader.iterate()?.mesh, leader.time() * TIME_S);
        let is_long = mesh.first_averaged() == Some(0)
            && transfer.revolutions_in(leader.time()) > settings.estimated_revolutions;
        (is_long && transfer.spare_s(time_s) > settings.estimated_spare * time_s).then_some(leader)
    }

    fn counts_from_the_fastest(context: Context) -> bool {
        matches!(
            context.transfer.given.objective,
            Objective::Propellant(Allowance::WithinFactor(_))
        )
    }

    /// Whether the least propellant has come to nothing better than a fastest transfer that was only estimated.
    fn lacks_the_fastest(&self, context: Context) -> bool {
        let estimated = self.for_time.leader(context).filter(|_| {
            !self.needs_the_fastest && self.fastest.is_some_and(|fastest| fastest.is_estimate)
        });
        let share = 1.0 - context.settings.race.estimated_spare;
        let is_beaten =
            self.race().answer().zip(estimated).is_some_and(|(own, it)| own.cost < share * it.cost);
        estimated.is_some() && !is_beaten
    }

    pub(super) fn is_over(&self, context: Context) -> bool {
        self.next_work(context).is_none()
    }

    /// The rounds that the present race may yet have beyond the effort's.
    pub(super) fn retries_left(&self, context: Context) -> u32 {
        let (race, transfer) = (self.race(), context.transfer);
        let has_own_guesses =
            Coasts::count(context, Goal::of(&transfer.given, transfer.rough_time * TIME_S)) > 0.0
                || Surrogate::all(context, 0).contains(&Surrogate::DIRECT);
        let is_of_use = match (self.turn, transfer.given.objective) {
            (Minimised::Propellant, _) => has_own_guesses && self.has_room(context),
            (_, Objective::Time | Objective::Propellant(Allowance::WithinFactor(_))) => true,
            // The least time is then only one of the ways to the least propellant.
            (Minimised::Time, _) => !has_own_guesses,
        };
        let may_retry = self.effort > 0.0 && (self.effort <= 1.0 || race.answer().is_none());
        if may_retry && is_of_use { race.retries_left(context) } else { 0 }
    }

    /// The race that is being run.
    pub(super) fn race(&self) -> &Race {
        let own = self.for_propellant.as_ref().filter(|_| self.turn == Minimised::Propellant);
        own.unwrap_or(&self.for_time)
    }

    fn race_mut(&mut self) -> &mut Race {
        let own = self.for_propellant.as_mut().filter(|_| self.turn == Minimised::Propellant);
        own.unwrap_or(&mut self.for_time)
    }

    fn begin_round(&mut self, context: Context, reason: Label) -> Stage {
        self.rounds += 1;
        let number = self.rounds;
        self.race_mut().begin_round(context, number);
        self.enter_guesses(context, reason)
    }

    /// Enters a round's guesses from the coasts, and begins its search.
    fn enter_guesses(&mut self, context: Context, reason: Label) -> Stage {
        let (share, least_time) =
            (self.share * self.share_of_race(context), self.least_time(context));
        let race = self.race_mut();
        let (goal, first) = (race.goal_of_round(), race.coasts);
        race.coasts += (share * Coasts::count(context, goal)).ceil() as u32;
        let coasts = Vec::from_iter(entries::coasts(context, goal, least_time, first..race.coasts));
        let has_coasts = !coasts.is_empty();
        coasts.into_iter().for_each(|family| race.enter(context, family));

        let failures = if race.answer().is_none() { race.retries } else { 0 };
        let mut surrogates = Surrogate::all(context, failures);
        race.is_rugged |=
            context.transfer.far.meeting() == Meeting::Cartesian || Coasts::are_patched(context);
        let is_due = !has_coasts || Self::searches_beside_coasts(context, race, first == 0);
        // For propellant, only whole flights are searched.
        surrogates.retain(|&it| is_due && (it == Surrogate::DIRECT || !goal.may_coast()));
        if surrogates.is_empty() {
            return Stage::Continuation;
        }
        self.search = self.search.next(context, goal, &surrogates, share);
        self.searches.push(SearchTrace::begun(self.rounds, goal.minimised, reason));
        self.breed(context)
    }

    /// Whether a round that has guesses from the coasts has a search too, which costs more.
    fn searches_beside_coasts(context: Context, race: &Race, is_first: bool) -> bool {
        let Context { transfer, settings, .. } = context;
        let is_joined =
            |it: &Family| matches!(it.origin, Origin::Coasts(_)) && it.stage >= Stage::Finish;
        if race.goal.may_coast() {
            return !is_first && !race.families.iter().any(is_joined);
        }
        // Patched guesses draw the anchor's free angles only once.
        let is_left_to_patches = transfer.anchor_fixes_phase()
            && transfer.estimated_time > settings.direct.longest_rad * LUNAR_RADIAN;
        match transfer.far.meeting() {
            _ if Coasts::are_patched(context) => {
                !is_left_to_patches || !is_first && race.answer().is_none()
            }
            // A fastest flight between loosely bound ends is often far from both their coasts.
            Meeting::Cartesian => true,
            // A few guesses may all round the phase to slow windings, and agree.
            Meeting::MeanLongitude { .. } => {
                !is_first || !transfer.saves_propellant() || Self::counts_from_the_fastest(context)
            }
            Meeting::AnyPhase => !is_first,
        }
    }

    /// The share of its usual guesses that the present race needs. Between loosely bound ends with
    /// days to spare, the fastest transfer is only one of many ways to the least propellant.
    fn share_of_race(&self, context: Context) -> f64 {
        let (transfer, settings) = (context.transfer, &context.settings.race);
        let least_s = transfer.estimated_time * TIME_S;
        let is_a_means = self.turn == Minimised::Time
            && transfer.far.meeting() == Meeting::Cartesian
            && !Self::counts_from_the_fastest(context)
            && transfer.spare_s(least_s) > settings.ample_spare * least_s;
        if is_a_means { settings.means_share } else { 1.0 }
    }

    /// About the least canonical flight time. A race for that seeks to beat the answer that it holds.
    fn least_time(&self, context: Context) -> f64 {
        let found = match self.turn {
            Minimised::Propellant => self.fastest.map(|fastest| fastest.flight_time_s / TIME_S),
            Minimised::Time => {
                self.for_time.answer().map(|it| context.settings.coasts.quicker_share * it.time())
            }
        };
        found.unwrap_or(context.transfer.estimated_time)
    }

    /// Whether a transfer may exist that coasts within the time allowed.
    fn has_room(&self, Context { transfer, settings, .. }: Context) -> bool {
        let spare_s = transfer.spare_s(self.fastest.map_or(0.0, |fastest| fastest.flight_time_s));
        // The least time that was found for a far end that moves says little of the other ways to it.
        spare_s > settings.race.same_time_s || spare_s < 0.0 && transfer.far_end_moves()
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
            let (found, is_rugged) =
                (entries::found(context, &self.search), self.search.is_rugged(context));
            let race = self.race_mut();
            race.is_rugged |= is_rugged;
            found.into_iter().for_each(|family| race.enter(context, family));
        }
        Stage::Search
    }

    /// Works on some families side by side, and shares the time that takes among their traces.
    fn refine(
        &mut self,
        context: Context,
        stage: Stage,
        mut chosen: Vec<Family>,
    ) -> (Position, Vec<RefinementReport>) {
        let (started, pace) = (Instant::now(), self.race().pace(context));
        let (reports, spans): (Vec<_>, Vec<_>) = parallel::map(&mut chosen, |family| {
            let recorder = Recorder::default();
            let report = family.work(Context { recorder: &recorder, ..context }, stage, pace);
            (report, recorder.into_spans())
        })
        .into_iter()
        .unzip();
        let recorded_s: f64 = spans.iter().flatten().map(Span::total_s).sum();
        let share = (started.elapsed().as_secs_f64() / recorded_s).min(1.0);

        let (count, iteration) = (chosen.len(), chosen[0].iterations());
        for (mut family, spans) in chosen.into_iter().zip(spans) {
            Span::extend(&mut family.spans, spans, share);
            self.race_mut().update(family);
        }
        let begun = self.race().begun(stage).max(count) as u32;
        let position = Position {
            round: self.rounds,
            family: Some((begun + 1 - count as u32, begun)),
            iteration: (stage != Stage::Verify).then_some(iteration),
        };
        (position, reports.into_iter().flatten().collect())
    }

    fn enter_warm_starts(&mut self, context: Context) -> Stage {
        self.rounds += 1;
        self.for_time.begin_round(context, self.rounds);
        for start in std::mem::take(&mut self.warm_starts) {
            if context.transfer.saves_propellant() && context.transfer.is_priced(&start) {
                self.coasting_starts.push(start);
            } else {
                let families = entries::warm(context, &start, Goal::FASTEST);
                families.into_iter().for_each(|family| self.for_time.enter(context, family));
            }
        }
        Stage::Continuation
    }

    /// Takes the figures of the fastest transfer, and begins a round for the least propellant.
    fn relax(&mut self, context: Context) -> Stage {
        let transfer = context.transfer;
        let stand_in = self.stand_in(context);
        let own = self.for_time.answer().or(stand_in).and_then(|family| {
            let candidate = family.candidate(context, Cause::Unfinished)?;
            let summary = candidate.into_solution(&transfer.given_for(family.goal))?.summary;
            Some(Fastest { is_estimate: stand_in.is_some(), ..Fastest::from(&summary) })
        });
        let told = self.coasting_starts.iter().find_map(|start| start.fastest);
        let told = told.filter(|it| !(it.is_estimate && Self::counts_from_the_fastest(context)));
        self.fastest = own.or(told.filter(|_| self.scope != Scope::Everywhere));
        let goal = Goal::of(&transfer.given, self.fastest.map_or(0.0, |it| it.flight_time_s));

        let outdated = self.for_propellant.take_if(|race| race.goal != goal).into_iter();
        let outdated = outdated.flat_map(|race| race.families);
        self.outdated.extend(outdated.map(|it| Family { refinement: None, ..it }));
        let mut race = self.for_propellant.take().unwrap_or_else(|| Race::new(goal));
        race.begin_round(context, self.rounds);
        for family in self.derived(context, &race) {
            race.enter(context, family);
        }
        (self.for_propellant, self.turn) = (Some(race), Minimised::Propellant);
        match self.effort > 0.0 && self.has_room(context) {
            true => self.enter_guesses(context, labels::ASKED_FOR),
            false => Stage::Continuation,
        }
    }

    /// The families that the least time and the warm starts lead to, and that a race lacks.
    fn derived(&self, context: Context, race: &Race) -> Vec<Family> {
        let (settings, goal) = (&context.settings.race, race.goal);
        let (shortest, longest) = goal.flight_time.unwrap_or_default();
        let lacks = |origin: Origin| race.families.iter().all(|it| it.origin != origin);
        let counted = |family: Option<Family>, fastest: &Family| {
            // Where time opens other ways, guesses that agreed on the fastest say nothing of those.
            let is_alone =
                context.transfer.far.meeting() == Meeting::Cartesian && self.has_room(context);
            let guesses = if is_alone { 1 } else { self.for_time.found_by(context, fastest) };
            Some(Family { guesses, ..family? })
        };
        let same = settings.same_time_s / TIME_S;
        let is_pinned =
            context.transfer.given.far.rendezvous().is_some_and(|it| it.arrival.is_some());
        let fastest = self.for_time.answer().filter(|it| {
            (shortest - same..=longest + same).contains(&it.time())
                && !is_pinned
                && lacks(Origin::Fastest(it.number))
        });
        let mut families = Vec::from_iter(
            fastest.and_then(|it| counted(entries::unchanged(context, it, goal), it)),
        );
        if !self.has_room(context) {
            return families;
        }
        let continued =
            self.for_time.by_usefulness().into_iter().filter(|it| {
                it.time() < 1.05 * longest && it.figures.len() == settings.heats.len()
            });
        let new = continued.take(settings.relaxed).filter(|it| lacks(Origin::Relaxed(it.number)));
        families.extend(new.filter_map(|it| counted(entries::relaxed(context, it, goal), it)));
        if lacks(Origin::WarmStart) {
            families.extend(
                self.coasting_starts.iter().flat_map(|it| entries::warm(context, it, goal)),
            );
        }
        families
    }
}
