//! One race among all the families for a goal.
//!
//! The continuation is run in heats, as in successive halving (Jamieson and Talwalkar, 2016): all
//! get a few iterations, the better ones get twice as many and a sharper throttle, and so on. The
//! best then go on to the finish and to verification. Who runs next follows from the standings
//! alone, so a family that was passed over moves up as soon as a better one fails.

use std::cmp::Ordering;
use std::iter::zip;

use serde::{Deserialize, Serialize};

use super::family::{Family, Figure, Origin, State};
use crate::solution::Verdict;
use crate::solve::context::Context;
use crate::solve::progress::Stage;
use crate::solve::refine::Pace;
use crate::solve::search::{Standing, Surrogate};
use crate::transfer::{Flown, Goal, Meeting};

/// Costs that differ by less than this share are equal, as far as a descent can tell.
const TIE: f64 = 1e-5;
/// Descents to one minimum may stop this share apart, where the cost is flat.
const NEAR_TIE: f64 = 1e-4;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Race {
    pub goal: Goal,
    /// In the order of their numbers.
    pub families: Vec<Family>,
    /// The number of this round, and the place of its first family.
    round: u32,
    first_of_round: usize,
    /// The longest flight that this round allows, if that is less than the goal does.
    shortened: Option<f64>,
    /// Whether an earlier round has given an answer, so that this one seeks what that missed.
    has_incumbent: bool,
    /// Whether the search of any round has shown that minima are many.
    pub is_rugged: bool,
    /// The rounds that it has had beyond those that the effort asks for.
    pub retries: u32,
    /// The guesses from the coasts that have been drawn.
    pub coasts: u32,
    /// The [work](crate::propagate::Propagator::work) of all its flights.
    pub work: u64,
}

impl Race {
    pub fn new(goal: Goal) -> Self {
        Self { goal, ..Self::default() }
    }

    /// If the finish has failed on families that were cheaper than the answer, the round allows less
    /// time than they took: a shorter flight has fewer and longer burns. It leaves room round an
    /// answer that is shorter still.
    pub fn begin_round(&mut self, context: Context, number: u32) {
        (self.round, self.first_of_round) = (number, self.families.len());
        self.has_incumbent = self.answer().is_some();
        let lost = self.lost().map(Family::time).reduce(f64::min);
        let shorter = |time: f64| {
            let held = self.answer().map(Family::time).filter(|&held| held < time);
            (context.settings.race.shorter_share * time)
                .max(held.map_or(0.0, |it| it.midpoint(time)))
        };
        self.shortened = (lost.map(shorter))
            .filter(|&time| self.goal.flight_time.is_some_and(|(shortest, _)| time > shortest));
    }

    /// The goal for this round's guesses.
    pub fn goal_of_round(&self) -> Goal {
        let flight_time = self.goal.flight_time.zip(self.shortened);
        flight_time.map_or(self.goal, |((shortest, _), longest)| {
            Goal::least_propellant((shortest, longest))
        })
    }

    /// The families that are still in the race. One that is too long for this round is in it only if
    /// it has been finished.
    fn contenders(&self) -> impl Iterator<Item = &Family> {
        let fits = |it: &Family| self.shortened.is_none_or(|longest| it.time() <= longest);
        let is_in =
            move |it: &Family| it.round == self.round || it.stage >= Stage::Finish || fits(it);
        self.families.iter().filter(move |it| it.is_sound() && is_in(it))
    }

    fn this_round(&self) -> &[Family] {
        &self.families[self.first_of_round..]
    }

    /// Numbers a family and adds it. If the search has found one like it in this round, that one
    /// stands for both.
    pub fn enter(&mut self, context: Context, mut family: Family) {
        if family.finding().is_some() {
            let mut peers = self.families[self.first_of_round..]
                .iter_mut()
                .filter(|it| it.finding().is_some() && it.surrogate == family.surrogate)
                .collect::<Vec<_>>();
            if let Some(twin) = peers.iter_mut().find(|it| it.is_like(&family)) {
                twin.guesses += 1;
                return;
            }
            let are_neighbours = |it: &&mut Family| {
                family.surrogate.are_neighbours(context, &it.guess, &family.guess)
            };
            let leader = peers.into_iter().find(are_neighbours).map(|leader| leader.number);
            if let Origin::Search(finding) = &mut family.origin {
                finding.follows = leader;
            }
        }
        (family.number, family.round) = (self.families.len() as u32, self.round);
        self.families.push(family);
    }

    /// Takes a family back from some work. Of two that have come to the same extremal, one goes on:
    /// that which is further along, or else the cheaper.
    pub fn update(&mut self, family: Family) {
        let place = family.number as usize;
        self.families[place] = family;
        for other in (0..self.families.len()).filter(|&other| other != place) {
            let [own, its] = [place, other].map(|it| &self.families[it]);
            if !(own.has_passed(Stage::Continuation) && its.is_sound() && its.is_like(own)) {
                continue;
            }
            let Some((a, b)) = own.figure().zip(its.figure()) else { continue };
            let further = (own.stage, own.figures.len()).cmp(&(its.stage, its.figures.len()));
            let (twin, kept) = match further {
                Ordering::Less if !a.beats(b, NEAR_TIE) => (place, other),
                Ordering::Greater if !b.beats(a, NEAR_TIE) => (other, place),
                Ordering::Equal if a.beats(b, TIE) => (other, place),
                Ordering::Equal => (place, other),
                _ => continue,
            };
            if self.families[twin].state == State::Passed {
                let twin = &mut self.families[twin];
                (twin.state, twin.refinement) = (State::SameAs(kept as u32), None);
            }
        }
    }

    /// The distinct families, the most useful first.
    pub fn by_usefulness(&self) -> Vec<&Family> {
        let is_distinct = |it: &&Family| !matches!(it.state, State::SameAs(_));
        let mut distinct = Vec::from_iter(self.families.iter().filter(is_distinct));
        distinct.sort_by(|a, b| a.by_usefulness(b));
        distinct
    }

    /// The costs that a family has to keep up with.
    pub fn pace(&self, context: Context) -> Pace {
        let least = |cost: f64, family: &Family| cost.min(family.cost);
        let is_finished = |it: &&Family| it.has_passed(Stage::Finish) || it.holds_a_transfer();
        Pace {
            best_cost: self.continued(context).fold(f64::INFINITY, least),
            finished_cost: self.families.iter().filter(is_finished).fold(f64::INFINITY, least),
            width: 0.0,
        }
    }

    /// The families that have been through every heat.
    fn continued(&self, context: Context) -> impl Iterator<Item = &Family> {
        let heats = context.settings.race.heats.len();
        self.contenders().filter(move |it| it.figures.len() == heats)
    }

    /// The cheapest family that has been through every heat.
    pub fn leader(&self, context: Context) -> Option<&Family> {
        self.continued(context).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// The cheapest transfer that independent flights agree with.
    pub fn answer(&self) -> Option<&Family> {
        let held = self.families.iter().filter(|family| family.holds_a_transfer());
        held.min_by(|a, b| cost_to_beat(a).total_cmp(&cost_to_beat(b)))
    }

    /// How many separate guesses have come to a family's extremal, or to one that costs the same.
    pub fn found_by(&self, context: Context, best: &Family) -> u32 {
        let same = context.settings.race.same_cost;
        let has_reached = |family: &&Family| {
            let mut family = *family;
            while let State::SameAs(number) = family.state {
                family = &self.families[number as usize];
            }
            let figures = family.figure().zip(best.figure());
            family.number == best.number
                || figures.is_some_and(|(a, b)| a.ties_with(b, same))
                || family.stage > Stage::Continuation
                    && family.state == State::Passed
                    && (family.cost / best.cost - 1.0).abs() < same
        };
        self.families.iter().filter(has_reached).map(|family| family.guesses).sum()
    }

    /// The families to work on next, and their stage. `None` once the round is over.
    pub fn next(&self, context: Context) -> Option<(Stage, Vec<&Family>)> {
        let settings = &context.settings.race;
        let working = Vec::from_iter(self.families.iter().filter(|it| it.state == State::Working));
        let (stage, mut families) = match working.first() {
            Some(first) => (first.stage, working),
            None => self.promoted(context)?,
        };
        families.truncate(settings.families_a_step);
        Some((stage, families))
    }

    /// The families that have earned the earliest heat or stage that any has.
    fn promoted(&self, context: Context) -> Option<(Stage, Vec<&Family>)> {
        let mut heats = (0..context.settings.race.heats.len()).map(|heat| match heat {
            0 => self.starters(context),
            _ => self.qualified(context, heat),
        });
        if let Some(families) = heats.find(|families| !families.is_empty()) {
            return Some((Stage::Continuation, families));
        }
        let beats_answer = |it: &&Family| {
            it.judged.is_some() || self.answer().is_none_or(|answer| it.cost < cost_to_beat(answer))
        };
        let finished = self.families.iter().filter(|it| it.has_passed(Stage::Finish));
        let finished = finished.filter(beats_answer).min_by(|a, b| a.cost.total_cmp(&b.cost));
        match self.finalist(context, finished.or(self.answer())) {
            Some(finalist) => Some((Stage::Finish, vec![finalist])),
            None => Some((Stage::Verify, vec![finished?])),
        }
    }

    /// How many families of this round have begun a stage.
    pub fn begun(&self, stage: Stage) -> usize {
        self.this_round().iter().filter(|family| family.stage >= stage).count()
    }

    /// The families for the first heat. Of the search's, those are the leader of each basin that it
    /// put near the best of its surrogate. One that fails or repeats another makes room.
    fn starters(&self, context: Context) -> Vec<&Family> {
        let (settings, has_incumbent) = (&context.settings.race, self.has_incumbent);
        let is_promising = |family: &&Family| {
            let Some(finding) = family.finding() else { return true };
            let cost_if_ahead = |other: &Family| {
                let counts = other.surrogate == family.surrogate
                    && (has_incumbent && other.round < self.round || other.is_sound())
                    && !self.is_led(context, other);
                other.finding().map(|it| it.cost).filter(|&other| counts && other < finding.cost)
            };
            let best = self.families.iter().filter_map(cost_if_ahead).fold(finding.cost, f64::min);
            let standing =
                Standing { goal: self.goal, was_culled: finding.was_culled, has_incumbent };
            !self.is_led(context, family)
                && finding.cost <= best * (1.0 + family.surrogate.ranking_error(context, standing))
                && (finding.follows.is_some()
                    || self.this_round().iter().filter_map(cost_if_ahead).count()
                        < settings.entries)
        };
        let found = self.this_round().iter().filter(|it| it.finding().is_some());
        let mut room = found.filter(|it| it.stage > Stage::Search).count()..settings.most_entries;
        let unbegun = self.this_round().iter().filter(|it| it.has_passed(Stage::Search));
        unbegun
            .filter(is_promising)
            .filter(|it| it.finding().is_none() || room.next().is_some())
            .collect()
    }

    /// Whether a better family stands in for this one. The best of all does not for its first few
    /// followers, which run to confirm it or to find a minimum beside it.
    fn is_led(&self, context: Context, family: &Family) -> bool {
        let follows = |it: &Family| it.finding().and_then(|finding| finding.follows);
        let Some(leader) = follows(family).map(|number| &self.families[number as usize]) else {
            return false;
        };
        let confirms = || {
            let earlier = self.families[leader.number as usize..family.number as usize].iter();
            let earlier = earlier.filter(|it| follows(it) == Some(leader.number)).count();
            let figure = |it: &&Family| it.figure().map_or(f64::INFINITY, |figure| figure.cost);
            let best = self.continued(context).min_by(|a, b| figure(a).total_cmp(&figure(b)));
            earlier < context.settings.race.confirmations
                && best.is_some_and(|best| best.number == leader.number)
        };
        family.stage == Stage::Search && leader.failure().is_none() && !confirms()
    }

    /// The families that have earned a place in a heat after the first.
    fn qualified(&self, context: Context, heat: usize) -> Vec<&Family> {
        let rules = context.settings.race.heats[heat];
        let has_earned = |family: &&Family| {
            let own = family.figures[heat - 1];
            // A family that fails gives up its place. Those that repeat others keep up to half of them.
            let is_ahead =
                |it: &&Family| it.figures.get(heat - 1).is_some_and(|it| it.beats(own, 0.0));
            let ahead = || self.this_round().iter().filter(is_ahead);
            let repeats = ahead().filter(|it| matches!(it.state, State::SameAs(_))).count();
            let ahead = ahead().filter(|it| it.is_sound()).count() + repeats.min(rules.places / 2);
            // A minimum with a smooth throttle is a lower bound on what its family can come to.
            let is_bound = |it: Figure| own.is_settled && it.width < own.width;
            let outruns = |it: Figure| {
                it.is_settled && it.beats(own, if is_bound(it) { 0.0 } else { rules.margin })
            };
            ahead < rules.places && !self.contenders().filter_map(Family::figure).any(outruns)
        };
        let waiting = self.this_round().iter().filter(|it| it.has_passed(Stage::Continuation));
        waiting.filter(|it| it.figures.len() == heat).filter(has_earned).collect()
    }

    /// The cheapest continued family that may beat `best`, which is the best that has been finished.
    fn finalist(&self, context: Context, best: Option<&Family>) -> Option<&Family> {
        let failed = self
            .this_round()
            .iter()
            .filter(|it| it.stage >= Stage::Finish && it.failure().is_some());
        let has_given_up = failed.count() >= context.settings.race.most_failed;
        let margin = self.finish_margin(context);
        let may_beat = |family: &&Family| {
            // Averaging and a smooth throttle flatter all the families of a surrogate alike, so they
            // are compared as continued. But eclipses move the finish of a fastest capture at random.
            let is_random = context.transfer.has_shadow()
                && family.surrogate.flown() == Flown::ToHandover
                && !self.goal.may_coast();
            let to_beat = best.map_or(f64::INFINITY, |best| {
                let alike =
                    best.figure().filter(|_| best.surrogate == family.surrogate && !is_random);
                alike.map_or(best.cost, |figure| figure.cost.min(best.cost))
            });
            // Spirals that tie differ only by a free angle, or by a mirror.
            let is_twin = best.is_some_and(|best| {
                let figures = family.figure().zip(best.figure());
                [family.surrogate, best.surrogate] == [Surrogate::SPIRAL; 2]
                    && figures.is_some_and(|(a, b)| a.ties_with(b, NEAR_TIE))
            });
            match family.origin {
                // Its cost is certain, and no answer may be dearer.
                Origin::Fastest(_) => best.is_none_or(|best| family.cost < cost_to_beat(best)),
                _ => !has_given_up && !is_twin && family.cost < to_beat * (1.0 + margin),
            }
        };
        let waiting = self.continued(context).filter(|it| it.has_passed(Stage::Continuation));
        waiting.filter(may_beat).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// The share by which a continued family may be dearer than the best and still be finished. Below
    /// zero, it must promise a gain.
    fn finish_margin(&self, Context { transfer, settings, .. }: Context) -> f64 {
        let settings = &settings.race;
        // A finish through shadow keeps every core busy for long, and must promise more than eclipses
        // will add or take at random.
        let margin = match (transfer.has_shadow(), self.has_incumbent) {
            (true, _) => -settings.eclipse_error,
            (false, true) => -settings.continuation_error,
            (false, false) => settings.continuation_error,
        };
        // A fastest flight to a loosely bound end is exact from the first.
        let is_exact = transfer.far.meeting() == Meeting::Cartesian && !self.goal.may_coast();
        let fewness = (settings.few_revolutions / transfer.revolutions).powi(2).min(1.0);
        let margin = margin + if is_exact { 0.0 } else { fewness * settings.averaging_error };
        // Where the cost is flat any number of families tie, and on a long spiral each finish is dear.
        let is_short = transfer.revolutions < 3.0 * settings.few_revolutions;
        let most = if is_short { settings.finalists } else { settings.long_finalists };
        if self.begun(Stage::Finish) < most { margin } else { -margin.abs() }
    }

    /// The families that failed in the finish, though they promised well under the answer's cost:
    /// both as they were continued, and as they were when they failed.
    fn lost(&self) -> impl Iterator<Item = &Family> {
        let promises =
            |it: &Family| [it.figure().map_or(f64::INFINITY, |figure| figure.cost), it.cost];
        let to_beat = self.answer().map_or([f64::INFINITY; 2], promises);
        let has_failed = |it: &&Family| it.stage >= Stage::Finish && it.failure().is_some();
        let beats =
            move |it: &&Family| zip(promises(it), to_beat).all(|(own, its)| own < 0.99 * its);
        self.families.iter().filter(has_failed).filter(beats)
    }

    /// How many more rounds are likely to pay, beyond those that the effort asks for.
    pub fn retries_left(&self, context: Context) -> u32 {
        let (transfer, settings) = (context.transfer, &context.settings.race);
        let is_brief = transfer.problem.solver.effort < 1.0;
        let most = match self.answer() {
            None if transfer.lacks_propellant() => 0,
            None => settings.retries,
            Some(_) if transfer.has_shadow() || is_brief && !self.is_rugged => 0,
            Some(Family { origin: Origin::Fastest(_), .. }) => settings.retries,
            Some(answer) => {
                let found_by = self.found_by(context, answer);
                let is_minimum = answer.verdict() == Some(&Verdict::Converged);
                match (is_minimum, found_by > 1) {
                    (true, _) if self.work as f64 > settings.most_work => 0,
                    (true, _) if self.is_rugged && found_by < settings.rugged_finds => {
                        if is_brief {
                            1
                        } else {
                            settings.rugged_retries
                        }
                    }
                    (true, true) => u32::from(self.lost().next().is_some()),
                    (true, false) | (false, true) => 1,
                    (false, false) => settings.retries,
                }
            }
        };
        most.saturating_sub(self.retries)
    }
}

/// The cost under which another family is preferred to this one. A minimum wins a tie.
fn cost_to_beat(family: &Family) -> f64 {
    let is_minimum = family.verdict().is_none_or(|verdict| *verdict == Verdict::Converged);
    family.cost * if is_minimum { 1.0 - 1e-9 } else { 1.0 + TIE }
}

#[cfg(test)]
mod tests;
