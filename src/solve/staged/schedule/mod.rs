//! The families for one goal, and which of them goes on next.

use serde::{Deserialize, Serialize};

use super::family::{Family, State};
use crate::mission::Problem;
use crate::solution::Cause;
use crate::solve::context::Context;
use crate::solve::progress::Stage;
use crate::solve::search::Standing;
use crate::transfer::{Flown, Meeting};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Schedule {
    /// In the order of their numbers.
    pub families: Vec<Family>,
    /// The number of this round, and the place of its first family.
    round: u32,
    first_of_round: usize,
    /// Whether an earlier round has given an answer, so that this one seeks what that missed.
    has_incumbent: bool,
    /// Whether the search of any round has shown that minima are many.
    pub is_rugged: bool,
}

impl Schedule {
    pub fn begin_round(&mut self, number: u32) {
        (self.round, self.first_of_round) = (number, self.families.len());
        self.has_incumbent = self.answer().is_some();
    }

    fn this_round(&self) -> &[Family] {
        &self.families[self.first_of_round..]
    }

    /// Numbers a family and adds it, unless this round has one like it.
    pub fn adopt(&mut self, context: Context, mut family: Family) {
        if self
            .this_round()
            .iter()
            .any(|known| known.stage == family.stage && known.is_like(&family))
        {
            return;
        }
        let leader = self.this_round().iter().find(|known| {
            known.surrogate == family.surrogate
                && known.finding.is_some()
                && family.surrogate.are_neighbours(context, &known.guess, &family.guess)
        });
        family.follows = leader.map(|leader| leader.number);
        (family.number, family.round) = (self.families.len() as u32, self.round);
        self.families.push(family);
    }

    /// Takes a family back from some work.
    pub fn update(&mut self, mut family: Family) {
        if family.stage == Stage::Continuation
            && !family.has_failed()
            && self.families.iter().any(|other| other.is_ranked() && other.is_like(&family))
        {
            family.state = State::Duplicate;
        }
        let place = family.number as usize;
        self.families[place] = family;
    }

    /// The distinct families, the most useful first.
    pub fn by_usefulness(&self) -> Vec<&Family> {
        let mut distinct =
            Vec::from_iter(self.families.iter().filter(|it| it.state != State::Duplicate));
        distinct.sort_by(|a, b| a.by_usefulness(b));
        distinct
    }

    /// The least cost of the families that have been continued.
    pub fn best_cost(&self) -> f64 {
        let ranked = self.families.iter().filter(|family| family.is_ranked());
        ranked.map(|family| family.cost).fold(f64::INFINITY, f64::min)
    }

    /// The cheapest family that is verified. More searching cannot fill the tanks, so one that fails
    /// only for that counts too.
    pub fn answer(&self) -> Option<&Family> {
        let counts =
            |it: &&Family| it.has_passed(Stage::Verify) || it.has_failed_for(Cause::Propellant);
        self.families.iter().filter(counts).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// The families to work on next, and their stage. `None` once the round is over.
    pub fn next(&self, context: Context) -> Option<(Stage, Vec<&Family>)> {
        let working = Vec::from_iter(self.families.iter().filter(|it| it.state == State::Working));
        if let Some(first) = working.first() {
            return Some((first.stage, working));
        }
        let beats_answer =
            |it: &&Family| self.answer().is_none_or(|answer| it.cost < answer.cost * (1.0 - 1e-9));
        let finished = self.waiting(Stage::Finish).into_iter().find(beats_answer);
        let work = [
            (Stage::Continuation, self.shortlist(context)),
            (Stage::Finish, Vec::from_iter(self.rival(context, finished.or(self.answer())))),
            (Stage::Verify, Vec::from_iter(finished)),
        ];
        work.into_iter().find(|(_, families)| !families.is_empty())
    }

    /// How many families of this round have begun a stage.
    pub fn begun(&self, stage: Stage) -> usize {
        self.this_round().iter().filter(|family| family.stage >= stage).count()
    }

    /// The families that have passed a stage, the cheapest first.
    fn waiting(&self, stage: Stage) -> Vec<&Family> {
        let mut waiting = Vec::from_iter(self.families.iter().filter(|it| it.has_passed(stage)));
        waiting.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        waiting
    }

    /// The families to continue next: every warm start, and the leader of each basin that the search
    /// put near the best of its surrogate. Until there is an answer, one that fails makes room.
    fn shortlist(&self, context: Context) -> Vec<&Family> {
        let (settings, has_incumbent) = (&context.settings.schedule, self.has_incumbent);
        let gain_on_search = self.gain_on_search();
        let is_promising = |family: &&Family| {
            let Some(finding) = family.finding else { return true };
            let cost_if_ahead = |other: &Family| {
                let counts = other.surrogate == family.surrogate
                    && (has_incumbent || !other.has_failed())
                    && !self.is_led(other);
                other.estimate().filter(|&other| counts && other < finding.cost)
            };
            let best = self.families.iter().filter_map(cost_if_ahead).fold(finding.cost, f64::min);
            let (goal, was_culled) = (family.goal, finding.was_culled);
            let standing = Standing { goal, was_culled, has_incumbent, gain_on_search };
            // With time to coast in, there are many more ways to a loosely bound rendezvous.
            let is_varied =
                context.transfer.far.meeting() == Meeting::Cartesian && goal.may_coast();
            let most = if is_varied { settings.most_continued } else { settings.shortlist };
            finding.cost <= best * (1.0 + family.surrogate.ranking_error(context, standing))
                && self.this_round().iter().filter_map(cost_if_ahead).count() < most
        };
        let room = settings.most_continued.saturating_sub(self.begun(Stage::Continuation));
        let unbegun =
            self.this_round().iter().filter(|it| it.has_passed(Stage::Search) && !self.is_led(it));
        unbegun.filter(is_promising).take(room).collect()
    }

    /// Whether a better family that has not failed stands in for this one.
    fn is_led(&self, family: &Family) -> bool {
        let leader = family.follows.and_then(|number| self.families.get(number as usize));
        family.stage == Stage::Search && leader.is_some_and(|leader| !leader.has_failed())
    }

    /// The cheapest continued family that may beat `best`, which is the best that has been finished.
    fn rival(&self, context: Context, best: Option<&Family>) -> Option<&Family> {
        let failed =
            self.this_round().iter().filter(|it| it.stage >= Stage::Finish && it.has_failed());
        if failed.count() >= context.settings.schedule.most_failed {
            return None;
        }
        let margin = self.finish_margin(context);
        let may_beat = |family: &&Family| {
            // Averaging and a smooth throttle flatter all the families of a surrogate alike, so they
            // are compared as continued. But eclipses move the finish of a fastest capture at random.
            let is_random =
                context.transfer.has_shadow() && is_capture(family) && !family.goal.may_coast();
            best.is_none_or(|best| {
                let alike = best
                    .continued_cost
                    .filter(|_| best.surrogate == family.surrogate && !is_random);
                family.cost < alike.map_or(best.cost, |cost| cost.min(best.cost)) * (1.0 + margin)
            })
        };
        self.waiting(Stage::Continuation).into_iter().find(may_beat)
    }

    /// The share by which a continued family may be dearer than the best and still be finished. Below
    /// zero, it must promise a gain.
    fn finish_margin(&self, Context { transfer, settings, .. }: Context) -> f64 {
        let settings = &settings.schedule;
        // A finish through shadow keeps every core busy for long, and must promise more than eclipses
        // will add or take at random.
        let margin = match (transfer.has_shadow(), self.has_incumbent) {
            (true, _) => -settings.eclipse_error,
            (false, true) => -settings.continuation_error,
            (false, false) => settings.continuation_error,
        };
        let fewness = (settings.few_revolutions / transfer.revolutions).powi(2).min(1.0);
        let margin = margin + fewness * settings.averaging_error;
        // Where the cost is flat any number of families tie, and on a long spiral each finish is dear.
        let is_short = transfer.revolutions < 3.0 * settings.few_revolutions;
        let most = if is_short { settings.shortlist } else { settings.most_ties };
        if self.begun(Stage::Finish) < most { margin } else { -margin.abs() }
    }

    /// How many rounds beyond those that the effort asks for are likely to pay.
    pub fn retries(&self, context: Context) -> u32 {
        let (transfer, settings) = (context.transfer, &context.settings.schedule);
        match self.answer() {
            None if transfer.lacks_propellant() => 0,
            None => settings.retries,
            Some(_) if transfer.has_shadow() => 0,
            Some(_) if self.is_rugged => {
                let Problem { spacecraft, solver, .. } = &transfer.problem;
                let affordable =
                    spacecraft.acceleration_km_s2() / settings.acceleration_a_round_km_s2;
                let most = if solver.effort < 1.0 { 1 } else { settings.rugged_retries };
                (affordable as u32).max(1).min(most)
            }
            Some(answer) => {
                u32::from(self.lost_a_better_one(context, answer) || self.is_in_doubt(context))
            }
        }
    }

    /// Whether a capture that the search put well ahead of the answer came to nothing.
    fn lost_a_better_one(&self, context: Context, answer: &Family) -> bool {
        let lead = context.settings.schedule.lost_lead;
        let to_beat = answer.estimate().map_or(0.0, |cost| cost.min(answer.cost) * (1.0 - lead));
        let was_lost = |it: &Family| {
            it.surrogate == answer.surrogate
                && it.has_failed()
                && it.estimate().is_some_and(|cost| cost < to_beat)
        };
        is_capture(answer) && self.families.iter().any(was_lost)
    }

    /// Whether another round may well find a better capture: the best of this one was far from its
    /// minimum, or only one island came near it.
    fn is_in_doubt(&self, context: Context) -> bool {
        let (gap, mut costs) =
            (context.settings.schedule.rugged_gap, self.captures().map(|(_, cost)| cost));
        let is_lone =
            costs.next().zip(costs.next()).is_some_and(|(best, next)| next > best * (1.0 + gap));
        is_lone || self.gain_on_search() > gap
    }

    /// This round's captures that came from the search, best first, each with its cost there.
    fn captures(&self) -> impl Iterator<Item = (&Family, f64)> {
        self.this_round()
            .iter()
            .filter(|it| is_capture(it))
            .filter_map(|it| Some((it, it.estimate()?)))
    }

    /// The share by which the continuation of those captures has beaten the search's best figure.
    fn gain_on_search(&self) -> f64 {
        let continued = || self.captures().filter(|(family, _)| family.stage != Stage::Search);
        let least = continued().map(|(_, cost)| cost).fold(f64::INFINITY, f64::min);
        let sound = continued().filter(|(family, _)| !family.has_failed());
        sound.map(|(family, _)| 1.0 - family.cost / least).fold(0.0, f64::max)
    }
}

/// Whether most of the search's figure for a family was an estimate in closed form.
fn is_capture(family: &Family) -> bool {
    family.surrogate.flown() == Flown::ToHandover
}

#[cfg(test)]
mod tests;
